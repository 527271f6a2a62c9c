//! The end that answers.

use super::{Refusal, Role, Seal, Transaction, restart};
use crate::auth::credential::Credential;
use crate::auth::tsig::{self, Coverage, TIME_LEN, Tsig};
use crate::auth::{Algorithm, Keyring, sig0};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::wire::message::{self, FLAG_RESPONSE, HEADER_LEN, Message, Record};
use crate::wire::{rcode, rtype};

/// What ends a reply in this role. `clock` is `now` on the wire.
fn seal<'a>(
    (role, credential, error): (&'a Role, Option<&'a Credential>, u16),
    now: u64,
    clock: &'a [u8; TIME_LEN],
) -> Seal<'a> {
    match (role, credential) {
        (Role::Server(echo), Some(credential)) => Seal::by(credential, *echo, now),
        (Role::Refusing(refusal), _) => {
            let Refusal { name, algorithm, time, fudge } = &**refusal;
            let (name, algorithm) = (name.as_wire(), algorithm.as_wire());
            let (time, other) =
                if error == rcode::BADTIME { (*time, &clock[..]) } else { (now, &[][..]) };
            let tsig = Tsig { name, algorithm, time, fudge: *fudge, original_id: 0, error, other };
            // Only these two come after the request's MAC has verified.
            let signed = matches!(error, rcode::BADTIME | rcode::BADTRUNC);
            let key = credential.and_then(Credential::tsig_key).filter(|_| signed);
            Seal::Tsig(tsig, key.map(|key| (key, key.algorithm.mac_len())))
        }
        _ => Seal::Nothing,
    }
}

impl Transaction {
    /// Starts on a request, and finds out who sent it. Whatever the result but `Unrelated`, which
    /// is for a reply, [`Self::sign_reply`] then gives the reply the ending that it needs.
    pub fn verify_request(&mut self, keyring: &Keyring, request: &[u8], now: u64) -> Result<()> {
        self.begin(Role::Idle);
        let is_reply =
            request.len() >= HEADER_LEN && message::word(request, 1) & FLAG_RESPONSE != 0;
        ensure!(!is_reply, Unrelated, "the message is a reply");
        let result = Message::parse(request).and_then(|message| match message.signature {
            None => Err(error!(Unsigned, "the request has no TSIG or SIG(0)")),
            Some(record) if record.rtype == rtype::TSIG => {
                self.check_tsig_request(keyring, &message, &record, now)
            }
            Some(record) => self.check_sig0_request(keyring, &message, &record, now),
        });
        if let (Err(cause), Role::Idle) = (&result, &self.role) {
            self.error = match cause.kind() {
                ErrorKind::Unsigned => rcode::NOERROR,
                ErrorKind::Malformed => rcode::FORMERR,
                ErrorKind::Io | ErrorKind::Limit | ErrorKind::Internal => rcode::SERVFAIL,
                _ => rcode::NOTAUTH,
            };
            self.role = Role::Unsigned(self.error);
        }
        result
    }

    fn check_tsig_request(
        &mut self,
        keyring: &Keyring,
        message: &Message<'_>,
        record: &Record<'_>,
        now: u64,
    ) -> Result<()> {
        let received = tsig::Received::read(record)?;
        let result = self.check_tsig(keyring, message, &received, now);
        self.error = match result.as_ref().map_err(|cause| cause.kind()) {
            Err(ErrorKind::BadSignature | ErrorKind::Gss) => rcode::BADSIG,
            Err(ErrorKind::Clock) => rcode::BADTIME,
            Err(ErrorKind::ShortMac) => rcode::BADTRUNC,
            Err(ErrorKind::NotFound | ErrorKind::KeyMismatch) => rcode::BADKEY,
            Err(ErrorKind::Expired | ErrorKind::NotYetValid) => rcode::BADKEY,
            _ => return result,
        };
        let Tsig { time, fudge, .. } = received.fields();
        let [name, algorithm] =
            [&received.name, &received.algorithm].map(|name| name.to_lowercase());
        self.role = Role::Refusing(Box::new(Refusal { name, algorithm, time, fudge }));
        result
    }

