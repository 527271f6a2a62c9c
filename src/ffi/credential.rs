//! The credential handle.

use super::boundary::{self, OutBuffer, OutHandle, borrow, items, text};
use super::key::keyrr_key;
use super::key_contents::KEYRR_UNSET;
use super::status::{guard, keyrr_status};
use crate::auth::Credential;
use std::ffi::c_char;

/// What authenticates a message: a TSIG secret, a GSS context, or the keys of SIG(0).
pub struct keyrr_credential(pub(super) Credential);

/// A TSIG key. `algorithm` is "hmac-md5", "hmac-sha1", "hmac-sha224", "hmac-sha256", "hmac-sha384"
/// or "hmac-sha512". With a suffix, as in "hmac-sha256-128", MACs are cut to that many bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_from_secret(
    name: *const u8,
    name_len: usize,
    algorithm: *const c_char,
    secret: *const u8,
    secret_len: usize,
    out: *mut *mut keyrr_credential,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, name, algorithm, secret) = unsafe {
            (
                OutHandle::cleared(out)?,
                boundary::name(name, name_len, "name")?,
                text(algorithm, "algorithm")?,
                items(secret, secret_len, "secret")?,
            )
        };
        out.give(keyrr_credential(Credential::from_secret(&name, algorithm, secret)?))
    })
}

/// The first TSIG key of a file: a key clause such as tsig-keygen writes, the configuration of
/// dhcpd, Knot, NSD or Kea, `algorithm:name:secret`, or either of an old pair of K*+157 files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_from_clause_file(
    path: *const c_char,
    out: *mut *mut keyrr_credential,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, path) = unsafe { (OutHandle::cleared(out)?, boundary::path(path, "path")?) };
        out.give(keyrr_credential(Credential::from_clause_file(path)?.swap_remove(0)))
    })
}

/// SIG(0) between two ends: `ours` signs what is sent, and `theirs` checks what arrives. One may be
/// NULL, and that direction is then not authenticated. TKEY needs both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_from_keys(
    ours: *const keyrr_key,
    theirs: *const keyrr_key,
    out: *mut *mut keyrr_credential,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, ours, theirs) = unsafe {
            (
                OutHandle::cleared(out)?,
                ours.as_ref().map(|own| &own.0),
                theirs.as_ref().map(|own| &own.0),
            )
        };
        out.give(keyrr_credential(Credential::from_keys(ours, theirs)?))
    })
}

/// Writes, in lower case, the name of a TSIG key, or else the owner of `theirs`, or else of `ours`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_name(
    credential: *const keyrr_credential,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, credential) =
            unsafe { (OutBuffer::new(out, cap, len)?, &borrow(credential, "credential")?.0) };
        out.write(credential.name().as_wire())
    })
}

/// The first second in which a negotiated key is not valid. KEYRR_UNSET for any other, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_expiration(credential: *const keyrr_credential) -> u64 {
    // SAFETY: the header's rules.
    unsafe { credential.as_ref() }.and_then(|own| own.0.expiration()).unwrap_or(KEYRR_UNSET)
}

/// Writes the key clause of an HMAC key, with its secret, as named, dig and nsupdate take it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_to_clause(
    credential: *const keyrr_credential,
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, credential) = unsafe {
            (OutBuffer::new(out.cast(), cap, len)?, &borrow(credential, "credential")?.0)
        };
        out.write_text(&credential.to_clause()?)
    })
}

/// Frees a credential, and wipes its secret once nothing else holds it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_credential_free(credential: *mut keyrr_credential) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(credential) }
}
