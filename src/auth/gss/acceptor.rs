//! The server's end of a negotiation, and which clients it admits.

use super::calls::{self, RawContext, RawCredential, RawRound, Usage};
use super::library::Library;
use super::{Context, Established, Round, Unfinished, flag, oid};
use crate::auth::held;
use crate::error::{Result, ensure, error};
use crate::wire::serial;
use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStrExt;
use std::{path::Path, sync::Mutex, time::SystemTime};

pub(crate) const MAX_PRINCIPAL_LEN: usize = 1023;
/// How the name on an anonymous ticket starts (RFC 8062, section 3).
const ANONYMOUS_PRINCIPAL: &str = "WELLKNOWN/ANONYMOUS@";

/// A server's keys, for Kerberos alone, bare or inside SPNEGO.
pub(crate) struct Acceptor(Mutex<RawCredential>);

impl Acceptor {
    pub(crate) fn from_keytab(path: &Path) -> Result<Self> {
        let keytab = CString::new([b"FILE:", path.as_os_str().as_bytes()].concat());
        let keytab = keytab.map_err(|_| error!(Argument, "the keytab's path has a NUL"))?;
        // SPNEGO is content with any mechanism's keys, so only this shows that the keytab has some.
        acquire(&keytab, &[oid::KERBEROS])?;
        let mut keys = acquire(&keytab, &[oid::KERBEROS, oid::SPNEGO])?;
        keys.restrict_spnego(&[oid::KERBEROS])?;
        Ok(Self(Mutex::new(keys)))
    }

    /// One round. After an error the negotiation is of no more use.
    pub(crate) fn accept(&self, negotiation: &mut Unfinished, token: &[u8]) -> Result<Round> {
        super::check_not_ntlm(token)?;
        // Heimdal cannot be told which mechanisms to offer, and would agree on another.
        let lacks_kerberos = super::token::lists_no_kerberos(token);
        ensure!(!lacks_kerberos, Gss, "the client does not offer Kerberos");
        let mut raw = match negotiation.0.take() {
            Some(raw) => raw,
            None => RawContext::new()?,
        };
        let mut keys = held(self.0.lock());
        let (round, client) = raw.accept(&mut keys, token)?;
        drop(keys);
        if !round.is_complete {
            negotiation.0 = Some(raw);
            return Ok(Round { token: round.token, established: None });
        }
        let peer = admit(&round, &client.display()?)?;
        let context = Context::new(raw);
        let lifetime = ticket_lifetime(&context, round.lifetime);
        ensure!(lifetime > 0, Gss, "the ticket of {peer} has expired");
        Ok(Round { token: round.token, established: Some(Established { context, peer, lifetime }) })
    }
}

fn acquire(keytab: &CStr, mechanisms: &[&'static [u8]]) -> Result<RawCredential> {
    let what = format!("the keytab {}", keytab.to_string_lossy().escape_debug());
    if Library::get()?.gss_acquire_cred_from.is_some() {
        return RawCredential::acquire_from(&what, keytab, mechanisms);
    }
    // Heimdal 7 has one keytab for the process. But a credential keeps the one that it was made
    // with, so a later setting does not change it.
    static REGISTERING: Mutex<()> = Mutex::new(());
    let _alone = held(REGISTERING.lock());
    calls::register_keytab(&what, keytab)?;
    RawCredential::acquire(&what, mechanisms, Usage::Accept)
}

/// Decides whether a finished context counts, and returns its client's principal.
fn admit(round: &RawRound, name: &[u8]) -> Result<String> {
    super::check_kerberos(round.mechanism.as_deref())?;
    ensure!(round.flags & flag::INTEGRITY != 0, Gss, "the context cannot sign messages");

    let name = name.strip_suffix(&[0]).unwrap_or(name);
    let principal = std::str::from_utf8(name).unwrap_or_default();
    let fits = (1..=MAX_PRINCIPAL_LEN).contains(&principal.len());
    let could_pass_for_a_key_name = principal.ends_with('.');
    let could_forge_a_log_line = principal.contains(char::is_control);
    let is_plain = fits && !could_pass_for_a_key_name && !could_forge_a_log_line;
    ensure!(is_plain, Gss, "the client's name is not a plain principal");

    // MIT does not set the flag for a ticket from `kinit -n`.
    let is_anonymous =
        round.flags & flag::ANONYMOUS != 0 || principal.starts_with(ANONYMOUS_PRINCIPAL);
    ensure!(!is_anonymous, Gss, "the client is anonymous");
    Ok(principal.to_owned())
}

/// The seconds that are left of a context's ticket. In `stated`, MIT has added the clock skew that
/// it allows. Kerberos goes by the system's clock, so this does too.
fn ticket_lifetime(context: &Context, stated: u32) -> u32 {
    let Some(end) = context.ticket_end() else { return stated };
    let now = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
    serial::offset(end, now).clamp(0, stated.into()) as u32
}
