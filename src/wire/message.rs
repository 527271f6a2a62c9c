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
pub(crate) const OPCODE_MASK: u16 = 0x7800;

/// Its value is the place of its count among the header's words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Question = 2,
    Answer = 3,
    Authority = 4,
    Additional = 5,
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
        let (rtype, class) = (reader.u16("a record's type")?, reader.u16("a record's class")?);
        let (ttl, rdata) = match section {
            Section::Question => (0, &[][..]),
            _ => (reader.u32("a record's TTL")?, reader.counted("a record's RDATA")?),
        };
        let (message, rdata_start) =
            (&message[..reader.position()], reader.position() - rdata.len());
        Ok(Self { message, start, rdata_start, section, rtype, class, ttl })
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

/// Word `place` of a message that has a whole header.
pub(crate) fn word(message: &[u8], place: usize) -> u16 {
    u16::from_be_bytes([message[2 * place], message[2 * place + 1]])
}

pub(crate) fn set_word(message: &mut [u8], place: usize, value: u16) {
    message[2 * place..][..2].copy_from_slice(&value.to_be_bytes());
}

fn walk(data: &[u8]) -> impl Iterator<Item = Result<Record<'_>>> {
    use Section::{Additional, Answer, Authority, Question};
    let mut reader = Reader::at(data, HEADER_LEN);
    let repeat = |section| std::iter::repeat_n(section, word(data, section as usize).into());
    let sections = [Question, Answer, Authority, Additional].into_iter().flat_map(repeat);
    sections.map(move |section| Record::read(data, &mut reader, section))
}

/// The first question, if the message is sound that far.
pub(crate) fn question(data: &[u8]) -> Option<Record<'_>> {
    let first = (data.len() >= HEADER_LEN).then(|| walk(data).next())??;
    first.ok().filter(|record| record.section == Section::Question)
}

impl<'a> Message<'a> {
    pub(crate) fn parse(data: &'a [u8]) -> Result<Self> {
        ensure!(data.len() >= HEADER_LEN, Malformed, "the message is shorter than a header");
        ensure!(data.len() <= MAX_LEN, Malformed, "the message is above {MAX_LEN} octets");
        let (mut message, mut end) = (Self { data, signature: None, has_tkey: false }, HEADER_LEN);
        for record in walk(data) {
            let record = record?;
            let misplaced = record.is_signature() && record.section != Section::Additional;
            if misplaced || message.signature.is_some() {
                return Err(error!(
                    Malformed,
                    "a TSIG or SIG(0) is not the last additional record"
                ));
            }
            message.signature = record.is_signature().then_some(record);
            message.has_tkey |= record.rtype == rtype::TKEY;
            end = record.message.len();
        }
        Reader::at(data, end).finish("the last record")?;
        Ok(message)
    }

    pub(crate) fn id(&self) -> u16 {
        word(self.data, 0)
    }

    pub(crate) fn has_flag(&self, flag: u16) -> bool {
        word(self.data, 1) & flag != 0
    }

    pub(crate) fn rcode(&self) -> u16 {
        word(self.data, 1) & 0xf
    }

    /// The records of a type, questions aside.
    pub(crate) fn records(&self, rtype: u16) -> impl Iterator<Item = Record<'a>> + use<'a> {
        let records = walk(self.data).map_while(Result::ok);
        records.filter(move |record| record.rtype == rtype && record.section != Section::Question)
    }

    /// The header and the rest, as they were before the signature was added.
    pub(crate) fn unsigned(&self) -> ([u8; HEADER_LEN], &'a [u8]) {
        let mut header = *self.data.first_chunk().expect("the message has a header");
        let additional = Section::Additional as usize;
        let count = word(&header, additional) - u16::from(self.signature.is_some());
        set_word(&mut header, additional, count);
        let end = self.signature.map_or(self.data.len(), |record| record.start);
        (header, &self.data[HEADER_LEN..end])
    }
}

/// A header with no records.
pub(crate) fn start(id: u16, flags: u16) -> Vec<u8> {
    [id, flags, 0, 0, 0, 0].map(u16::to_be_bytes).as_flattened().into()
}

/// Appends a record to `out`. Its TTL is 0, and its owner is in wire format.
pub(crate) fn put_record(out: &mut Vec<u8>, owner: &[u8], [rtype, class]: [u16; 2], rdata: &[u8]) {
    out.extend(owner);
    out.extend([rtype, class, 0, 0].map(u16::to_be_bytes).as_flattened());
    put_counted(out, rdata);
}

/// Counts one more record in a section. A message within [`MAX_LEN`] cannot overflow a count.
pub(crate) fn count_record(message: &mut [u8], section: Section) {
    set_word(message, section as usize, word(message, section as usize) + 1);
}

/// Appends a record to a message that has none in a later section. A question has no RDATA.
pub(crate) fn add(
    message: &mut Vec<u8>,
    section: Section,
    owner: &[u8],
    kind: [u16; 2],
    rdata: &[u8],
) {
    count_record(message, section);
    match section {
        Section::Question => {
            message.extend([owner, kind.map(u16::to_be_bytes).as_flattened()].concat())
        }
        _ => put_record(message, owner, kind, rdata),
    }
}
