//! The TSIG algorithms and their names.

use crate::error::{Result, error};
use crate::wire::Name;

/// The size of the longest MAC. No GSS mechanism in use makes one near it.
pub(super) const MAX_MAC_LEN: usize = 128;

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

impl Algorithm {
    const ALL: [Self; 8] = [
        Self::Sha256,
        Self::Md5,
        Self::Sha1,
        Self::Sha224,
        Self::Sha384,
        Self::Sha512,
        Self::Gss,
        Self::GssMicrosoft,
    ];

    pub(crate) fn from_wire(name: &[u8]) -> Option<Self> {
        // The first test is the quicker, and settles nearly every request.
        let is_named = |own: &Self| own.wire() == name || own.wire().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named)
    }

    /// Takes the name in a key clause or the name on the wire, in any letter case.
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        let without_dot = text.strip_suffix('.').unwrap_or(text);
        for algorithm in Self::ALL {
            if algorithm.text().eq_ignore_ascii_case(without_dot) {
                return Ok(algorithm);
            }
        }
        let name = text.parse::<Name>().ok();
        name.and_then(|name| Self::from_wire(name.as_wire())).ok_or_else(|| {
            error!(
                Unsupported,
                "the algorithm is not hmac-md5, -sha1, -sha224, -sha256, -sha384 or -sha512"
            )
        })
    }

    /// The name in a key clause.
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::Md5 => "hmac-md5",
            Self::Sha1 => "hmac-sha1",
            Self::Sha224 => "hmac-sha224",
            Self::Sha256 => "hmac-sha256",
            Self::Sha384 => "hmac-sha384",
            Self::Sha512 => "hmac-sha512",
            Self::Gss => "gss-tsig",
            Self::GssMicrosoft => "gss.microsoft.com",
        }
    }

    /// The name in a TSIG or TKEY.
    pub(crate) fn wire(self) -> &'static [u8] {
        match self {
            Self::Md5 => b"\x08hmac-md5\x07sig-alg\x03reg\x03int\0",
            Self::Sha1 => b"\x09hmac-sha1\0",
            Self::Sha224 => b"\x0bhmac-sha224\0",
            Self::Sha256 => b"\x0bhmac-sha256\0",
            Self::Sha384 => b"\x0bhmac-sha384\0",
            Self::Sha512 => b"\x0bhmac-sha512\0",
            Self::Gss => b"\x08gss-tsig\0",
            Self::GssMicrosoft => b"\x03gss\x09microsoft\x03com\0",
        }
    }

    /// The size of a whole HMAC, or the most that a GSS MAC may have.
    pub(crate) fn mac_len(self) -> usize {
        match self {
            Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha224 => 28,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
            Self::Sha512 => 64,
            Self::Gss | Self::GssMicrosoft => MAX_MAC_LEN,
        }
    }

    /// The shortest MAC that is well formed (RFC 8945, section 5.2.2.1).
    pub(super) fn min_mac_len(self) -> usize {
        if self.is_gss() { 1 } else { (self.mac_len() / 2).max(10) }
    }

    pub(crate) fn is_gss(self) -> bool {
        matches!(self, Self::Gss | Self::GssMicrosoft)
    }
}
