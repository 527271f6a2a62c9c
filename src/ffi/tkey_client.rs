//! The TKEY client handle.

use super::boundary::{self, OutBuffer, OutHandle, borrow, borrow_mut, items, text};
use super::credential::keyrr_credential;
use super::key::keyrr_key;
use super::status::{guard, keyrr_status};
use super::tkey::tkey_mode;
use crate::error::error;
use crate::tkey::{TkeyClient, TkeyMode, TkeyRequest};
use std::ffi::c_char;

/// The client of one TKEY exchange.
pub struct keyrr_tkey_client(pub(super) TkeyClient);

/// Starts an exchange in mode 1, 2, 4 or 5, which `credential` authenticates. `key` is, in
///   mode 1: your RSA key, with its secret;
///   mode 2: NULL for a fresh key in RFC 3526's group of 2048 bits, or a public DH key for a fresh
///           key in its group, or a DH key with its secret, to be used as it is;
///   mode 4: the server's RSA key;
///   mode 5: NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_new(
    mode: u16,
    credential: *const keyrr_credential,
    key: *const keyrr_key,
    out: *mut *mut keyrr_tkey_client,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, credential, key) = unsafe {
            (
                OutHandle::cleared(out)?,
                &borrow(credential, "credential")?.0,
                key.as_ref().map(|own| &own.0),
            )
        };
        let request = match (tkey_mode(mode)?, key) {
            (TkeyMode::ServerAssigned, Some(key)) => TkeyRequest::ServerAssigned(key),
            (TkeyMode::DiffieHellman, group) => TkeyRequest::DiffieHellman(group),
            (TkeyMode::ResolverAssigned, Some(key)) => TkeyRequest::ResolverAssigned(key),
            (TkeyMode::Delete, None) => TkeyRequest::Delete,
            (TkeyMode::Gss, _) => return Err(error!(Argument, "use keyrr_tkey_client_new_gss")),
            _ => return Err(error!(Argument, "modes 1 and 4 need `key`, and mode 5 has none")),
        };
        out.give(keyrr_tkey_client(TkeyClient::new(request, Some(credential))?))
    })
}

/// Starts an exchange in mode 3, with the user's Kerberos ticket. `service` is "DNS@host", or a
/// principal such as "DNS/host@REALM". Without a GSS-API library the status is KEYRR_ERR_UNSUPPORTED.
/// Kerberos itself may talk to its KDC during keyrr_tkey_client_query.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_new_gss(
    service: *const c_char,
    out: *mut *mut keyrr_tkey_client,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, service) = unsafe { (OutHandle::cleared(out)?, text(service, "service")?) };
        out.give(keyrr_tkey_client(TkeyClient::new(TkeyRequest::Gss(service), None)?))
    })
}

/// Before the query: the name to ask for, or to delete. By default a new key gets a random name, and
/// a deletion is of the credential itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_set_name(
    client: *mut keyrr_tkey_client,
    name: *const u8,
    name_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (client, name) = unsafe {
            (&mut borrow_mut(client, "client")?.0, boundary::name(name, name_len, "name")?)
        };
        client.set_name(&name)
    })
}

/// Before the query: the algorithm of the key. The default is "hmac-sha256", or "gss-tsig" in mode 3,
/// or that of the credential in mode 5. BIND grants only "hmac-md5" in mode 2.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_set_algorithm(
    client: *mut keyrr_tkey_client,
    algorithm: *const c_char,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (client, algorithm) =
            unsafe { (&mut borrow_mut(client, "client")?.0, text(algorithm, "algorithm")?) };
        client.set_algorithm(algorithm)
    })
}

/// Before the query: the seconds of validity to ask for. The default is 3600.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_set_lifetime(
    client: *mut keyrr_tkey_client,
    seconds: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let client = unsafe { &mut borrow_mut(client, "client")?.0 };
        client.set_lifetime(seconds)
    })
}

/// Writes the query. Until a reply is taken it is the same one, so that you can send it again. After the
/// server has refused its time, it is a new one with the time `now`. Use TCP: few replies fit in UDP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_query(
    client: *mut keyrr_tkey_client,
    now: u64,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, client) =
            unsafe { (OutBuffer::new(out, cap, len)?, &mut borrow_mut(client, "client")?.0) };
        out.write(client.query(now)?)
    })
}

/// Takes a reply. On success `*out` is the new key, or NULL after a deletion. KEYRR_ERR_PENDING means
/// that GSS needs another round: make and send the next query. A forged, unrelated or truncated reply
/// leaves the client waiting. An authentic one ends the exchange, with KEYRR_ERR_REFUSED if it says no.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_reply(
    client: *mut keyrr_tkey_client,
    reply: *const u8,
    reply_len: usize,
    now: u64,
    out: *mut *mut keyrr_credential,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, client, reply) = unsafe {
            (
                OutHandle::cleared(out)?,
                &mut borrow_mut(client, "client")?.0,
                items(reply, reply_len, "reply")?,
            )
        };
        client.handle_reply(reply, now)?.map_or(Ok(()), |key| out.give(keyrr_credential(key)))
    })
}

/// The extended RCODE in the last reply's header, TKEY or TSIG: 19 for BADMODE, 20 for BADNAME, 21 for
/// BADALG, and so on. 0 if there is none, or for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_error(client: *const keyrr_tkey_client) -> u16 {
    // SAFETY: the header's rules.
    unsafe { client.as_ref() }.map_or(0, |own| own.0.error_code())
}

/// Frees a client, and wipes its secrets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_client_free(client: *mut keyrr_tkey_client) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(client) }
}
