//! The transaction handle.

mod forward;

use super::boundary::{self, InPlace, OutBuffer, OutHandle, borrow, borrow_mut, items, unknown};
use super::credential::keyrr_credential;
use super::keyring::keyrr_keyring;
use super::status::{guard, keyrr_status};
use crate::auth::{Transaction, gss::MAX_PRINCIPAL_LEN};
use crate::error::error;
use std::ffi::c_char;

/// The authentication of one request and its replies, at either end. Keep one for each thread or
/// connection: the next request reuses it.
pub struct keyrr_transaction(pub(super) Transaction);

/// keyrr_transaction_to_text: who sent the request, to authorize by. That is a name in lower case
/// with its last dot, or a GSS principal, which never ends in one. A negotiated key has the
/// identity of its creator.
pub const KEYRR_TRANSACTION_IDENTITY: u32 = 1;
/// keyrr_transaction_to_text: the name of the key that signed the request.
pub const KEYRR_TRANSACTION_KEY_NAME: u32 = 2;
/// keyrr_transaction_to_text: what keyrr_tkey_server_answer did, in words for a log.
pub const KEYRR_TRANSACTION_OUTCOME: u32 = 3;
/// keyrr_transaction_to_text: the key name that the request gave, authentic or not: for a log only.
pub const KEYRR_TRANSACTION_CLAIMED_KEY: u32 = 4;

/// A buffer of this size holds any identity or key name, with its NUL.
#[allow(dead_code, reason = "it is for the header")]
pub const KEYRR_IDENTITY_SIZE: usize = 1024;

const _: () = assert!(KEYRR_IDENTITY_SIZE > MAX_PRINCIPAL_LEN);

/// Makes a transaction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_new(out: *mut *mut keyrr_transaction) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutHandle::cleared(out)? };
        out.give(keyrr_transaction(Transaction::new()))
    })
}

/// As a server: starts on a request, and authenticates its TSIG or SIG(0). Only KEYRR_OK lets you
/// trust it. After KEYRR_ERR_UNSIGNED, answer as to a stranger. After KEYRR_ERR_UNRELATED the message
/// is a reply: drop it. After any other failure, pass a reply with no answer in it to
/// keyrr_transaction_sign_reply, which makes it the right refusal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_verify_request(
    transaction: *mut keyrr_transaction,
    keyring: *const keyrr_keyring,
    request: *const u8,
    request_len: usize,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (transaction, keyring, request) = unsafe {
            (
                &mut borrow_mut(transaction, "transaction")?.0,
                &borrow(keyring, "keyring")?.0,
                items(request, request_len, "request")?,
            )
        };
        transaction.verify_request(keyring, request, now)
    })
}

/// As a server: the most octets that keyrr_transaction_sign_reply adds. 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_room(transaction: *const keyrr_transaction) -> usize {
    // SAFETY: the header's rules.
    unsafe { transaction.as_ref() }.map_or(0, |own| own.0.room())
}

/// As a server: signs the next reply in place, as the request was signed. The `message_len` octets of
/// `message`, which has room for `cap`, become `*len`. If the request was refused, this sets the
/// RCODE and adds the TSIG that says why. If it was unsigned, the reply stays so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_sign_reply(
    transaction: *mut keyrr_transaction,
    now: u64,
    message: *mut u8,
    message_len: usize,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (message, transaction) = unsafe {
            (
                InPlace::new(message, message_len, cap, len)?,
                &mut borrow_mut(transaction, "transaction")?.0,
            )
        };
        message.append(transaction.room(), |message| transaction.seal_reply(message, now))
    })
}

/// As a server: lets a reply in the middle of a TSIG stream go unsigned, up to 99 in a row. The first
/// and the last must be signed.
/// DEPRECATED: RFC 8945 (5.3.1) forbids sending such a reply, and named refuses a transfer that has
/// one. Call keyrr_transaction_sign_reply on every message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_skip_reply(
    transaction: *mut keyrr_transaction,
    reply: *const u8,
    reply_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (transaction, reply) = unsafe {
            (&mut borrow_mut(transaction, "transaction")?.0, items(reply, reply_len, "reply")?)
        };
        transaction.skip_reply(reply)
    })
}

/// As a client: starts on a request, and signs it in place, as keyrr_transaction_sign_reply does.
/// KEYRR_ERR_EXPIRED means that a negotiated key has run out, and that it is time for another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_sign_request(
    transaction: *mut keyrr_transaction,
    credential: *const keyrr_credential,
    now: u64,
    message: *mut u8,
    message_len: usize,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (message, transaction, credential) = unsafe {
            (
                InPlace::new(message, message_len, cap, len)?,
                &mut borrow_mut(transaction, "transaction")?.0,
                &borrow(credential, "credential")?.0,
            )
        };
        message
            .append(credential.room(), |message| transaction.seal_request(credential, message, now))
    })
}

/// As a client: authenticates the next reply. A failure leaves the transaction waiting for the real
/// one. In a TSIG stream, KEYRR_ERR_PENDING is for an unsigned message that a later one will vouch
/// for; a stream is whole only if its last message gives KEYRR_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_verify_reply(
    transaction: *mut keyrr_transaction,
    reply: *const u8,
    reply_len: usize,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (transaction, reply) = unsafe {
            (&mut borrow_mut(transaction, "transaction")?.0, items(reply, reply_len, "reply")?)
        };
        transaction.verify_reply(reply, now)
    })
}

/// The extended RCODE that the request is refused with, or that the last reply's TSIG had: 16 for
/// BADSIG, 17 for BADKEY, 18 for BADTIME, 22 for BADTRUNC. After keyrr_tkey_server_answer it is also the
/// code of a refusal in the reply's header or TKEY. 0 if there is none, or for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_error(transaction: *const keyrr_transaction) -> u16 {
    // SAFETY: the header's rules.
    unsafe { transaction.as_ref() }.map_or(0, |own| own.0.error_code())
}

/// Writes a KEYRR_TRANSACTION_ text. Without an authentic request, the first two are
/// KEYRR_ERR_UNSIGNED. So is the fourth for a request that names no key.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_to_text(
    transaction: *const keyrr_transaction,
    form: u32,
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, transaction) = unsafe {
            (OutBuffer::new(out.cast(), cap, len)?, &borrow(transaction, "transaction")?.0)
        };
        let unsigned = || error!(Unsigned, "there is no authentic request");
        let credential = || transaction.credential().ok_or_else(unsigned);
        match form {
            KEYRR_TRANSACTION_IDENTITY => out.write_text(&credential()?.identity()),
            KEYRR_TRANSACTION_KEY_NAME => out.write_text(&credential()?.name().to_string()),
            KEYRR_TRANSACTION_OUTCOME => out.write_text(transaction.outcome()),
            KEYRR_TRANSACTION_CLAIMED_KEY => match transaction.claimed_key() {
                Some(name) => out.write_text(&name.to_string()),
                None => Err(error!(Unsigned, "the request names no key")),
            },
            _ => Err(unknown(form, "form")),
        }
    })
}

/// Frees a transaction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_transaction_free(transaction: *mut keyrr_transaction) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(transaction) }
}
