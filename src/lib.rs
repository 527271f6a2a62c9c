//! The key layer of a DNS server: key records, signatures, TSIG, SIG(0) and TKEY.
//!
//! The host keeps its sockets, zones, threads and clock. It hands over bytes and the time, and
//! gets bytes and a verdict back. These items mirror the C API in `include/keyrr.h`.

// A module imports only from those listed after it.

mod ffi;

mod key;

mod wire;

mod random;

mod error;

pub use error::{Error, ErrorKind, Result};
pub use wire::Name;
