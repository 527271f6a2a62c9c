//! The key handle, and the ways to get one.

use super::boundary::{self, Context, OutHandle, borrow, items};
use super::curve::keyrr_curve;
use super::policy::{keyrr_policy, policy_or_default};
use super::status::{callback_result, guard, keyrr_status};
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

/// Signs `data`, which is not hashed yet, with ECDSA. It writes the signature in DER to `out`, where
/// `cap` is enough for any, and its size to `*len`. Otherwise it is like keyrr_sign_callback.
pub type keyrr_der_sign_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        data: *const u8,
        data_len: usize,
        out: *mut u8,
        cap: usize,
        len: *mut usize,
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let owner = boundary::name(owner, owner_len, "owner")?;
            let rdata = items(rdata, rdata_len, "rdata")?;
            out.give(keyrr_key(Key::from_rdata(policy, &owner, rdata)?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let owner = boundary::name(owner, owner_len, "owner")?;
            let field = items(field, field_len, "field")?;
            out.give(keyrr_key(Key::from_field(policy, &owner, flags, algorithm, field)?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let path = boundary::path(path, "path")?;
            out.give(keyrr_key(Key::from_files(policy, path)?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let public_text = items(public_text.cast::<u8>(), public_text_len, "public_text")?;
            let private_text = items(private_text.cast::<u8>(), private_text_len, "private_text")?;
            let private_text = Some(private_text).filter(|text| !text.is_empty());
            out.give(keyrr_key(Key::from_text(policy, public_text, private_text)?))
        }
    })
}

/// The key pair of algorithm 13 to 16 or 18 that has this secret, as keyrr_key_to_secret writes it.
/// A scalar out of range, or a seed of the wrong size, is KEYRR_ERR_BAD_KEY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_from_secret(
    owner: *const u8,
    owner_len: usize,
    flags: u16,
    algorithm: u8,
    secret: *const u8,
    secret_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let owner = boundary::name(owner, owner_len, "owner")?;
            let secret = items(secret, secret_len, "secret")?;
            out.give(keyrr_key(Key::from_secret(&owner, flags, algorithm, secret)?))
        }
    })
}

/// A fresh key pair of algorithm 2, 8, 10, 13 to 16 or 18. `bits` is 0 for the default, or 2048 to
/// 4096 in steps of 128 for RSA, or 768, 1024, 1536, 2048, 3072, 4096, 6144 or 8192 for DH.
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let owner = boundary::name(owner, owner_len, "owner")?;
            out.give(keyrr_key(Key::generate(&owner, flags, algorithm, bits)?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let owner = boundary::name(owner, owner_len, "owner")?;
            let curve = &borrow(curve, "curve")?.0;
            out.give(keyrr_key(Key::generate_on_curve(&owner, flags, curve)?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let model = &borrow(model, "model")?.0;
            out.give(keyrr_key(model.generate_like()?))
        }
    })
}

/// A new handle: `key` with its secret (a big-endian scalar or exponent, or the seed of EdDSA or
/// ML-DSA), checked against it. Another key's secret is KEYRR_ERR_KEY_MISMATCH.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_secret(
    key: *const keyrr_key,
    secret: *const u8,
    secret_len: usize,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let key = &borrow(key, "key")?.0;
            let secret = items(secret, secret_len, "secret")?;
            out.give(keyrr_key(key.with_secret(secret)?))
        }
    })
}

/// A new handle: `key` with signatures that depend on the key and the data alone. For ECDSA they are
/// those of RFC 6979, whose hash for a bare digest is the SHA-1 or SHA-2 of that size, or failing that
/// the algorithm's. ML-DSA uses its deterministic variant, and RSA and EdDSA do not change. A key with
/// an external signer is KEYRR_ERR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_deterministic_nonces(
    key: *const keyrr_key,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let key = &borrow(key, "key")?.0;
            out.give(keyrr_key(key.with_deterministic_nonces()?))
        }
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
        unsafe {
            let out = OutHandle::cleared(out)?;
            let key = &borrow(key, "key")?.0;
            let sign = sign.ok_or_else(|| error!(Argument, "`sign` is NULL"))?;
            let context = Context::new(context);
            let signer = move |data: &[u8], signature: &mut [u8]| {
                let len = signature.len();
                let status =
                    sign(context.get(), data.as_ptr(), data.len(), signature.as_mut_ptr(), len);
                callback_result(status, "the external signer")
            };
            out.give(keyrr_key(key.with_signer(signer)?))
        }
    })
}

/// Like keyrr_key_with_signer, for a key of algorithm 4, 13 or 14 and a signer that answers in DER.
/// An answer that is not DER makes the signing call KEYRR_ERR_MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_with_der_signer(
    key: *const keyrr_key,
    sign: keyrr_der_sign_callback,
    context: *mut c_void,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let key = &borrow(key, "key")?.0;
            let sign = sign.ok_or_else(|| error!(Argument, "`sign` is NULL"))?;
            let context = Context::new(context);
            let signer = move |data: &[u8], der: &mut [u8]| {
                let cap = der.len();
                let mut len = 0;
                let status =
                    sign(context.get(), data.as_ptr(), data.len(), der.as_mut_ptr(), cap, &mut len);
                callback_result(status, "the external signer")?;
                Ok(len)
            };
            out.give(keyrr_key(key.with_der_signer(signer)?))
        }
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
