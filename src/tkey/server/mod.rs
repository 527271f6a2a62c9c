//! The server: its settings, and the path of a query from authentication to a signed reply.
//!
//! A reply is made and signed before the keyring is changed. So a reply that does not fit, or
//! cannot be signed, leaves everything as it was.

mod access;
mod gss;
mod query;
mod refusal;
mod reply;
mod resend;
mod secrets;
mod signed;
mod terms;
#[cfg(test)]
mod tests;
mod unfinished;

use super::record::TkeyMode;
use crate::auth::{Applicant, Keyring, Transaction};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{self, OPCODE_QUERY};
use crate::wire::{Name, rcode, rtype};
use access::Caller;
use query::Query;
use refusal::Refusal;
use reply::{Frame, MIN_UDP_SIZE};
use std::path::Path;

const DEFAULT_MAX_LIFETIME: u32 = 86_400;
/// The most DH and RSA keys of one server.
const MAX_SERVER_KEYS: usize = 64;
/// A random label must fit in front of the domain.
const MAX_DOMAIN_LEN: usize = Name::MAX_LEN - Name::RANDOM_LEN;

type Filter = dyn Fn(&str, TkeyMode, &Name) -> bool + Send + Sync;

/// How a query came, which bounds the reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// A reply may have 65535 octets.
    Tcp,
    /// A reply may have 512 octets, or as many as both the query's EDNS size and this allow.
    Udp(u16),
}

impl Transport {
    /// The size of the largest reply to any query.
    pub(crate) fn max_len(self) -> usize {
        match self {
            Self::Tcp => message::MAX_LEN,
            Self::Udp(size) => size.max(MIN_UDP_SIZE).into(),
        }
    }
}

/// Answers TKEY queries, and keeps the keys that it grants in a keyring. Once it is set up,
/// threads may share it.
pub struct TkeyServer {
    keyring: Keyring,
    domain: Name,
    keys: Vec<Key>,
    enabled_modes: Vec<TkeyMode>,
    fresh_dh: bool,
    max_lifetime: u32,
    filter: Option<Box<Filter>>,
    gss: Option<gss::Gss>,
    recent: resend::RecentGrants,
}

/// Setting up.
impl TkeyServer {
    /// A server whose keys are named under `domain`. Modes 2, 3 and 5 are enabled; the first
    /// needs a DH key and the second a keytab.
    pub fn new(keyring: &Keyring, domain: &Name) -> Result<Self> {
        let fits = domain.as_wire().len() <= MAX_DOMAIN_LEN;
        ensure!(fits, Argument, "the domain is above {MAX_DOMAIN_LEN} octets");
        Ok(Self {
            keyring: keyring.clone(),
            domain: domain.clone(),
            keys: Vec::new(),
            enabled_modes: vec![TkeyMode::DiffieHellman, TkeyMode::Gss, TkeyMode::Delete],
            fresh_dh: false,
            max_lifetime: DEFAULT_MAX_LIFETIME,
            filter: None,
            gss: None,
            recent: resend::RecentGrants::default(),
        })
    }

    /// Adds a DH key, whose group clients may then use, or an RSA key for mode 4. Either has its
    /// secret.
    pub fn add_key(&mut self, key: &Key) -> Result<()> {
        ensure!(self.keys.len() < MAX_SERVER_KEYS, Limit, "the server has {MAX_SERVER_KEYS} keys");
        if key.dh().is_err() {
            key.transport()?;
        }
        key.secret()?;
        self.keys.push(key.clone());
        Ok(())
    }

    /// A mode that is off gets BADMODE.
    pub fn set_mode_enabled(&mut self, mode: TkeyMode, enabled: bool) {
        self.enabled_modes.retain(|other| *other != mode);
        if enabled {
            self.enabled_modes.push(mode);
        }
    }

    /// Whether each exchange gets a fresh key in the group of the one that was added. That costs
    /// a second exponentiation, and leaves no long-lived secret to attack.
    pub fn set_fresh_dh(&mut self, fresh: bool) {
        self.fresh_dh = fresh;
    }

    /// The most seconds from now that a key lasts: 86400 by default.
    pub fn set_max_lifetime(&mut self, seconds: u32) -> Result<()> {
        super::check_lifetime(seconds)?;
        self.max_lifetime = seconds;
        Ok(())
    }

    /// `allow` sees the identity, the mode and the key's name before a key is granted or
    /// deleted. If it says no, the query gets REFUSED.
    pub fn set_filter(
        &mut self,
        allow: impl Fn(&str, TkeyMode, &Name) -> bool + Send + Sync + 'static,
    ) {
        self.filter = Some(Box::new(allow));
    }

