//! Kernels for x86-64. Each takes a [`Cpu`](super::Cpu) and declines if that lacks its features.

#![allow(unsafe_code)]

pub(super) mod clmul;
pub(super) mod convolve;
pub(crate) mod lanes;
pub(super) mod montgomery;
pub(super) mod octets;
pub(crate) mod power;
