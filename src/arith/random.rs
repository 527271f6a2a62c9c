//! Randomness. Every use asks the kernel, so there is no state for `fork` to duplicate.

use super::ct::declassify;
use crate::error::{Result, error};
use num_bigint::BigUint;
use rand::{TryRng, rngs::SysRng};
use zeroize::Zeroizing;

pub(crate) fn fill(out: &mut [u8]) -> Result<()> {
    SysRng
        .try_fill_bytes(out)
        .map_err(|cause| error!(Io, "the system's random generator failed: {cause}"))
}

/// Octets that anyone may learn, such as a nonce or a message ID.
pub(crate) fn public<const N: usize>() -> Result<[u8; N]> {
    let mut out = [0; N];
    fill(&mut out)?;
    declassify(&mut out);
    Ok(out)
}

/// A number below `bound` that anyone may learn.
pub(crate) fn public_below(bound: &BigUint) -> Result<BigUint> {
    let mut octets = vec![0; bound.bits() as usize / 8 + 9];
    fill(&mut octets)?;
    declassify(&mut octets[..]);
    Ok(BigUint::from_bytes_le(&octets) % bound)
}

pub(crate) fn secret(len: usize) -> Result<Zeroizing<Vec<u8>>> {
    let mut out = Zeroizing::new(vec![0; len]);
    fill(&mut out)?;
    Ok(out)
}
