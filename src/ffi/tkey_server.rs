//! The TKEY server handle.

use super::boundary::Context;
use super::boundary::{self, OutBuffer, OutHandle, borrow, borrow_mut, flag, items};
use super::key::keyrr_key;
use super::keyring::keyrr_keyring;
use super::status::KEYRR_OK;
use super::status::{guard, keyrr_status};
use super::tkey::tkey_mode;
use super::transaction::keyrr_transaction;
use crate::error::error;
use crate::tkey::{TkeyServer, Transport};
use std::ffi::{c_char, c_void};

/// Answers TKEY queries, and keeps the keys that it grants in a keyring. Set it up, then share it.
pub struct keyrr_tkey_server(pub(super) TkeyServer);

/// The `udp_size` of a query that came over TCP.
pub const KEYRR_OVER_TCP: u16 = 0;

/// Sees a key before it is granted or deleted. Any status but KEYRR_OK makes the reply REFUSED.
/// `identity` is as for KEYRR_TRANSACTION_IDENTITY. Threads that share the server call it at once.
pub type keyrr_tkey_filter_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        identity: *const c_char,
        mode: u16,
        name: *const u8,
        name_len: usize,
    ) -> keyrr_status,
>;

/// Makes a server whose keys are named under `domain`. Modes 2, 3 and 5 start enabled; mode 2 needs a
/// DH key, and mode 3 a keytab.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_new(
    keyring: *const keyrr_keyring,
    domain: *const u8,
    domain_len: usize,
    out: *mut *mut keyrr_tkey_server,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, keyring, domain) = unsafe {
            (
                OutHandle::cleared(out)?,
                &borrow(keyring, "keyring")?.0,
                boundary::name(domain, domain_len, "domain")?,
            )
        };
        out.give(keyrr_tkey_server(TkeyServer::new(keyring, &domain)?))
    })
}

/// Adds a DH key, whose group clients may then use, or an RSA key of 2048 bits or more for mode 4.
/// Either has its secret.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_add_key(
    server: *mut keyrr_tkey_server,
    key: *const keyrr_key,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (server, key) =
            unsafe { (&mut borrow_mut(server, "server")?.0, &borrow(key, "key")?.0) };
        server.add_key(key)
    })
}

/// With `enabled` 0, a mode gets BADMODE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_set_mode_enabled(
    server: *mut keyrr_tkey_server,
    mode: u16,
    enabled: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let server = unsafe { &mut borrow_mut(server, "server")?.0 };
        server.set_mode_enabled(tkey_mode(mode)?, flag(enabled, "enabled")?);
        Ok(())
    })
}

/// With `fresh` 1, each exchange gets a new DH key in the group of the one that was added. That costs
/// a second exponentiation, and leaves no long-lived secret to attack. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_set_fresh_dh(
    server: *mut keyrr_tkey_server,
    fresh: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let server = unsafe { &mut borrow_mut(server, "server")?.0 };
        server.set_fresh_dh(flag(fresh, "fresh")?);
        Ok(())
    })
}

/// The most seconds that a key lasts: 86400 by default, and less than 2^31.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_set_max_lifetime(
    server: *mut keyrr_tkey_server,
    seconds: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let server = unsafe { &mut borrow_mut(server, "server")?.0 };
        server.set_max_lifetime(seconds)
    })
}

/// Accepts GSS clients of any principal in this keytab file. Without a GSS-API library the status is
/// KEYRR_ERR_UNSUPPORTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_set_keytab(
    server: *mut keyrr_tkey_server,
    path: *const c_char,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (server, path) =
            unsafe { (&mut borrow_mut(server, "server")?.0, boundary::path(path, "path")?) };
        server.set_keytab(path)
    })
}

/// Lets `filter` refuse requests.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_set_filter(
    server: *mut keyrr_tkey_server,
    filter: keyrr_tkey_filter_callback,
    context: *mut c_void,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let server = unsafe { &mut borrow_mut(server, "server")?.0 };
        let filter = filter.ok_or_else(|| error!(Argument, "`filter` is NULL"))?;
        let context = Context::new(context);
        server.set_filter(move |identity, mode, name| {
            let (identity, name) = (format!("{identity}\0"), name.as_wire());
            // SAFETY: the string ends in a NUL, and the name is a slice.
            let status = unsafe {
                filter(
                    context.get(),
                    identity.as_ptr().cast(),
                    mode as u16,
                    name.as_ptr(),
                    name.len(),
                )
            };
            status == KEYRR_OK
        });
        Ok(())
    })
}

/// Authenticates a TKEY query, acts on it, and writes the whole signed reply, which may be a refusal.
/// `transaction` then says who asked and what came of it. Any other message is KEYRR_ERR_UNRELATED.
/// `udp_size` is KEYRR_OVER_TCP, or the most that you send over UDP; the query's EDNS size, or 512
/// without one, also bounds the reply. `cap` is at least `udp_size` and 512, or 65535 over TCP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_answer(
    server: *const keyrr_tkey_server,
    transaction: *mut keyrr_transaction,
    request: *const u8,
    request_len: usize,
    udp_size: u16,
    now: u64,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (mut out, server, transaction, request) = unsafe {
            (
                OutBuffer::new(out, cap, len)?,
                &borrow(server, "server")?.0,
                &mut borrow_mut(transaction, "transaction")?.0,
                items(request, request_len, "request")?,
            )
        };
        let transport =
            if udp_size == KEYRR_OVER_TCP { Transport::Tcp } else { Transport::Udp(udp_size) };
        out.reserve(transport.max_len())?;
        out.write(&server.answer(transaction, request, transport, now)?)
    })
}

/// Frees a server, and its unfinished GSS negotiations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_tkey_server_free(server: *mut keyrr_tkey_server) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(server) }
}
