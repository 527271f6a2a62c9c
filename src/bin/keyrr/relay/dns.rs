//! The numbers of the DNS that the relay uses, and their names.

use keyrr::{Name, PlainMessage, PlainRecord};
use std::error::Error;
use std::fmt;

pub const MAX_MESSAGE_LEN: usize = 65_535;
pub const HEADER_LEN: usize = 12;

pub const FLAG_RESPONSE: u16 = 0x8000;
pub const FLAG_AUTHORITATIVE: u16 = 0x0400;
pub const FLAG_TRUNCATED: u16 = 0x0200;
pub const FLAG_RECURSION_DESIRED: u16 = 0x0100;

/// Opcodes are kept in their place among the flags.
pub const OPCODE_MASK: u16 = 0xf << 11;
pub const OPCODE_QUERY: u16 = 0;
pub const OPCODE_NOTIFY: u16 = 4 << 11;
pub const OPCODE_UPDATE: u16 = 5 << 11;

pub const CLASS_IN: u16 = 1;
pub const CLASS_NONE: u16 = 254;
pub const CLASS_ANY: u16 = 255;

pub const TYPE_A: u16 = 1;
pub const TYPE_NS: u16 = 2;
pub const TYPE_SOA: u16 = 6;
pub const TYPE_AAAA: u16 = 28;
pub const TYPE_OPT: u16 = 41;
pub const TYPE_ANY: u16 = 255;

/// Any other type is written as TYPE and its number (RFC 3597, section 5).
#[rustfmt::skip]
const TYPE_NAMES: &[(u16, &str)] = &[
    (1, "A"), (2, "NS"), (5, "CNAME"), (6, "SOA"), (12, "PTR"), (13, "HINFO"), (15, "MX"),
    (16, "TXT"), (17, "RP"), (18, "AFSDB"), (25, "KEY"), (28, "AAAA"), (29, "LOC"), (33, "SRV"),
    (35, "NAPTR"), (37, "CERT"), (39, "DNAME"), (41, "OPT"), (43, "DS"), (44, "SSHFP"),
    (45, "IPSECKEY"), (48, "DNSKEY"), (49, "DHCID"), (52, "TLSA"), (53, "SMIMEA"), (59, "CDS"),
    (60, "CDNSKEY"), (61, "OPENPGPKEY"), (62, "CSYNC"), (64, "SVCB"), (65, "HTTPS"), (99, "SPF"),
    (251, "IXFR"), (252, "AXFR"), (255, "ANY"), (256, "URI"), (257, "CAA"),
];

pub fn type_to_text(rtype: u16) -> String {
    match TYPE_NAMES.iter().find(|(number, _)| *number == rtype) {
        Some((_, name)) => name.to_string(),
        None => format!("TYPE{rtype}"),
    }
}

pub fn type_from_text(text: &str) -> Option<u16> {
    let text = text.to_ascii_uppercase();
    match TYPE_NAMES.iter().find(|(_, name)| *name == text) {
        Some((number, _)) => Some(*number),
        None => text.strip_prefix("TYPE")?.parse().ok(),
    }
}

/// Whether a zone can hold records of this type (RFC 6895, section 3.1).
pub fn is_data_type(rtype: u16) -> bool {
    !matches!(rtype, 0 | TYPE_OPT | 128..=255)
}

/// A record's owner and type, for the log.
pub fn describe(record: &PlainRecord) -> String {
    format!("{} {}", record.owner, type_to_text(record.rtype))
}

/// A query of class IN that asks for no recursion.
pub fn query(name: &Name, rtype: u16) -> PlainMessage {
    let question =
        PlainRecord { owner: name.clone(), rtype, class: CLASS_IN, ttl: 0, rdata: Vec::new() };
    PlainMessage { flags: OPCODE_QUERY, questions: vec![question], ..PlainMessage::default() }
}

/// A response code. Those above 15 need an OPT or a TSIG to carry them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rcode(pub u16);

impl Rcode {
    pub const NOERROR: Self = Self(0);
    pub const FORMERR: Self = Self(1);
    pub const SERVFAIL: Self = Self(2);
    pub const NXDOMAIN: Self = Self(3);
    pub const NOTIMP: Self = Self(4);
    pub const REFUSED: Self = Self(5);
    pub const YXDOMAIN: Self = Self(6);
    pub const YXRRSET: Self = Self(7);
    pub const NXRRSET: Self = Self(8);
    pub const NOTAUTH: Self = Self(9);
    pub const NOTZONE: Self = Self(10);
    pub const BADVERS: Self = Self(16);

    pub fn of(message: &PlainMessage) -> Self {
        Self(message.flags).in_header()
    }

    /// The low four bits.
    pub fn in_header(self) -> Self {
        Self(self.0 & 0xf)
    }
}

impl fmt::Display for Rcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::NOERROR => "NOERROR",
            Self::FORMERR => "FORMERR",
            Self::SERVFAIL => "SERVFAIL",
            Self::NXDOMAIN => "NXDOMAIN",
            Self::NOTIMP => "NOTIMP",
            Self::REFUSED => "REFUSED",
            Self::YXDOMAIN => "YXDOMAIN",
            Self::YXRRSET => "YXRRSET",
            Self::NXRRSET => "NXRRSET",
            Self::NOTAUTH => "NOTAUTH",
            Self::NOTZONE => "NOTZONE",
            Self::BADVERS => "BADVERS",
            Self(number) => return write!(f, "RCODE{number}"),
        })
    }
}

/// Why the relay answers a request by itself: the code for the client, and the words for the log.
#[derive(Debug)]
pub struct Refusal {
    pub rcode: Rcode,
    pub reason: String,
}

/// A failure that is not the client's.
impl From<Box<dyn Error>> for Refusal {
    fn from(cause: Box<dyn Error>) -> Self {
        Self { rcode: Rcode::SERVFAIL, reason: cause.to_string() }
    }
}

pub fn refuse<T>(rcode: Rcode, reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal { rcode, reason: reason.into() })
}
