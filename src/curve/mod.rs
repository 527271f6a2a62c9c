//! Elliptic curves over the fields of [`crate::arith`]. No DNS.
//!
//! Coordinates are called x and y here, and W and Z in messages, as in the draft.

#[cfg(target_arch = "x86_64")]
mod batch;
mod comb;
mod domain;
mod ecdsa;
mod law;
mod named;
mod point;
mod strength;
mod table;
mod wnaf;

#[cfg(test)]
mod tests;

pub(crate) use domain::{Domain, Parameters};
pub(crate) use ecdsa::{Scalar, SignRule};
pub(crate) use law::Equation;
pub(crate) use point::Point;
pub use strength::Weakness;
pub(crate) use strength::modulus_security;
