//! The client of one TKEY exchange.

use super::record::{self, Found, KeyRecord, TkeyMode, TkeyRecord};
use super::{MAX_ROUNDS, NONCE_LEN, derive};
use crate::arith::random;
use crate::auth::gss::{self, Established};
use crate::auth::{Algorithm, Credential, Grant, Transaction};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::key::{Key, Secret, dh::DhKey};
use crate::wire::message::{self, FLAG_RESPONSE, FLAG_TRUNCATED, Message, Section};
use crate::wire::{Name, rcode, rtype, serial};

/// What a client asks for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TkeyRequest<'a> {
    /// Mode 1, with the client's RSA key and its secret.
    ServerAssigned(&'a Key),
    /// Mode 2. A key with its secret is used as it is. One without names the group for a fresh
    /// key, which is safer. With none, the group is RFC 3526's of 2048 bits.
    DiffieHellman(Option<&'a Key>),
    /// Mode 3, with the user's ticket for a service: `DNS@host`, or `DNS/host@REALM`.
    Gss(&'a str),
    /// Mode 4, with the server's RSA key.
    ResolverAssigned(&'a Key),
    /// Mode 5.
    Delete,
}

/// A mode's secrets, from before the query until the exchange is over.
enum Exchange {
    ServerAssigned(Key),
    DiffieHellman(Key),
    Gss(Negotiation),
    ResolverAssigned(Key, Secret),
    Delete,
}

struct Negotiation {
    service: String,
    /// Moves into `key` once it is established.
    context: Option<gss::Context>,
    key: Option<Credential>,
    /// What the next query carries.
    token: Secret,
    rounds: u8,
}

/// One exchange with a server: make the query, send it, and pass in what comes back.
pub struct TkeyClient {
    mode: TkeyMode,
    /// Nothing once the exchange is over.
    exchange: Option<Exchange>,
    credential: Option<Credential>,
    name: Name,
    algorithm: Algorithm,
    lifetime: u32,
    /// The query that awaits a reply.
    sent: Option<(Vec<u8>, Transaction)>,
    error: u16,
}

impl TkeyClient {
    /// `credential` authenticates the exchange. Only GSS mode can do without.
    pub fn new(request: TkeyRequest<'_>, credential: Option<&Credential>) -> Result<Self> {
        let mutual =
            credential.map_or(matches!(request, TkeyRequest::Gss(_)), Credential::is_mutual);
        ensure!(mutual, Argument, "this mode needs a credential that both signs and verifies");
        let (mut algorithm, mut name) = (Algorithm::Sha256, Name::root());
        let (mode, exchange) = match request {
            TkeyRequest::ServerAssigned(key) => {
                key.transport()?;
                key.secret()?;
                (TkeyMode::ServerAssigned, Exchange::ServerAssigned(key.clone()))
            }
            TkeyRequest::DiffieHellman(key) => {
                let key = match key.map(|key| key.dh().map(|_| key)).transpose()? {
                    Some(key) if key.has_secret() => key.clone(),
                    Some(group) => Key::generate_like(&group.with_owner(&Name::random()?)?)?,
                    None => Key::generate(&Name::random()?, 0x0200, 2, 0)?,
                };
                (TkeyMode::DiffieHellman, Exchange::DiffieHellman(key))
            }
            TkeyRequest::Gss(service) => {
                (algorithm, name) = (Algorithm::Gss, Name::random()?);
                let (service, context) = (service.into(), Some(gss::Context::new()?));
                let token = Secret::default();
                (
                    TkeyMode::Gss,
                    Exchange::Gss(Negotiation { service, context, key: None, token, rounds: 0 }),
                )
            }
            TkeyRequest::ResolverAssigned(key) => {
                key.transport()?;
                name = Name::random()?;
                (
                    TkeyMode::ResolverAssigned,
                    Exchange::ResolverAssigned(key.clone(), random::secret(64)?),
                )
            }
            TkeyRequest::Delete => {
                algorithm = credential.and_then(Credential::algorithm).unwrap_or(algorithm);
                name = credential.map_or(name, |own| own.name().clone());
                (TkeyMode::Delete, Exchange::Delete)
            }
        };
        let (exchange, credential, lifetime) = (Some(exchange), credential.cloned(), 3600);
        Ok(Self { mode, exchange, credential, name, algorithm, lifetime, sent: None, error: 0 })
    }

    fn check_unsent(&self) -> Result<()> {
        let begun =
            matches!(&self.exchange, None | Some(Exchange::Gss(Negotiation { rounds: 1.., .. })));
        ensure!(self.sent.is_none() && !begun, State, "the query has been made");
        Ok(())
    }

    /// The name to ask for, or to delete. By default a new key gets a random name, and a deletion
    /// is of the credential itself.
    pub fn set_name(&mut self, name: &Name) -> Result<()> {
        self.check_unsent().map(|()| self.name = name.clone())
    }

    /// The key's algorithm: `hmac-sha256` by default, `gss-tsig` in GSS mode, and the
    /// credential's for a deletion.
    pub fn set_algorithm(&mut self, algorithm: &str) -> Result<()> {
        self.check_unsent()?;
        let algorithm = Algorithm::from_text(algorithm)?;
        let fits =
            self.mode == TkeyMode::Delete || algorithm.is_gss() == (self.mode == TkeyMode::Gss);
        ensure!(fits, Argument, "{} does not go with this mode", algorithm.text());
        self.algorithm = algorithm;
        Ok(())
    }

    /// The seconds of validity to ask for: 3600 by default.
    pub fn set_lifetime(&mut self, seconds: u32) -> Result<()> {
        self.check_unsent()?;
        let possible = (1..=serial::MAX_PERIOD).contains(&seconds);
        ensure!(possible, Argument, "a lifetime is from 1 to 2^31 - 1 seconds");
        self.lifetime = seconds;
        Ok(())
    }

    /// The code of the last refusal, from the reply's header, TKEY or TSIG, or 0.
    pub fn error_code(&self) -> u16 {
        self.error
    }

    /// The query to send. Until a reply is taken it is the same one, for sending again.
    pub fn query(&mut self, now: u64) -> Result<&[u8]> {
        let sent = match self.sent.take() {
            Some(sent) => sent,
            None => self.compose(now)?,
        };
        Ok(&self.sent.insert(sent).0)
    }

    fn compose(&mut self, now: u64) -> Result<(Vec<u8>, Transaction)> {
        let nonce = || random::public::<NONCE_LEN>().map(Vec::from);
        let (key_data, key) = match self.exchange.as_mut().ok_or_else(over)? {
            Exchange::ServerAssigned(key) | Exchange::DiffieHellman(key) => (nonce()?, Some(&*key)),
            Exchange::ResolverAssigned(key, secret) => {
                (key.transport()?.encrypt(secret)?, Some(&*key))
            }
            Exchange::Delete => (Vec::new(), None),
            Exchange::Gss(negotiation) => {
                if negotiation.rounds == 0 {
                    negotiation.step(&[])?;
                }
                (negotiation.token.to_vec(), None)
            }
        };
        let mut query = message::start(u16::from_be_bytes(random::public()?), 0);
        let kind = [rtype::TKEY, rtype::CLASS_ANY];
        message::add(&mut query, Section::Question, self.name.as_wire(), kind, &[]);
        let period = [now, now.saturating_add(self.lifetime.into())];
        let tkey = TkeyRecord::new(self.mode, self.algorithm, period, &key_data);
        tkey.add_to(&mut query, Section::Additional, &self.name)?;
        key.inspect(|key| record::add_key(&mut query, Section::Additional, key, rtype::CLASS_IN));
        ensure!(query.len() <= message::MAX_LEN, Limit, "the query is above 65535 octets");
        let mut transaction = Transaction::new();
        if let Some(credential) = &self.credential {
            transaction.sign_request(credential, &mut query, now)?;
        }
        Ok((query, transaction))
    }

    /// Takes a reply, and returns the new key, or nothing for a deletion.
    ///
    /// `Pending` means that GSS needs another round: send [`Self::query`] again. A reply that is
    /// forged, unrelated or truncated leaves the client waiting. An authentic one ends the
    /// exchange, granted or `Refused`.
    pub fn handle_reply(&mut self, reply: &[u8], now: u64) -> Result<Option<Credential>> {
        self.exchange.as_ref().ok_or_else(over)?;
        let sent = self.sent.clone();
        let (query, mut transaction) =
            sent.ok_or_else(|| error!(State, "no query has been made"))?;
        let message = Message::parse(reply)?;
        let ours = message.has_flag(FLAG_RESPONSE) && message.id() == message::word(&query, 0);
        let asked = |question: message::Record<'_>| {
            question.rtype == rtype::TKEY && question.owner().is_ok_and(|name| name == self.name)
        };
        ensure!(
            ours && message::question(reply).is_none_or(asked),
            Unrelated,
            "the reply is to another query"
        );
        ensure!(!message.has_flag(FLAG_TRUNCATED), Truncated, "the reply is truncated: use TCP");

        self.error = message.rcode();
        if self.credential.is_some() {
            let verdict = transaction.verify_reply(reply, now);
            self.error =
                Some(transaction.error_code()).filter(|&code| code != 0).unwrap_or(self.error);
            verdict?;
        }
        let outcome =
            self.granted(&message).and_then(|tkey| self.conclude(&query, &message, &tkey, now));
        let goes_on = outcome.as_ref().is_err_and(|cause| cause.kind() == ErrorKind::Pending);
        if goes_on {
            self.sent = None;
        } else if outcome.is_ok() || self.credential.is_some() {
            (self.sent, self.exchange) = (None, None);
        }
        outcome
    }

    /// The TKEY of a reply that is no refusal.
    fn granted<'a>(&mut self, message: &Message<'a>) -> Result<Found<'a>> {
        let code = message.rcode();
        ensure!(code == rcode::NOERROR, Refused, "the server says {}", rcode::name(code));
        let tkey = Found::in_message(message)?;
        let TkeyRecord { error, mode, algorithm, .. } = tkey.fields();
        self.error = error;
        ensure!(error == rcode::NOERROR, Refused, "the server's TKEY says {}", rcode::name(error));
        ensure!(mode == self.mode as u16, Malformed, "the reply's TKEY has mode {mode}");
        let same = self.mode == TkeyMode::Delete
            || Algorithm::from_wire(algorithm) == Some(self.algorithm);
        ensure!(same, Malformed, "the reply's TKEY has the algorithm {}", tkey.algorithm);
        let renamed =
            matches!(self.mode, TkeyMode::Delete | TkeyMode::Gss) && tkey.name != self.name;
        ensure!(!renamed, Malformed, "the reply's TKEY is for another key, {}", tkey.name);
        Ok(tkey)
    }

    fn conclude(
        &mut self,
        query: &[u8],
        reply: &Message<'_>,
        tkey: &Found<'_>,
        now: u64,
    ) -> Result<Option<Credential>> {
        let (fields, algorithm) = (tkey.fields(), self.algorithm);
        let period = period(&fields, self.lifetime, now);
        let secret = match self.exchange.as_mut().ok_or_else(over)? {
            Exchange::Delete => return Ok(None),
            Exchange::Gss(negotiation) => {
                let key = negotiation.advance(tkey, algorithm, period[1], now)?;
                if self.credential.is_none() {
                    Transaction::awaiting(&key).verify_reply(reply.data, now)?;
                }
                return Ok(Some(key));
            }
            Exchange::ResolverAssigned(_, secret) => secret.clone(),
            Exchange::ServerAssigned(key) => {
                // The reply is authentic, so saying this makes no oracle.
                let (secret, sound) = key.transport()?.decrypt(fields.key_data)?;
                ensure!(
                    sound.reveal(),
                    Malformed,
                    "the key data does not decrypt to 16 octets or more"
                );
                secret
            }
            Exchange::DiffieHellman(key) => {
                let asked = Found::in_message(&Message::parse(query)?)?;
                let nonces = [asked.fields().key_data, fields.key_data];
                derive::keying_material(key.dh()?, &server_key(key.dh()?, reply)?, nonces)?
            }
        };
        let grant = Grant::under(self.credential.as_ref().ok_or_else(over)?, period);
        Credential::granted(&tkey.name, algorithm, &secret, grant).map(Some)
    }
}

