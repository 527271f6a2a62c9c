//! The type, flags and algorithm of a key record, and the options that choose the first two.

use crate::Result;
use crate::arguments::{Arguments, choose, usage};
use keyrr::Key;

pub const KEY: u16 = 25;
pub const DNSKEY: u16 = 48;
pub const CDNSKEY: u16 = 60;

pub const KSK_FLAG: u16 = 0x0001;
pub const REVOKE_FLAG: u16 = 0x0080;
pub const ZONE_FLAG: u16 = 0x0100;
pub const HOST_FLAG: u16 = 0x0200;

const DNSSEC_PROTOCOL: u8 = 3;

pub const DH: u8 = 2;
pub const ECC: u8 = 4;
pub const ECDSAP256SHA256: u8 = 13;

const TYPES: [(&str, u16); 2] = [("DNSKEY", DNSKEY), ("KEY", KEY)];
const OWNER_KINDS: [(&str, u16); 5] =
    [("ZONE", ZONE_FLAG), ("HOST", HOST_FLAG), ("ENTITY", HOST_FLAG), ("USER", 0), ("OTHER", 0)];
const FLAGS: [(&str, u16); 6] = [
    ("KSK", KSK_FLAG),
    ("K", KSK_FLAG),
    ("ZSK", 0),
    ("Z", 0),
    ("REVOKE", REVOKE_FLAG),
    ("R", REVOKE_FLAG),
];

pub struct Header {
    pub record_type: u16,
    pub flags: u16,
}

impl Header {
    /// Reads `-T`, `-n` and `-f`. A host's key is a KEY, and any other has `usual_type`.
    pub fn from_options(arguments: &Arguments, usual_type: u16) -> Result<Self> {
        let owner_kind = match arguments.text("-n")? {
            Some(word) => Some(choose("-n", word, &OWNER_KINDS)?),
            None => None,
        };
        let record_type = match arguments.text("-T")? {
            Some(word) => choose("-T", word, &TYPES)?,
            None if owner_kind == Some(HOST_FLAG) => KEY,
            None => usual_type,
        };
        let usual_kind = if record_type == KEY { HOST_FLAG } else { ZONE_FLAG };
        let mut flags = owner_kind.unwrap_or(usual_kind);
        for word in arguments.texts("-f")? {
            flags |= choose("-f", word, &FLAGS)?;
        }
        Ok(Self { record_type, flags })
    }
}

/// Whether validators take the key as one of its zone (RFC 4034, sections 2.1.1 and 2.1.2).
pub fn is_zone_key(key: &Key) -> bool {
    let protocol = key.rdata()[2];
    key.flags() & ZONE_FLAG != 0 && protocol == DNSSEC_PROTOCOL
}

/// Checks `-c`, which scripts for BIND's tools pass.
pub fn check_class(arguments: &Arguments) -> Result<()> {
    match arguments.text("-c")? {
        Some(class) if !class.eq_ignore_ascii_case("IN") => usage("-c takes only IN"),
        _ => Ok(()),
    }
}
