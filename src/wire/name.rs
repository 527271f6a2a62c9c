//! Domain names, in uncompressed wire format and as text.

use super::Reader;
use crate::error::{Error, Result, ensure, error};
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::str::FromStr;

const MAX_LABEL: usize = 63;

/// An absolute domain name. It keeps its letter case, and compares without it.
#[derive(Clone)]
pub struct Name(Box<[u8]>);

impl Name {
    /// The most octets that a name has on the wire.
    pub(crate) const MAX_LEN: usize = 255;

    /// Reads a name in uncompressed wire format that fills `wire`.
    pub fn from_wire(wire: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(wire);
        let name = reader.name("the name")?;
        reader.finish("the name")?;
        Ok(Self(name.into()))
    }

    /// The name in uncompressed wire format.
    pub fn as_wire(&self) -> &[u8] {
        &self.0
    }

    /// The labels from left to right, without the root.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = self.as_wire();
        std::iter::from_fn(move || {
            let (&len, tail) = rest.split_first()?;
            let label;
            (label, rest) = tail.split_at(len.into());
            (len > 0).then_some(label)
        })
    }

    /// Reads the text form of RFC 1035, section 5.1. The last dot is optional.
    pub(crate) fn from_text(text: &[u8]) -> Result<Self> {
        ensure!(!text.is_empty(), Malformed, "the name is empty");
        let mut wire = vec![0];
        let mut start = 0;
        let mut rest = if text == b"." { &[] } else { text };
        while let Some((&octet, tail)) = rest.split_first() {
            rest = tail;
            if octet == b'.' {
                ensure!(wire[start] > 0, Malformed, "the name has an empty label");
                start = wire.len();
                wire.push(0);
                continue;
            }
            wire.push(if octet == b'\\' { unescape(&mut rest)? } else { octet });
            wire[start] += 1;
            let fits = usize::from(wire[start]) <= MAX_LABEL;
            ensure!(fits, Malformed, "the name has a label above {MAX_LABEL} octets");
            ensure!(wire.len() < Self::MAX_LEN, Malformed, "the name is above 255 octets");
        }
        if wire[start] > 0 {
            wire.push(0);
        }
        Ok(Self(wire.into()))
    }
}

/// Reads what follows a backslash: three decimal digits, or one other octet.
fn unescape(text: &mut &[u8]) -> Result<u8> {
    let (value, len) = match **text {
        [a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', ..] => {
            let value = [a, b, c].iter().fold(0, |n, d| n * 10 + u32::from(d - b'0'));
            (u8::try_from(value).ok(), 3)
        }
        [] | [b'0'..=b'9', ..] => (None, 0),
        [octet, ..] => (Some(octet), 1),
    };
    *text = &text[len..];
    value.ok_or_else(|| error!(Malformed, "the name has a bad escape: write \\000 to \\255"))
}

impl<'a> Reader<'a> {
    /// An uncompressed name.
    pub(crate) fn name(&mut self, field: &str) -> Result<&'a [u8]> {
        let (all, start) = (self.rest(), self.position());
        loop {
            let label = usize::from(self.u8(field)?);
            ensure!(
                label <= MAX_LABEL,
                Malformed,
                "{field} is compressed or has a label above 63 octets"
            );
            self.bytes(label, field)?;
            let len = self.position() - start;
            ensure!(len <= Name::MAX_LEN, Malformed, "{field} is above 255 octets");
            if label == 0 {
                return Ok(&all[..len]);
            }
        }
    }
}

impl FromStr for Name {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(text.as_bytes())
    }
}

/// Printable ASCII that is one token in a zone file and safe between quotes in a key clause.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.len() == 1 {
            return f.write_char('.');
        }
        for label in self.labels() {
            for &octet in label {
                match octet {
                    b'.' | b'\\' | b'"' | b';' | b'(' | b')' | b'@' | b'$' => {
                        write!(f, "\\{}", char::from(octet))?
                    }
                    b'!'..=b'~' => f.write_char(octet.into())?,
                    _ => write!(f, "\\{octet:03}")?,
                }
            }
            f.write_char('.')?;
        }
        Ok(())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Name({self})")
    }
}

// Length octets are below 'A', so folding the case of the whole wire form is safe.
impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let mut folded = [0; Self::MAX_LEN];
        let folded = &mut folded[..self.0.len()];
        folded.copy_from_slice(&self.0);
        folded.make_ascii_lowercase();
        state.write(folded);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_escaped_as_bind_does() {
        let text = r"A\.b\032c/d\200.Example.";
        let name: Name = text.parse().unwrap();
        assert_eq!(name.as_wire(), b"\x08A.b c/d\xc8\x07Example\0");
        assert_eq!(name.to_string(), text);
        assert_eq!(".".parse::<Name>().unwrap().as_wire(), [0]);
        assert_eq!("a.B".parse::<Name>(), "A.b.".parse());
    }

    #[test]
    fn lengths_are_bounded() {
        let text = |last| format!("{0}.{0}.{0}.{1}", "a".repeat(63), "a".repeat(last));
        assert_eq!(text(61).parse::<Name>().unwrap().as_wire().len(), 255);
        for bad in ["", "..", "a..b", ".a", r"\256", r"\1", "a\\", &"a".repeat(64), &text(62)] {
            assert!(bad.parse::<Name>().is_err(), "{bad}");
        }
        for bad in [&b""[..], b"\x01a", b"\0\0", b"\xc0\x0c"] {
            assert!(Name::from_wire(bad).is_err(), "{bad:?}");
        }
    }
}
