//! The handle that walks the keys of a text.

use crate::error::error;
use crate::ffi::boundary::{self, OutHandle, borrow_mut, items};
use crate::ffi::key::keyrr_key;
use crate::ffi::policy::{keyrr_policy, policy_or_default};
use crate::ffi::status::{guard, keyrr_status};
use crate::key::files::KeyRecord;
use std::ffi::c_char;

/// The key records of a text, and a place among them.
pub struct keyrr_key_reader(std::vec::IntoIter<KeyRecord>);

/// Finds the KEY, DNSKEY and CDNSKEY records in a text of up to 256 MiB: a zone, the output of dig,
/// or the trust anchors of BIND or Unbound. Other records are skipped, and so is $INCLUDE. `origin`
/// completes a zone's relative names; if it is NULL and 0 they are taken to be absolute. A text with
/// no key record is KEYRR_ERR_MALFORMED, and one with more than 100000 KEYRR_ERR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_reader_new(
    origin: *const u8,
    origin_len: usize,
    text: *const c_char,
    text_len: usize,
    out: *mut *mut keyrr_key_reader,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutHandle::cleared(out) }?;
        // SAFETY: the header's rules.
        let text = unsafe { items(text.cast::<u8>(), text_len, "text") }?;
        let origin = if origin.is_null() && origin_len == 0 {
            None
        } else {
            // SAFETY: the header's rules.
            Some(unsafe { boundary::name(origin, origin_len, "origin") }?)
        };
        out.give(keyrr_key_reader(KeyRecord::from_text(text, origin.as_ref())?.into_iter()))
    })
}

/// Checks and returns the next key. After the last one the status is KEYRR_ERR_NOT_FOUND. A key that
/// is refused is passed, so the next call goes on after it. An RSA key of a size that keyrr does not
/// verify with loads as one of an unknown algorithm does: for its tag and DS.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_reader_next(
    reader: *mut keyrr_key_reader,
    policy: *const keyrr_policy,
    out: *mut *mut keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, reader, policy) = unsafe {
            (OutHandle::cleared(out)?, borrow_mut(reader, "reader")?, policy_or_default(policy))
        };
        let record =
            reader.0.next().ok_or_else(|| error!(NotFound, "the text has no more keys"))?;
        out.give(keyrr_key(record.to_key(policy)?))
    })
}

/// Frees a reader. The keys that it returned stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_reader_free(reader: *mut keyrr_key_reader) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(reader) }
}
