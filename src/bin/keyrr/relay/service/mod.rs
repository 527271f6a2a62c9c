//! The path of one message: authenticate it, decide, ask the upstream, sign the reply, and log.

mod keys;
mod reply;
mod wording;

use super::dns::*;
use super::log::log;
use super::settings::Settings;
use super::upstream::Upstream;
use super::{lock, request};
use crate::{Result, now};
use keyrr::{ErrorKind, Keyring, PlainMessage, TkeyServer, Transaction, Transport};
use keys::KeyFiles;
use reply::Reply;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, RwLock, RwLockReadGuard};
use wording::{sender_of, subject_of};

pub use reply::MAX_UDP_LEN;

/// What all threads share.
pub struct Service {
    settings: Settings,
    keyring: Keyring,
    /// A reload replaces it.
    tkey: Mutex<Arc<TkeyServer>>,
    upstream: Upstream,
    stopping: AtomicBool,
    /// Read-locked for each message that is being served, so that a stop can wait for them all.
    serving: RwLock<()>,
}

/// The right to serve one message. The relay does not stop while it is held.
pub struct Turn<'a> {
    service: &'a Service,
    _serving: RwLockReadGuard<'a, ()>,
}

/// What to send to a client.
pub struct Answer {
    pub wire: Vec<u8>,
    /// Whether the request was authentic, and so may have had an effect that must not recur.
    pub is_for_signer: bool,
}

/// What came of a request.
struct Outcome {
    /// What was asked for, and what was decided, in words for the log.
    subject: String,
    decision: String,
    reply: keyrr::Result<Vec<u8>>,
}

impl Service {
    pub fn new(settings: Settings) -> Result<Self> {
        let keyring = keys::new_keyring()?;
        let files = KeyFiles::read(&settings, &keyring)?;
        if let Some(path) = &settings.saved_keys {
            match keyring.load(path, now()) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause.into()),
                _ => {}
            }
        }
        Ok(Self {
            upstream: Upstream::new(settings.upstream, files.upstream),
            tkey: Mutex::new(Arc::new(files.tkey)),
            settings,
            keyring,
            stopping: AtomicBool::new(false),
            serving: RwLock::new(()),
        })
    }

    /// Reads all key files again. If one of them is bad, nothing changes.
    pub fn reload(&self) -> Result<()> {
        let files = KeyFiles::read(&self.settings, &self.keyring)?;
        *lock(&self.tkey) = Arc::new(files.tkey);
        self.upstream.set_signer(files.upstream);
        Ok(())
    }

    /// Saves the negotiated keys, if a file is named for them.
    pub fn save(&self) -> Result<()> {
        if let Some(path) = &self.settings.saved_keys {
            self.keyring.save(path, now())?;
        }
        Ok(())
    }

    /// Gets a key for the upstream ahead of need, so that the log soon says if there can be none.
    pub fn prepare(&self) {
        if let Err(cause) = self.upstream.prepare() {
            log(&format!("cannot start to negotiate with the upstream: {cause}"));
        }
    }

    pub fn tidy(&self) {
        self.keyring.expire(now());
        self.upstream.close_idle_connections();
    }

    /// Gives out no more turns, and waits for those that are held.
    pub fn stop(&self) {
        self.stopping.store(true, Ordering::SeqCst);
        drop(self.serving.write());
    }

    /// `None` once the relay is stopping.
    pub fn turn(&self) -> Option<Turn<'_>> {
        let serving = self.serving.try_read().ok()?;
        if self.stopping.load(Ordering::SeqCst) {
            return None;
        }
        Some(Turn { service: self, _serving: serving })
    }

    /// Answers a TKEY query, or returns `None` for any other message.
    fn serve_tkey(
        &self,
        transaction: &mut Transaction,
        request: &[u8],
        transport: Transport,
    ) -> Option<Outcome> {
        let server = Arc::clone(&lock(&self.tkey));
        match server.answer(transaction, request, transport, now()) {
            Err(cause) if cause.kind() == ErrorKind::Unrelated => None,
            reply => Some(Outcome {
                subject: "TKEY".into(),
                decision: transaction.outcome().into(),
                reply,
            }),
        }
    }

    /// Answers any request but a TKEY query.
    fn serve_other(
        &self,
        transaction: &mut Transaction,
        wire: &[u8],
        transport: Transport,
    ) -> Outcome {
        let verdict = transaction.verify_request(&self.keyring, wire, now());
        let request = PlainMessage::from_wire(wire);
        let result = match (verdict, &request) {
            (Err(cause), _) if cause.kind() != ErrorKind::Unsigned => {
                refuse(code_for_unauthentic(transaction), cause.to_string())
            }
            (_, Err(cause)) => refuse(Rcode::FORMERR, cause.to_string()),
            (_, Ok(request)) => self.pass_on(request, transaction),
        };

        let request = request.unwrap_or_else(|_| header_of(wire));
        let mut reply = Reply::to(&request, transport);
        let decision = match result {
            Ok(theirs) => {
                let decision = format!("{} from the upstream", Rcode::of(&theirs));
                reply.take_from(theirs);
                decision
            }
            Err(refusal) => {
                reply.set_rcode(refusal.rcode);
                format!("{}: {}", refusal.rcode, refusal.reason)
            }
        };
        Outcome { subject: subject_of(&request), decision, reply: reply.sign(transaction) }
    }

    /// The upstream's reply to a request that is authentic or unsigned, if the request may pass.
    fn pass_on(
        &self,
        request: &PlainMessage,
        transaction: &Transaction,
    ) -> std::result::Result<PlainMessage, Refusal> {
        let rights = transaction.credential().map(|key| self.settings.grants.of(&key.identity()));
        let admitted = request::admit(request, rights.as_ref())?;
        let reply = match rights {
            Some(_) => self.upstream.ask_signed(admitted)?,
            None => self.upstream.ask_unsigned(admitted)?,
        };
        // An upstream that trusts the relay's address may answer from its cache, even without RD.
        let has_records = !reply.answers.is_empty() || !reply.authority.is_empty();
        let is_query = request.flags & OPCODE_MASK == OPCODE_QUERY;
        if is_query && has_records && reply.flags & FLAG_AUTHORITATIVE == 0 {
            return refuse(Rcode::REFUSED, "the upstream is not authoritative for the name");
        }
        Ok(reply)
    }
}

