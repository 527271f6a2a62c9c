//! The key handle, and the ways to get one.

use super::boundary::Context;
use super::boundary::{self, OutHandle, borrow, items};
use super::curve::keyrr_curve;
use super::policy::{keyrr_policy, policy_or_default};
use super::status::callback_result;
use super::status::{guard, keyrr_status};
use crate::error::error;
use crate::key::Key;
use std::ffi::{c_char, c_void};

/// A KEY or DNSKEY record, perhaps with its private half. It never changes.
pub struct keyrr_key(pub(super) Key);

/// Signs `data`, which is not hashed yet, and fills all of `signature` as the DNS carries it.
/// Any status but KEYRR_OK becomes KEYRR_ERR_IO. Threads that share the key call it at once.
pub type keyrr_sign_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        data: *const u8,
        data_len: usize,
        signature: *mut u8,
        signature_len: usize,
    ) -> keyrr_status,
>;

/// Reads and checks KEY or DNSKEY RDATA. A key of an unknown algorithm loads, for its tag and DS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_from_rdata(
    policy: *const keyrr_policy,
    owner: *const u8,
    owner_len: usize,
    rdata: *const u8,
    rdata_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, policy, owner, rdata) = unsafe {
            (
                OutHandle::cleared(out)?,
                policy_or_default(policy),
                boundary::name(owner, owner_len, "owner")?,
                items(rdata, rdata_len, "rdata")?,
            )
        };
        out.give(keyrr_key(Key::from_rdata(policy, &owner, rdata)?))
    })
}

/// Reads and checks a key field that came without flags, protocol and algorithm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_from_field(
    policy: *const keyrr_policy,
    owner: *const u8,
    owner_len: usize,
    flags: u16,
    algorithm: u8,
    field: *const u8,
    field_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, policy, owner, field) = unsafe {
            (
                OutHandle::cleared(out)?,
                policy_or_default(policy),
                boundary::name(owner, owner_len, "owner")?,
                items(field, field_len, "field")?,
            )
        };
        out.give(keyrr_key(Key::from_field(policy, &owner, flags, algorithm, field)?))
    })
}

/// `path` names X.key, X.private, X.pem or just X. Reads X.key, and the private half if it is there.
/// A private half of another key is KEYRR_ERR_KEY_MISMATCH, and a file above 256 KiB KEYRR_ERR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_from_files(
    policy: *const keyrr_policy,
    path: *const c_char,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, policy, path) = unsafe {
            (OutHandle::cleared(out)?, policy_or_default(policy), boundary::path(path, "path")?)
        };
        out.give(keyrr_key(Key::from_files(policy, path)?))
    })
}

/// Reads the contents of a .key file, and of a .private or .pem file unless that is NULL and 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_from_text(
    policy: *const keyrr_policy,
    public_text: *const c_char,
    public_text_len: usize,
    private_text: *const c_char,
    private_text_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, policy, public_text, private_text) = unsafe {
            (
                OutHandle::cleared(out)?,
                policy_or_default(policy),
                items(public_text.cast::<u8>(), public_text_len, "public_text")?,
                items(private_text.cast::<u8>(), private_text_len, "private_text")?,
            )
        };
        let private_text = Some(private_text).filter(|text| !text.is_empty());
        out.give(keyrr_key(Key::from_text(policy, public_text, private_text)?))
    })
}

/// A fresh key pair of algorithm 2, 8, 10 or 13 to 16. `bits` is 0 for the default, or 2048 to 4096
/// in steps of 128 for RSA, or 768, 1024, 1536, 2048, 3072, 4096, 6144 or 8192 for DH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_generate(
    owner: *const u8,
    owner_len: usize,
    flags: u16,
    algorithm: u8,
    bits: u32,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, owner) =
            unsafe { (OutHandle::cleared(out)?, boundary::name(owner, owner_len, "owner")?) };
        out.give(keyrr_key(Key::generate(&owner, flags, algorithm, bits)?))
    })
}

/// A fresh key pair of algorithm 4.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_generate_on_curve(
    owner: *const u8,
    owner_len: usize,
    flags: u16,
    curve: *const keyrr_curve,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, owner, curve) = unsafe {
            (
                OutHandle::cleared(out)?,
                boundary::name(owner, owner_len, "owner")?,
                &borrow(curve, "curve")?.0,
            )
        };
        out.give(keyrr_key(Key::generate_on_curve(&owner, flags, curve)?))
    })
}

/// A fresh key pair with the owner, flags, algorithm and curve, group or size of `model`. An RSA
/// size is rounded up to one that keyrr_key_generate takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_generate_like(
    model: *const keyrr_key,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, model) = unsafe { (OutHandle::cleared(out)?, &borrow(model, "model")?.0) };
        out.give(keyrr_key(model.generate_like()?))
    })
}

/// A new handle: `key` with its secret (a big-endian scalar or exponent, or an EdDSA seed), checked
/// against it. Another key's secret is KEYRR_ERR_KEY_MISMATCH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_secret(
    key: *const keyrr_key,
    secret: *const u8,
    secret_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key, secret) = unsafe {
            (OutHandle::cleared(out)?, &borrow(key, "key")?.0, items(secret, secret_len, "secret")?)
        };
        out.give(keyrr_key(key.with_secret(secret)?))
    })
}

/// A new handle: `key` with its signing done by `sign`, as for an HSM. Each signature is verified
/// before it is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_signer(
    key: *const keyrr_key,
    sign: keyrr_sign_callback,
    context: *mut c_void,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, key) = unsafe { (OutHandle::cleared(out)?, &borrow(key, "key")?.0) };
        let sign = sign.ok_or_else(|| error!(Argument, "`sign` is NULL"))?;
        let context = Context::new(context);
        let signer = move |data: &[u8], signature: &mut [u8]| {
            // SAFETY: the pointers and lengths are those of slices.
            let status = unsafe {
                sign(
                    context.get(),
                    data.as_ptr(),
                    data.len(),
                    signature.as_mut_ptr(),
                    signature.len(),
                )
            };
            callback_result(status, "the external signer")
        };
        out.give(keyrr_key(key.with_signer(signer)?))
    })
}

/// Spends memory on tables for a key that will be used many times. Results do not change.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_prepare(key: *const keyrr_key) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let key = unsafe { &borrow(key, "key")?.0 };
        key.prepare();
        Ok(())
    })
}

/// Frees a key, and wipes its secret once nothing else holds it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_free(key: *mut keyrr_key) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(key) }
}
