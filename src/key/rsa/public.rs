//! The public numbers of an RSA key, and the key field that carries them (RFC 3110, section 2).

use crate::error::{Result, ensure, error};
use crate::wire::Reader;
use num_bigint::BigUint;

const MIN_BITS: u32 = 1024;
pub(super) const MAX_BITS: u32 = 4096;
/// A longer public exponent would let a stranger make verification slow.
const MAX_EXPONENT_BITS: u64 = 64;

#[derive(Clone, PartialEq, Eq)]
pub(in crate::key) struct PublicNumbers {
    pub(super) n: BigUint,
    pub(super) e: BigUint,
}

impl PublicNumbers {
    pub(in crate::key) fn new(modulus: &[u8], exponent: &[u8]) -> Self {
        Self { n: BigUint::from_bytes_be(modulus), e: BigUint::from_bytes_be(exponent) }
    }

    pub(in crate::key) fn from_field(field: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(field);
        let exponent = match reader.u8("the exponent's length")? {
            0 => reader.counted("the exponent")?,
            len => reader.bytes(len.into(), "the exponent")?,
        };
        Ok(Self::new(reader.rest(), exponent))
    }

    pub(in crate::key) fn to_field(&self) -> Result<Vec<u8>> {
        let exponent = self.e.to_bytes_be();
        let len =
            u8::try_from(exponent.len()).map_err(|_| error!(Limit, "the exponent is too long"))?;
        Ok([&[len][..], &exponent, &self.n.to_bytes_be()].concat())
    }

    pub(in crate::key) fn bits(&self) -> u32 {
        self.n.bits() as u32
    }

    /// With their names in a `.private` file.
    pub(in crate::key) fn named(&self) -> [(&'static str, &BigUint); 2] {
        [("Modulus", &self.n), ("PublicExponent", &self.e)]
    }

    /// `BadKey` for what is no RSA key, and `Limit` for a size that keyrr does not verify with.
    pub(super) fn check(&self) -> Result<()> {
        let bits = self.bits();
        ensure!(bits > 0, Malformed, "the modulus is missing");
        let is_in_range = (MIN_BITS..=MAX_BITS).contains(&bits);
        ensure!(is_in_range, Limit, "the modulus has {bits} bits, not {MIN_BITS} to {MAX_BITS}");
        let is_short = self.e.bits() <= MAX_EXPONENT_BITS;
        ensure!(is_short, Limit, "the exponent has more than {MAX_EXPONENT_BITS} bits");
        ensure!(self.n.bit(0), BadKey, "the modulus is even");
        ensure!(self.e.bit(0) && self.e.bits() > 1, BadKey, "the exponent is even or 1");
        Ok(())
    }
}
