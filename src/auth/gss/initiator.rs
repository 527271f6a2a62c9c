//! The client's end of a negotiation.

use super::calls::{RawContext, RawCredential, RawName, Usage};
use super::library::Library;
use super::{Context, Established, Round, Unfinished, flag, oid};
use crate::error::{Result, ensure};

/// What a finished context has to offer.
const NEEDED_FLAGS: u32 = flag::MUTUAL | flag::INTEGRITY;

pub(crate) struct Initiator {
    /// `DNS@host`, or a principal such as `DNS/host@REALM`.
    service: String,
    /// The user's tickets, from the first round on.
    tickets: Option<RawCredential>,
    negotiation: Unfinished,
}

impl Initiator {
    /// Fails only if there is no GSS-API library.
    pub(crate) fn new(service: &str) -> Result<Self> {
        Library::get()?;
        Ok(Self { service: service.into(), tickets: None, negotiation: Unfinished::default() })
    }

    /// One round. The first takes an empty token, and may talk to the KDC.
    pub(crate) fn initiate(&mut self, token: &[u8]) -> Result<Round> {
        super::check_not_ntlm(token)?;
        let is_principal = self.service.contains('/');
        let form = if is_principal { oid::KERBEROS_PRINCIPAL } else { oid::HOST_BASED_SERVICE };
        let target = RawName::import(&self.service, form)?;
        let tickets = match &mut self.tickets {
            Some(tickets) => tickets,
            none => none.insert(kerberos_tickets()?),
        };
        let raw = match &mut self.negotiation.0 {
            Some(raw) => raw,
            none => none.insert(RawContext::new()?),
        };
        let round =
            raw.initiate(tickets, &target, oid::SPNEGO, NEEDED_FLAGS | flag::REPLAY, token)?;
        if !round.is_complete {
            return Ok(Round { token: round.token, established: None });
        }

        super::check_kerberos(round.mechanism.as_deref())?;
        let is_sound = round.flags & NEEDED_FLAGS == NEEDED_FLAGS;
        ensure!(is_sound, Gss, "the context lacks mutual authentication or integrity");
        let established = self.negotiation.0.take().map(|raw| Established {
            context: Context::new(raw),
            peer: self.service.clone(),
            lifetime: round.lifetime,
        });
        Ok(Round { token: round.token, established })
    }
}

/// The user's tickets, with SPNEGO held to Kerberos where the library allows that.
fn kerberos_tickets() -> Result<RawCredential> {
    let library = Library::get()?;
    if library.gss_set_neg_mechs.is_none() || library.gss_acquire_cred.is_none() {
        return Ok(RawCredential::default_of(library));
    }
    // SPNEGO is content with any mechanism's credential, so only this says why there is no ticket.
    RawCredential::acquire("GSS-API", &[oid::KERBEROS], Usage::Initiate)?;
    let mut tickets = RawCredential::acquire("GSS-API", &[oid::SPNEGO], Usage::Initiate)?;
    tickets.restrict_spnego(&[oid::KERBEROS])?;
    Ok(tickets)
}
