//! The end that asks.

use super::{Role, Seal, Transaction, restart, sig0_context};
use crate::auth::credential::{Credential, Means, TsigKey};
use crate::auth::tsig::{self, Coverage, Tsig};
use crate::auth::{Algorithm, sig0};
use crate::error::{Error, Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{FLAG_RESPONSE, Message, Record};
use crate::wire::{rcode, rtype};

/// What the error in an authentic reply's TSIG means.
fn refusal(tsig: &Tsig<'_>) -> Error {
    match (tsig.error, tsig.other.try_into().map(tsig::time_from_wire)) {
        (rcode::BADTIME, Ok(theirs)) => {
            let way = if theirs > tsig.time { "ahead of" } else { "behind" };
            let skew = theirs.abs_diff(tsig.time);
            error!(Clock, "BADTIME: the server's clock is {skew} seconds {way} ours")
        }
        (rcode::BADTIME, _) => error!(Clock, "BADTIME: the server's clock is far from ours"),
        (rcode::BADTRUNC, _) => error!(ShortMac, "BADTRUNC: the server wants a longer MAC"),
        (code, _) => error!(Refused, "the reply's TSIG says {}", rcode::name(code)),
    }
}

impl Credential {
    /// The most octets that signing a request adds.
    pub(crate) fn room(&self) -> usize {
        Seal::by(self, None, 0).size()
    }
}

impl Transaction {
    /// Starts on a request, and appends its TSIG or SIG(0).
    pub fn sign_request(
        &mut self,
        credential: &Credential,
        message: &mut Vec<u8>,
        now: u64,
    ) -> Result<()> {
        let record = self.seal_request(credential, message, now)?;
        message.extend(record);
        Ok(())
    }

    /// Counts the record in the message's header, and returns it to be appended.
    pub(crate) fn seal_request(
        &mut self,
        credential: &Credential,
        message: &mut [u8],
        now: u64,
    ) -> Result<&[u8]> {
        credential.check_time(now)?;
        let (seal, mut chain) = (Seal::by(credential, None, now), Vec::new());
        seal.apply(message, (&mut chain, false), [&mut self.scratch, &mut self.record], now)?;
        // A SIG(0) on the reply covers the request even if that has none.
        self.chain = if matches!(seal, Seal::Nothing) { message.to_vec() } else { chain };
        self.expect_reply(credential);
        Ok(&self.record)
    }

    /// Awaits a reply whose MAC covers no request's, as the last one of GSS negotiation is.
    pub(crate) fn awaiting(credential: &Credential) -> Self {
        let mut transaction = Self::new();
        transaction.expect_reply(credential);
        transaction
    }

    fn expect_reply(&mut self, credential: &Credential) {
        self.begin(Role::Client);
        (self.credential, self.epoch) = (Some(credential.clone()), 0);
    }

    /// Checks the next reply. A failure leaves the transaction waiting for the real one.
    ///
    /// After the first reply of a TSIG stream, one without a TSIG gives `Pending`: the next signed
    /// reply vouches for it. A stream is whole only if its last reply gave `Ok`.
    pub fn verify_reply(&mut self, reply: &[u8], now: u64) -> Result<()> {
        let credential = self.credential().filter(|_| matches!(self.role, Role::Client)).cloned();
        let credential = credential.ok_or_else(|| error!(State, "no request has been signed"))?;
        (self.error, self.tkey_reply) = (rcode::NOERROR, None);
        let message = Message::parse(reply)?;
        ensure!(message.has_flag(FLAG_RESPONSE), Unrelated, "the message is not a reply");
        match (message.signature, credential.means()) {
            (None, _) if self.in_tsig_stream() => {
                self.absorb(reply)?;
                return Err(error!(
                    Pending,
                    "the message is unsigned; a later one must vouch for it"
                ));
            }
            (None, _) => {
                let code = rcode::name(message.rcode());
                return Err(error!(Unsigned, "the reply says {code} and is not signed"));
            }
            (Some(record), Means::Tsig(key)) if record.rtype == rtype::TSIG => {
                self.check_tsig_reply((&credential, key), &message, &record, now)?;
            }
            (Some(record), Means::Sig0 { theirs: Some(key), .. }) if record.rtype == rtype::SIG => {
                self.check_sig0_reply(key, &message, &record, now)?;
            }
            _ => {
                return Err(error!(
                    KeyMismatch,
                    "the credential has no key for the reply's signature"
                ));
            }
        }
        (self.streaming, self.unsigned) = (true, 0);
        self.tkey_reply = message.has_tkey.then(|| reply.to_vec());
        Ok(())
    }

    fn check_tsig_reply(
        &mut self,
        (credential, key): (&Credential, &TsigKey),
        message: &Message<'_>,
        record: &Record<'_>,
        now: u64,
    ) -> Result<()> {
        let received = tsig::Received::read(record)?;
        let (name, tsig) = (&received.name, received.fields());
        let ours =
            Algorithm::from_wire(tsig.algorithm).is_some_and(|algorithm| key.serves(algorithm));
        ensure!(
            ours && name == credential.name(),
            KeyMismatch,
            "the reply is under another key, {name}"
        );
        if received.mac.is_empty() {
            self.error = tsig.error;
            let code = rcode::name(tsig.error);
            return Err(error!(
                Unsigned,
                "the reply's TSIG says {code} for key {name} and has no MAC"
            ));
        }
        let echo = !self.streaming && self.chain.get(2..) == Some(received.mac);
        ensure!(!echo, Unsigned, "the reply only echoes the request's TSIG");
        let coverage = Coverage { chain: &self.chain, timers_only: self.streaming };
        received.verify(key, message, coverage, &mut self.scratch)?;
        if tsig.error != rcode::NOERROR {
            self.error = tsig.error;
            return Err(refusal(&tsig));
        }
        received.check_terms(key, now)?;
        restart(&mut self.chain, received.mac);
        Ok(())
    }

    fn check_sig0_reply(
        &mut self,
        key: &Key,
        message: &Message<'_>,
        record: &Record<'_>,
        now: u64,
    ) -> Result<()> {
        let received = sig0::Received::read(record)?;
        let named = key.is_named_by(&received.header);
        ensure!(named, KeyMismatch, "the reply is by another key, {}", received.header.key());
        received.verify(key, message, sig0_context(&self.chain, self.streaming), now)?;
        self.chain = message.data.to_vec();
        Ok(())
    }
}
