//! A key record as text gives it, before it is checked as a key.

use super::hmac;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::key::opaque::Opaque;
use crate::key::{Key, Policy, Secret, Setting, algorithm, algorithm_from_text};
use crate::wire::text::{self, is_any, malformed_at};
use crate::wire::zone::{Record, Word};
use crate::wire::{Name, rtype};
use std::{fmt, str::FromStr, sync::Arc};

/// Flags, protocol and algorithm.
const HEADER_LEN: usize = 4;
/// In named's managed-keys.bind, three times come before the RDATA of a DNSKEY.
const KEYDATA_TIMES: usize = 3;
/// A KEYDATA record that ends after its times, flags, protocol and algorithm is a placeholder.
const PLACEHOLDER_WORDS: usize = KEYDATA_TIMES + 3;

/// A KEY, DNSKEY or CDNSKEY record that was found in a text. Its key has not been checked yet.
pub struct KeyRecord {
    /// The file and the line, for a message.
    place: String,
    owner: Name,
    ttl: Option<u32>,
    rtype: u16,
    /// It has its header. In an old HMAC file the rest is a secret.
    rdata: Secret,
}

impl KeyRecord {
    /// Reads a record of a zone file, if its type is that of a key.
    pub(super) fn from_zone(record: &Record<'_>) -> Result<Option<Self>> {
        let mut words = &record.rdata[..];
        let rtype = match key_type(record.rtype) {
            Some(rtype) => rtype,
            None if is_any(record.rtype, &["KEYDATA"]) && words.len() > PLACEHOLDER_WORDS => {
                words = &words[KEYDATA_TIMES..];
                rtype::DNSKEY
            }
            None => return Ok(None),
        };
        if !record.is_class_in {
            return Err(malformed_at(record.line, "the class is not IN"));
        }
        let owner = record.owner.clone();
        let owner = owner.map_err(|cause| cause.within("the owner").at_line(record.line))?;
        let key_record = Self::from_words(owner, record.line, words)?;
        Ok(Some(Self { ttl: record.ttl, rtype, ..key_record }))
    }

    /// A DNSKEY that starts on `line`, from the words of its RDATA.
    pub(super) fn from_words(owner: Name, line: usize, words: &[Word<'_>]) -> Result<Self> {
        let rdata = match words {
            [marker, rest @ ..] if marker.text == br"\#" => {
                generic_rdata(rest).map_err(|cause| cause.at_line(line))?
            }
            _ => rdata(line, words)?,
        };
        Ok(Self { place: format!("line {line}"), owner, ttl: None, rtype: rtype::DNSKEY, rdata })
    }

    /// Makes later errors name the file too.
    pub(super) fn set_file(&mut self, shown_path: &str) {
        self.place = format!("{shown_path}: {}", self.place);
    }

    /// The owner of the record.
    pub fn owner(&self) -> &Name {
        &self.owner
    }

    /// 25 for KEY, 48 for DNSKEY or 60 for CDNSKEY. A trust anchor is a DNSKEY.
    pub fn record_type(&self) -> u16 {
        self.rtype
    }

    /// The flags field.
    pub fn flags(&self) -> u16 {
        u16::from_be_bytes([self.rdata[0], self.rdata[1]])
    }

    pub(crate) fn algorithm(&self) -> u8 {
        self.rdata[3]
    }

    pub(super) fn rdata(&self) -> &[u8] {
        &self.rdata
    }

    pub(crate) fn field(&self) -> &[u8] {
        &self.rdata[HEADER_LEN..]
    }

    /// Checks the key. An RSA key of a size that keyrr does not verify with loads as one of an
    /// unknown algorithm does: for its tag and DS.
    pub fn to_key(&self, policy: &Policy) -> Result<Key> {
        match self.to_usable_key(policy) {
            Err(cause) if self.is_rsa_of_other_size(&cause) => {
                let key = Key::assemble(&self.owner, self.rdata().into(), Arc::new(Opaque));
                self.with_settings(key)
            }
            outcome => outcome,
        }
    }

    /// Checks the key as [`Key::from_rdata`] does.
    pub(super) fn to_usable_key(&self, policy: &Policy) -> Result<Key> {
        hmac::refuse(self.algorithm()).map_err(|cause| cause.within(&self.place))?;
        let key = Key::from_rdata(policy, &self.owner, &self.rdata);
        let key = key.map_err(|cause| cause.within("the public key").within(&self.place))?;
        self.with_settings(key)
    }

    fn is_rsa_of_other_size(&self, cause: &Error) -> bool {
        let is_rdata = self.rdata.len() <= u16::MAX.into();
        cause.kind() == ErrorKind::Limit && is_rdata && algorithm::is_rsa(self.algorithm())
    }

    fn with_settings(&self, key: Key) -> Result<Key> {
        key.edited(|parts| {
            parts.metadata.set(Setting::Ttl, self.ttl.map(u64::from))?;
            parts.metadata.set(Setting::RecordType, Some(self.rtype.into()))
        })
    }
}

/// Two records are equal if their owners, types and RDATA are, wherever they were found.
impl PartialEq for KeyRecord {
    fn eq(&self, other: &Self) -> bool {
        self.owner == other.owner && self.rtype == other.rtype && self.rdata == other.rdata
    }
}

impl fmt::Debug for KeyRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "KeyRecord({} at {})", self.owner, self.place)
    }
}

