//! The keyring handle.

use super::boundary::{self, OutHandle, borrow, items, slot, unknown};
use super::credential::keyrr_credential;
use super::status::{guard, keyrr_status};
use crate::auth::{Credential, Keyring, KeyringLimit};
use std::ffi::c_char;

/// Configured TSIG keys, trusted SIG(0) keys and negotiated keys. It does its own locking, so calls
/// that change it take it as const, and threads may make them at any time.
pub struct keyrr_keyring(pub(super) Keyring);

/// Negotiated keys in all: 65536 by default. A creator that has none is then refused.
pub const KEYRR_LIMIT_KEYS: u32 = 1;
/// Negotiated keys of one creator: 1024 by default. Its key that expires first makes room.
pub const KEYRR_LIMIT_KEYS_PER_CREATOR: u32 = 2;
/// Public-key checks for one SIG(0): 2 by default.
pub const KEYRR_LIMIT_SIG0_CHECKS: u32 = 3;
/// Seconds for which a key from the store is used without asking again: 5 by default.
pub const KEYRR_LIMIT_STORE_SECONDS: u32 = 4;
/// Store look-ups a second for names that are not held: 100 by default.
pub const KEYRR_LIMIT_STORE_LOOKUPS: u32 = 5;

/// Makes an empty keyring.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_new(out: *mut *mut keyrr_keyring) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutHandle::cleared(out)? };
        out.give(keyrr_keyring(Keyring::new()))
    })
}

/// Sets a KEYRR_LIMIT_ to 1 or more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_set_limit(
    keyring: *const keyrr_keyring,
    limit: u32,
    value: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let keyring = unsafe { &borrow(keyring, "keyring")?.0 };
        let limit = match limit {
            KEYRR_LIMIT_KEYS => KeyringLimit::Keys,
            KEYRR_LIMIT_KEYS_PER_CREATOR => KeyringLimit::KeysPerCreator,
            KEYRR_LIMIT_SIG0_CHECKS => KeyringLimit::Sig0Checks,
            KEYRR_LIMIT_STORE_SECONDS => KeyringLimit::StoreSeconds,
            KEYRR_LIMIT_STORE_LOOKUPS => KeyringLimit::StoreLookups,
            _ => return Err(unknown(limit, "limit")),
        };
        keyring.set_limit(limit, value)
    })
}

/// Adds a TSIG key, or KEYRR_ERR_EXISTS if its name is taken. For SIG(0), trusts `theirs` and signs
/// replies to it with `ours`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_add(
    keyring: *const keyrr_keyring,
    credential: *const keyrr_credential,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, credential) =
            unsafe { (&borrow(keyring, "keyring")?.0, &borrow(credential, "credential")?.0) };
        keyring.add(credential, now)
    })
}

/// Adds every key clause in the text of a key file or a named.conf, or none of them. Other statements
/// are skipped, `include` among them. A text with no key clause is KEYRR_ERR_MALFORMED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_add_clauses(
    keyring: *const keyrr_keyring,
    clauses: *const c_char,
    clauses_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, clauses) = unsafe {
            (&borrow(keyring, "keyring")?.0, items(clauses.cast::<u8>(), clauses_len, "clauses")?)
        };
        keyring.add_configured(&Credential::from_clauses(clauses)?)
    })
}

/// keyrr_keyring_add_clauses on the contents of a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_add_clause_file(
    keyring: *const keyrr_keyring,
    path: *const c_char,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, path) =
            unsafe { (&borrow(keyring, "keyring")?.0, boundary::path(path, "path")?) };
        keyring.add_configured(&Credential::from_clause_file(path)?)
    })
}

/// The TSIG key of this name, or KEYRR_ERR_NOT_FOUND if there is none or it has expired.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_find(
    keyring: *const keyrr_keyring,
    name: *const u8,
    name_len: usize,
    now: u64,
    out: *mut *mut keyrr_credential,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, keyring, name) = unsafe {
            (
                OutHandle::cleared(out)?,
                &borrow(keyring, "keyring")?.0,
                boundary::name(name, name_len, "name")?,
            )
        };
        out.give(keyrr_credential(keyring.find(&name, now)?))
    })
}

/// Removes the TSIG key and the SIG(0) keys of this name. A transaction under way keeps its key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_remove(
    keyring: *const keyrr_keyring,
    name: *const u8,
    name_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, name) =
            unsafe { (&borrow(keyring, "keyring")?.0, boundary::name(name, name_len, "name")?) };
        keyring.remove(&name)
    })
}

/// Wipes the negotiated keys that have expired, and counts the rest. Expired keys are refused, and
/// are wiped as new ones arrive, even if you never call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_expire(
    keyring: *const keyrr_keyring,
    now: u64,
    count: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, count) = unsafe { (&borrow(keyring, "keyring")?.0, slot(count, "count")?) };
        count.write(keyring.expire(now));
        Ok(())
    })
}

/// Writes the negotiated keys, with their secrets, to a file: atomically, and with mode 0600.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_save(
    keyring: *const keyrr_keyring,
    path: *const c_char,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, path) =
            unsafe { (&borrow(keyring, "keyring")?.0, boundary::path(path, "path")?) };
        keyring.save(path, now)
    })
}

/// Adds the keys of a saved file, but for those that have expired or whose names are taken. A missing
/// file is KEYRR_ERR_NOT_FOUND. A damaged one is KEYRR_ERR_MALFORMED, and adds nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_load(
    keyring: *const keyrr_keyring,
    path: *const c_char,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, path) =
            unsafe { (&borrow(keyring, "keyring")?.0, boundary::path(path, "path")?) };
        keyring.load(path, now)
    })
}

/// Frees a keyring. A TKEY server that uses it keeps it alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_free(keyring: *mut keyrr_keyring) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(keyring) }
}