    /// Accepts GSS clients of any principal in this keytab file.
    pub fn set_keytab(&mut self, path: &Path) -> Result<()> {
        self.gss = Some(gss::Gss::new(path)?);
        Ok(())
    }
}

/// A query that has had its effect.
struct Served {
    reply: Vec<u8>,
    /// The transaction once it has signed the reply.
    transaction: Transaction,
}

impl Served {
    /// `transaction` is a copy, so that a refusal can still be signed if the keyring says no.
    fn sign(
        body: &[u8],
        query: &Query<'_>,
        mut transaction: Transaction,
        outcome: String,
    ) -> Result<Self, Refusal> {
        let reply = query.frame.seal(body, &mut transaction, query.now)?;
        transaction.set_outcome(rcode::NOERROR, outcome);
        Ok(Self { reply, transaction })
    }
}

/// Answering.
impl TkeyServer {
    /// Authenticates a TKEY query, acts on it, and returns the whole signed reply, which may be a
    /// refusal. `transaction` then says who asked and what came of it. For any other message the
    /// error is `Unrelated`.
    ///
    /// A second copy of a query changes nothing, on any server of the keyring's store.
    pub fn answer(
        &self,
        transaction: &mut Transaction,
        request: &[u8],
        transport: Transport,
        now: u64,
    ) -> Result<Vec<u8>> {
        let question = match message::question(request) {
            Some(own) if own.rtype == rtype::TKEY && message::opcode(request) == OPCODE_QUERY => {
                own
            }
            _ => return Err(error!(Unrelated, "the message is not a TKEY query")),
        };
        let frame = Frame::new(request, &question, transport);
        if let Some(gss) = &self.gss {
            gss.unfinished.expire(now);
        }

        let applicant = self.keyring.applicant();
        if let Err(cause) = transaction.verify_tkey_query(&self.keyring, request, now) {
            match cause.kind() {
                ErrorKind::Unrelated => return Err(cause),
                // `access::admit` decides whether its mode can do without a signature.
                ErrorKind::Unsigned => {}
                _ => return frame.refuse(Refusal::NotAuthentic(cause), None, transaction, now),
            }
        }
        let query = match Query::read(request, &frame, now) {
            Ok(query) => query,
            Err(cause) => {
                return frame.refuse(
                    Refusal::Header(rcode::FORMERR, cause),
                    None,
                    transaction,
                    now,
                );
            }
        };
        match self.serve(&query, transaction, applicant) {
            Ok(served) => {
                *transaction = served.transaction;
                Ok(served.reply)
            }
            Err(refusal) => frame.refuse(refusal, Some(&query.tkey), transaction, now),
        }
    }

    /// The query is authentic or unsigned.
    fn serve(
        &self,
        query: &Query<'_>,
        transaction: &Transaction,
        applicant: Applicant,
    ) -> Result<Served, Refusal> {
        query.frame.check_edns_version()?;
        let number = query.tkey.fields().mode;
        let mode = TkeyMode::from_number(number);
        let caller = access::admit(mode, transaction.credential())?;
        let mode = match mode {
            Some(mode) if self.enabled_modes.contains(&mode) => mode,
            _ => return Err(bad_mode(number)),
        };
        match (caller, &self.gss) {
            (Caller::Known(credential), _) => {
                let applicant = transaction.with_signer(applicant);
                self.serve_signed(
                    mode,
                    query,
                    &signed::Client { credential, transaction, applicant },
                )
            }
            (Caller::Negotiating, Some(gss)) => {
                gss::Round { server: self, gss, query, transaction, applicant }.serve()
            }
            (Caller::Negotiating, None) => Err(bad_mode(number)),
        }
    }

    fn check_filter(&self, identity: &str, mode: TkeyMode, name: &Name) -> Result<(), Refusal> {
        let Some(allows) = &self.filter else { return Ok(()) };
        if allows(identity, mode, &name.to_lowercase()) {
            return Ok(());
        }
        Err(Refusal::Header(rcode::REFUSED, error!(Policy, "the filter refuses {name}")))
    }
}

fn bad_mode(number: u16) -> Refusal {
    Refusal::Tkey(rcode::BADMODE, error!(Unsupported, "mode {number} is not offered"))
}

fn second_copy() -> Refusal {
    Refusal::Tkey(rcode::BADNAME, error!(Exists, "the query is a replay"))
}