/// Reads `DNSKEY`, or `TYPE48` as RFC 3597 spells it.
fn key_type(word: &[u8]) -> Option<u16> {
    let number = text::after_prefix(word, "TYPE").and_then(|rest| text::as_str(rest).parse().ok());
    for (rtype, name) in rtype::KEY_TYPES {
        if is_any(word, &[name]) || number == Some(rtype) {
            return Some(rtype);
        }
    }
    None
}

/// Reads `257 3 13 base64...` (RFC 4034, section 2.2). The record starts on `line`.
fn rdata(line: usize, words: &[Word<'_>]) -> Result<Secret> {
    let last_line = words.last().map_or(line, |word| word.line);
    let mut rest = words.iter();
    let mut next_word = |what: &str| match rest.next() {
        Some(&word) => Ok(word),
        None => Err(malformed_at(last_line, format!("{what} is missing"))),
    };
    let flags: u16 = number(next_word("the flags field")?, "the flags field")?;
    let protocol: u8 = number(next_word("the protocol")?, "the protocol")?;
    let word = next_word("the algorithm")?;
    let algorithm =
        algorithm_from_text(text::as_str(word.text)).map_err(|cause| cause.at_line(word.line))?;
    let field = key_field(rest.as_slice(), last_line)?;
    Ok([&flags.to_be_bytes()[..], &[protocol, algorithm], &field].concat().into())
}

/// Reads base 64 that may be in pieces. An error names the line of the first stray character.
fn key_field(words: &[Word<'_>], last_line: usize) -> Result<Secret> {
    let cause = match text::from_base64(&joined(words)) {
        Ok(field) => return Ok(field),
        Err(cause) => cause,
    };
    let stray = words.iter().find(|word| !word.text.iter().copied().all(text::is_base64_digit));
    let line = stray.map_or(last_line, |word| word.line);
    Err(cause.within("the public key").at_line(line))
}

/// Reads the length and the hexadecimal that follow `\#` (RFC 3597, section 5).
fn generic_rdata(words: &[Word<'_>]) -> Result<Secret> {
    let (len, digits) =
        words.split_first().ok_or_else(|| error!(Malformed, "the RDATA is empty"))?;
    let rdata = Secret::new(text::from_hex(&joined(digits))?);
    let is_whole = text::as_str(len.text).parse() == Ok(rdata.len());
    ensure!(is_whole, Malformed, "the RDATA does not have the length that comes before it");
    ensure!(rdata.len() >= HEADER_LEN, Malformed, "the RDATA is cut short");
    Ok(rdata)
}

fn number<T: FromStr>(word: Word<'_>, what: &str) -> Result<T> {
    let number = text::as_str(word.text).parse();
    number.map_err(|_| malformed_at(word.line, format!("{what} is not a number in range")))
}

fn joined(words: &[Word<'_>]) -> Secret {
    let pieces: Vec<_> = words.iter().map(|word| word.text).collect();
    pieces.concat().into()
}
