//! The primary server.
//!
//! **No message is sent twice.** Once an update has left, nothing proves that it was not applied:
//! the reply may be lost, and a BADKEY, which has no MAC, may be forged. So the relay asks over
//! TCP, finds out beforehand whether a connection or a GSS key has died, and reports any later
//! failure to the client, whose choice it is to try again.

mod gate;
mod gss;
mod pool;

use super::dns::{self, FLAG_RESPONSE, OPCODE_MASK, Rcode, Refusal, TYPE_SOA, refuse};
use super::{lock, stream};
use crate::now;
use gate::Gate;
use gss::Negotiator;
use keyrr::{Credential, Name, PlainMessage, Transaction};
use pool::{Connection, Pool};
use std::hash::{BuildHasher, RandomState};
use std::net::SocketAddr;
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The time for all that one request needs: its turn, a connection, a key and the reply.
const PATIENCE: Duration = Duration::from_secs(4);

/// How many signed requests are with the upstream at once, each on a connection of its own.
const MAX_SIGNED: usize = 64;
/// A GSS acceptor refuses a message that too many later ones have overtaken: 64 in MIT Kerberos,
/// and 20 in Heimdal.
const GSS_WINDOW: u64 = 16;
/// Strangers have their own few connections, and can keep only so many of the relay's threads.
const MAX_UNSIGNED: usize = 16;
const MAX_UNSIGNED_WAITING: usize = 64;

/// Where the key for the upstream comes from.
#[derive(Clone)]
pub enum Signer {
    Tsig(Credential),
    Gss(Arc<Negotiator>),
}

impl Signer {
    pub fn gss(service: &str) -> Self {
        Self::Gss(Arc::new(Negotiator::new(service)))
    }
}

/// What signs one request.
#[derive(Clone, Copy)]
enum Seal<'a> {
    None,
    Tsig(&'a Credential),
    Gss(&'a Credential),
}

pub struct Upstream {
    pool: Arc<Pool>,
    signer: Mutex<Signer>,
    signed: Gate,
    unsigned: Gate,
    /// Two equal updates in one second must differ in something, or the second is a replay.
    next_id: AtomicU16,
}

impl Upstream {
    pub fn new(address: SocketAddr, signer: Signer) -> Self {
        let signed = match signer {
            Signer::Tsig(_) => Gate::new(MAX_SIGNED),
            Signer::Gss(_) => Gate::new(MAX_SIGNED).with_window(GSS_WINDOW),
        };
        Self {
            pool: Arc::new(Pool::new(address)),
            signer: Mutex::new(signer),
            signed,
            unsigned: Gate::new(MAX_UNSIGNED).with_max_waiting(MAX_UNSIGNED_WAITING),
            next_id: AtomicU16::new(RandomState::new().hash_one(address) as u16),
        }
    }

    /// Requests that are under way finish with the signer that they began with.
    pub fn set_signer(&self, signer: Signer) {
        *lock(&self.signer) = signer;
    }

    /// Starts to negotiate a GSS key, if one is needed.
    pub fn prepare(&self) -> crate::Result<()> {
        match &*lock(&self.signer) {
            Signer::Tsig(_) => Ok(()),
            Signer::Gss(negotiator) => negotiator.prepare(&self.pool),
        }
    }

    pub fn close_idle_connections(&self) {
        self.pool.close_idle();
    }

    /// Asks for a stranger, who must not have the use of the relay's key.
    pub fn ask_unsigned(&self, request: PlainMessage) -> Result<PlainMessage, Refusal> {
        let deadline = Instant::now() + PATIENCE;
        let _pass = self.unsigned.enter(deadline)?;
        self.exchange(self.pool.take(deadline)?, request, Seal::None, deadline)
    }

    /// Signs a request, and returns the reply only if it verifies.
    pub fn ask_signed(&self, request: PlainMessage) -> Result<PlainMessage, Refusal> {
        let deadline = Instant::now() + PATIENCE;
        let _pass = self.signed.enter(deadline)?;
        let connection = self.pool.take(deadline)?;
        let signer = lock(&self.signer).clone();
        match signer {
            Signer::Tsig(key) => self.exchange(connection, request, Seal::Tsig(&key), deadline),
            Signer::Gss(negotiator) => {
                let zone = &request.questions[0].owner;
                let key = self.live_gss_key(&negotiator, &connection, zone, deadline)?;
                let reply = self.exchange(connection, request, Seal::Gss(&key), deadline);
                if reply.is_err() {
                    negotiator.doubt();
                }
                reply
            }
        }
    }

    /// A key that the server at the other end of `connection` knows.
    ///
    /// A server forgets its keys when it restarts, and that also ends its connections. So a key is
    /// good if it has worked since the connection was opened. Otherwise a harmless query tries it.
    fn live_gss_key(
        &self,
        negotiator: &Arc<Negotiator>,
        connection: &Connection<'_>,
        zone: &Name,
        deadline: Instant,
    ) -> crate::Result<Credential> {
        let session = negotiator.session(&self.pool, deadline)?;
        if session.worked_at.is_some_and(|time| time >= connection.opened_at) {
            return Ok(session.key);
        }
        let asked_at = Instant::now();
        let probe = dns::query(zone, TYPE_SOA);
        let seal = Seal::Gss(&session.key);
        if self.exchange(self.pool.take_at_once(deadline)?, probe, seal, deadline).is_ok() {
            negotiator.confirm(&session.key, asked_at);
            return Ok(session.key);
        }
        // A server that is only slow has forgotten nothing.
        stream::time_left(deadline).map_err(|cause| format!("the upstream: {cause}"))?;
        negotiator.discard(&session.key);
        Ok(negotiator.session(&self.pool, deadline)?.key)
    }

    /// Sends a request once. The connection is used again only after a reply that is in order.
    fn exchange(
        &self,
        connection: Connection<'_>,
        mut request: PlainMessage,
        seal: Seal<'_>,
        deadline: Instant,
    ) -> Result<PlainMessage, Refusal> {
        request.id = self.next_id.fetch_add(1, Ordering::Relaxed);
        let mut transaction = Transaction::new();
        let wire = seal.apply(&request, &mut transaction)?;

        let reply_wire = connection.ask(&wire, deadline)?;
        let reply = match PlainMessage::from_wire(&reply_wire) {
            Ok(reply) if is_reply_to(&reply, &request) => reply,
            Ok(_) => return refuse(Rcode::SERVFAIL, "the upstream's reply is to another request"),
            Err(cause) => {
                return refuse(Rcode::SERVFAIL, format!("the upstream's reply: {cause}"));
            }
        };
        let verdict = match seal {
            Seal::None => Ok(()),
            Seal::Tsig(_) | Seal::Gss(_) => transaction.verify_reply(&reply_wire, now()),
        };
        if let Err(cause) = verdict {
            let claimed = Rcode::of(&reply);
            let reason = format!("the upstream's {claimed} does not verify: {cause}");
            return refuse(code_for_unverified(claimed, &request, seal), reason);
        }
        self.pool.put_back(connection);
        Ok(reply)
    }
}

impl Seal<'_> {
    fn apply(
        self,
        request: &PlainMessage,
        transaction: &mut Transaction,
    ) -> crate::Result<Vec<u8>> {
        let mut wire = request.to_wire()?;
        if let Self::Tsig(key) | Self::Gss(key) = self {
            transaction.sign_request(key, &mut wire, now())?;
        }
        Ok(wire)
    }
}

