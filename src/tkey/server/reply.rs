//! A reply as it is put together, and the ways in which it can say no.

use super::Transport;
use crate::auth::Transaction;
use crate::error::{Error, ErrorKind, Result, error};
use crate::tkey::record::{Found, TkeyRecord};
use crate::wire::message::{self, FLAG_RESPONSE, FLAG_TRUNCATED, Message, Record, Section};
use crate::wire::{Name, rcode, rtype};

/// An OPT record with no options.
const OPT_LEN: usize = 1 + message::RECORD_FIXED_LEN;
/// The EDNS size that a reply over TCP states.
const USUAL_EDNS_SIZE: u16 = 1232;

pub(super) enum Refusal {
    /// An RCODE in the header, and no TKEY.
    Header(u16, Error),
    /// An error in the TKEY, under NOERROR.
    Tkey(u16, Error),
    /// The reply does not fit, so nothing is done.
    Truncated,
}

/// A failure of the keyring, or of the server itself.
impl From<Error> for Refusal {
    fn from(cause: Error) -> Self {
        match cause.kind() {
            ErrorKind::Exists | ErrorKind::NotFound => Self::Tkey(rcode::BADNAME, cause),
            ErrorKind::Limit => Self::Header(rcode::REFUSED, cause),
            ErrorKind::Malformed => Self::Header(rcode::FORMERR, cause),
            _ => Self::Header(rcode::SERVFAIL, cause),
        }
    }
}

pub(super) struct Reply {
    /// Without the OPT and the signature.
    pub(super) message: Vec<u8>,
    /// The header and the question.
    bare: Vec<u8>,
    limit: usize,
    /// Our EDNS size, if the query has an OPT, and whether its version is unknown.
    edns: Option<(u16, bool)>,
    /// The name, algorithm and mode of the query's TKEY.
    subject: Option<(Name, Name, u16)>,
}

impl Reply {
    pub(super) fn new(request: &[u8], question: &Record<'_>, transport: Transport) -> Self {
        let mut bare = message::start(message::word(request, 0), FLAG_RESPONSE);
        if let Ok(name) = question.owner() {
            message::add(
                &mut bare,
                Section::Question,
                name.as_wire(),
                [rtype::TKEY, question.class],
                &[],
            );
        }
        let opt =
            Message::parse(request).ok().and_then(|message| message.records(rtype::OPT).next());
        let (limit, size) = match transport {
            Transport::Tcp => (transport.max_len(), USUAL_EDNS_SIZE),
            Transport::Udp(size) => {
                (opt.map_or(0, |opt| opt.class).min(size).max(512).into(), size.max(512))
            }
        };
        let edns = opt.map(|opt| (size, opt.ttl >> 16 & 0xff != 0));
        Self { message: bare.clone(), bare, limit, edns, subject: None }
    }

    /// Notes the TKEY that an error would be about.
    pub(super) fn about(&mut self, tkey: &Found<'_>) -> Result<(), Refusal> {
        self.subject = Some((tkey.name.clone(), tkey.algorithm.clone(), tkey.fields().mode));
        match self.edns {
            // The OPT makes it BADVERS.
            Some((_, true)) => {
                Err(Refusal::Header(0, error!(Unsupported, "the EDNS version is not 0")))
            }
            _ => Ok(()),
        }
    }

    /// Call it before the keyring is changed.
    pub(super) fn check_fit(&self, signature_len: usize) -> Result<(), Refusal> {
        let len = self.message.len() + self.edns.map_or(0, |_| OPT_LEN) + signature_len;
        if len <= self.limit { Ok(()) } else { Err(Refusal::Truncated) }
    }

    /// Turns the reply into a refusal, and says in words what it is.
    pub(super) fn refuse(&mut self, refusal: Refusal, transaction: &Transaction) -> String {
        self.message.clone_from(&self.bare);
        let (flags, outcome) = match (refusal, &self.subject) {
            (Refusal::Truncated, _) => (FLAG_TRUNCATED, "truncated: the reply does not fit".into()),
            (Refusal::Tkey(error, cause), Some((name, algorithm, mode))) => {
                let (algorithm, mode, key_data, other_data) =
                    (algorithm.as_wire(), *mode, &[], &[]);
                let tkey = TkeyRecord {
                    algorithm,
                    inception: 0,
                    expiration: 0,
                    mode,
                    error,
                    key_data,
                    other_data,
                };
                let added = tkey.add_to(&mut self.message, Section::Answer, name);
                if added.is_err() || self.check_fit(transaction.room()).is_err() {
                    return self.refuse(Refusal::Truncated, transaction);
                }
                (0, format!("{}: {cause}", rcode::name(error)))
            }
            (Refusal::Header(code, cause) | Refusal::Tkey(code, cause), _) => {
                let sent = Some(transaction.error_code()).filter(|&own| own != 0).unwrap_or(code);
                (code & 0xf, format!("{}: {cause}", rcode::name(sent)))
            }
        };
        message::set_word(&mut self.message, 1, FLAG_RESPONSE | flags);
        outcome
    }

    pub(super) fn finish(mut self, transaction: &mut Transaction, now: u64) -> Result<Vec<u8>> {
        let signable = self.check_fit(transaction.room()).is_ok();
        if let Some((size, unknown_version)) = self.edns {
            message::add(&mut self.message, Section::Additional, &[0], [rtype::OPT, size], &[]);
            let extended_rcode = self.message.len() - 6;
            self.message[extended_rcode] = unknown_version.into();
        }
        match signable {
            true => transaction.sign_reply(&mut self.message, now)?,
            // Not even a refusal has room for its signature.
            false => message::set_word(&mut self.message, 1, FLAG_RESPONSE | FLAG_TRUNCATED),
        }
        Ok(self.message)
    }
}
