//! The TSIG record, and the octets that its MAC covers (RFC 8945, section 4).

use super::Algorithm;
use super::tsig_key::Mac;
use crate::error::{Result, ensure};
use crate::wire::message::{self, Message, NewRecord, RECORD_FIXED_LEN, Record};
use crate::wire::{Name, put_counted, rtype};

/// The size of a time on the wire.
pub(super) const TIME_LEN: usize = 6;
/// The time, the fudge, the original ID, the error, and the sizes of the MAC and the other data.
const RDATA_FIXED_LEN: usize = TIME_LEN + 5 * 2;
/// How many messages of a stream may go unsigned in a row (section 5.3.1).
const MAX_UNSIGNED: u8 = 99;

pub(super) fn time_to_wire(time: u64) -> [u8; TIME_LEN] {
    *time.to_be_bytes().last_chunk().expect("six of eight")
}

pub(super) fn time_from_wire(wire: [u8; TIME_LEN]) -> u64 {
    let mut padded = [0; 8];
    padded[8 - TIME_LEN..].copy_from_slice(&wire);
    u64::from_be_bytes(padded)
}

/// What ties the next TSIG of a transaction to the messages before it.
#[derive(Clone, Default)]
pub(super) struct Chain {
    /// The MAC of the last signed message. There is none before a request.
    last_mac: Option<Mac>,
    /// After the first reply, a MAC covers only the timers of its TSIG.
    has_had_reply: bool,
    /// The unsigned messages since the last signed one, end to end.
    unsigned: Vec<u8>,
    unsigned_count: u8,
}

impl Chain {
    pub(super) fn after_request(mac: Mac) -> Self {
        Self { last_mac: Some(mac), ..Self::default() }
    }

    pub(super) fn add_signed_reply(&mut self, mac: Mac) {
        self.last_mac = Some(mac);
        self.has_had_reply = true;
        self.unsigned.clear();
        self.unsigned_count = 0;
    }

    /// Leaves an unsigned message of a stream for the next MAC to cover.
    pub(super) fn add_unsigned_reply(&mut self, message: &[u8]) -> Result<()> {
        let allowed = self.unsigned_count < MAX_UNSIGNED;
        ensure!(allowed, Unsigned, "more than {MAX_UNSIGNED} messages in a row have no TSIG");
        self.unsigned_count += 1;
        self.unsigned.extend_from_slice(message);
        Ok(())
    }

    pub(super) fn has_had_reply(&self) -> bool {
        self.has_had_reply
    }

    /// The request's MAC, until a reply has taken its place.
    pub(super) fn request_mac(&self) -> Option<&[u8]> {
        if self.has_had_reply { None } else { self.last_mac.as_ref().map(Mac::as_bytes) }
    }
}

/// A TSIG but for its MAC. The names are in wire format and in lower case, as the MAC covers them.
#[derive(Clone, Copy)]
pub(super) struct Tsig<'a> {
    pub(super) name: &'a [u8],
    pub(super) algorithm: &'a [u8],
    pub(super) time: u64,
    pub(super) fudge: u16,
    pub(super) error: u16,
    pub(super) other: &'a [u8],
}

impl Tsig<'_> {
    /// The size of the record, with a MAC of `mac_len` octets.
    pub(super) fn size(&self, mac_len: usize) -> usize {
        let rdata_len = self.algorithm.len() + RDATA_FIXED_LEN + mac_len + self.other.len();
        self.name.len() + RECORD_FIXED_LEN + rdata_len
    }

    /// Sets `out` to what the MAC covers (section 4.3).
    pub(super) fn write_covered(
        &self,
        message: &Message<'_>,
        original_id: u16,
        chain: &Chain,
        out: &mut Vec<u8>,
    ) {
        out.clear();
        if let Some(mac) = &chain.last_mac {
            put_counted(out, mac.as_bytes());
        }
        out.extend_from_slice(&chain.unsigned);
        let message::Unsigned { mut header, body } = message.unsigned();
        message::set_id(&mut header, original_id);
        out.extend_from_slice(&header);
        out.extend_from_slice(body);
        if chain.has_had_reply {
            self.put_timers(out);
        } else {
            self.put_variables(out);
        }
    }

    fn put_timers(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&time_to_wire(self.time));
        out.extend_from_slice(&self.fudge.to_be_bytes());
    }

    fn put_variables(&self, out: &mut Vec<u8>) {
        let ttl = 0u32;
        out.extend_from_slice(self.name);
        out.extend_from_slice(&rtype::CLASS_ANY.to_be_bytes());
        out.extend_from_slice(&ttl.to_be_bytes());
        out.extend_from_slice(self.algorithm);
        self.put_timers(out);
        out.extend_from_slice(&self.error.to_be_bytes());
        put_counted(out, self.other);
    }

    /// Sets `rdata` to the RDATA, and returns the record.
    pub(super) fn record<'r>(
        &'r self,
        mac: &[u8],
        original_id: u16,
        rdata: &'r mut Vec<u8>,
    ) -> NewRecord<'r> {
        rdata.clear();
        rdata.extend_from_slice(self.algorithm);
        self.put_timers(rdata);
        put_counted(rdata, mac);
        rdata.extend_from_slice(&original_id.to_be_bytes());
        rdata.extend_from_slice(&self.error.to_be_bytes());
        put_counted(rdata, self.other);
        NewRecord { owner: self.name, rtype: rtype::TSIG, class: rtype::CLASS_ANY, rdata }
    }
}

