//! The client's rounds in mode 3 (RFC 3645, section 3.1).

use crate::auth::gss::{Established, Initiator};
use crate::auth::{Algorithm, Credential, Grant, Origin, Period, Root, Side};
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use crate::tkey::MAX_ROUNDS;
use crate::tkey::record::Found;

pub(super) struct Negotiation {
    initiator: Initiator,
    /// What the next query carries.
    token: Secret,
    rounds: u8,
    /// It is kept from when the context is established until a reply verifies under it.
    key: Option<Credential>,
}

impl Negotiation {
    pub(super) fn new(service: &str) -> Result<Self> {
        let initiator = Initiator::new(service)?;
        Ok(Self { initiator, token: Secret::default(), rounds: 0, key: None })
    }

    pub(super) fn has_begun(&self) -> bool {
        self.rounds > 0
    }

    /// The token to send.
    pub(super) fn token(&mut self) -> Result<&[u8]> {
        if !self.has_begun() {
            self.step(&[])?;
        }
        Ok(&self.token)
    }

    /// Gives the context a token, and keeps the one that it answers with.
    fn step(&mut self, token: &[u8]) -> Result<Option<Established>> {
        ensure!(self.rounds <= MAX_ROUNDS, Limit, "GSS negotiation is past {MAX_ROUNDS} rounds");
        let round = self.initiator.initiate(token)?;
        self.token = round.token;
        self.rounds += 1;
        Ok(round.established)
    }

    /// Takes the TKEY of a reply. Returns the key once the context is established and the server
    /// has had every token, and `Pending` until then.
    pub(super) fn advance(
        &mut self,
        tkey: &Found<'_>,
        algorithm: Algorithm,
        granted: Period,
        now: u64,
    ) -> Result<Credential> {
        if let Some(key) = &self.key {
            return Ok(key.clone());
        }
        if let Some(Established { context, peer, lifetime }) = self.step(tkey.fields().key_data)? {
            let ticket_end = now.saturating_add(lifetime.into());
            let origin = Origin { root: Root::Kerberos { ticket_end }, time: now };
            let period = Period::until(granted.expiration.min(ticket_end));
            let grant = Grant::new(&peer, Side::Client, origin, period)?;
            self.key = Some(Credential::from_context(&tkey.name, algorithm, context, grant));
        }
        match &self.key {
            Some(key) if self.token.is_empty() => Ok(key.clone()),
            _ => Err(error!(Pending, "GSS negotiation needs another round")),
        }
    }
}
