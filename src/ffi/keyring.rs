//! The keyring handle.

use super::boundary::{self, Context, OutHandle, borrow, items, slot, text, unknown};
use super::credential::keyrr_credential;
use super::key::keyrr_key;
use super::status::{KEYRR_ERR_NOT_FOUND, callback_result, guard, keyrr_status};
use crate::auth::{Credential, Keyring, KeyringLimit, MAX_KEYS_PER_OWNER};
use crate::error::{Result, error};
use crate::wire::Name;
use std::ffi::{c_char, c_void};

/// Configured TSIG keys, trusted SIG(0) keys and negotiated keys. It does its own locking, so calls
/// that change it take it as const, and threads may make them at any time.
pub struct keyrr_keyring(pub(super) Keyring);

/// Negotiated keys in all: 65536 by default. A creator that has none is then refused.
pub const KEYRR_LIMIT_KEYS: u32 = 1;
/// Negotiated keys of one creator, on all the servers of a store: 1024 by default. Its key that expires
/// first makes room. If a negotiated key signs the query, the key that goes is that one, one that it
/// descends from, or one that was made under it.
pub const KEYRR_LIMIT_KEYS_PER_CREATOR: u32 = 2;
/// Public-key checks for one SIG(0): 2 by default.
pub const KEYRR_LIMIT_SIG0_CHECKS: u32 = 3;
/// Seconds for which a key from the store is used without asking again: 5 by default.
pub const KEYRR_LIMIT_STORE_SECONDS: u32 = 4;
/// Store look-ups a second for names that are not held: 100 by default.
pub const KEYRR_LIMIT_STORE_LOOKUPS: u32 = 5;
/// How many authentic UPDATEs to remember, to refuse a second copy. Off until it is set.
pub const KEYRR_LIMIT_REPLAY_RECORDS: u32 = 6;
/// Seconds between the signing of a request and `now`, whatever fudge or SIG(0) period the request
/// claims. Off until it is set.
pub const KEYRR_LIMIT_CLOCK_SKEW: u32 = 7;
/// The least size in bits of an HMAC's hash: 160 refuses HMAC-MD5, and 224 refuses HMAC-SHA1 too. Off
/// until it is set.
pub const KEYRR_LIMIT_MIN_HASH_BITS: u32 = 8;

/// Gets one key of a keyring. `identity` is the creator of a negotiated key, and otherwise the key's
/// name. `sig0_key` is the trusted key of SIG(0), or NULL for a TSIG key. All three last only for the
/// call, which may use the keyring. Any status but KEYRR_OK ends the listing with a failure.
pub type keyrr_keyring_list_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        credential: *const keyrr_credential,
        identity: *const c_char,
        sig0_key: *const keyrr_key,
    ) -> keyrr_status,
>;

/// Finds the KEY of `name` that has the place `index` in its RRset, from 0 to at most 15. It sets
/// `*out` to a new credential from keyrr_credential_from_keys, which keyrr frees, or it returns
/// KEYRR_ERR_NOT_FOUND after the last. For a KEY that is of no use, leave `*out` NULL and return
/// KEYRR_OK. Any other status makes the reply SERVFAIL. The name is in lower case, and is a stranger's
/// choice. Threads call it at once, with no lock held.
pub type keyrr_sig0_lookup_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        name: *const u8,
        name_len: usize,
        index: usize,
        out: *mut *mut keyrr_credential,
    ) -> keyrr_status,
>;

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
            KEYRR_LIMIT_REPLAY_RECORDS => KeyringLimit::ReplayRecords,
            KEYRR_LIMIT_CLOCK_SKEW => KeyringLimit::ClockSkew,
            KEYRR_LIMIT_MIN_HASH_BITS => KeyringLimit::MinHashBits,
            _ => return Err(unknown(limit, "limit")),
        };
        keyring.set_limit(limit, value)
    })
}

/// Adds a TSIG key, or KEYRR_ERR_EXISTS if its name is taken. A configured key takes its name from a
/// negotiated one. For SIG(0), trusts `theirs` and signs replies to it with `ours`.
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

/// Removes the TSIG key and the SIG(0) keys of this name. A transaction under way keeps its key, and
/// keys that were negotiated under these stay: see keyrr_keyring_revoke.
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

