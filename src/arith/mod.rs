//! Finite fields. No curves.
//!
//! Operations on elements take the same time and touch the same memory for every value, unless
//! their name ends in `_vartime` or they take or return a `BigUint`. The field itself is public.

#[cfg(target_arch = "aarch64")]
mod aarch64;
mod binary;
mod carryless;
mod cpu;
pub(crate) mod ct;
mod extension;
mod field;
mod inverse;
pub(crate) mod limbs;
pub(crate) mod p25519;
mod primality;
mod prime;
pub(crate) mod random;
pub(crate) mod roots;
mod spec;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

#[cfg(test)]
pub(crate) mod tests;

pub(crate) use cpu::Cpu;
pub(crate) use extension::least_irreducible;
pub(crate) use field::{Field, Ring, invert_all, invert_nonzero};
pub(crate) use primality::is_prime;
pub(crate) use prime::{Prime, with_limbs};
pub(crate) use spec::{FieldSpec, FieldUser, MAX_FIELD_BITS};
