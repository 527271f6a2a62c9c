//! Signatures over plain data, and over bare digests.

use super::boundary::{OutBuffer, borrow, items};
use super::key::keyrr_key;
use super::status::{guard, keyrr_status};
use crate::error::Result;
use crate::key::MAX_SIGNATURE_LEN;

/// Has `sign` fill in a signature of `len` octets, and touches `out` only if that succeeds.
fn write_signature(
    mut out: OutBuffer<'_>,
    len: usize,
    sign: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<()> {
    out.reserve(len)?;
    let signature = &mut [0; MAX_SIGNATURE_LEN][..len];
    sign(signature)?;
    out.write(signature)
}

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
        unsafe {
            let out = OutBuffer::new(out, cap, len)?;
            let key = &borrow(key, "key")?.0;
            let data = items(data, data_len, "data")?;
            write_signature(out, key.signing_len()?, |signature| key.sign_into(&[data], signature))
        }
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
        unsafe {
            let key = &borrow(key, "key")?.0;
            let data = items(data, data_len, "data")?;
            let signature = items(signature, signature_len, "signature")?;
            key.verify(data, signature)
        }
    })
}

/// Signs a digest of any size with ECDSA, which uses as many of its leading bits as the group's order
/// has. The signature is as the DNS carries it. A key that is not of algorithm 4, 13 or 14, or that
/// has an external signer, is KEYRR_ERR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_sign_digest(
    key: *const keyrr_key,
    digest: *const u8,
    digest_len: usize,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutBuffer::new(out, cap, len)?;
            let key = &borrow(key, "key")?.0;
            let digest = items(digest, digest_len, "digest")?;
            let len = key.digest_signing_len()?;
            write_signature(out, len, |signature| key.sign_digest_into(digest, signature))
        }
    })
}

/// Checks an ECDSA signature, as the DNS carries it, over a digest of any size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_verify_digest(
    key: *const keyrr_key,
    digest: *const u8,
    digest_len: usize,
    signature: *const u8,
    signature_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let key = &borrow(key, "key")?.0;
            let digest = items(digest, digest_len, "digest")?;
            let signature = items(signature, signature_len, "signature")?;
            key.verify_digest(digest, signature)
        }
    })
}
