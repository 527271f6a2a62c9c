//! An ECDSA signature in DER: `SEQUENCE { r INTEGER, s INTEGER }` (RFC 3279, section 2.2.3).

use crate::error::{Result, ensure, error};
use crate::wire::Reader;

const INTEGER: u8 = 0x02;
const SEQUENCE: u8 = 0x30;

/// Writes the signature as the DNS carries it: r and s, each padded to half of `out`.
///
/// An integer may have too many leading zeros or too few, as some tokens write them. That lets
/// nothing through, since the caller goes on to verify the result.
pub(in crate::key) fn from_der(der: &[u8], out: &mut [u8]) -> Result<()> {
    let mut outer = Reader::new(der);
    let mut inner = Reader::new(contents(&mut outer, SEQUENCE, "the DER signature")?);
    outer.finish("the DER signature")?;

    let (r_out, s_out) = out.split_at_mut(out.len() / 2);
    integer(&mut inner, "the DER signature's R", r_out)?;
    integer(&mut inner, "the DER signature's S", s_out)?;
    inner.finish("the DER signature's S")
}

/// Reads a value that must have this tag, and at most 65535 octets.
fn contents<'a>(reader: &mut Reader<'a>, tag: u8, what: &str) -> Result<&'a [u8]> {
    let found = reader.u8(what)?;
    ensure!(found == tag, Malformed, "{what} has the tag {found:#04x} and not {tag:#04x}");
    let len = match reader.u8(what)? {
        short @ ..=0x7f => short.into(),
        0x81 => reader.u8(what)?.into(),
        0x82 => reader.u16(what)?.into(),
        _ => return Err(error!(Malformed, "{what} has no definite length below 65536")),
    };
    reader.bytes(len, what)
}

fn integer(reader: &mut Reader<'_>, what: &str, out: &mut [u8]) -> Result<()> {
    let mut digits = contents(reader, INTEGER, what)?;
    while let [0, rest @ ..] = digits {
        digits = rest;
    }
    let Some(padding) = out.len().checked_sub(digits.len()) else {
        return Err(error!(Malformed, "{what} has more than {} octets", out.len()));
    };
    out[..padding].fill(0);
    out[padding..].copy_from_slice(digits);
    Ok(())
}
