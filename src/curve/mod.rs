//! Elliptic curves over the fields of [`crate::arith`]. No DNS.
//!
//! Coordinates are called x and y here, and W and Z in messages, as in the draft.

#[cfg(has_avx512_kernels)]
mod batch;
mod comb;
mod domain;
mod ecdsa;
mod hash;
mod law;
mod member;
mod named;
mod nonce;
mod point;
mod prepared;
mod scalar;
mod strength;
mod table;
mod wnaf;

#[cfg(test)]
mod tests;

pub(crate) use domain::{Domain, Parameters};
pub(crate) use ecdsa::{SignRule, Signer, Verifier};
pub(crate) use hash::{Digests, Hash};
pub(crate) use law::Equation;
pub(crate) use nonce::Nonces;
pub(crate) use point::Point;
pub(crate) use scalar::Scalar;
pub use strength::Weakness;
pub(crate) use strength::modulus_security;

/// One value for each signature of a batch. A batch of one needs no heap.
pub(crate) type Few<T> = smallvec::SmallVec<[T; 1]>;
