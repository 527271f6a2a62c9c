//! Domain names, in uncompressed wire format and as text.

use super::Reader;
use super::canonical::NameRef;
use super::message::HEADER_LEN;
use crate::arith::random;
use crate::error::{Error, Result, ensure, error};
use std::borrow::Cow;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::str::FromStr;

const MAX_LABEL: usize = 63;
/// The two high bits that mark a compression pointer.
const POINTER: u8 = 0xc0;
/// A name has at most this many labels, and no use for more pointers.
const MAX_POINTERS: usize = 127;

/// An absolute domain name. It keeps its letter case, and compares without it.
#[derive(Clone)]
pub struct Name(Box<[u8]>);

impl Name {
    /// The most octets that a name has on the wire.
    pub(crate) const MAX_LEN: usize = 255;

    /// The octets of the label of [`Self::random`].
    pub(crate) const RANDOM_LEN: usize = 33;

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

    pub(crate) fn root() -> Self {
        Self([0].into())
    }

    /// One label of 32 random hexadecimal digits.
    pub(crate) fn random() -> Result<Self> {
        let number = u128::from_be_bytes(random::public()?);
        format!("{number:032x}").parse()
    }

    pub(crate) fn is_root(&self) -> bool {
        self.0.len() == 1
    }

    pub(crate) fn to_lowercase(&self) -> Self {
        Self(self.0.to_ascii_lowercase().into())
    }

    pub(crate) fn into_lowercase(mut self) -> Self {
        self.0.make_ascii_lowercase();
        self
    }

    /// This name's labels and then those of `suffix`.
    pub(crate) fn join(&self, suffix: &Self) -> Result<Self> {
        let without_root = &self.0[..self.0.len() - 1];
        Self::from_wire(&[without_root, &suffix.0].concat())
    }

    /// The last `count` labels and the root, in wire format.
    pub(crate) fn suffix(&self, count: u8) -> &[u8] {
        NameRef::from(self).suffix(count).as_wire()
    }

    /// Whether this is `zone` or a name below it.
    pub fn is_within(&self, zone: &Self) -> bool {
        NameRef::from(self).is_within(zone.into())
    }

    /// The labels from left to right, without the root.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = self.as_wire();
        std::iter::from_fn(move || {
            let (&len, tail) = rest.split_first()?;
            let (label, after_label) = tail.split_at(len.into());
            rest = after_label;
            if label.is_empty() { None } else { Some(label) }
        })
    }

    /// Reads the text form of RFC 1035, section 5.1. The last dot is optional.
    pub(crate) fn from_text(text: &[u8]) -> Result<Self> {
        ensure!(!text.is_empty(), Malformed, "the name is empty");
        if text == b"." {
            return Ok(Self::root());
        }
        let mut wire = vec![0];
        // Where the length of the current label is.
        let mut start = 0;
        let mut rest = text;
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
        // After a last dot, the empty label that it began is the root.
        if wire[start] > 0 {
            wire.push(0);
        }
        Ok(Self(wire.into()))
    }
}

/// Reads what follows a backslash: three decimal digits, or one other octet.
fn unescape(text: &mut &[u8]) -> Result<u8> {
    let bad = || error!(Malformed, "the name has a bad escape: write \\000 to \\255");
    match **text {
        [b'0'..=b'9', ..] => {
            let (digits, rest) = text.split_at_checked(3).ok_or_else(bad)?;
            *text = rest;
            super::text::as_str(digits).parse().map_err(|_| bad())
        }
        [octet, ref rest @ ..] => {
            *text = rest;
            Ok(octet)
        }
        [] => Err(bad()),
    }
}

/// The labels of a name that stand together in a message.
struct Run<'a> {
    /// In wire format. They end in the root unless there is a pointer.
    labels: &'a [u8],
    /// The position in the message where the name goes on.
    pointer: Option<usize>,
}

impl<'a> Reader<'a> {
    /// Passes labels, through the root or a pointer. A pointer must lead to an earlier position.
    fn run_of_labels(&mut self, field: &str) -> Result<Run<'a>> {
        let octets = self.rest();
        let start = self.position();
        loop {
            let len = self.position() - start;
            let octet = self.u8(field)?;
            ensure!(len < Name::MAX_LEN, Malformed, "{field} is above 255 octets");
            match octet {
                0 => return Ok(Run { labels: &octets[..=len], pointer: None }),
                POINTER.. => {
                    let target = u16::from_be_bytes([octet - POINTER, self.u8(field)?]).into();
                    let is_earlier = (HEADER_LEN..start).contains(&target);
                    ensure!(is_earlier, Malformed, "{field} has a bad compression pointer");
                    return Ok(Run { labels: &octets[..len], pointer: Some(target) });
                }
                label_len => {
                    let fits = usize::from(label_len) <= MAX_LABEL;
                    ensure!(fits, Malformed, "{field} has a label above {MAX_LABEL} octets");
                    self.bytes(label_len.into(), field)?;
                }
            }
        }
    }

    /// Passes a name in a message, without following its pointer.
    pub(super) fn skip_name(&mut self, field: &str) -> Result<()> {
        self.run_of_labels(field)?;
        Ok(())
    }

    /// A name in a message, which may be compressed.
    pub(crate) fn expand_name(&mut self, field: &str) -> Result<Name> {
        Ok(Name(self.expand_name_wire(field)?.into()))
    }

    /// The same in wire format. It is copied only if it has a pointer.
    pub(crate) fn expand_name_wire(&mut self, field: &str) -> Result<Cow<'a, [u8]>> {
        let mut run = self.run_of_labels(field)?;
        let mut wire = Cow::Borrowed(run.labels);
        for _ in 0..=MAX_POINTERS {
            let Some(target) = run.pointer else { return Ok(wire) };
            run = self.back_to(target).run_of_labels(field)?;
            wire.to_mut().extend(run.labels);
            ensure!(wire.len() <= Name::MAX_LEN, Malformed, "{field} is above 255 octets");
        }
        Err(error!(Malformed, "{field} has more than {MAX_POINTERS} compression pointers"))
    }

    /// An uncompressed name.
    pub(crate) fn name(&mut self, field: &str) -> Result<&'a [u8]> {
        let run = self.run_of_labels(field)?;
        ensure!(run.pointer.is_none(), Malformed, "{field} is compressed");
        Ok(run.labels)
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
        if self.is_root() {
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
        // The first test is the quicker, and settles most look-ups of a key.
        self.0 == other.0 || self.0.eq_ignore_ascii_case(&other.0)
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
