//! Binary fields with PMULL, the carry-less multiply of aarch64.

#![allow(unsafe_code)]

use super::Cpu;
use super::carryless::{Reducer, Register};
use std::arch::aarch64::*;

/// Private, and used only under the check in [`mul`]. Lane 0 is the low half.
#[derive(Clone, Copy)]
struct Neon(uint64x2_t);

impl Register for Neon {
    #[inline(always)]
    fn load(word: u64) -> Self {
        // SAFETY: only `mul` below uses this type, after its check.
        Self(unsafe { vcombine_u64(vcreate_u64(word), vcreate_u64(0)) })
    }

    #[inline(always)]
    fn low(self) -> u64 {
        // SAFETY: as above.
        unsafe { vgetq_lane_u64::<0>(self.0) }
    }

    #[inline(always)]
    fn high(self) -> Self {
        // SAFETY: as above.
        Self(unsafe { vextq_u64::<1>(self.0, vdupq_n_u64(0)) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { veorq_u64(self.0, other.0) })
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { vreinterpretq_u64_p128(vmull_p64(self.low(), other.low())) })
    }
}

/// What [`Reducer::mul`] gives, or nothing if the processor lacks PMULL.
#[inline(always)]
pub(super) fn mul<const N: usize>(
    cpu: Cpu,
    reducer: &Reducer<N>,
    a: &[u64; N],
    b: Option<&[u64; N]>,
) -> Option<[u64; N]> {
    /// To the compiler, PMULL is part of the feature "aes".
    #[target_feature(enable = "neon,aes")]
    unsafe fn kernel<const N: usize>(
        reducer: &Reducer<N>,
        a: &[u64; N],
        b: Option<&[u64; N]>,
    ) -> [u64; N] {
        reducer.mul::<Neon>(a, b)
    }

    // SAFETY: `cpu` proves that the processor has the features.
    cpu.clmul().then(|| unsafe { kernel(reducer, a, b) })
}
