//! Mode 3 (RFC 3645, section 4.1).

use super::query::Query;
use super::refusal::Refusal;
use super::terms::Terms;
use super::unfinished::{Negotiation, Negotiations, Step};
use super::{Served, TkeyServer};
use crate::auth::gss::{Acceptor, Established, token};
use crate::auth::{Algorithm, Applicant, Credential, Grant, Kind, Mark, Origin, Period, Root};
use crate::auth::{ShortHash, Side, Transaction, USUAL_SKEW, short_hash};
use crate::error::{Error, Result, error};
use crate::tkey::MAX_ROUNDS;
use crate::tkey::record::TkeyMode;
use crate::wire::rcode;
use std::path::Path;

/// What a server with a keytab has.
pub(super) struct Gss {
    acceptor: Acceptor,
    pub(super) unfinished: Negotiations,
}

impl Gss {
    pub(super) fn new(keytab: &Path) -> Result<Self> {
        Ok(Self { acceptor: Acceptor::from_keytab(keytab)?, unfinished: Negotiations::default() })
    }
}

/// One query of a negotiation, on its way through the server.
pub(super) struct Round<'a> {
    pub(super) server: &'a TkeyServer,
    pub(super) gss: &'a Gss,
    pub(super) query: &'a Query<'a>,
    pub(super) transaction: &'a Transaction,
    pub(super) applicant: Applicant,
}

fn bad_key(cause: Error) -> Refusal {
    Refusal::Tkey(rcode::BADKEY, cause)
}

impl Round<'_> {
    pub(super) fn serve(&self) -> Result<Served, Refusal> {
        let name = &self.query.tkey.name;
        let algorithm = self.server.algorithm(TkeyMode::Gss, self.query)?;
        if name.is_root() {
            let cause = error!(Argument, "a GSS client names its key");
            return Err(Refusal::Tkey(rcode::BADNAME, cause));
        }
        self.server.keyring.check_free(name, self.query.now)?;

        let input = short_hash(&[algorithm.wire(), self.query.key_data()]);
        let mut negotiation = self.resume(input);
        let step = match negotiation.undelivered.take() {
            Some(step) => step,
            None => self.take_step(&mut negotiation, algorithm, input)?,
        };
        let served = self.deliver(&step, algorithm);
        match &served {
            Ok(_) if step.key.is_some() => {}
            Ok(_) => self.gss.unfinished.put_back(negotiation),
            Err(refusal) if refusal.is_final() => {}
            Err(_) => {
                negotiation.undelivered = Some(step);
                self.gss.unfinished.put_back(negotiation);
            }
        }
        served
    }

    /// The negotiation that the query continues or repeats, or else a new one.
    fn resume(&self, input: ShortHash) -> Negotiation {
        let name = &self.query.tkey.name;
        match self.gss.unfinished.take(name) {
            Some(own) if own.undelivered.as_ref().is_none_or(|step| step.input == input) => own,
            _ => Negotiation::new(name, self.query.now),
        }
    }

    /// Gives the query's token to the GSS-API library.
    fn take_step(
        &self,
        negotiation: &mut Negotiation,
        algorithm: Algorithm,
        input: ShortHash,
    ) -> Result<Step, Refusal> {
        negotiation.rounds += 1;
        let round = self.gss.acceptor.accept(&mut negotiation.context, self.query.key_data());
        let round = round.map_err(bad_key)?;
        let key = match round.established {
            Some(established) => Some(self.key_of(established, algorithm)?),
            None if negotiation.rounds < MAX_ROUNDS => None,
            None => {
                return Err(bad_key(error!(Limit, "GSS negotiation is past {MAX_ROUNDS} rounds")));
            }
        };
        Ok(Step { input, output: round.token, key })
    }

    /// The key lasts as long as the ticket, within the server's maximum.
    fn key_of(&self, established: Established, algorithm: Algorithm) -> Result<Credential> {
        let Established { context, peer, lifetime } = established;
        let now = self.query.now;
        let ticket_end = now.saturating_add(lifetime.into());
        let expiration = ticket_end.min(now.saturating_add(self.server.max_lifetime.into()));
        let origin = Origin { root: Root::Kerberos { ticket_end }, time: now };
        let grant = Grant::new(&peer, Side::Server, origin, Period::until(expiration))?;
        Ok(Credential::from_context(&self.query.tkey.name, algorithm, context, grant))
    }

    /// Makes the reply, and keeps the key if there is one.
    fn deliver(&self, step: &Step, algorithm: Algorithm) -> Result<Served, Refusal> {
        let name = &self.query.tkey.name;
        let now = self.query.now;
        let expiration = step.key.as_ref().and_then(Credential::expiration).unwrap_or(now);
        let period = Period { inception: now, expiration };
        let terms = Terms { mode: TkeyMode::Gss, name: name.clone(), algorithm, period };
        let mut body = self.query.frame.empty_body();
        terms.add_answer(&mut body, &step.output)?;

        let mut transaction = self.transaction.clone();
        let Some(key) = &step.key else {
            let words = format!("GSS negotiation of key {name} goes on");
            return Served::sign(&body, self.query, transaction, words);
        };
        self.server.check_filter(&key.identity(), TkeyMode::Gss, name)?;
        if !transaction.credential().is_some_and(Credential::is_mutual) {
            transaction.sign_with_new_key(key);
        }
        // A store's copy of the context is made after this, and so numbers its first MAC rightly.
        let words = format!("granted key {}", key.name());
        let served = Served::sign(&body, self.query, transaction, words)?;
        self.keep_once(key)?;
        Ok(served)
    }

    /// Kerberos refuses a token that this machine has seen. The mark covers the other servers.
    fn keep_once(&self, key: &Credential) -> Result<(), Refusal> {
        let keyring = &self.server.keyring;
        let now = self.query.now;
        let mark = self.mark();
        if !keyring.note(Kind::TkeyQuery, &key.identity(), mark, now)? {
            return Err(super::second_copy());
        }
        let kept = keyring.add_negotiated(key, &self.applicant, now).map_err(Refusal::from);
        if kept.as_ref().is_err_and(|refusal| !refusal.is_final()) {
            keyring.forget_tkey_query(&key.identity(), mark);
        }
        kept
    }

    /// Whoever copies the query can change all of it, the key's name too, but for the authenticator.
    /// That is valid around a time that may itself be ahead of ours.
    fn mark(&self) -> Mark {
        let authenticator = token::authenticator(self.query.key_data());
        let valid_until = self.query.now.saturating_add(2 * u64::from(USUAL_SKEW));
        Mark::new(&[authenticator.unwrap_or(self.query.message.data)], valid_until)
    }
}
