//! Kerberos contexts, through the system's GSS-API library (RFC 3645).
//!
//! `library` and `calls` hold all the `unsafe` code: one thin wrapper for each foreign function.

mod acceptor;
mod calls;
mod context;
mod initiator;
mod library;
pub(crate) mod token;

pub(crate) use acceptor::{Acceptor, MAX_PRINCIPAL_LEN};
pub(crate) use context::Context;
pub(crate) use initiator::Initiator;

use crate::error::{Result, ensure};
use crate::key::Secret;

/// The contents of object identifiers, in DER.
mod oid {
    /// 1.2.840.113554.1.2.2
    pub(super) const KERBEROS: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x02";
    /// 1.2.840.48018.1.2.2, which is how Windows 2000 wrote it. Later ones still offer it first.
    pub(super) const KERBEROS_MICROSOFT: &[u8] = b"\x2a\x86\x48\x82\xf7\x12\x01\x02\x02";
    /// 1.3.6.1.5.5.2
    pub(super) const SPNEGO: &[u8] = b"\x2b\x06\x01\x05\x05\x02";
    /// The form of `DNS@host`.
    pub(super) const HOST_BASED_SERVICE: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x01\x04";
    /// The form of `DNS/host@REALM`.
    pub(super) const KERBEROS_PRINCIPAL: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x02\x01";
}

/// The flags of a context (RFC 2744, section 5.19).
mod flag {
    pub(super) const MUTUAL: u32 = 2;
    pub(super) const REPLAY: u32 = 4;
    pub(super) const INTEGRITY: u32 = 32;
    pub(super) const ANONYMOUS: u32 = 64;
}

/// A negotiation that is not finished.
#[derive(Default)]
pub(crate) struct Unfinished(Option<calls::RawContext>);

/// What one round of a negotiation gives.
pub(crate) struct Round {
    /// The token to send, which may be empty.
    pub(crate) token: Secret,
    /// Nothing while more rounds are needed.
    pub(crate) established: Option<Established>,
}

pub(crate) struct Established {
    pub(crate) context: Context,
    /// The client's principal, or the service that was asked for.
    pub(crate) peer: String,
    /// The seconds that are left of the ticket.
    pub(crate) lifetime: u32,
}

/// Keeps an NTLM token from the library, whatever that was told to offer. The gss-ntlmssp module
/// can crash on one, and Heimdal has no way to leave out its own.
fn check_not_ntlm(token: &[u8]) -> Result<()> {
    ensure!(!token::has_ntlm(token), Gss, "the token is NTLM's, and only Kerberos is offered");
    Ok(())
}

/// Fails if the library says that a finished context is of another mechanism than Kerberos.
fn check_kerberos(mechanism: Option<&[u8]>) -> Result<()> {
    let is_kerberos = matches!(mechanism, None | Some(oid::KERBEROS | oid::KERBEROS_MICROSOFT));
    ensure!(is_kerberos, Gss, "the context's mechanism is not Kerberos");
    Ok(())
}
