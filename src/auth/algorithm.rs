//! The TSIG algorithms and their names.

use crate::error::{Result, error};
use crate::wire::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
    Gss,
    /// GSS-TSIG under the name that Windows 2000 gave it.
    GssMicrosoft,
}

/// In the enum's order: the name in a key clause, the name on the wire, and the size of a whole
/// MAC. No GSS mechanism in use makes one near the size that is given for it.
const TABLE: [(Algorithm, &str, &[u8], usize); 8] = [
    (Algorithm::Md5, "hmac-md5", b"\x08hmac-md5\x07sig-alg\x03reg\x03int\0", 16),
    (Algorithm::Sha1, "hmac-sha1", b"\x09hmac-sha1\0", 20),
    (Algorithm::Sha224, "hmac-sha224", b"\x0bhmac-sha224\0", 28),
    (Algorithm::Sha256, "hmac-sha256", b"\x0bhmac-sha256\0", 32),
    (Algorithm::Sha384, "hmac-sha384", b"\x0bhmac-sha384\0", 48),
    (Algorithm::Sha512, "hmac-sha512", b"\x0bhmac-sha512\0", 64),
    (Algorithm::Gss, "gss-tsig", b"\x08gss-tsig\0", 128),
    (Algorithm::GssMicrosoft, "gss.microsoft.com", b"\x03gss\x09microsoft\x03com\0", 128),
];

impl Algorithm {
    pub(crate) fn from_wire(name: &[u8]) -> Option<Self> {
        TABLE.iter().find(|row| row.2.eq_ignore_ascii_case(name)).map(|row| row.0)
    }

    /// Takes either name, in any letter case.
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        let short = text.strip_suffix('.').unwrap_or(text);
        let known = TABLE.iter().find(|row| row.1.eq_ignore_ascii_case(short)).map(|row| row.0);
        known.or_else(|| Self::from_wire(text.parse::<Name>().ok()?.as_wire())).ok_or_else(|| {
            error!(
                Unsupported,
                "the algorithm is not hmac-md5, -sha1, -sha224, -sha256, -sha384 or -sha512"
            )
        })
    }

    pub(crate) fn text(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub(crate) fn wire(self) -> &'static [u8] {
        TABLE[self as usize].2
    }

    pub(crate) fn mac_len(self) -> usize {
        TABLE[self as usize].3
    }

    /// The shortest MAC that is well formed (RFC 8945, section 5.2.2.1).
    pub(super) fn min_mac_len(self) -> usize {
        if self.is_gss() { 1 } else { (self.mac_len() / 2).max(10) }
    }

    pub(crate) fn is_gss(self) -> bool {
        matches!(self, Self::Gss | Self::GssMicrosoft)
    }
}
