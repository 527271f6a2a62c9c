//! The TSIG record, and the octets that its MAC covers (RFC 8945, section 4).

use super::credential::TsigKey;
use crate::error::{Result, ensure};
use crate::wire::message::{self, Message, RECORD_FIXED_LEN, Record};
use crate::wire::{Name, put_counted, rtype};

/// The seconds of skew that a sender of ours allows.
pub(super) const FUDGE: u16 = 300;
/// The size of a time on the wire.
pub(super) const TIME_LEN: usize = 6;

pub(super) fn time_to_wire(time: u64) -> [u8; TIME_LEN] {
    *time.to_be_bytes().last_chunk().expect("six of eight")
}

pub(super) fn time_from_wire(wire: [u8; TIME_LEN]) -> u64 {
    wire.iter().fold(0, |time, &octet| time << 8 | u64::from(octet))
}

/// A TSIG but for its MAC. The names are in wire format.
#[derive(Clone, Copy)]
pub(super) struct Tsig<'a> {
    pub(super) name: &'a [u8],
    pub(super) algorithm: &'a [u8],
    pub(super) time: u64,
    pub(super) fudge: u16,
    pub(super) original_id: u16,
    pub(super) error: u16,
    pub(super) other: &'a [u8],
}

/// What a MAC covers before the message, and how much of the TSIG it covers after.
#[derive(Clone, Copy)]
pub(super) struct Coverage<'a> {
    /// The last MAC with its length, and the unsigned messages since.
    pub(super) chain: &'a [u8],
    /// Set after the first message of a stream.
    pub(super) timers_only: bool,
}

/// The names of a received TSIG, expanded, and a reader of the fields after them.
pub(super) struct Received<'a> {
    pub(super) name: Name,
    pub(super) algorithm: Name,
    pub(super) mac: &'a [u8],
    rest: Tsig<'a>,
}

impl<'a> Received<'a> {
    pub(super) fn read(record: &Record<'a>) -> Result<Self> {
        let plain = record.class == rtype::CLASS_ANY && record.ttl == 0;
        ensure!(plain, Malformed, "the TSIG's class is not ANY, or its TTL is not 0");
        let (name, mut reader) = (record.owner()?, record.reader());
        let algorithm = reader.expand_name("the TSIG's algorithm")?;
        let time = time_from_wire(reader.array("the TSIG's time")?);
        let (fudge, mac) = (reader.u16("the TSIG's fudge")?, reader.counted("the TSIG's MAC")?);
        let (original_id, error) = (reader.u16("the TSIG's ID")?, reader.u16("the TSIG's error")?);
        let other = reader.counted("the TSIG's other data")?;
        reader.finish("the TSIG's other data")?;
        let rest = Tsig { name: &[], algorithm: &[], time, fudge, original_id, error, other };
        Ok(Self { name, algorithm, mac, rest })
    }

    pub(super) fn fields(&self) -> Tsig<'_> {
        Tsig { name: self.name.as_wire(), algorithm: self.algorithm.as_wire(), ..self.rest }
    }

    /// Checks the MAC's size and then the MAC. `scratch` is working space.
    pub(super) fn verify(
        &self,
        key: &TsigKey,
        message: &Message<'_>,
        coverage: Coverage<'_>,
        scratch: &mut Vec<u8>,
    ) -> Result<()> {
        let (len, least, most) =
            (self.mac.len(), key.algorithm.min_mac_len(), key.algorithm.mac_len());
        let possible = (least..=most).contains(&len);
        ensure!(possible, Malformed, "the MAC has {len} octets and not {least} to {most}");
        self.fields().covered(message, coverage, scratch);
        // A reply is tied to its request, so only a request could be replayed.
        key.verify(scratch, self.mac, !message.has_flag(message::FLAG_RESPONSE))
    }

    /// The checks that follow the MAC's, in the order of RFC 8945, section 5.2.
    pub(super) fn check_terms(&self, key: &TsigKey, now: u64) -> Result<()> {
        let Tsig { time, fudge, .. } = self.rest;
        let (skew, way) = (time.abs_diff(now), if time > now { "ahead of" } else { "behind" });
        ensure!(skew <= fudge.into(), Clock, "the sender's clock is {skew} seconds {way} ours");
        let (len, least) = (self.mac.len(), usize::from(key.mac_len));
        let enough = len >= least || key.algorithm.is_gss();
        ensure!(enough, ShortMac, "the MAC has {len} octets, and the key wants {least}");
        Ok(())
    }
}

impl Tsig<'_> {
    /// The size of a record with these names, and this many octets of MAC and other data.
    pub(super) fn size(name: &[u8], algorithm: &[u8], variable: usize) -> usize {
        name.len() + RECORD_FIXED_LEN + algorithm.len() + TIME_LEN + 10 + variable
    }

    fn put_timers(&self, out: &mut Vec<u8>) {
        out.extend(time_to_wire(self.time));
        out.extend(self.fudge.to_be_bytes());
    }

    /// Sets `out` to what the MAC covers.
    pub(super) fn covered(&self, message: &Message<'_>, coverage: Coverage<'_>, out: &mut Vec<u8>) {
        let (mut header, body) = message.unsigned();
        message::set_word(&mut header, 0, self.original_id);
        out.clear();
        [coverage.chain, &header, body].iter().for_each(|part| out.extend_from_slice(part));
        if coverage.timers_only {
            return self.put_timers(out);
        }
        out.extend(self.name.iter().map(u8::to_ascii_lowercase));
        out.extend([rtype::CLASS_ANY, 0, 0].map(u16::to_be_bytes).as_flattened());
        out.extend(self.algorithm.iter().map(u8::to_ascii_lowercase));
        self.put_timers(out);
        out.extend(self.error.to_be_bytes());
        put_counted(out, self.other);
    }

    /// Sets `out` to the RDATA.
    pub(super) fn rdata(&self, mac: &[u8], out: &mut Vec<u8>) {
        out.clear();
        out.extend(self.algorithm);
        self.put_timers(out);
        put_counted(out, mac);
        out.extend([self.original_id, self.error].map(u16::to_be_bytes).as_flattened());
        put_counted(out, self.other);
    }
}
