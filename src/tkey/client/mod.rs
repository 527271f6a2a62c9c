//! The client of one TKEY exchange: its query, and which reply it takes.

mod exchange;
mod negotiation;
#[cfg(test)]
mod tests;

pub use exchange::TkeyRequest;

use super::record::{self, Found, TkeyMode, TkeyRecord};
use crate::arith::random;
use crate::auth::{Algorithm, Credential, Grant, Period, Side, Transaction, USUAL_SKEW};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::wire::message::{self, FLAG_RESPONSE, FLAG_TRUNCATED, Message, Section};
use crate::wire::{Name, rcode, rtype, serial};
use exchange::Exchange;

const DEFAULT_LIFETIME: u32 = 3600;

/// One exchange with a server: make the query, send it, and pass in what comes back.
pub struct TkeyClient {
    mode: TkeyMode,
    /// Nothing once the exchange is over.
    exchange: Option<Exchange>,
    /// Only mode 3 can be without one.
    credential: Option<Credential>,
    name: Name,
    algorithm: Algorithm,
    lifetime: u32,
    sent: Option<Sent>,
    error: u16,
}

/// The query that awaits a reply.
#[derive(Clone)]
struct Sent {
    query: Vec<u8>,
    transaction: Transaction,
    time: u64,
    complaint: Option<Complaint>,
}

/// What a server has said against the time of a query.
#[derive(Clone, Copy)]
enum Complaint {
    /// BADTIME, in an authentic reply.
    Proven,
    /// NOTAUTH, from anyone. Under SIG(0) a server cannot say more.
    Possible,
}

impl Sent {
    /// Whether sending the same octets again is of no use.
    fn is_stale(&self, now: u64) -> bool {
        match self.complaint {
            None => false,
            Some(Complaint::Proven) => true,
            Some(Complaint::Possible) => now.abs_diff(self.time) > USUAL_SKEW.into(),
        }
    }
}

/// Setting up.
impl TkeyClient {
    /// `credential` authenticates the exchange. Only GSS mode can do without.
    pub fn new(request: TkeyRequest<'_>, credential: Option<&Credential>) -> Result<Self> {
        let mode = request.mode();
        let is_enough = credential.map_or(mode == TkeyMode::Gss, Credential::is_mutual);
        ensure!(is_enough, Argument, "this mode needs a credential that both signs and verifies");
        Ok(Self {
            mode,
            exchange: Some(Exchange::new(request)?),
            credential: credential.cloned(),
            name: request.default_name(credential)?,
            algorithm: request.default_algorithm(credential),
            lifetime: DEFAULT_LIFETIME,
            sent: None,
            error: rcode::NOERROR,
        })
    }

    fn check_unsent(&self) -> Result<()> {
        let has_begun = match &self.exchange {
            None => true,
            Some(Exchange::Gss(negotiation)) => negotiation.has_begun(),
            Some(_) => self.sent.is_some(),
        };
        ensure!(!has_begun, State, "the query has been made");
        Ok(())
    }

    /// The name to ask for, or to delete. By default a new key gets a random name, and a deletion
    /// is of the credential itself.
    pub fn set_name(&mut self, name: &Name) -> Result<()> {
        self.check_unsent()?;
        self.name = name.clone();
        Ok(())
    }

    /// The key's algorithm: `hmac-sha256` by default, `gss-tsig` in GSS mode, and the
    /// credential's for a deletion.
    pub fn set_algorithm(&mut self, algorithm: &str) -> Result<()> {
        self.check_unsent()?;
        let algorithm = Algorithm::from_text(algorithm)?;
        let fits = self.mode == TkeyMode::Delete || self.mode.can_grant(algorithm);
        ensure!(fits, Argument, "{} does not go with this mode", algorithm.text());
        self.algorithm = algorithm;
        Ok(())
    }

    /// The seconds of validity to ask for: 3600 by default.
    pub fn set_lifetime(&mut self, seconds: u32) -> Result<()> {
        self.check_unsent()?;
        super::check_lifetime(seconds)?;
        self.lifetime = seconds;
        Ok(())
    }
}

/// Asking.
impl TkeyClient {
    /// The query to send. Until a reply is taken it is the same one, for sending again. After the
    /// server has refused its time, it is a new one with the time `now`.
    pub fn query(&mut self, now: u64) -> Result<&[u8]> {
        if self.sent.as_ref().is_none_or(|sent| sent.is_stale(now)) {
            self.sent = Some(self.compose(now)?);
        }
        Ok(&self.sent.as_ref().expect("there is a query by now").query)
    }

    fn compose(&mut self, now: u64) -> Result<Sent> {
        let exchange = self.exchange.as_mut().ok_or_else(over)?;
        let key_data = exchange.key_data()?;
        let period =
            Period { inception: now, expiration: now.saturating_add(self.lifetime.into()) };
        let tkey = TkeyRecord::new(self.mode, self.algorithm, period, &key_data);

        let id = u16::from_be_bytes(random::public()?);
        let mut query = message::start(id, 0);
        message::add_question(&mut query, &self.name, rtype::TKEY, rtype::CLASS_ANY);
        tkey.add_to(&mut query, Section::Additional, &self.name)?;
        if let Some(key) = exchange.key() {
            record::add_key(&mut query, Section::Additional, key, rtype::CLASS_IN);
        }
        ensure!(query.len() <= message::MAX_LEN, Limit, "the query is above 65535 octets");

        let mut transaction = Transaction::new();
        if let Some(credential) = &self.credential {
            transaction.sign_request(credential, &mut query, now)?;
        }
        Ok(Sent { query, transaction, time: now, complaint: None })
    }
}

/// Taking the reply.
impl TkeyClient {
    /// The code of the last refusal, from the reply's header, TKEY or TSIG, or 0.
    pub fn error_code(&self) -> u16 {
        self.error
    }