/// The algorithm that a TSIG names.
#[derive(Clone)]
pub(super) enum NamedAlgorithm {
    Known(Algorithm),
    /// In lower case.
    Other(Name),
}

impl NamedAlgorithm {
    fn from_wire(wire: &[u8]) -> Result<Self> {
        match Algorithm::from_wire(wire) {
            Some(algorithm) => Ok(Self::Known(algorithm)),
            None => Ok(Self::Other(Name::from_wire(wire)?.into_lowercase())),
        }
    }

    pub(super) fn as_wire(&self) -> &[u8] {
        match self {
            Self::Known(algorithm) => algorithm.wire(),
            Self::Other(name) => name.as_wire(),
        }
    }
}

/// A TSIG that has arrived, with its names expanded and in lower case.
pub(super) struct Received<'a> {
    pub(super) name: Name,
    pub(super) algorithm: NamedAlgorithm,
    pub(super) time: u64,
    pub(super) fudge: u16,
    pub(super) mac: &'a [u8],
    original_id: u16,
    pub(super) error: u16,
    pub(super) other: &'a [u8],
}

impl<'a> Received<'a> {
    pub(super) fn read(record: &Record<'a>) -> Result<Self> {
        let plain = record.class == rtype::CLASS_ANY && record.ttl == 0;
        ensure!(plain, Malformed, "the TSIG's class is not ANY, or its TTL is not 0");
        let mut reader = record.reader();
        let received = Self {
            name: record.owner()?.into_lowercase(),
            algorithm: NamedAlgorithm::from_wire(
                &reader.expand_name_wire("the TSIG's algorithm")?,
            )?,
            time: time_from_wire(reader.array("the TSIG's time")?),
            fudge: reader.u16("the TSIG's fudge")?,
            mac: reader.counted("the TSIG's MAC")?,
            original_id: reader.u16("the TSIG's ID")?,
            error: reader.u16("the TSIG's error")?,
            other: reader.counted("the TSIG's other data")?,
        };
        reader.finish("the TSIG's other data")?;
        Ok(received)
    }

    /// Sets `out` to what the MAC has to cover.
    pub(super) fn write_covered(&self, message: &Message<'_>, chain: &Chain, out: &mut Vec<u8>) {
        let tsig = Tsig {
            name: self.name.as_wire(),
            algorithm: self.algorithm.as_wire(),
            time: self.time,
            fudge: self.fudge,
            error: self.error,
            other: self.other,
        };
        tsig.write_covered(message, self.original_id, chain, out);
    }

    /// The sender's clock may be off by its own fudge, and by no more than `max_skew` if that is
    /// given.
    pub(super) fn check_time(&self, max_skew: Option<u32>, now: u64) -> Result<()> {
        let claimed = u32::from(self.fudge);
        let allowed = max_skew.map_or(claimed, |most| most.min(claimed));
        let skew = self.time.abs_diff(now);
        let way = if self.time > now { "ahead of" } else { "behind" };
        ensure!(skew <= allowed.into(), Clock, "the sender's clock is {skew} seconds {way} ours");
        Ok(())
    }

    /// The last second in which [`Self::check_time`] can pass.
    pub(super) fn valid_until(&self) -> u64 {
        self.time + u64::from(self.fudge)
    }
}
