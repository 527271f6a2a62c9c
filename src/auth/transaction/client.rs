//! The end that asks: it signs a request, and decides which replies are authentic.

use super::seal::{self, Signer, TsigSeal, Workspace};
use crate::auth::credential::{Credential, Means};
use crate::auth::tsig_key::{Mac, TsigKey};
use crate::auth::{sig0, tsig};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::wire::message::{FLAG_RESPONSE, Message, Record};
use crate::wire::{Name, rcode, rtype};

#[derive(Clone)]
pub(super) struct ClientEnd {
    credential: Credential,
    chain: Chain,
    /// The error in the last reply's TSIG.
    error: u16,
    /// The last reply, if it was authentic and had a TKEY.
    reply_with_tkey: Option<Vec<u8>>,
}

#[derive(Clone)]
enum Chain {
    Tsig(Box<tsig::Chain>),
    Sig0(sig0::Chain),
}

fn request_seal<'a>(name: &'a Name, key: &'a TsigKey, now: u64) -> TsigSeal<'a> {
    TsigSeal::new(name, key.algorithm, Signer { key, mac_len: key.mac_len.into() }, now)
}

impl Credential {
    /// The most octets that signing a request adds.
    pub(crate) fn room(&self) -> usize {
        match self.means() {
            Means::Tsig(key) => request_seal(self.name(), key, 0).size(),
            Means::Sig0(keys) => keys.ours.as_ref().map_or(0, sig0::size),
        }
    }
}

impl ClientEnd {
    pub(super) fn sign_request(
        credential: &Credential,
        request: &mut [u8],
        workspace: &mut Workspace,
        now: u64,
    ) -> Result<Self> {
        credential.check_time(now)?;
        let chain = match credential.means() {
            Means::Tsig(key) => {
                let seal = request_seal(credential.name(), key, now);
                let mac = seal.apply(request, &tsig::Chain::default(), workspace)?;
                Chain::Tsig(Box::new(tsig::Chain::after_request(mac)))
            }
            Means::Sig0(keys) => {
                let start = &sig0::Chain::Start;
                let sent = seal::apply_sig0(keys.ours.as_ref(), request, start, workspace, now)?;
                Chain::Sig0(sig0::Chain::AfterRequest(sent))
            }
        };
        Ok(Self::new(credential, chain))
    }

    /// Awaits a TSIG whose MAC covers no request's.
    pub(super) fn after_unsigned_request(key: &Credential) -> Self {
        Self::new(key, Chain::Tsig(Box::default()))
    }

    fn new(credential: &Credential, chain: Chain) -> Self {
        Self { credential: credential.clone(), chain, error: rcode::NOERROR, reply_with_tkey: None }
    }

    pub(super) fn credential(&self) -> &Credential {
        &self.credential
    }

    pub(super) fn error_code(&self) -> u16 {
        self.error
    }

    pub(super) fn reply_with_tkey(&self) -> Option<&[u8]> {
        self.reply_with_tkey.as_deref()
    }

    /// A reply is authentic if the request's credential signed it, over the messages before it.
    pub(super) fn verify_reply(
        &mut self,
        reply: &[u8],
        workspace: &mut Workspace,
        now: u64,
    ) -> Result<()> {
        self.error = rcode::NOERROR;
        self.reply_with_tkey = None;
        let message = Message::parse_reply(reply)?;
        ensure!(message.has_flag(FLAG_RESPONSE), Unrelated, "the message is not a reply");
        match message.signature {
            None => return Err(self.take_unsigned(&message)),
            Some(record) if record.rtype == rtype::TSIG => {
                self.check_tsig(&message, &record, workspace.scratch(), now)?;
            }
            Some(record) => self.check_sig0(&message, &record, now)?,
        }
        if message.has_tkey {
            self.reply_with_tkey = Some(reply.to_vec());
        }
        Ok(())
    }

    /// An unsigned reply is never a success. In a TSIG stream, a later reply may vouch for it.
    fn take_unsigned(&mut self, message: &Message<'_>) -> Error {
        match &mut self.chain {
            Chain::Tsig(chain) if chain.has_had_reply() => {
                match chain.add_unsigned_reply(message.data) {
                    Ok(()) => {
                        error!(Pending, "the message is unsigned; a later one must vouch for it")
                    }
                    Err(cause) => cause,
                }
            }
            _ => {
                let code = rcode::name(message.rcode());
                error!(Unsigned, "the reply says {code} and is not signed")
            }
        }
    }

