//! The TKEY record, derivation and spontaneous deletion.

use super::boundary::{InPlace, OutBuffer, borrow, items, slot, unknown};
use super::credential::keyrr_credential;
use super::key::keyrr_key;
use super::keyring::keyrr_keyring;
use super::rrset::keyrr_bytes;
use super::status::{guard, keyrr_status};
use super::transaction::keyrr_transaction;
use crate::error::Result;
use crate::tkey::{TkeyMode, TkeyRecord};

/// The fields of a TKEY record. `algorithm` is a name, and the times are mod 2^32.
#[repr(C)]
pub struct keyrr_tkey_record {
    pub algorithm: keyrr_bytes,
    pub inception: u32,
    pub expiration: u32,
    pub mode: u16,
    pub error: u16,
    pub key_data: keyrr_bytes,
    pub other_data: keyrr_bytes,
}

pub(super) fn tkey_mode(number: u16) -> Result<TkeyMode> {
    TkeyMode::from_number(number).ok_or_else(|| unknown(number.into(), "mode"))
}

/// Reads TKEY RDATA, which the fields must fill exactly. `*out` points into `rdata`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_from_rdata(
    rdata: *const u8,
    rdata_len: usize,
    out: *mut keyrr_tkey_record,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (rdata, out) = unsafe { (items(rdata, rdata_len, "rdata")?, slot(out, "out")?) };
        let record = TkeyRecord::from_rdata(rdata)?;
        let TkeyRecord { inception, expiration, mode, error, .. } = record;
        let [algorithm, key_data, other_data] =
            [record.algorithm, record.key_data, record.other_data].map(keyrr_bytes::of);
        out.write(keyrr_tkey_record {
            algorithm,
            inception,
            expiration,
            mode,
            error,
            key_data,
            other_data,
        });
        Ok(())
    })
}

/// Writes TKEY RDATA.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_to_rdata(
    record: *const keyrr_tkey_record,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, record) = unsafe { (OutBuffer::new(out, cap, len)?, borrow(record, "record")?) };
        // SAFETY: the header's rules.
        let (algorithm, key_data, other_data) = unsafe {
            (
                record.algorithm.get("algorithm")?,
                record.key_data.get("key_data")?,
                record.other_data.get("other_data")?,
            )
        };
        let keyrr_tkey_record { inception, expiration, mode, error, .. } = *record;
        let record =
            TkeyRecord { algorithm, inception, expiration, mode, error, key_data, other_data };
        out.write(&record.to_rdata()?)
    })
}

/// The keying material of a TKEY Diffie-Hellman exchange. `ours` has its secret. The TKEY client and
/// server below do this for you.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_derive(
    ours: *const keyrr_key,
    theirs: *const keyrr_key,
    query_data: *const u8,
    query_len: usize,
    server_data: *const u8,
    server_len: usize,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, ours, theirs, query_data, server_data) = unsafe {
            (
                OutBuffer::new(out, cap, len)?,
                &borrow(ours, "ours")?.0,
                &borrow(theirs, "theirs")?.0,
                items(query_data, query_len, "query_data")?,
                items(server_data, server_len, "server_data")?,
            )
        };
        out.write(&ours.tkey_derive(theirs, query_data, server_data)?)
    })
}

/// As a server: adds to any reply, in place and before it is signed, a TKEY that tells the client
/// that this negotiated key is deleted. Remove the key from your keyring yourself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_announce_deletion(
    credential: *const keyrr_credential,
    message: *mut u8,
    message_len: usize,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (message, credential) = unsafe {
            (InPlace::new(message, message_len, cap, len)?, &borrow(credential, "credential")?.0)
        };
        message.edit(|reply| credential.announce_deletion(reply))
    })
}

/// As a client: removes from `keyring` the key that the last reply of `transaction` deletes. That
/// reply must have verified, and be from the server that the key was negotiated with. If there is no
/// such key the status is KEYRR_ERR_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_accept_deletion(
    keyring: *const keyrr_keyring,
    transaction: *const keyrr_transaction,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (keyring, transaction) =
            unsafe { (&borrow(keyring, "keyring")?.0, &borrow(transaction, "transaction")?.0) };
        keyring.accept_deletion(transaction, now).map(drop)
    })
}
