//! Binary fields with PCLMULQDQ.

use crate::arith::Cpu;
use crate::arith::carryless::{Reducer, Register};
use std::arch::x86_64::*;

/// Private, and used only under the check in [`mul`].
#[derive(Clone, Copy)]
struct Xmm(__m128i);

impl Register for Xmm {
    #[inline(always)]
    fn load(word: u64) -> Self {
        // SAFETY: SSE2 is part of x86-64.
        Self(unsafe { _mm_cvtsi64_si128(word as i64) })
    }

    #[inline(always)]
    fn low(self) -> u64 {
        // SAFETY: SSE2 is part of x86-64.
        unsafe { _mm_cvtsi128_si64(self.0) as u64 }
    }

    #[inline(always)]
    fn high(self) -> Self {
        // SAFETY: SSE2 is part of x86-64.
        Self(unsafe { _mm_srli_si128::<8>(self.0) })
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: SSE2 is part of x86-64.
        Self(unsafe { _mm_xor_si128(self.0, other.0) })
    }

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // SAFETY: only `mul` below uses this type, after its check.
        Self(unsafe { _mm_clmulepi64_si128::<0>(self.0, other.0) })
    }
}

/// What [`Reducer::mul`] gives, or nothing if the processor lacks PCLMULQDQ.
#[inline(always)]
pub(in crate::arith) fn mul<const N: usize>(
    cpu: Cpu,
    reducer: &Reducer<N>,
    a: &[u64; N],
    b: Option<&[u64; N]>,
) -> Option<[u64; N]> {
    #[target_feature(enable = "pclmulqdq,avx")]
    unsafe fn kernel<const N: usize>(
        reducer: &Reducer<N>,
        a: &[u64; N],
        b: Option<&[u64; N]>,
    ) -> [u64; N] {
        reducer.mul::<Xmm>(a, b)
    }

    // SAFETY: `cpu` proves that the processor has the features.
    cpu.clmul().then(|| unsafe { kernel(reducer, a, b) })
}
