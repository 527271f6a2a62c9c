//! The TKEY record (section 2), and the KEY records that travel with it.

use super::MAX_KEYS;
use crate::auth::Algorithm;
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{self, Message, Record, Section};
use crate::wire::{Name, Reader, put_counted, rtype};

/// How a key is agreed on, or that it is to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TkeyMode {
    /// The server picks the key, and encrypts it to the client's RSA key.
    ServerAssigned = 1,
    /// Diffie-Hellman.
    DiffieHellman = 2,
    /// GSS-API, as RFC 3645 has it.
    Gss = 3,
    /// The client picks the key, and encrypts it to the server's RSA key.
    ResolverAssigned = 4,
    /// Deletion.
    Delete = 5,
}

impl TkeyMode {
    pub(crate) fn from_number(number: u16) -> Option<Self> {
        let all = [
            Self::ServerAssigned,
            Self::DiffieHellman,
            Self::Gss,
            Self::ResolverAssigned,
            Self::Delete,
        ];
        all.into_iter().find(|mode| *mode as u16 == number)
    }
}

/// The RDATA of a TKEY record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TkeyRecord<'a> {
    /// The name of the TSIG algorithm, in uncompressed wire format.
    pub algorithm: &'a [u8],
    /// The start of the key's validity, in Unix seconds mod 2^32.
    pub inception: u32,
    /// The end of it.
    pub expiration: u32,
    /// The number of a [`TkeyMode`], or any other.
    pub mode: u16,
    /// An extended RCODE.
    pub error: u16,
    /// A nonce, a token or an encrypted key.
    pub key_data: &'a [u8],
    /// No mode uses it.
    pub other_data: &'a [u8],
}

impl<'a> TkeyRecord<'a> {
    /// Reads RDATA, which the fields must fill exactly.
    pub fn from_rdata(rdata: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(rdata);
        Self::read(reader.name("the TKEY's algorithm")?, reader)
    }

    fn read(algorithm: &'a [u8], mut reader: Reader<'a>) -> Result<Self> {
        let record = Self {
            algorithm,
            inception: reader.u32("the TKEY's inception")?,
            expiration: reader.u32("the TKEY's expiration")?,
            mode: reader.u16("the TKEY's mode")?,
            error: reader.u16("the TKEY's error")?,
            key_data: reader.counted("the TKEY's key data")?,
            other_data: reader.counted("the TKEY's other data")?,
        };
        reader.finish("the TKEY's other data").map(|()| record)
    }

    /// Writes RDATA.
    pub fn to_rdata(&self) -> Result<Vec<u8>> {
        let mut out = Name::from_wire(self.algorithm)?.as_wire().to_vec();
        let len = out.len() + 16 + self.key_data.len() + self.other_data.len();
        ensure!(len <= u16::MAX.into(), Limit, "the TKEY's RDATA is above 65535 octets");
        out.extend([self.inception, self.expiration].map(u32::to_be_bytes).as_flattened());
        out.extend([self.mode, self.error].map(u16::to_be_bytes).as_flattened());
        put_counted(&mut out, self.key_data);
        put_counted(&mut out, self.other_data);
        Ok(out)
    }

    pub(super) fn new(
        mode: TkeyMode,
        algorithm: Algorithm,
        period: [u64; 2],
        key_data: &'a [u8],
    ) -> Self {
        let ([inception, expiration], mode) = (period.map(|time| time as u32), mode as u16);
        Self {
            algorithm: algorithm.wire(),
            inception,
            expiration,
            mode,
            error: 0,
            key_data,
            other_data: &[],
        }
    }

    pub(super) fn add_to(
        &self,
        message: &mut Vec<u8>,
        section: Section,
        name: &Name,
    ) -> Result<()> {
        let kind = [rtype::TKEY, rtype::CLASS_ANY];
        message::add(message, section, name.as_wire(), kind, &self.to_rdata()?);
        Ok(())
    }
}

/// The one TKEY of a message.
pub(super) struct Found<'a> {
    pub(super) name: Name,
    pub(super) section: Section,
    pub(super) algorithm: Name,
    rest: TkeyRecord<'a>,
}

impl<'a> Found<'a> {
    pub(super) fn in_message(message: &Message<'a>) -> Result<Self> {
        let mut records = message.records(rtype::TKEY);
        let record = records.next().ok_or_else(|| error!(Malformed, "the message has no TKEY"))?;
        ensure!(records.next().is_none(), Malformed, "the message has more than one TKEY");
        let mut reader = record.reader();
        let (name, algorithm) = (record.owner()?, reader.expand_name("the TKEY's algorithm")?);
        Ok(Self { name, section: record.section, algorithm, rest: TkeyRecord::read(&[], reader)? })
    }

    pub(super) fn fields(&self) -> TkeyRecord<'_> {
        TkeyRecord { algorithm: self.algorithm.as_wire(), ..self.rest }
    }
}

/// A KEY record of a message, not yet checked as a key.
pub(super) struct KeyRecord<'a> {
    pub(super) record: Record<'a>,
    pub(super) algorithm: u8,
    pub(super) field: &'a [u8],
}

impl<'a> KeyRecord<'a> {
    pub(super) fn all(message: &Message<'a>) -> impl Iterator<Item = Self> + use<'a> {
        message.records(rtype::KEY).take(MAX_KEYS).filter_map(|record| match record.rdata() {
            [_, _, _, algorithm, field @ ..] => Some(Self { record, algorithm: *algorithm, field }),
            _ => None,
        })
    }

    pub(super) fn is_dh(&self) -> bool {
        self.algorithm == 2
    }

    pub(super) fn echo(&self, message: &mut Vec<u8>, section: Section) -> Result<()> {
        let (owner, kind) = (self.record.owner()?, [rtype::KEY, self.record.class]);
        message::add(message, section, owner.as_wire(), kind, self.record.rdata());
        Ok(())
    }
}

pub(super) fn add_key(message: &mut Vec<u8>, section: Section, key: &Key, class: u16) {
    message::add(message, section, key.owner().as_wire(), [rtype::KEY, class], key.rdata());
}