/// Stops trusting one SIG(0) key, or KEYRR_ERR_NOT_FOUND. The other keys of its name stay.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_remove_sig0_key(
    keyring: *const keyrr_keyring,
    key: *const keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, key) = unsafe { (&borrow(keyring, "keyring")?.0, &borrow(key, "key")?.0) };
        keyring.remove_sig0_key(key)
    })
}

/// Also trusts the SIG(0) keys that `lookup` finds, as in your zones. A keyring takes one look-up, once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_set_sig0_lookup(
    keyring: *const keyrr_keyring,
    lookup: keyrr_sig0_lookup_callback,
    context: *mut c_void,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let keyring = unsafe { &borrow(keyring, "keyring")?.0 };
        lookup.ok_or_else(|| error!(Argument, "`lookup` is NULL"))?;
        let context = Context::new(context);
        keyring.set_sig0_lookup(move |name| look_up_all(lookup, &context, name))
    })
}

fn look_up_all(
    lookup: keyrr_sig0_lookup_callback,
    context: &Context,
    name: &Name,
) -> Result<Vec<Credential>> {
    let lookup = lookup.expect("the callback is not NULL");
    let name = name.as_wire();
    let mut credentials = Vec::new();
    for index in 0..MAX_KEYS_PER_OWNER {
        let mut found: *mut keyrr_credential = std::ptr::null_mut();
        // SAFETY: the pointer and length are those of a slice.
        let status = unsafe { lookup(context.get(), name.as_ptr(), name.len(), index, &mut found) };
        if status == KEYRR_ERR_NOT_FOUND {
            break;
        }
        callback_result(status, "the callback")?;
        if !found.is_null() {
            // SAFETY: the header says that the callback hands over a handle.
            credentials.push(unsafe { Box::from_raw(found) }.0);
        }
    }
    Ok(credentials)
}

/// Calls `visit` for every configured key, trusted SIG(0) key and unexpired negotiated key, in the order
/// of their names. With a store, the negotiated keys are those that this keyring has granted or used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_list(
    keyring: *const keyrr_keyring,
    now: u64,
    visit: keyrr_keyring_list_callback,
    context: *mut c_void,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let keyring = unsafe { &borrow(keyring, "keyring")?.0 };
        let visit = visit.ok_or_else(|| error!(Argument, "`visit` is NULL"))?;
        for credential in keyring.list(now) {
            let identity = format!("{}\0", credential.identity());
            let sig0_key = credential.their_key().cloned().map(keyrr_key);
            let sig0_key = sig0_key.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
            let credential = keyrr_credential(credential);
            // SAFETY: the string ends in a NUL, and the handles outlast the call.
            let status = unsafe { visit(context, &credential, identity.as_ptr().cast(), sig0_key) };
            callback_result(status, "`visit`")?;
        }
        Ok(())
    })
}

/// Makes the configured TSIG keys exactly those of the file and its includes, in one step. A key that
/// is gone or has changed is revoked, as by keyrr_keyring_revoke. The file may have any format that
/// keyrr_credential_from_clause_file reads. After a bad file the keys are as they were.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_reload(
    keyring: *const keyrr_keyring,
    path: *const c_char,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, path) =
            unsafe { (&borrow(keyring, "keyring")?.0, boundary::path(path, "path")?) };
        keyring.reload(path, now)
    })
}

/// Ends every key that `identity` has negotiated so far, through any chain and on every server of
/// the store. It may negotiate again if it can still authenticate. `identity` is as for
/// KEYRR_TRANSACTION_IDENTITY. Save the keyring afterwards if you keep it in a file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_revoke(
    keyring: *const keyrr_keyring,
    identity: *const c_char,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, identity) =
            unsafe { (&borrow(keyring, "keyring")?.0, text(identity, "identity")?) };
        keyring.revoke(identity, now)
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

/// Adds the keys of a saved file, but for those that have expired or been revoked, or whose names are
/// taken. With a store, they go into it. A missing file is KEYRR_ERR_NOT_FOUND. A damaged one is
/// KEYRR_ERR_MALFORMED, and adds nothing.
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
