//! The cache of prepared keys.

use super::boundary::{self, OutHandle, borrow, items, slot, unknown};
use super::key::keyrr_key;
use super::policy::{keyrr_policy, policy_or_default};
use super::status::{guard, keyrr_status};
use crate::key::KeyCache;

/// keyrr_key_cache_get: how many keys it holds.
pub const KEYRR_KEY_CACHE_KEYS: u32 = 1;
/// keyrr_key_cache_get: how many have earned a lasting place, and a table if their algorithm has one.
pub const KEYRR_KEY_CACHE_BUSY_KEYS: u32 = 2;
/// keyrr_key_cache_get: the octets that count against its bound.
pub const KEYRR_KEY_CACHE_OCTETS: u32 = 3;

/// Public keys that a validator meets again and again. No call on it ever waits for another thread.
pub struct keyrr_key_cache(KeyCache);

/// Makes a cache that holds at most `max_octets`, which is 65536 or more. A quarter of that is for
/// newcomers, and the rest for busy keys, of which an elliptic-curve one takes about 32 KB.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_cache_new(
    max_octets: usize,
    out: *mut *mut keyrr_key_cache,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutHandle::cleared(out)? };
        out.give(keyrr_key_cache(KeyCache::new(max_octets)?))
    })
}

/// Gives what keyrr_key_from_rdata gives, and shares the work with earlier keys that had the same
/// algorithm and key field. Once those have checked 64 signatures they get a compact table, if the
/// cache has room. keyrr_key_prepare leaves them alone. Algorithms 2 and 4 are not cached.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_cache_load(
    cache: *const keyrr_key_cache,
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
            let cache = &borrow(cache, "cache")?.0;
            let policy = policy_or_default(policy);
            let owner = boundary::name(owner, owner_len, "owner")?;
            let rdata = items(rdata, rdata_len, "rdata")?;
            out.give(keyrr_key(cache.load(policy, &owner, rdata)?))
        }
    })
}

/// Reads a KEYRR_KEY_CACHE_ property. It is KEYRR_ERR_STATE while another thread is adding a key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_cache_get(
    cache: *const keyrr_key_cache,
    property: u32,
    value: *mut u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let cache = unsafe { &borrow(cache, "cache")?.0 };
        // SAFETY: the header's rules.
        let value = unsafe { slot(value, "value")? };
        let usage = cache.usage()?;
        let number = match property {
            KEYRR_KEY_CACHE_KEYS => usage.keys,
            KEYRR_KEY_CACHE_BUSY_KEYS => usage.busy_keys,
            KEYRR_KEY_CACHE_OCTETS => usage.octets,
            _ => return Err(unknown(property, "property")),
        };
        value.write(number as u64);
        Ok(())
    })
}

/// Frees a cache. The keys that came from it go on working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_cache_free(cache: *mut keyrr_key_cache) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(cache) }
}
