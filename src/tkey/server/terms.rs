//! The name, the algorithm and the period that a new key gets.

use super::TkeyServer;
use super::query::Query;
use super::refusal::Refusal;
use crate::auth::{Algorithm, Credential, Period, Root, USUAL_SKEW};
use crate::error::{Result, error};
use crate::tkey::record::{TkeyMode, TkeyRecord};
use crate::wire::message::Section;
use crate::wire::{Name, rcode, serial};

pub(super) struct Terms {
    pub(super) mode: TkeyMode,
    pub(super) name: Name,
    pub(super) algorithm: Algorithm,
    /// As the reply states it.
    pub(super) period: Period,
}

impl Terms {
    /// Adds the TKEY that grants the key.
    pub(super) fn add_answer(&self, body: &mut Vec<u8>, key_data: &[u8]) -> Result<()> {
        let tkey = TkeyRecord::new(self.mode, self.algorithm, self.period, key_data);
        tkey.add_to(body, Section::Answer, &self.name)
    }

    /// The period that the keyring enforces.
    pub(super) fn enforced_period(&self, now: u64) -> Period {
        let starts_later = self.period.inception > now;
        if starts_later { self.period } else { Period::until(self.period.expiration) }
    }
}

impl TkeyServer {
    /// The terms in modes 1, 2 and 4.
    pub(super) fn terms(
        &self,
        mode: TkeyMode,
        query: &Query<'_>,
        client: &Credential,
    ) -> Result<Terms, Refusal> {
        Ok(Terms {
            mode,
            algorithm: self.algorithm(mode, query)?,
            name: self.key_name(mode, query)?,
            period: self.period(query, client)?,
        })
    }

    pub(super) fn algorithm(
        &self,
        mode: TkeyMode,
        query: &Query<'_>,
    ) -> Result<Algorithm, Refusal> {
        let bad_algorithm = |cause| Refusal::Tkey(rcode::BADALG, cause);
        let name = &query.tkey.algorithm;
        let algorithm = match Algorithm::from_wire(name.as_wire()) {
            Some(algorithm) if mode.can_grant(algorithm) => algorithm,
            _ => return Err(bad_algorithm(error!(Unsupported, "this mode has no {name}"))),
        };
        self.keyring.check_algorithm(algorithm).map_err(bad_algorithm)?;
        Ok(algorithm)
    }

    /// Section 2.1. The server appends its domain, but in mode 4 a name is wholly the client's. A
    /// client that asks for the root gets a random label under the domain.
    fn key_name(&self, mode: TkeyMode, query: &Query<'_>) -> Result<Name, Refusal> {
        let name = match &query.tkey.name {
            asked if asked.is_root() => Name::random()?.join(&self.domain),
            asked if mode == TkeyMode::ResolverAssigned => Ok(asked.clone()),
            asked => asked.join(&self.domain),
        };
        name.map_err(|cause| Refusal::Tkey(rcode::BADNAME, cause))
    }

    /// Section 2.4. The key gets the part of the requested period that the server allows.
    fn period(&self, query: &Query<'_>, client: &Credential) -> Result<Period, Refusal> {
        let now = query.now;
        let mut latest = now.saturating_add(self.max_lifetime.into());
        if let Root::Kerberos { ticket_end } = client.root() {
            latest = latest.min(ticket_end);
        }
        let mut period = Period { inception: now, expiration: latest };

        // Equal times, as nsupdate sends them, ask for nothing in particular.
        let asked = query.tkey.fields();
        if asked.inception != asked.expiration {
            let delay = serial::offset(asked.inception, now);
            // A shorter delay is put down to the client's clock.
            if delay > USUAL_SKEW.into() {
                period.inception = now.saturating_add_signed(delay);
            }
            let end = now.saturating_add_signed(serial::offset(asked.expiration, now));
            period.expiration = end.min(latest);
        }
        if period.inception >= period.expiration {
            let most = latest.saturating_sub(now);
            let cause = error!(Expired, "no part of the period is in the next {most} seconds");
            return Err(Refusal::Tkey(rcode::BADTIME, cause));
        }
        Ok(period)
    }
}
