//! Ed25519.

use super::succeeded;
use aws_lc_sys as sys;

/// `pair` is the seed and then the public key.
pub(in crate::key) fn ed25519_sign(pair: &[u8; 64], data: &[u8]) -> Option<[u8; 64]> {
    let mut out = [0; 64];
    // SAFETY: `data` is a slice, and the arrays have the sizes that the function wants.
    let result =
        unsafe { sys::ED25519_sign(out.as_mut_ptr(), data.as_ptr(), data.len(), pair.as_ptr()) };
    succeeded(result).map(|()| out)
}

pub(in crate::key) fn ed25519_verify(
    public: &[u8; 32],
    data: &[u8],
    signature: &[u8; 64],
) -> Option<()> {
    // SAFETY: `data` is a slice, and the arrays have the sizes that the function wants.
    succeeded(unsafe {
        sys::ED25519_verify(data.as_ptr(), data.len(), signature.as_ptr(), public.as_ptr())
    })
}
