//! The canonical form of names and RDATA (RFC 4034, section 6.2, as RFC 6840, section 5.1
//! corrects it).

use super::{Name, Reader};
use crate::error::Result;
use Part::{Domain, Octets, Text};
use std::fmt;

enum Part {
    Octets(usize),
    Text,
    Domain,
}

impl Part {
    /// How many octets this part takes at the start of `rdata`.
    fn len_in(&self, rdata: &[u8]) -> Result<usize> {
        let mut reader = Reader::new(rdata);
        match self {
            Octets(len) => {
                reader.bytes(*len, "the RDATA")?;
            }
            Text => {
                let len = reader.u8("the RDATA")?;
                reader.bytes(len.into(), "the RDATA")?;
            }
            Domain => {
                reader.name("a name in the RDATA")?;
            }
        }
        Ok(reader.position())
    }
}

/// The fields of a type up to the last name that is lower-cased.
fn layout(rtype: u16) -> &'static [Part] {
    match rtype {
        // NS, MD, MF, CNAME, MB, MG, MR, PTR, NXT, DNAME
        2..=5 | 7..=9 | 12 | 30 | 39 => &[Domain],
        // SOA, MINFO, RP
        6 | 14 | 17 => &[Domain, Domain],
        // MX, AFSDB, RT, KX
        15 | 18 | 21 | 36 => &[Octets(2), Domain],
        // SIG, RRSIG
        24 | 46 => &[Octets(18), Domain],
        // PX
        26 => &[Octets(2), Domain, Domain],
        // SRV
        33 => &[Octets(6), Domain],
        // NAPTR
        35 => &[Octets(4), Text, Text, Text, Domain],
        _ => &[],
    }
}

/// Lower-cases, in place, the names that `rtype` has in its RDATA.
pub(crate) fn fold(rtype: u16, rdata: &mut [u8]) -> Result<()> {
    const A6: u16 = 38;
    let parts = match (rtype, rdata.first()) {
        // The prefix's length, the octets of the address that the prefix does not fill, and the
        // prefix's name. With a length of 0 there is no name (RFC 2874, section 3.1.1).
        (A6, Some(&prefix_bits @ 1..=128)) => {
            &[Octets(1 + 16 - usize::from(prefix_bits) / 8), Domain]
        }
        _ => layout(rtype),
    };
    let mut start = 0;
    for part in parts {
        let end = start + part.len_in(&rdata[start..])?;
        if matches!(part, Domain) {
            rdata[start..end].make_ascii_lowercase();
        }
        start = end;
    }
    Ok(())
}

/// A sound name in uncompressed wire format, borrowed from a record. It compares without case.
#[derive(Clone, Copy)]
pub(crate) struct NameRef<'a>(&'a [u8]);

impl<'a> NameRef<'a> {
    /// The first label of a wildcard.
    pub(crate) const ASTERISK: &'static [u8] = b"\x01*";

    pub(crate) fn read(reader: &mut Reader<'a>, field: &str) -> Result<Self> {
        reader.name(field).map(Self)
    }

    pub(crate) fn as_wire(self) -> &'a [u8] {
        self.0
    }

    /// The name without its first label, unless it is the root.
    fn parent(self) -> Option<Self> {
        let label_len = usize::from(self.0[0]);
        if label_len == 0 { None } else { Some(Self(&self.0[1 + label_len..])) }
    }

    /// The name, its parent and so on up to the root.
    fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |name| name.parent())
    }

    /// The labels, without the root. There are at most 127.
    pub(crate) fn label_count(self) -> u8 {
        (self.ancestry().count() - 1) as u8
    }

    /// The last `count` labels, or all if there are fewer.
    pub(crate) fn suffix(self, count: u8) -> Self {
        let dropped = self.label_count().saturating_sub(count);
        self.ancestry().nth(dropped.into()).unwrap_or(self)
    }

    pub(crate) fn is_wildcard(self) -> bool {
        self.0.starts_with(Self::ASTERISK)
    }

    /// Whether this is `zone` or a name below it.
    pub(crate) fn is_within(self, zone: Self) -> bool {
        self.ancestry().any(|ancestor| ancestor == zone)
    }

    /// The octets of the canonical form. A label's length is no letter, so it stays as it is.
    pub(crate) fn lowercase(self) -> impl Iterator<Item = u8> {
        self.0.iter().map(u8::to_ascii_lowercase)
    }
}

impl<'a> From<&'a Name> for NameRef<'a> {
    fn from(name: &'a Name) -> Self {
        Self(name.as_wire())
    }
}

impl PartialEq for NameRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(other.0)
    }
}

impl fmt::Display for NameRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Name::from_wire(self.0).map_err(|_| fmt::Error)?.fmt(f)
    }
}
