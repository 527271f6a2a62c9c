//! The end that answers: it holds the verdict on a request, and ends each reply to match.

use super::seal::{self, Signer, TsigSeal, Workspace};
use crate::auth::credential::{Credential, Means};
use crate::auth::keyring::Found;
use crate::auth::tsig::{self, TIME_LEN, Tsig};
use crate::auth::tsig_key::Mac;
use crate::auth::{Algorithm, Applicant, Mark, sig0};
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{self, HEADER_LEN, Message};
use crate::wire::{Name, rcode};

#[derive(Clone)]
pub(super) struct ServerEnd {
    verdict: Verdict,
    /// The key that the request named, where the verdict does not hold that key.
    claimed_key: Option<Name>,
    /// The code that the TKEY server refused an authentic or unsigned query with, or 0.
    tkey_error: u16,
    outcome: String,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "the usual request must not cost an allocation")]
pub(super) enum Verdict {
    /// Authentic: the same key signs the replies.
    Tsig(TsigSession),
    /// Authentic: our key signs the replies, if we have one.
    Sig0(Sig0Session),
    /// Replies stay as the host makes them.
    Unsigned,
    /// The reply gets this RCODE, and no signature.
    Refused { rcode: u16 },
    /// The reply gets NOTAUTH, and a TSIG that says why.
    TsigRefused(Box<TsigRefusal>),
}

#[derive(Clone)]
pub(super) struct TsigSession {
    pub(super) key: Found,
    /// The name that the request used, since GSS-TSIG has two.
    pub(super) algorithm: Algorithm,
    /// A reply's MAC is at least as long as the request's.
    pub(super) mac_len: usize,
    pub(super) chain: tsig::Chain,
    pub(super) tkey_mark: Option<Mark>,
}

impl TsigSession {
    fn seal(&self, now: u64) -> TsigSeal<'_> {
        let credential = self.key.credential();
        let key = credential.tsig_key().expect("a TSIG session has a TSIG key");
        TsigSeal::new(credential.name(), self.algorithm, Signer { key, mac_len: self.mac_len }, now)
    }
}

#[derive(Clone)]
pub(super) struct Sig0Session {
    pub(super) credential: Credential,
    pub(super) chain: sig0::Chain,
    pub(super) tkey_mark: Option<Mark>,
}

fn our_key(credential: &Credential) -> Option<&Key> {
    match credential.means() {
        Means::Tsig(_) => None,
        Means::Sig0(keys) => keys.ours.as_ref(),
    }
}

/// What the TSIG of a refusal is made from (RFC 8945, sections 5.2 and 5.3.2).
#[derive(Clone)]
pub(super) struct TsigRefusal {
    error: u16,
    name: Name,
    algorithm: tsig::NamedAlgorithm,
    request_time: u64,
    fudge: u16,
    signer: Option<Credential>,
    chain: tsig::Chain,
}

impl TsigRefusal {
    /// `signer` is given only if the request's MAC was right.
    pub(super) fn new(
        request: &tsig::Received<'_>,
        error: u16,
        signer: Option<Credential>,
    ) -> Box<Self> {
        let chain = match signer {
            Some(_) => tsig::Chain::after_request(Mac::new(request.mac)),
            None => tsig::Chain::default(),
        };
        Box::new(Self {
            error,
            name: request.name.clone(),
            algorithm: request.algorithm.clone(),
            request_time: request.time,
            fudge: request.fudge,
            signer,
            chain,
        })
    }

    /// `clock` is our time, as it goes on the wire.
    fn seal<'a>(&'a self, clock: &'a [u8; TIME_LEN]) -> TsigSeal<'a> {
        let mut tsig = Tsig {
            name: self.name.as_wire(),
            algorithm: self.algorithm.as_wire(),
            time: tsig::time_from_wire(*clock),
            fudge: self.fudge,
            error: self.error,
            other: &[],
        };
        if self.error == rcode::BADTIME {
            // The client has to be able to verify it by its own clock.
            tsig.time = self.request_time;
            tsig.other = clock;
        }
        let key = self.signer.as_ref().and_then(Credential::tsig_key);
        TsigSeal { tsig, signer: key.map(|key| Signer { key, mac_len: key.algorithm.mac_len() }) }
    }
}

impl ServerEnd {
    pub(super) fn new(verdict: Verdict, claimed_key: Option<&Name>) -> Self {
        Self {
            verdict,
            claimed_key: claimed_key.map(Name::to_lowercase),
            tkey_error: rcode::NOERROR,
            outcome: String::new(),
        }
    }

    pub(super) fn credential(&self) -> Option<&Credential> {
        match &self.verdict {
            Verdict::Tsig(session) => Some(session.key.credential()),
            Verdict::Sig0(session) => Some(&session.credential),
            Verdict::Unsigned | Verdict::Refused { .. } | Verdict::TsigRefused(_) => None,
        }
    }