/// What the client is told of a reply that does not verify. It is never success.
///
/// Samba does not sign the reply that says that a prerequisite has failed, and DHCP servers cannot
/// do without that news. Whoever forges it makes an update seem to fail, as by dropping the reply.
fn code_for_unverified(claimed: Rcode, request: &PlainMessage, seal: Seal<'_>) -> Rcode {
    let is_about_prerequisite =
        matches!(claimed, Rcode::NXDOMAIN | Rcode::YXDOMAIN | Rcode::NXRRSET | Rcode::YXRRSET);
    let has_prerequisite = !request.answers.is_empty();
    match seal {
        Seal::Gss(_) if is_about_prerequisite && has_prerequisite => claimed,
        _ => Rcode::SERVFAIL,
    }
}

fn is_reply_to(reply: &PlainMessage, request: &PlainMessage) -> bool {
    let expected_flags = FLAG_RESPONSE | request.flags & OPCODE_MASK;
    reply.id == request.id
        && reply.flags & (FLAG_RESPONSE | OPCODE_MASK) == expected_flags
        && (reply.questions.is_empty() || reply.questions == request.questions)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_failed_prerequisite_under_gss_is_reported_unverified() {
        let name = "example.test.".parse().unwrap();
        let key = Credential::from_secret(&name, "hmac-sha256", b"stands in for any key").unwrap();
        let plain = dns::query(&name, TYPE_SOA);
        let conditional = PlainMessage { answers: plain.questions.clone(), ..plain.clone() };
        for number in 0..16 {
            let claimed = Rcode(number);
            let expected = if [3, 6, 7, 8].contains(&number) { claimed } else { Rcode::SERVFAIL };
            assert_eq!(code_for_unverified(claimed, &conditional, Seal::Gss(&key)), expected);
            assert_eq!(code_for_unverified(claimed, &plain, Seal::Gss(&key)), Rcode::SERVFAIL);
            let under_tsig = code_for_unverified(claimed, &conditional, Seal::Tsig(&key));
            assert_eq!(under_tsig, Rcode::SERVFAIL);
        }
    }
}
