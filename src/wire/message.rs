//! Whole messages: reading in one pass, and appending records.
//!
//! The pass skips names without following their pointers, so its cost is linear. Only the few
//! names that keyrr needs are expanded.

use super::{Name, Reader, put_counted, rtype};
use crate::error::{Result, ensure, error};

pub(crate) const MAX_LEN: usize = 65_535;
pub(crate) const HEADER_LEN: usize = 12;
/// Type, class, TTL and RDLEN.
pub(crate) const RECORD_FIXED_LEN: usize = 10;

pub(crate) const FLAG_RESPONSE: u16 = 0x8000;
pub(crate) const FLAG_TRUNCATED: u16 = 0x0200;
const OPCODE_MASK: u16 = 0x7800;
const RCODE_MASK: u16 = 0x000f;

pub(crate) const OPCODE_QUERY: u16 = 0;
pub(crate) const OPCODE_UPDATE: u16 = 5;

/// The places of the ID and the flags among the header's words.
const ID_WORD: usize = 0;
const FLAGS_WORD: usize = 1;

/// Its value is the place of its count among the header's words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Question = 2,
    Answer = 3,
    Authority = 4,
    Additional = 5,
}

impl Section {
    /// In the order of a message.
    const ALL: [Self; 4] = [Self::Question, Self::Answer, Self::Authority, Self::Additional];
}

#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    /// The message up to the end of this record.
    message: &'a [u8],
    pub(crate) start: usize,
    rdata_start: usize,
    pub(crate) section: Section,
    pub(crate) rtype: u16,
    pub(crate) class: u16,
    pub(crate) ttl: u32,
}

impl<'a> Record<'a> {
    fn read(message: &'a [u8], reader: &mut Reader<'a>, section: Section) -> Result<Self> {
        let start = reader.position();
        reader.skip_name("a record's name")?;
        let rtype = reader.u16("a record's type")?;
        let class = reader.u16("a record's class")?;
        let mut ttl = 0;
        let mut rdata_len = 0;
        if section != Section::Question {
            ttl = reader.u32("a record's TTL")?;
            rdata_len = reader.counted("a record's RDATA")?.len();
        }
        let end = reader.position();
        let rdata_start = end - rdata_len;
        Ok(Self { message: &message[..end], start, rdata_start, section, rtype, class, ttl })
    }

    pub(crate) fn owner(&self) -> Result<Name> {
        Reader::at(self.message, self.start).expand_name("a record's name")
    }

    pub(crate) fn rdata(&self) -> &'a [u8] {
        &self.message[self.rdata_start..]
    }

    /// A reader of the RDATA that can expand its names.
    pub(crate) fn reader(&self) -> Reader<'a> {
        Reader::at(self.message, self.rdata_start)
    }

    fn is_signature(&self) -> bool {
        let sig0 = self.rtype == rtype::SIG && self.rdata().starts_with(&[0, 0]);
        self.section != Section::Question && (self.rtype == rtype::TSIG || sig0)
    }
}

/// A message whose records all lie within it and fill it.
#[derive(Clone, Copy)]
pub(crate) struct Message<'a> {
    pub(crate) data: &'a [u8],
    /// The TSIG or SIG(0), which is the last record.
    pub(crate) signature: Option<Record<'a>>,
    pub(crate) has_tkey: bool,
}

fn word(message: &[u8], place: usize) -> u16 {
    u16::from_be_bytes([message[2 * place], message[2 * place + 1]])
}

fn set_word(message: &mut [u8], place: usize, value: u16) {
    message[2 * place..][..2].copy_from_slice(&value.to_be_bytes());
}

// These take a message that has a whole header.

pub(crate) fn id(message: &[u8]) -> u16 {
    word(message, ID_WORD)
}

pub(crate) fn set_id(message: &mut [u8], id: u16) {
    set_word(message, ID_WORD, id);
}

/// The header's second word, with the opcode and the RCODE.
pub(crate) fn flags(message: &[u8]) -> u16 {
    word(message, FLAGS_WORD)
}

pub(crate) fn set_flags(message: &mut [u8], flags: u16) {
    set_word(message, FLAGS_WORD, flags);
}

pub(crate) fn opcode(message: &[u8]) -> u16 {
    (flags(message) & OPCODE_MASK) >> OPCODE_MASK.trailing_zeros()
}

/// Sets the four bits of an RCODE that the header has room for.
pub(crate) fn set_rcode(message: &mut [u8], rcode: u16) {
    set_flags(message, (flags(message) & !RCODE_MASK) | (rcode & RCODE_MASK));
}

/// How many records the header says that a section has.
pub(crate) fn count(message: &[u8], section: Section) -> u16 {
    word(message, section as usize)
}

pub(crate) fn set_count(message: &mut [u8], section: Section, count: u16) {
    set_word(message, section as usize, count);
}

/// Counts one more record in a section. A message within [`MAX_LEN`] cannot overflow a count.
pub(crate) fn count_record(message: &mut [u8], section: Section) {
    set_count(message, section, count(message, section) + 1);
}

/// Whether `data` has a whole header, with QR set.
pub(crate) fn is_reply(data: &[u8]) -> bool {
    data.len() >= HEADER_LEN && flags(data) & FLAG_RESPONSE != 0
}

