//! Signatures over plain data.

use super::boundary::{OutBuffer, borrow, items};
use super::key::keyrr_key;
use super::status::{guard, keyrr_status};

/// Hashes and signs `data` as the key's algorithm says. All signatures of a key have one size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_sign(
    key: *const keyrr_key,
    data: *const u8,
    data_len: usize,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (mut out, key, data) = unsafe {
            (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0, items(data, data_len, "data")?)
        };
        out.reserve(key.signing_len()?)?;
        out.write(&key.sign(data)?)
    })
}

/// Checks a signature over `data`. One of the wrong size is KEYRR_ERR_BAD_SIGNATURE too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_verify(
    key: *const keyrr_key,
    data: *const u8,
    data_len: usize,
    signature: *const u8,
    signature_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (key, data, signature) = unsafe {
            (
                &borrow(key, "key")?.0,
                items(data, data_len, "data")?,
                items(signature, signature_len, "signature")?,
            )
        };
        key.verify(data, signature)
    })
}
