//! Which requests are authentic.

use super::server::{ServerEnd, Sig0Session, TsigRefusal, TsigSession, Verdict};
use crate::auth::keyring::{Found, Kind};
use crate::auth::tsig_key::{Mac, Novelty};
use crate::auth::{Credential, Keyring, Mark, sig0, tsig};
use crate::error::{Error, ErrorKind, Result, error};
use crate::wire::message::{Message, OPCODE_UPDATE};
use crate::wire::{Name, rcode, rtype};

/// How many of a GSS MAC's last octets go into a mark. They are a part of its checksum.
const GSS_CHECKSUM_LEN: usize = 8;

/// Who acts on the request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Host,
    /// The TKEY server, which deals with second copies by itself.
    Tkey,
}

/// The check of one request.
pub(super) struct Check<'a> {
    pub(super) keyring: &'a Keyring,
    pub(super) purpose: Purpose,
    /// The key of the transaction's last request. If it is used again, it needs no look-up.
    pub(super) last_key: Option<Found>,
    /// Space for what a MAC covers.
    pub(super) covered: &'a mut Vec<u8>,
    pub(super) now: u64,
}

/// Why a TSIG was refused.
struct TsigFailure {
    cause: Error,
    /// The key that signs the refusal. Only a request whose MAC was right gets one.
    signer: Option<Credential>,
}

impl From<Error> for TsigFailure {
    fn from(cause: Error) -> Self {
        Self { cause, signer: None }
    }
}