fn over() -> Error {
    error!(State, "the exchange is over")
}

/// The validity of a granted key. Its start is the server's to enforce. Equal times state no end.
fn period(tkey: &TkeyRecord<'_>, asked: u32, now: u64) -> [u64; 2] {
    let stated = tkey.inception != tkey.expiration;
    let left = if stated { serial::offset(tkey.expiration, now) } else { asked.into() };
    [0, now.saturating_add_signed(left)]
}

/// The server's key is the one in our group that is not the echo of ours.
fn server_key(ours: &DhKey, reply: &Message<'_>) -> Result<DhKey> {
    let keys =
        KeyRecord::all(reply).filter(|key| key.is_dh() && key.record.section == Section::Answer);
    let mut keys = keys.filter_map(|key| DhKey::parse(key.field).ok());
    let found = keys.find(|key| key.same_group(ours) && !key.same_key(ours));
    found.ok_or_else(|| error!(BadKey, "the reply has no sound DH KEY of the server in our group"))
}

impl Negotiation {
    /// Gives the context a token, and keeps the one that it answers with.
    fn step(&mut self, token: &[u8]) -> Result<Option<Established>> {
        ensure!(self.rounds <= MAX_ROUNDS, Limit, "GSS negotiation is past {MAX_ROUNDS} rounds");
        let (token, status) =
            self.context.as_ref().ok_or_else(over)?.initiate(&self.service, token)?;
        let established = status?;
        (self.token, self.rounds) = (token, self.rounds + 1);
        Ok(established)
    }

    /// The key, once the context is established and the server has had every token.
    fn advance(
        &mut self,
        tkey: &Found<'_>,
        algorithm: Algorithm,
        end: u64,
        now: u64,
    ) -> Result<Credential> {
        if let Some(key) = &self.key {
            return Ok(key.clone());
        }
        if let Some(Established { peer, lifetime }) = self.step(tkey.fields().key_data)? {
            let grant = Grant::new(&peer, None, [0, end.min(now.saturating_add(lifetime.into()))]);
            let context = self.context.take().ok_or_else(over)?;
            self.key = Some(Credential::from_context(&tkey.name, algorithm, context, grant));
        }
        let key = self.key.clone().filter(|_| self.token.is_empty());
        key.ok_or_else(|| error!(Pending, "GSS negotiation needs another round"))
    }
}

#[cfg(test)]
#[path = "client_tests.rs"]
mod tests;
