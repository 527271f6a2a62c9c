//! RRSIG and DS records, and the hash of NSEC3.

mod ds;
mod group;
mod nsec3;
mod rrset;
mod rrsig;
mod search;
mod sign;
mod verify;

pub(crate) use group::check_batch_len;
pub use rrset::Rrset;
pub(crate) use rrset::{MAX_RECORDS, Octets, Records};
pub(crate) use search::check_candidate_count;
pub(crate) use verify::Signed;