    /// Takes a reply, and returns the new key, or nothing for a deletion.
    ///
    /// `Pending` means that GSS needs another round: send [`Self::query`] again. A reply that is
    /// forged, unrelated or truncated leaves the client waiting. An authentic one ends the
    /// exchange, granted or `Refused`. After `Clock`, set the clock and send [`Self::query`] again.
    pub fn handle_reply(&mut self, reply: &[u8], now: u64) -> Result<Option<Credential>> {
        self.exchange.as_ref().ok_or_else(over)?;
        let sent = self.sent.clone().ok_or_else(|| error!(State, "no query has been made"))?;
        ensure!(self.may_answer(&sent.query, reply), Unrelated, "the reply is to another query");
        let message = Message::parse_reply(reply)?;
        ensure!(!message.has_flag(FLAG_TRUNCATED), Truncated, "the reply is truncated: use TCP");

        self.error = message.rcode();
        let is_authenticated = self.credential.is_some();
        if is_authenticated {
            self.authenticate(sent.transaction, &message, now)?;
        }
        let outcome = self.conclude(&sent.query, &message, now);
        match &outcome {
            Err(cause) if cause.kind() == ErrorKind::Pending => self.sent = None,
            // Anyone may have sent it, so the real reply may still come.
            Err(_) if !is_authenticated => {}
            Ok(_) | Err(_) => {
                self.sent = None;
                self.exchange = None;
            }
        }
        outcome
    }

    /// Whether nothing in `reply` shows that it is to another query. It may be cut anywhere.
    fn may_answer(&self, query: &[u8], reply: &[u8]) -> bool {
        if reply.len() < message::HEADER_LEN {
            return true;
        }
        let is_reply = message::flags(reply) & FLAG_RESPONSE != 0;
        if !is_reply || message::id(reply) != message::id(query) {
            return false;
        }
        let Some(question) = message::question(reply) else { return true };
        question.rtype == rtype::TKEY && question.owner().is_ok_and(|name| name == self.name)
    }

    /// `transaction` is a copy of the query's, so a failure leaves the client waiting.
    fn authenticate(
        &mut self,
        mut transaction: Transaction,
        reply: &Message<'_>,
        now: u64,
    ) -> Result<()> {
        let Err(cause) = transaction.verify_reply(reply.data, now) else { return Ok(()) };
        if transaction.error_code() != rcode::NOERROR {
            self.error = transaction.error_code();
        }
        if let Some(sent) = &mut self.sent {
            if cause.kind() == ErrorKind::Clock && self.error == rcode::BADTIME {
                sent.complaint = Some(Complaint::Proven);
            } else if reply.rcode() == rcode::NOTAUTH {
                sent.complaint.get_or_insert(Complaint::Possible);
            }
        }
        Err(cause)
    }

    /// The TKEY of a reply that grants what was asked for.
    fn granting_tkey<'a>(&mut self, reply: &Message<'a>) -> Result<Found<'a>> {
        let code = reply.rcode();
        ensure!(code == rcode::NOERROR, Refused, "the server says {}", rcode::name(code));
        let tkey = Found::in_message(reply)?;
        let TkeyRecord { error, mode, algorithm, .. } = tkey.fields();
        self.error = error;
        ensure!(error == rcode::NOERROR, Refused, "the server's TKEY says {}", rcode::name(error));
        ensure!(mode == self.mode as u16, Malformed, "the reply's TKEY has mode {mode}");
        if self.mode != TkeyMode::Delete {
            let is_ours = Algorithm::from_wire(algorithm) == Some(self.algorithm);
            ensure!(is_ours, Malformed, "the reply's TKEY has the algorithm {}", tkey.algorithm);
        }
        if matches!(self.mode, TkeyMode::Delete | TkeyMode::Gss) {
            let is_ours = tkey.name == self.name;
            ensure!(is_ours, Malformed, "the reply's TKEY is for another key, {}", tkey.name);
        }
        Ok(tkey)
    }

    fn conclude(
        &mut self,
        query: &[u8],
        reply: &Message<'_>,
        now: u64,
    ) -> Result<Option<Credential>> {
        let tkey = self.granting_tkey(reply)?;
        let period = granted_period(&tkey.fields(), self.lifetime, now);
        let secret = match self.exchange.as_mut().ok_or_else(over)? {
            Exchange::ServerAssigned { our_key } => exchange::assigned_secret(our_key, &tkey)?,
            Exchange::DiffieHellman { our_key } => {
                exchange::agreed_secret(our_key, query, reply, &tkey)?
            }
            Exchange::ResolverAssigned { secret, .. } => secret.clone(),
            Exchange::Gss(negotiation) => {
                let key = negotiation.advance(&tkey, self.algorithm, period, now)?;
                if self.credential.is_none() {
                    Transaction::awaiting_first_use(&key).verify_reply(reply.data, now)?;
                }
                return Ok(Some(key));
            }
            Exchange::Delete => return Ok(None),
        };
        let server = self.credential.as_ref().expect("only mode 3 has no credential");
        let grant = Grant::under(server, Side::Client, period, now)?;
        Credential::negotiated(&tkey.name, self.algorithm, &secret, grant).map(Some)
    }
}

fn over() -> Error {
    error!(State, "the exchange is over")
}

/// The validity of a granted key. Its start is the server's to enforce. A reply with two equal
/// times states no end, so the key is taken to last for the seconds that were `asked` for.
fn granted_period(tkey: &TkeyRecord<'_>, asked: u32, now: u64) -> Period {
    let is_stated = tkey.inception != tkey.expiration;
    let left = if is_stated { serial::offset(tkey.expiration, now) } else { asked.into() };
    Period::until(now.saturating_add_signed(left))
}
