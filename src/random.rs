//! Randomness. Every use asks the kernel, so there is no state for `fork` to duplicate.

use crate::error::{Result, error};
use rand::{TryRng, rngs::SysRng};

pub(crate) fn fill(out: &mut [u8]) -> Result<()> {
    SysRng
        .try_fill_bytes(out)
        .map_err(|cause| error!(Io, "the system's random generator failed: {cause}"))
}
