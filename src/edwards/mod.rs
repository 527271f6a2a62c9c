//! Ed25519 and Ed448 (RFC 8032) with tables, written once for both curves. No DNS.
//!
//! The scalars and Ed448's field are crrl's. This module adds what a general library lacks: a table
//! for the public key, a secret that is derived once, and inversions that a batch shares.

#[cfg(has_avx512_kernels)]
mod batch;
mod comb;
mod curve;
mod ed25519;
mod ed448;
#[cfg(has_avx512_kernels)]
mod lanes;
mod law;
mod sign;
mod sum;
mod verify;

#[cfg(test)]
mod tests;

pub(crate) use curve::Curve;
pub(crate) use ed448::Ed448;
pub(crate) use ed25519::Ed25519;
pub(crate) use sign::SigningKey;
pub(crate) use verify::{KeyTable, TableSize};

/// How many signatures of a batch share one inversion. Their points stand on the stack.
const GROUP: usize = 32;