    pub(super) fn claimed_key(&self) -> Option<&Name> {
        self.claimed_key.as_ref().or(self.credential().map(Credential::name))
    }

    pub(super) fn error_code(&self) -> u16 {
        match &self.verdict {
            Verdict::Refused { rcode } => *rcode,
            Verdict::TsigRefused(refusal) => refusal.error,
            Verdict::Tsig(_) | Verdict::Sig0(_) | Verdict::Unsigned => self.tkey_error,
        }
    }

    /// The TSIG key of an authentic request, for the next request to try first.
    pub(super) fn into_key(self) -> Option<Found> {
        match self.verdict {
            Verdict::Tsig(session) => Some(session.key),
            _ => None,
        }
    }

    pub(super) fn room(&self) -> usize {
        match &self.verdict {
            Verdict::Tsig(session) => session.seal(0).size(),
            Verdict::Sig0(session) => our_key(&session.credential).map_or(0, sig0::size),
            Verdict::Unsigned | Verdict::Refused { .. } => 0,
            Verdict::TsigRefused(refusal) => refusal.seal(&[0; TIME_LEN]).size(),
        }
    }

    /// Leaves the record that ends `reply` in the workspace. After a failure `reply` is as it was.
    pub(super) fn sign_reply(
        &mut self,
        reply: &mut [u8],
        workspace: &mut Workspace,
        now: u64,
    ) -> Result<()> {
        ensure!(reply.len() >= HEADER_LEN, Malformed, "the message is shorter than a header");
        ensure!(message::is_reply(reply), Argument, "the reply's QR bit is not set");
        let flags_before = message::flags(reply);
        let result = self.end_reply(reply, workspace, now);
        if result.is_err() {
            message::set_flags(reply, flags_before);
        }
        result
    }

    fn end_reply(&mut self, reply: &mut [u8], workspace: &mut Workspace, now: u64) -> Result<()> {
        match &mut self.verdict {
            Verdict::Tsig(session) => {
                let mac = session.seal(now).apply(reply, &session.chain, workspace)?;
                session.chain.add_signed_reply(mac);
            }
            Verdict::Sig0(session) => {
                let key = our_key(&session.credential);
                let sent = seal::apply_sig0(key, reply, &session.chain, workspace, now)?;
                session.chain = sig0::Chain::AfterReply(sent);
            }
            Verdict::Unsigned => seal::leave_unsigned(reply, workspace)?,
            Verdict::Refused { rcode } => {
                message::set_rcode(reply, *rcode);
                seal::leave_unsigned(reply, workspace)?;
            }
            Verdict::TsigRefused(refusal) => {
                message::set_rcode(reply, rcode::NOTAUTH);
                let clock = tsig::time_to_wire(now);
                refusal.seal(&clock).apply(reply, &refusal.chain, workspace)?;
            }
        }
        Ok(())
    }

    pub(super) fn skip_reply(&mut self, reply: &[u8]) -> Result<()> {
        match &mut self.verdict {
            Verdict::Tsig(session) if session.chain.has_had_reply() => {
                let is_unsigned = Message::parse(reply)?.signature.is_none();
                ensure!(is_unsigned, Argument, "the message is signed");
                session.chain.add_unsigned_reply(reply)
            }
            _ => Err(error!(State, "only a TSIG stream that has had a signed reply can skip one")),
        }
    }
}

/// What the TKEY server needs.
impl ServerEnd {
    pub(super) fn mark(&self) -> Option<Mark> {
        match &self.verdict {
            Verdict::Tsig(session) => session.tkey_mark,
            Verdict::Sig0(session) => session.tkey_mark,
            Verdict::Unsigned | Verdict::Refused { .. } | Verdict::TsigRefused(_) => None,
        }
    }

    pub(super) fn with_signer(&self, applicant: Applicant) -> Applicant {
        match &self.verdict {
            Verdict::Tsig(session) => applicant.signing_with(&session.key),
            _ => applicant,
        }
    }

    /// The MAC of that reply covers no request's (RFC 3645, section 4.1.3).
    pub(super) fn sign_with_new_key(&mut self, key: &Credential) {
        let Some(algorithm) = key.algorithm() else { return };
        self.verdict = Verdict::Tsig(TsigSession {
            key: Found::outside_keyring(key),
            algorithm,
            mac_len: algorithm.mac_len(),
            chain: tsig::Chain::default(),
            tkey_mark: None,
        });
    }

    pub(super) fn outcome(&self) -> &str {
        &self.outcome
    }

    pub(super) fn set_outcome(&mut self, code: u16, words: String) {
        self.tkey_error = code;
        self.outcome = words;
    }
}