    /// Checks the key, the MAC, the time and the truncation, in that order.
    fn check_tsig(
        &mut self,
        keyring: &Keyring,
        message: &Message<'_>,
        received: &tsig::Received<'_>,
        now: u64,
    ) -> Result<()> {
        let name = &received.name;
        let credential = keyring.find_again(&mut self.credential, &mut self.epoch, name, now)?;
        credential.check_time(now)?;
        let named = Algorithm::from_wire(received.algorithm.as_wire()).zip(credential.tsig_key());
        let (algorithm, key) =
            named.filter(|(algorithm, key)| key.serves(*algorithm)).ok_or_else(|| {
                error!(KeyMismatch, "key {name} is not of the algorithm {}", received.algorithm)
            })?;
        let coverage = Coverage { chain: &[], timers_only: false };
        received.verify(key, message, coverage, &mut self.scratch)?;
        restart(&mut self.chain, received.mac);
        received.check_terms(key, now)?;
        self.role = Role::Server(Some((algorithm, received.mac.len().max(key.mac_len.into()))));
        Ok(())
    }

    fn check_sig0_request(
        &mut self,
        keyring: &Keyring,
        message: &Message<'_>,
        record: &Record<'_>,
        now: u64,
    ) -> Result<()> {
        let received = sig0::Received::read(record)?;
        let mut result = Err(error!(NotFound, "no trusted key is {}", received.header.key()));
        for (credential, key) in keyring.signers(&received.header) {
            result = received.verify(&key, message, sig0::Context::Request(&[]), now);
            if result.is_ok() {
                (self.credential, self.epoch) = (Some(credential), 0);
                (self.role, self.chain) = (Role::Server(None), message.data.to_vec());
                break;
            }
        }
        result
    }

    /// Makes `credential` sign the reply to an unsigned request, as the last one of GSS
    /// negotiation is signed.
    pub(crate) fn vouch(&mut self, credential: &Credential) {
        (self.role, self.credential, self.epoch) =
            (Role::Server(None), Some(credential.clone()), 0);
        self.chain.clear();
    }

    /// The most octets that [`Self::sign_reply`] adds.
    pub fn room(&self) -> usize {
        seal((&self.role, self.credential.as_ref(), self.error), 0, &[0; TIME_LEN]).size()
    }

    /// Signs the next reply as the request was signed. If the request was refused, this sets the
    /// RCODE and appends the TSIG that says why. If it was unsigned, the reply stays so.
    pub fn sign_reply(&mut self, message: &mut Vec<u8>, now: u64) -> Result<()> {
        let record = self.seal_reply(message, now)?;
        message.extend(record);
        Ok(())
    }

    /// Counts the record in the message's header, and returns it to be appended.
    pub(crate) fn seal_reply(&mut self, message: &mut [u8], now: u64) -> Result<&[u8]> {
        let code = match self.role {
            Role::Idle | Role::Client => return Err(error!(State, "no request awaits a reply")),
            Role::Server(_) => rcode::NOERROR,
            Role::Unsigned(code) => code,
            Role::Refusing(_) => rcode::NOTAUTH,
        };
        ensure!(message.len() >= HEADER_LEN, Malformed, "the message is shorter than a header");
        let flags = message::word(message, 1);
        ensure!(flags & FLAG_RESPONSE != 0, Argument, "the reply's QR bit is not set");
        if code != rcode::NOERROR {
            message::set_word(message, 1, flags & !0xf | code);
        }
        let clock = tsig::time_to_wire(now);
        let seal = seal((&self.role, self.credential.as_ref(), self.error), now, &clock);
        let buffers = [&mut self.scratch, &mut self.record];
        let applied = seal.apply(message, (&mut self.chain, self.streaming), buffers, now);
        applied.inspect_err(|_| message::set_word(message, 1, flags))?;
        (self.streaming, self.unsigned) = (true, 0);
        Ok(&self.record)
    }

    /// Lets a reply in the middle of a TSIG stream go unsigned. The next signed one covers it.
    pub fn skip_reply(&mut self, message: &[u8]) -> Result<()> {
        let possible = matches!(self.role, Role::Server(_)) && self.in_tsig_stream();
        ensure!(possible, State, "only a TSIG stream that has had a signed reply can skip one");
        ensure!(Message::parse(message)?.signature.is_none(), Argument, "the message is signed");
        self.absorb(message)
    }
}
