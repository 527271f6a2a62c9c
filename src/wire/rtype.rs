//! Record types and classes.

pub(crate) const SIG: u16 = 24;
pub(crate) const KEY: u16 = 25;
pub(crate) const OPT: u16 = 41;
pub(crate) const DNSKEY: u16 = 48;
pub(crate) const CDNSKEY: u16 = 60;
pub(crate) const TKEY: u16 = 249;
pub(crate) const TSIG: u16 = 250;

/// The types whose RDATA is a key.
pub(crate) const KEY_TYPES: [(u16, &str); 3] =
    [(KEY, "KEY"), (DNSKEY, "DNSKEY"), (CDNSKEY, "CDNSKEY")];

pub(crate) const CLASS_IN: u16 = 1;
pub(crate) const CLASS_ANY: u16 = 255;