    fn check_tsig(
        &mut self,
        message: &Message<'_>,
        record: &Record<'_>,
        covered: &mut Vec<u8>,
        now: u64,
    ) -> Result<()> {
        let (Some(key), Chain::Tsig(chain)) = (self.credential.tsig_key(), &mut self.chain) else {
            return Err(no_key());
        };
        let tsig = tsig::Received::read(record)?;
        let name = &tsig.name;
        let is_served =
            matches!(tsig.algorithm, tsig::NamedAlgorithm::Known(own) if key.serves(own));
        let ours = name == self.credential.name() && is_served;
        ensure!(ours, KeyMismatch, "the reply is under another key, {name}");
        if tsig.mac.is_empty() {
            self.error = tsig.error;
            let code = rcode::name(tsig.error);
            return Err(error!(
                Unsigned,
                "the reply's TSIG says {code} for key {name} and has no MAC"
            ));
        }
        let is_echo = chain.request_mac() == Some(tsig.mac);
        ensure!(!is_echo, Unsigned, "the reply only echoes the request's TSIG");

        tsig.write_covered(message, chain, covered);
        verify_reply_mac(key, chain, covered, tsig.mac)?;
        if tsig.error != rcode::NOERROR {
            self.error = tsig.error;
            return Err(refusal(&tsig));
        }
        tsig.check_time(None, now)?;
        key.check_truncation(tsig.mac)?;
        chain.add_signed_reply(Mac::new(tsig.mac));
        Ok(())
    }

    fn check_sig0(&mut self, message: &Message<'_>, record: &Record<'_>, now: u64) -> Result<()> {
        let (Some(key), Chain::Sig0(chain)) = (self.credential.their_key(), &mut self.chain) else {
            return Err(no_key());
        };
        let sig = sig0::Received::read(record)?;
        let is_theirs = key.is_named_by(&sig.header);
        ensure!(is_theirs, KeyMismatch, "the reply is by another key, {}", sig.header.key());
        sig.check_time(None, now)?;
        sig.verify(key, &sig.covered(message, chain))?;
        *chain = sig0::Chain::AfterReply(message.data.to_vec());
        Ok(())
    }
}

/// A reply is tied to its request, so it does not matter whether GSS has seen its number before.
///
/// Samba's DNS server leaves out the two octets of length in front of the request's MAC. The MAC
/// itself still ties the reply to the request, so that form is taken too, under GSS alone.
fn verify_reply_mac(key: &TsigKey, chain: &tsig::Chain, covered: &[u8], mac: &[u8]) -> Result<()> {
    let Err(cause) = key.verify(covered, mac) else { return Ok(()) };
    let may_be_samba = cause.kind() == ErrorKind::BadSignature
        && key.algorithm.is_gss()
        && chain.request_mac().is_some();
    if may_be_samba && key.verify(&covered[2..], mac).is_ok() {
        return Ok(());
    }
    Err(cause)
}

fn no_key() -> Error {
    error!(KeyMismatch, "the credential has no key for the reply's signature")
}

/// What the error in an authentic reply's TSIG means.
fn refusal(tsig: &tsig::Received<'_>) -> Error {
    match tsig.error {
        rcode::BADTIME => {
            // The TSIG's time is the request's, and its other data is the server's clock.
            let Ok(clock) = tsig.other.try_into() else {
                return error!(Clock, "BADTIME: the server's clock is far from ours");
            };
            let theirs = tsig::time_from_wire(clock);
            let skew = theirs.abs_diff(tsig.time);
            let way = if theirs > tsig.time { "ahead of" } else { "behind" };
            error!(Clock, "BADTIME: the server's clock is {skew} seconds {way} ours")
        }
        rcode::BADTRUNC => error!(ShortMac, "BADTRUNC: the server wants a longer MAC"),
        code => error!(Refused, "the reply's TSIG says {}", rcode::name(code)),
    }
}