impl Check<'_> {
    /// Returns the end that replies to the request, and whether the request is authentic.
    pub(super) fn run(mut self, request: &[u8]) -> (ServerEnd, Result<()>) {
        let message = match Message::parse(request) {
            Ok(message) => message,
            Err(cause) => return (ServerEnd::new(refuse(&cause), None), Err(cause)),
        };
        let Some(record) = message.signature else {
            let cause = error!(Unsigned, "the request has no TSIG or SIG(0)");
            return (ServerEnd::new(Verdict::Unsigned, None), Err(cause));
        };
        let unreadable = if record.rtype == rtype::TSIG {
            match tsig::Received::read(&record) {
                Ok(tsig) => return self.judge_tsig(&message, tsig),
                Err(cause) => cause,
            }
        } else {
            match sig0::Received::read(&record) {
                Ok(sig) => return self.judge_sig0(&message, sig),
                Err(cause) => cause,
            }
        };
        (ServerEnd::new(refuse(&unreadable), None), Err(unreadable))
    }

    fn judge_tsig(
        &mut self,
        message: &Message<'_>,
        tsig: tsig::Received<'_>,
    ) -> (ServerEnd, Result<()>) {
        match self.check_tsig(message, &tsig) {
            Ok(session) => (ServerEnd::new(Verdict::Tsig(session), None), Ok(())),
            Err(TsigFailure { cause, signer }) => {
                let verdict = match tsig_error(&cause) {
                    Some(code) => Verdict::TsigRefused(TsigRefusal::new(&tsig, code, signer)),
                    None => refuse(&cause),
                };
                (ServerEnd::new(verdict, Some(&tsig.name)), Err(cause))
            }
        }
    }

    fn judge_sig0(
        &self,
        message: &Message<'_>,
        sig: sig0::Received<'_>,
    ) -> (ServerEnd, Result<()>) {
        match self.check_sig0(message, &sig) {
            Ok(session) => (ServerEnd::new(Verdict::Sig0(session), None), Ok(())),
            Err(cause) => (ServerEnd::new(refuse(&cause), Some(&sig.header.signer)), Err(cause)),
        }
    }

    /// Checks the key, the MAC, the time and the truncation, in the order of RFC 8945, section
    /// 5.2, and last that the request is no second copy.
    fn check_tsig(
        &mut self,
        message: &Message<'_>,
        tsig: &tsig::Received<'_>,
    ) -> Result<TsigSession, TsigFailure> {
        let found = self.keyring.find_for_request(self.last_key.take(), &tsig.name, self.now)?;
        let credential = found.credential();
        credential.check_time(self.now)?;
        let key = credential.tsig_key().expect("the keyring finds only TSIG keys by name");
        let algorithm = match tsig.algorithm {
            tsig::NamedAlgorithm::Known(algorithm) if key.serves(algorithm) => algorithm,
            _ => {
                let name = &tsig.name;
                let algorithm = Name::from_wire(tsig.algorithm.as_wire())?;
                let cause = error!(KeyMismatch, "key {name} is not of the algorithm {algorithm}");
                return Err(cause.into());
            }
        };
        self.keyring.check_algorithm(algorithm)?;

        tsig.write_covered(message, &tsig::Chain::default(), self.covered);
        let novelty = key.verify(self.covered, tsig.mac)?;
        if novelty == Novelty::Repeated && self.purpose == Purpose::Host {
            return Err(replay().into());
        }
        if algorithm.is_gss() {
            self.keyring.keep_replies_in_step(credential, tsig.mac);
        }

        let signed_failure = |cause| TsigFailure { cause, signer: Some(credential.clone()) };
        tsig.check_time(self.keyring.max_skew(), self.now).map_err(signed_failure)?;
        key.check_truncation(tsig.mac).map_err(signed_failure)?;

        // GSS numbers its messages, so the same octets signed twice are two messages.
        let mut numbered: &[u8] = &[];
        if algorithm.is_gss() {
            numbered = &tsig.mac[tsig.mac.len().saturating_sub(GSS_CHECKSUM_LEN)..];
        }
        let mark = || Mark::new(&[self.covered, numbered], tsig.valid_until());
        let tkey_mark = self.check_first_copy(message, credential, mark)?;

        Ok(TsigSession {
            algorithm,
            mac_len: tsig.mac.len().max(key.mac_len.into()),
            chain: tsig::Chain::after_request(Mac::new(tsig.mac)),
            key: found,
            tkey_mark,
        })
    }

    /// Checks the time, which is cheap, then the signature against each trusted key that it may
    /// be by, and last that the request is no second copy.
    fn check_sig0(&self, message: &Message<'_>, sig: &sig0::Received<'_>) -> Result<Sig0Session> {
        sig.check_time(self.keyring.max_skew(), self.now)?;
        let covered = sig.covered(message, &sig0::Chain::Start);
        let credential = self.keyring.find_signer(&sig.header, |key| sig.verify(key, &covered))?;
        let mark = || Mark::new(&[&covered], sig.valid_until(self.now));
        let tkey_mark = self.check_first_copy(message, &credential, mark)?;
        let chain = sig0::Chain::AfterRequest(message.data.to_vec());
        Ok(Sig0Session { credential, chain, tkey_mark })
    }

    /// Refuses a second copy of any request under GSS, and of an UPDATE if the host has asked for
    /// that. For a TKEY query it only returns the mark.
    fn check_first_copy(
        &self,
        message: &Message<'_>,
        sender: &Credential,
        mark: impl Fn() -> Mark,
    ) -> Result<Option<Mark>> {
        if self.purpose == Purpose::Tkey {
            return Ok(Some(mark()));
        }
        let is_update = message.opcode() == OPCODE_UPDATE;
        let kind = match sender.algorithm() {
            Some(algorithm) if algorithm.is_gss() && is_update => Kind::GssUpdate,
            Some(algorithm) if algorithm.is_gss() => Kind::GssQuery,
            _ if is_update && self.keyring.remembers_updates() => Kind::Update,
            _ => return Ok(None),
        };
        let is_first = self.keyring.note(kind, &sender.identity(), mark(), self.now)?;
        if is_first { Ok(None) } else { Err(replay()) }
    }
}

fn replay() -> Error {
    error!(BadSignature, "the message is a replay")
}

/// The error that a TSIG in the reply states, if the failure is one of a TSIG's.
fn tsig_error(cause: &Error) -> Option<u16> {
    match cause.kind() {
        ErrorKind::NotFound
        | ErrorKind::KeyMismatch
        | ErrorKind::Policy
        | ErrorKind::Expired
        | ErrorKind::NotYetValid => Some(rcode::BADKEY),
        ErrorKind::BadSignature | ErrorKind::Gss => Some(rcode::BADSIG),
        ErrorKind::Clock => Some(rcode::BADTIME),
        ErrorKind::ShortMac => Some(rcode::BADTRUNC),
        _ => None,
    }
}

/// A refusal that is only an RCODE.
fn refuse(cause: &Error) -> Verdict {
    let rcode = match cause.kind() {
        ErrorKind::Malformed => rcode::FORMERR,
        ErrorKind::Io | ErrorKind::Limit | ErrorKind::Internal => rcode::SERVFAIL,
        _ => rcode::NOTAUTH,
    };
    Verdict::Refused { rcode }
}
