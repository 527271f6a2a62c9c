//! The key layer of a DNS server: key records, signatures, TSIG, SIG(0) and TKEY.
//!
//! The host keeps its sockets, zones, threads and clock. It hands over bytes and the time, and
//! gets bytes and a verdict back. These items mirror the C API in `include/keyrr.h`.

// A module imports only from those listed after it.

mod ffi;

mod tkey;

mod auth;

mod dnssec;

mod key;

mod wire;

mod edwards;

mod curve;

mod arith;

mod error;

pub use auth::{Credential, Keyring, KeyringLimit, PlainMessage, PlainRecord, Store, Transaction};
pub use curve::Weakness;
pub use dnssec::Rrset;
pub use error::{Error, ErrorKind, Result};
pub use key::files::KeyRecord;
pub use key::{Curve, CurveEquation, FieldKind, Key, Policy, Setting, algorithm_from_text};
pub use key::{KeyCache, KeyCacheUsage};
pub use tkey::{TkeyClient, TkeyMode, TkeyRecord, TkeyRequest, TkeyServer, Transport};
pub use wire::{Name, date::time_from_text};