impl Turn<'_> {
    /// Serves a message and logs one line. A message that is no request gets no answer.
    pub fn serve(&self, wire: &[u8], client: SocketAddr, transport: Transport) -> Option<Answer> {
        let channel = if transport == Transport::Tcp { "tcp" } else { "udp" };
        if wire.len() < HEADER_LEN || header_of(wire).flags & FLAG_RESPONSE != 0 {
            log(&format!("{channel} {client}: dropped a message that is not a request"));
            return None;
        }
        let mut transaction = Transaction::new();
        let outcome = match self.service.serve_tkey(&mut transaction, wire, transport) {
            Some(outcome) => outcome,
            None => self.service.serve_other(&mut transaction, wire, transport),
        };

        let Outcome { subject, decision, reply } = outcome;
        let line = format!("{channel} {client} {}: {subject}: {decision}", sender_of(&transaction));
        match reply {
            Ok(wire) => {
                log(&line);
                Some(Answer { wire, is_for_signer: transaction.credential().is_some() })
            }
            Err(cause) => {
                log(&format!("{line}; no reply can be made: {cause}"));
                None
            }
        }
    }
}

/// The header's code for a request whose signature has failed. One that the header cannot hold,
/// such as BADSIG, goes into the TSIG when the transaction signs the reply.
fn code_for_unauthentic(transaction: &Transaction) -> Rcode {
    let code = Rcode(transaction.error_code());
    if code == code.in_header() { code } else { Rcode::NOTAUTH }
}

/// The ID and the flags of a message that has a whole header.
fn header_of(wire: &[u8]) -> PlainMessage {
    PlainMessage {
        id: u16::from_be_bytes([wire[0], wire[1]]),
        flags: u16::from_be_bytes([wire[2], wire[3]]),
        ..PlainMessage::default()
    }
}