/// Each record that the header counts, in order. After an error the rest means nothing.
fn walk(data: &[u8]) -> impl Iterator<Item = Result<Record<'_>>> {
    let mut reader = Reader::at(data, HEADER_LEN);
    let repeat = |section| std::iter::repeat_n(section, count(data, section).into());
    let sections = Section::ALL.into_iter().flat_map(repeat);
    sections.map(move |section| Record::read(data, &mut reader, section))
}

/// The first question, if the message is sound that far.
pub(crate) fn question(data: &[u8]) -> Option<Record<'_>> {
    if data.len() < HEADER_LEN || count(data, Section::Question) == 0 {
        return None;
    }
    walk(data).next()?.ok()
}

impl<'a> Message<'a> {
    pub(crate) fn parse(data: &'a [u8]) -> Result<Self> {
        ensure!(data.len() >= HEADER_LEN, Malformed, "the message is shorter than a header");
        ensure!(data.len() <= MAX_LEN, Malformed, "the message is above {MAX_LEN} octets");
        let mut message = Self { data, signature: None, has_tkey: false };
        let mut reader = Reader::at(data, HEADER_LEN);
        for section in Section::ALL {
            for _ in 0..count(data, section) {
                message.note(Record::read(data, &mut reader, section)?)?;
            }
        }
        reader.finish("the last record")?;
        Ok(message)
    }

    /// Takes in the next record.
    fn note(&mut self, record: Record<'a>) -> Result<()> {
        let is_misplaced = record.is_signature() && record.section != Section::Additional;
        if is_misplaced || self.signature.is_some() {
            return Err(error!(Malformed, "a TSIG or SIG(0) is not the last additional record"));
        }
        if record.is_signature() {
            self.signature = Some(record);
        }
        self.has_tkey |= record.rtype == rtype::TKEY;
        Ok(())
    }

    /// Like [`Self::parse`]. But a server may cut a reply at any octet if it sets TC, so such a
    /// reply is `Truncated` and not `Malformed`.
    pub(crate) fn parse_reply(data: &'a [u8]) -> Result<Self> {
        let parsed = Self::parse(data);
        let was_cut = parsed.is_err() && is_reply(data) && flags(data) & FLAG_TRUNCATED != 0;
        ensure!(!was_cut, Truncated, "the reply is truncated: use TCP");
        parsed
    }

    pub(crate) fn id(&self) -> u16 {
        id(self.data)
    }

    pub(crate) fn has_flag(&self, flag: u16) -> bool {
        flags(self.data) & flag != 0
    }

    pub(crate) fn opcode(&self) -> u16 {
        opcode(self.data)
    }

    pub(crate) fn rcode(&self) -> u16 {
        flags(self.data) & RCODE_MASK
    }

    /// Every question and record, in order.
    pub(crate) fn all_records(&self) -> impl Iterator<Item = Record<'a>> + use<'a> {
        walk(self.data).map_while(Result::ok)
    }

    /// The records of a type, questions aside.
    pub(crate) fn records(&self, rtype: u16) -> impl Iterator<Item = Record<'a>> + use<'a> {
        let records = self.all_records();
        records.filter(move |record| record.rtype == rtype && record.section != Section::Question)
    }

    pub(crate) fn unsigned(&self) -> Unsigned<'a> {
        let mut header = *self.data.first_chunk().expect("the message has a header");
        let mut end = self.data.len();
        if let Some(signature) = self.signature {
            set_count(&mut header, Section::Additional, count(self.data, Section::Additional) - 1);
            end = signature.start;
        }
        Unsigned { header, body: &self.data[HEADER_LEN..end] }
    }
}

/// A message as it was before its signature was added.
pub(crate) struct Unsigned<'a> {
    pub(crate) header: [u8; HEADER_LEN],
    pub(crate) body: &'a [u8],
}

/// A header with no records.
pub(crate) fn start(id: u16, flags: u16) -> Vec<u8> {
    let mut header = vec![0; HEADER_LEN];
    set_id(&mut header, id);
    set_flags(&mut header, flags);
    header
}

/// Appends a question to a message that has no other kind of record yet.
pub(crate) fn add_question(message: &mut Vec<u8>, name: &Name, rtype: u16, class: u16) {
    count_record(message, Section::Question);
    message.extend_from_slice(name.as_wire());
    message.extend_from_slice(&rtype.to_be_bytes());
    message.extend_from_slice(&class.to_be_bytes());
}

/// A record to be written. Its TTL is 0, and its owner is in wire format.
pub(crate) struct NewRecord<'a> {
    pub(crate) owner: &'a [u8],
    pub(crate) rtype: u16,
    pub(crate) class: u16,
    pub(crate) rdata: &'a [u8],
}

impl NewRecord<'_> {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        let ttl = 0u32;
        out.extend_from_slice(self.owner);
        out.extend_from_slice(&self.rtype.to_be_bytes());
        out.extend_from_slice(&self.class.to_be_bytes());
        out.extend_from_slice(&ttl.to_be_bytes());
        put_counted(out, self.rdata);
    }

    /// Appends the record to a message that has none in a later section.
    pub(crate) fn add_to(&self, message: &mut Vec<u8>, section: Section) {
        count_record(message, section);
        self.write(message);
    }
}
