//! Kernels for x86-64. Each takes a [`Cpu`](super::Cpu) and declines if that lacks its features.

#![allow(unsafe_code)]

pub(super) mod clmul;
pub(super) mod convolve;
#[cfg(has_avx512_kernels)]
pub(crate) mod lanes;
pub(super) mod montgomery;
#[cfg(has_avx512_kernels)]
pub(super) mod octets;
#[cfg(has_avx512_kernels)]
pub(crate) mod power;
