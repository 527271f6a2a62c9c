//! DNS wire and text formats. No cryptography.

pub(crate) mod canonical;
pub(crate) mod conf;
pub(crate) mod date;
pub(crate) mod kind;
pub(crate) mod message;
mod name;
pub(crate) mod rcode;
mod reader;
pub(crate) mod rtype;
pub(crate) mod serial;
pub(crate) mod sig;
pub(crate) mod text;
pub(crate) mod zone;

pub use name::Name;
pub(crate) use reader::Reader;

/// Appends a 16-bit length and `data`, whose size the caller has bounded.
#[inline]
pub(crate) fn put_counted(out: &mut Vec<u8>, data: &[u8]) {
    out.extend_from_slice(&u16::try_from(data.len()).expect("the size is bounded").to_be_bytes());
    out.extend_from_slice(data);
}
