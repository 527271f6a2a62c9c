//! The server: its settings, and the path of a query from authentication to a signed reply.

mod gss;
mod modes;
mod reply;

use super::record::{Found, TkeyMode};
use crate::auth::{Keyring, Transaction};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{self, Message, OPCODE_MASK, Section};
use crate::wire::{Name, rcode, rtype, serial};
use reply::{Refusal, Reply};
use std::path::Path;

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
            Self::Udp(size) => size.max(512).into(),
        }
    }
}

/// Answers TKEY queries, and keeps the keys that it grants in a keyring. Once it is set up,
/// threads may share it.
pub struct TkeyServer {
    keyring: Keyring,
    domain: Name,
    keys: Vec<Key>,
    /// By mode number.
    enabled: [bool; 6],
    fresh_dh: bool,
    max_lifetime: u32,
    filter: Option<Box<Filter>>,
    gss: Option<gss::Negotiations>,
}

/// A query that parses, and is authentic unless its mode is GSS.
struct Query<'a> {
    message: Message<'a>,
    tkey: Found<'a>,
    now: u64,
}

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
            enabled: [false, false, true, true, false, true],
            fresh_dh: false,
            max_lifetime: 86_400,
            filter: None,
            gss: None,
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
        self.enabled[mode as usize] = enabled;
    }

    /// Whether each exchange gets a fresh key in the group of the one that was added. That costs
    /// a second exponentiation, and leaves no long-lived secret to attack.
    pub fn set_fresh_dh(&mut self, fresh: bool) {
        self.fresh_dh = fresh;
    }

    /// The most seconds from now that a key lasts: 86400 by default.
    pub fn set_max_lifetime(&mut self, seconds: u32) -> Result<()> {
        let possible = (1..=serial::MAX_PERIOD).contains(&seconds);
        ensure!(possible, Argument, "a lifetime is from 1 to 2^31 - 1 seconds");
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
        self.gss = Some(gss::Negotiations::new(path)?);
        Ok(())
    }

    /// Authenticates a TKEY query, acts on it, and returns the whole signed reply, which may be a
    /// refusal. `transaction` then says who asked and what came of it. For any other message the
    /// error is `Unrelated`.
    pub fn answer(
        &self,
        transaction: &mut Transaction,
        request: &[u8],
        transport: Transport,
        now: u64,
    ) -> Result<Vec<u8>> {
        let is_query = || message::word(request, 1) & OPCODE_MASK == 0;
        let question = message::question(request).filter(|q| q.rtype == rtype::TKEY && is_query());
        let question =
            question.ok_or_else(|| error!(Unrelated, "the message is not a TKEY query"))?;
        let verdict = transaction.verify_request(&self.keyring, request, now);
        let mut reply = Reply::new(request, &question, transport);
        self.gss.as_ref().inspect(|gss| gss.expire(now));

        let done = match verdict {
            Err(cause) if cause.kind() == ErrorKind::Unrelated => return Err(cause),
            // The transaction knows the right RCODE, and sets it as it signs.
            Err(cause) if cause.kind() != ErrorKind::Unsigned => {
                Err(Refusal::Header(rcode::NOTAUTH, cause))
            }
            _ => self.act(transaction, request, &mut reply, now),
        };
        let (outcome, granted) =
            done.unwrap_or_else(|refusal| (reply.refuse(refusal, transaction), None));
        let signed = reply.finish(transaction, now);
        if let (Err(_), Some(key)) = (&signed, granted) {
            self.keyring.revoke(&key)?;
        }
        transaction.outcome = outcome;
        signed
    }

    fn act(
        &self,
        transaction: &mut Transaction,
        request: &[u8],
        reply: &mut Reply,
        now: u64,
    ) -> modes::Done {
        let malformed = |cause| Refusal::Header(rcode::FORMERR, cause);
        let query = Query::read(request, now).map_err(malformed)?;
        reply.about(&query.tkey)?;
        let number = query.tkey.fields().mode;
        let mode = TkeyMode::from_number(number).filter(|mode| self.enabled[*mode as usize]);
        let bad_mode =
            || Refusal::Tkey(rcode::BADMODE, error!(Unsupported, "mode {number} is not offered"));
        let Some(client) =
            transaction.credential().cloned().filter(|_| number != TkeyMode::Gss as u16)
        else {
            return match (number == TkeyMode::Gss as u16, mode.and(self.gss.as_ref())) {
                (true, Some(gss)) => self.negotiate(gss, &query, transaction, reply),
                (true, None) => Err(bad_mode()),
                _ => Err(Refusal::Header(
                    rcode::NOTAUTH,
                    error!(Unsigned, "the query is not signed"),
                )),
            };
        };
        if !client.is_mutual() {
            let cause =
                error!(NoSecret, "the server has no SIG(0) key of its own to sign a reply with");
            return Err(Refusal::Header(rcode::REFUSED, cause));
        }
        match mode.ok_or_else(bad_mode)? {
            TkeyMode::Delete => self.delete(&query, &client, transaction, reply),
            mode => self.grant(mode, &query, &client, transaction, reply),
        }
    }

    fn check_allowed(&self, identity: &str, mode: TkeyMode, name: &Name) -> Result<(), Refusal> {
        match self.filter.as_ref().is_none_or(|allow| allow(identity, mode, &name.to_lowercase())) {
            true => Ok(()),
            false => {
                Err(Refusal::Header(rcode::REFUSED, error!(Policy, "the filter refuses {name}")))
            }
        }
    }
}

impl<'a> Query<'a> {
    fn read(request: &'a [u8], now: u64) -> Result<Self> {
        let message = Message::parse(request)?;
        let single = message::word(request, Section::Question as usize) == 1;
        let question = message::question(request).filter(|_| single);
        let name = question
            .ok_or_else(|| error!(Malformed, "there is more than one question"))?
            .owner()?;
        ensure!(message.records(rtype::OPT).count() <= 1, Malformed, "there is more than one OPT");
        let tkey = Found::in_message(&message)?;
        ensure!(tkey.name == name, Malformed, "the TKEY's name is not the question's");
        // Windows puts it in the answer section.
        ensure!(
            tkey.section != Section::Authority,
            Malformed,
            "the TKEY is in the authority section"
        );
        Ok(Self { message, tkey, now })
    }
}
