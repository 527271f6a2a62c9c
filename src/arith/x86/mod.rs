//! Kernels for x86-64. Each takes a [`Cpu`](super::Cpu) and declines if that lacks its features.

#![allow(unsafe_code)]

pub(super) mod clmul;
pub(super) mod convolve;
#[cfg(has_avx512_kernels)]
#[clippy::msrv = "1.89"]
pub(crate) mod lanes;
#[cfg(has_avx512_kernels)]
#[clippy::msrv = "1.89"]
pub(crate) mod lanes25519;
pub(super) mod montgomery;
#[cfg(has_avx512_kernels)]
#[clippy::msrv = "1.89"]
pub(super) mod octets;
pub(super) mod p25519;
#[cfg(has_avx512_kernels)]
#[clippy::msrv = "1.89"]
mod plain;
#[cfg(has_avx512_kernels)]
#[clippy::msrv = "1.89"]
pub(crate) mod power;
pub(super) mod ternary;
