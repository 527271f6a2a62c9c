//! RRSIG and DS records.

mod ds;
mod rrset;
mod sign;
mod verify;

pub(crate) use rrset::MAX_RECORDS;
pub use rrset::Rrset;
pub(crate) use sign::MAX_BATCH;
pub(crate) use verify::MAX_CANDIDATES;
