//! An unencrypted PKCS #8 key in PEM, as Knot stores it (RFC 5958).
//!
//! The public key's algorithm says what to expect inside, and the numbers are then checked
//! against that key, so the object identifiers need no reading. aws-lc's parser would not do: it
//! has no Ed448, and Knot's scalars may be an octet short or long.

use crate::error::{Result, ensure, error};
use crate::key::{Key, Secret, algorithm};
use crate::wire::{Reader, text};

const INTEGER: u8 = 0x02;
const OCTET_STRING: u8 = 0x04;
const SEQUENCE: u8 = 0x30;

pub(super) fn is_pem(text: &[u8]) -> bool {
    text.split(|&octet| octet == b'\n').any(is_begin)
}

fn is_begin(line: &[u8]) -> bool {
    line.trim_ascii().starts_with(b"-----BEGIN")
}

/// The contents of the next DER element.
fn element<'a>(reader: &mut Reader<'a>, tag: u8) -> Result<Reader<'a>> {
    const WHAT: &str = "an element";
    let [found, first] = reader.array(WHAT)?;
    ensure!(found == tag, Malformed, "it is not a key of the public key's algorithm");
    let len = match first {
        ..=0x7f => first.into(),
        0x81 => reader.u8(WHAT)?.into(),
        0x82 => reader.u16(WHAT)?,
        _ => return Err(error!(Malformed, "an element has a bad length")),
    };
    reader.bytes(len.into(), WHAT).map(Reader::new)
}

/// The contents of a sequence that starts with a version.
fn versioned<'a>(reader: &mut Reader<'a>) -> Result<Reader<'a>> {
    let mut sequence = element(reader, SEQUENCE)?;
    element(&mut sequence, INTEGER).map(|_| sequence)
}

/// The values that a `.private` file would have.
fn values(key: &Key, der: &[u8]) -> Result<Vec<Secret>> {
    let mut info = versioned(&mut Reader::new(der))?;
    element(&mut info, SEQUENCE)?;
    let mut inner = element(&mut info, OCTET_STRING)?;
    let (mut reader, tag) = match key.algorithm() {
        number if algorithm::is_rsa(number) => (versioned(&mut inner)?, INTEGER),
        13 | 14 => (versioned(&mut inner)?, OCTET_STRING),
        15 | 16 => (inner, OCTET_STRING),
        other => return Err(error!(Unsupported, "keyrr reads no PEM for algorithm {other}")),
    };
    let names = key.0.material.field_names().iter();
    names.map(|_| Ok(element(&mut reader, tag)?.rest().to_vec().into())).collect()
}

pub(super) fn read(key: &Key, text: &[u8]) -> Result<Key> {
    let lines: Vec<_> = text.split(|&octet| octet == b'\n').map(<[u8]>::trim_ascii).collect();
    let begin = lines.iter().position(|line| is_begin(line)).unwrap_or_default();
    let whole = key.edited(|parts| {
        let plain = lines[begin] == b"-----BEGIN PRIVATE KEY-----";
        ensure!(plain, Unsupported, "it is not an unencrypted PKCS #8 key");
        let body = &lines[begin + 1..];
        let end = body.iter().position(|line| *line == b"-----END PRIVATE KEY-----");
        let end = end.ok_or_else(|| error!(Malformed, "the END line is missing"))?;
        let der = text::from_base64(&Secret::new(body[..end].concat()))?;
        parts.material = parts.material.with_fields(&values(key, &der)?)?;
        Ok(())
    });
    whole.map_err(|cause| cause.within(format_args!("line {}: the PEM block", begin + 1)))
}
