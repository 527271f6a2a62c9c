//! One request and its replies, from either end.

mod client;
mod server;

use super::credential::{Credential, Means};
use super::tsig::{self, Coverage, Tsig};
use super::{Algorithm, sig0};
use crate::error::{Result, ensure};
use crate::wire::message::{self, Message, Section};
use crate::wire::{Name, put_counted, rcode, rtype};

/// How many messages of a stream may go unsigned in a row.
const MAX_UNSIGNED: u8 = 99;

/// The authentication of one request and its replies. Starting on another request reuses it.
#[derive(Clone, Default)]
pub struct Transaction {
    role: Role,
    /// It outlasts the request, so that the next one under the same key needs no look-up.
    credential: Option<Credential>,
    /// The keyring's epoch when it gave out `credential`, or 0.
    epoch: u64,
    /// Under TSIG, the last MAC with its length and the unsigned messages since. Under SIG(0), the
    /// last message.
    chain: Vec<u8>,
    /// Whether a signed reply has passed.
    streaming: bool,
    unsigned: u8,
    /// The code of the last refusal, sent or received.
    error: u16,
    /// The last reply, if it was authentic and had a TKEY.
    pub(crate) tkey_reply: Option<Vec<u8>>,
    pub(crate) outcome: String,
    scratch: Vec<u8>,
    record: Vec<u8>,
}

#[derive(Clone, Default)]
enum Role {
    #[default]
    Idle,
    Client,
    /// The request is authentic. A TSIG in reply has its algorithm's name and this size of MAC.
    Server(Option<(Algorithm, usize)>),
    /// The reply gets this RCODE, unless that is 0, and no signature.
    Unsigned(u16),
    /// The reply gets NOTAUTH and a TSIG that says why.
    Refusing(Box<Refusal>),
}

/// What a refused request's TSIG had.
#[derive(Clone)]
struct Refusal {
    name: Name,
    algorithm: Name,
    time: u64,
    fudge: u16,
}

/// What goes at the end of a message.
#[derive(Clone, Copy)]
enum Seal<'a> {
    Nothing,
    /// A TSIG, whose `original_id` is still to be set, with this size of MAC by this key.
    Tsig(Tsig<'a>, Option<(&'a super::credential::TsigKey, usize)>),
    Sig0(&'a crate::key::Key),
}

impl<'a> Seal<'a> {
    /// `echo` is the algorithm's name and the size of the MAC, if not the key's own.
    fn by(credential: &'a Credential, echo: Option<(Algorithm, usize)>, now: u64) -> Self {
        match credential.means() {
            Means::Sig0 { ours, .. } => ours.as_ref().map_or(Self::Nothing, Self::Sig0),
            Means::Tsig(key) => {
                let (algorithm, mac_len) = echo.unwrap_or((key.algorithm, key.mac_len.into()));
                let tsig = Tsig {
                    name: credential.name().as_wire(),
                    algorithm: algorithm.wire(),
                    time: now,
                    fudge: tsig::FUDGE,
                    original_id: 0,
                    error: rcode::NOERROR,
                    other: &[],
                };
                Self::Tsig(tsig, Some((key, mac_len)))
            }
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Sig0(key) => sig0::size(key),
            Self::Tsig(Tsig { name, algorithm, other, .. }, mac) => {
                Tsig::size(name, algorithm, other.len() + mac.map_or(0, |(_, len)| len))
            }
        }
    }

    /// Sets `record` to the record for `data`, whose header it then counts in, and moves `chain`
    /// past the message. A failure changes neither `data` nor `chain`.
    fn apply(
        self,
        data: &mut [u8],
        (chain, streaming): (&mut Vec<u8>, bool),
        [scratch, record]: [&mut Vec<u8>; 2],
        now: u64,
    ) -> Result<()> {
        let message = Message::parse(data)?;
        ensure!(message.signature.is_none(), Argument, "the message is already signed");
        let fits = data.len() + self.size() <= message::MAX_LEN;
        ensure!(fits, Limit, "the signed message would be above {} octets", message::MAX_LEN);
        record.clear();
        match self {
            Self::Nothing => return Ok(()),
            Self::Sig0(key) => {
                let rdata = sig0::rdata(key, &message, sig0_context(chain, streaming), now)?;
                message::put_record(record, &[0], [rtype::SIG, rtype::CLASS_ANY], &rdata);
                message::count_record(data, Section::Additional);
                *chain = [data, &record[..]].concat();
            }
            Self::Tsig(tsig, mac) => {
                let tsig = Tsig { original_id: message.id(), ..tsig };
                if let Some((key, len)) = mac {
                    tsig.covered(&message, Coverage { chain, timers_only: streaming }, scratch);
                    key.sign(scratch, len, record)?;
                    restart(chain, record);
                }
                tsig.rdata(record, scratch);
                record.clear();
                message::put_record(record, tsig.name, [rtype::TSIG, rtype::CLASS_ANY], scratch);
                message::count_record(data, Section::Additional);
            }
        }
        Ok(())
    }
}

fn sig0_context(chain: &[u8], streaming: bool) -> sig0::Context<'_> {
    if streaming { sig0::Context::Previous(chain) } else { sig0::Context::Request(chain) }
}

/// Starts a TSIG chain again from a MAC.
fn restart(chain: &mut Vec<u8>, mac: &[u8]) {
    chain.clear();
    put_counted(chain, mac);
}

impl Transaction {
    /// One with no request yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What signed the request, once that is known to be authentic.
    pub fn credential(&self) -> Option<&Credential> {
        self.credential.as_ref().filter(|_| matches!(self.role, Role::Client | Role::Server(_)))
    }

    /// The code that the peer is refused with, or that its last reply had in its TSIG, or 0.
    pub fn error_code(&self) -> u16 {
        self.error
    }

    /// What [`crate::TkeyServer::answer`] did with the request, in words for a log.
    pub fn outcome(&self) -> &str {
        &self.outcome
    }

    fn begin(&mut self, role: Role) {
        (self.role, self.streaming, self.unsigned, self.error) = (role, false, 0, rcode::NOERROR);
        self.tkey_reply = None;
        self.outcome.clear();
    }

    /// Adds an unsigned message of a stream to what the next MAC covers.
    fn absorb(&mut self, message: &[u8]) -> Result<()> {
        let more = self.unsigned < MAX_UNSIGNED;
        ensure!(more, Unsigned, "more than {MAX_UNSIGNED} messages in a row have no TSIG");
        self.unsigned += 1;
        self.chain.extend(message);
        Ok(())
    }

    /// Whether a TSIG stream has had its first signed reply.
    fn in_tsig_stream(&self) -> bool {
        self.streaming
            && self.credential().is_some_and(|credential| credential.tsig_key().is_some())
    }
}
