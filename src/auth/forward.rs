//! What a forwarder does to a message between checking it and signing it anew.
//!
//! A forwarder decides by what it reads, and the next server acts on what that server reads. The
//! two readings agree if the forwarder sends a message that is written from the very records that
//! it judged. So no octet is passed through unread where it could be a compression pointer.

use crate::error::{Result, ensure};
use crate::wire::message::{self, MAX_LEN, Message, Record, Section};
use crate::wire::{Name, put_counted};
use std::collections::HashMap;

/// The most octets that the names and RDATA of one message may have once they are expanded.
const MAX_EXPANDED_LEN: usize = 1 << 20;
/// A compression pointer is these two bits and an offset in the other fourteen.
const POINTER: u16 = 0xc000;
const MAX_OFFSET: usize = 0x3fff;

/// A question or a record, with no compression left in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainRecord {
    /// In the letter case of the message.
    pub owner: Name,
    /// The record's type.
    pub rtype: u16,
    /// The record's class.
    pub class: u16,
    /// A question has none: it is read as 0, and is not written.
    pub ttl: u32,
    /// A question has none: it is read as empty, and is not written.
    pub rdata: Vec<u8>,
}

/// A message without its TSIG or SIG(0), and with no compression left in it.
///
/// The parser that authenticates a message also reads it here. Authorize by these records, and
/// sign what [`Self::to_wire`] makes of them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PlainMessage {
    /// The ID in the header. TSIG does not authenticate it.
    pub id: u16,
    /// The second word of the header: QR, the opcode, the flags and the RCODE.
    pub flags: u16,
    /// In an UPDATE, the zone.
    pub questions: Vec<PlainRecord>,
    /// In an UPDATE, the prerequisites.
    pub answers: Vec<PlainRecord>,
    /// In an UPDATE, the changes.
    pub authority: Vec<PlainRecord>,
    /// An OPT record is among these.
    pub additional: Vec<PlainRecord>,
}

impl PlainMessage {
    /// Reads a message, signed or not. This authenticates nothing.
    ///
    /// A compression pointer that leads into the header, or forward and so perhaps into the
    /// signature, is `Malformed`. A message that expands to more than 1 MiB is `Limit`.
    pub fn from_wire(wire: &[u8]) -> Result<Self> {
        let message = Message::parse(wire)?;
        let mut plain = Self { id: message.id(), flags: message::flags(wire), ..Self::default() };
        let mut expanded_len = 0;
        for record in message.all_records() {
            if message.signature.is_some_and(|signature| signature.start == record.start) {
                break;
            }
            let expanded = PlainRecord {
                owner: record.owner()?,
                rtype: record.rtype,
                class: record.class,
                ttl: record.ttl,
                rdata: expand_rdata(&record)?,
            };
            expanded_len += expanded.owner.as_wire().len() + expanded.rdata.len();
            let fits = expanded_len <= MAX_EXPANDED_LEN;
            ensure!(fits, Limit, "the message expands to more than {MAX_EXPANDED_LEN} octets");
            match record.section {
                Section::Question => plain.questions.push(expanded),
                Section::Answer => plain.answers.push(expanded),
                Section::Authority => plain.authority.push(expanded),
                Section::Additional => plain.additional.push(expanded),
            }
        }
        Ok(plain)
    }

    /// Writes the message. Owners are compressed and keep their letter case; RDATA is written as
    /// it is. A message above 65535 octets is `Limit`.
    pub fn to_wire(&self) -> Result<Vec<u8>> {
        let mut writer =
            Writer { wire: message::start(self.id, self.flags), offsets: HashMap::new() };
        writer.put_section(Section::Question, &self.questions)?;
        writer.put_section(Section::Answer, &self.answers)?;
        writer.put_section(Section::Authority, &self.authority)?;
        writer.put_section(Section::Additional, &self.additional)?;
        Ok(writer.wire)
    }
}

/// A part of RDATA.
enum Field {
    Octets(usize),
    /// A length octet, and that many more.
    Text,
    Name,
}

/// A type's RDATA up to the last name that a sender may have compressed (RFC 3597, section 4).
fn leading_fields(rtype: u16) -> &'static [Field] {
    use Field::{Name, Octets, Text};
    match rtype {
        2..=5 | 7..=9 | 12 | 30 => &[Name], // NS, MD, MF, CNAME, MB, MG, MR, PTR, NXT
        6 | 14 | 17 => &[Name, Name],       // SOA, MINFO, RP
        15 | 18 | 21 => &[Octets(2), Name], // MX, AFSDB, RT
        24 => &[Octets(18), Name],          // SIG
        26 => &[Octets(2), Name, Name],     // PX
        33 => &[Octets(6), Name],           // SRV
        35 => &[Octets(4), Text, Text, Text, Name], // NAPTR
        _ => &[],
    }
}

fn expand_rdata(record: &Record<'_>) -> Result<Vec<u8>> {
    const FIELD: &str = "a record's RDATA";
    let mut rdata = Vec::new();
    // An UPDATE names a whole RRset by a record that has no RDATA.
    if record.rdata().is_empty() {
        return Ok(rdata);
    }
    let mut reader = record.reader();
    for field in leading_fields(record.rtype) {
        match field {
            Field::Octets(len) => rdata.extend(reader.bytes(*len, FIELD)?),
            Field::Text => {
                let len = reader.u8(FIELD)?;
                rdata.push(len);
                rdata.extend(reader.bytes(len.into(), FIELD)?);
            }
            Field::Name => rdata.extend(reader.expand_name("a name in RDATA")?.as_wire()),
        }
    }
    rdata.extend(reader.rest());
    Ok(rdata)
}

struct Writer<'a> {
    wire: Vec<u8>,
    /// Where each suffix of an owner was first written, if a pointer can reach it.
    offsets: HashMap<&'a [u8], u16>,
}

impl<'a> Writer<'a> {
    fn put_section(&mut self, section: Section, records: &'a [PlainRecord]) -> Result<()> {
        for record in records {
            self.put_owner(&record.owner);
            self.wire.extend(record.rtype.to_be_bytes());
            self.wire.extend(record.class.to_be_bytes());
            if section != Section::Question {
                ensure!(record.rdata.len() <= MAX_LEN, Limit, "RDATA is above {MAX_LEN} octets");
                self.wire.extend(record.ttl.to_be_bytes());
                put_counted(&mut self.wire, &record.rdata);
            }
            let fits = self.wire.len() <= MAX_LEN;
            ensure!(fits, Limit, "the message would be above {MAX_LEN} octets");
            message::count_record(&mut self.wire, section);
        }
        Ok(())
    }

    fn put_owner(&mut self, owner: &'a Name) {
        let mut suffix = owner.as_wire();
        while suffix != [0] {
            if let Some(offset) = self.offsets.get(suffix) {
                self.wire.extend((POINTER | offset).to_be_bytes());
                return;
            }
            if self.wire.len() <= MAX_OFFSET {
                self.offsets.insert(suffix, self.wire.len() as u16);
            }
            let (label, rest) = suffix.split_at(1 + usize::from(suffix[0]));
            self.wire.extend(label);
            suffix = rest;
        }
        self.wire.push(0);
    }
}
