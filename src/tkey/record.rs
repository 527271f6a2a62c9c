//! The TKEY record (section 2), and the KEY records that travel with it.

use super::{ALGORITHM_DH, MAX_KEYS};
use crate::auth::{Algorithm, Period};
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::message::{Message, NewRecord, Record, Section};
use crate::wire::{Name, Reader, put_counted, rcode, rtype};

/// The two times, the mode, the error and the two sizes.
const FIXED_LEN: usize = 16;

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

    /// Mode 3 makes GSS keys, and the other modes make HMAC keys.
    pub(super) fn can_grant(self, algorithm: Algorithm) -> bool {
        algorithm.is_gss() == (self == Self::Gss)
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
        reader.finish("the TKEY's other data")?;
        Ok(record)
    }

    /// Writes RDATA.
    pub fn to_rdata(&self) -> Result<Vec<u8>> {
        let algorithm = Name::from_wire(self.algorithm)?;
        let len =
            algorithm.as_wire().len() + FIXED_LEN + self.key_data.len() + self.other_data.len();
        ensure!(len <= u16::MAX.into(), Limit, "the TKEY's RDATA is above 65535 octets");
        let mut out = algorithm.as_wire().to_vec();
        out.extend(self.inception.to_be_bytes());
        out.extend(self.expiration.to_be_bytes());
        out.extend(self.mode.to_be_bytes());
        out.extend(self.error.to_be_bytes());
        put_counted(&mut out, self.key_data);
        put_counted(&mut out, self.other_data);
        Ok(out)
    }

    /// One with no error.
    pub(super) fn new(
        mode: TkeyMode,
        algorithm: Algorithm,
        period: Period,
        key_data: &'a [u8],
    ) -> Self {
        Self {
            algorithm: algorithm.wire(),
            inception: period.inception as u32,
            expiration: period.expiration as u32,
            mode: mode as u16,
            error: rcode::NOERROR,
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
        let record = NewRecord {
            owner: name.as_wire(),
            rtype: rtype::TKEY,
            class: rtype::CLASS_ANY,
            rdata: &self.to_rdata()?,
        };
        record.add_to(message, section);
        Ok(())
    }
}

/// The one TKEY of a message.
pub(super) struct Found<'a> {
    pub(super) name: Name,
    pub(super) section: Section,
    /// With any compression undone.
    pub(super) algorithm: Name,
    /// The fields after the algorithm.
    rest: TkeyRecord<'a>,
}

impl<'a> Found<'a> {
    pub(super) fn in_message(message: &Message<'a>) -> Result<Self> {
        let mut records = message.records(rtype::TKEY);
        let record = records.next().ok_or_else(|| error!(Malformed, "the message has no TKEY"))?;
        ensure!(records.next().is_none(), Malformed, "the message has more than one TKEY");
        let name = record.owner()?;
        let mut reader = record.reader();
        let algorithm = reader.expand_name("the TKEY's algorithm")?;
        let rest = TkeyRecord::read(&[], reader)?;
        Ok(Self { name, section: record.section, algorithm, rest })
    }

    pub(super) fn fields(&self) -> TkeyRecord<'_> {
        TkeyRecord { algorithm: self.algorithm.as_wire(), ..self.rest }
    }
}

/// A KEY record of a message, not yet checked as a key.
pub(super) struct KeyRecord<'a> {
    pub(super) record: Record<'a>,
    pub(super) algorithm: u8,
    /// The public key.
    pub(super) field: &'a [u8],
}

impl<'a> KeyRecord<'a> {
    /// Those of one section, among the message's first [`MAX_KEYS`].
    pub(super) fn all(message: &Message<'a>, section: Section) -> Vec<Self> {
        let mut keys = Vec::new();
        for record in message.records(rtype::KEY).take(MAX_KEYS) {
            let [_flags, _more_flags, _protocol, algorithm, field @ ..] = record.rdata() else {
                continue;
            };
            if record.section == section {
                keys.push(Self { record, algorithm: *algorithm, field });
            }
        }
        keys
    }

    pub(super) fn is_dh(&self) -> bool {
        self.algorithm == ALGORITHM_DH
    }

    pub(super) fn echo(&self, message: &mut Vec<u8>, section: Section) -> Result<()> {
        let owner = self.record.owner()?;
        let record = NewRecord {
            owner: owner.as_wire(),
            rtype: rtype::KEY,
            class: self.record.class,
            rdata: self.record.rdata(),
        };
        record.add_to(message, section);
        Ok(())
    }
}

pub(super) fn add_key(message: &mut Vec<u8>, section: Section, key: &Key, class: u16) {
    let owner = key.owner().as_wire();
    NewRecord { owner, rtype: rtype::KEY, class, rdata: key.rdata() }.add_to(message, section);
}
