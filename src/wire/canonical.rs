//! The canonical form of RDATA (RFC 4034, section 6.2, as RFC 6840, section 5.1 corrects it).

use super::Reader;
use crate::error::Result;
use Part::{Domain, Octets, Text};

enum Part {
    Octets(usize),
    Text,
    Domain,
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
        (A6, Some(&prefix @ 1..=128)) => &[Octets(17 - usize::from(prefix) / 8), Domain],
        _ => layout(rtype),
    };
    let mut start = 0;
    for part in parts {
        let mut reader = Reader::new(&rdata[start..]);
        match part {
            Octets(len) => reader.bytes(*len, "the RDATA"),
            Text => reader.u8("the RDATA").and_then(|len| reader.bytes(len.into(), "the RDATA")),
            Domain => reader.name("a name in the RDATA"),
        }?;
        let end = start + reader.position();
        if matches!(part, Domain) {
            rdata[start..end].make_ascii_lowercase();
        }
        start = end;
    }
    Ok(())
}
