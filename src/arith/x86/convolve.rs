//! Products of polynomials with small coefficients, with AVX2.
//!
//! One instruction multiplies two adjacent pairs and adds the products. So `a` is laid out as the
//! pairs `(a[m], a[m-1])`, and a block of output sums stays in registers while the pairs of `b`
//! pass by.

use crate::arith::Cpu;
use crate::arith::extension::SLACK;
use bytemuck::{cast_slice, pod_read_unaligned};
use std::arch::x86_64::*;
use std::ops::Range;

/// The vectors of a block.
const VECTORS: usize = SLACK / 4;

macro_rules! kernel {
    ($name:ident, $digit:ty, $sum:ty, $splat:ident, $multiply:ident, $add:ident) => {
        /// Does what `Digits::convolve` describes, or declines and returns false.
        #[inline(always)]
        pub(in crate::arith) fn $name(
            cpu: Cpu,
            out: &mut [$sum],
            wanted: &Range<usize>,
            a: &[$digit],
            b: &[$digit],
            pairs: &mut [$sum],
        ) -> bool {
            const BLOCK: usize = VECTORS * 32 / size_of::<$sum>();

            #[inline(always)]
            fn pair(low: $digit, high: $digit) -> $sum {
                <$sum>::from(low) | <$sum>::from(high) << <$digit>::BITS
            }

            /// Adds `factor`, a pair, times each pair of `window` to the sums. Needs AVX2.
            #[inline(always)]
            unsafe fn step(sums: &mut [__m256i; VECTORS], window: &[$sum], factor: $sum) {
                let window: [__m256i; VECTORS] = pod_read_unaligned(cast_slice(&window[..BLOCK]));
                for (sum, entries) in sums.iter_mut().zip(window) {
                    // SAFETY: the caller has AVX2.
                    *sum = unsafe { $add(*sum, $multiply(entries, $splat(factor as _))) };
                }
            }

            /// Needs AVX2.
            #[target_feature(enable = "avx2")]
            unsafe fn run(
                out: &mut [$sum],
                wanted: &Range<usize>,
                a: &[$digit],
                b: &[$digit],
                pairs: &mut [$sum],
            ) {
                // The first BLOCK entries are never written, and stay zero.
                let body = &mut pairs[BLOCK..][..a.len() + BLOCK];
                body[a.len()..].fill(0);
                body[0] = pair(a[0], 0);
                body[a.len()] = pair(0, a[a.len() - 1]);
                for ((entry, low), high) in body[1..].iter_mut().zip(&a[1..]).zip(a) {
                    *entry = pair(*low, *high);
                }

                let end = wanted.end.min(a.len() + b.len() - 1);
                for start in (wanted.start..end).step_by(BLOCK) {
                    let block = &mut out[start..][..BLOCK];
                    let mut sums = pod_read_unaligned(cast_slice(block));
                    // The digits of b whose products reach this block, and the pairs they meet.
                    let first = (start + 1).saturating_sub(a.len());
                    let reaching = &b[first..b.len().min(start + BLOCK)];
                    let mut rest = &pairs[..2 * BLOCK + start - first];
                    let mut factors = reaching.chunks_exact(2);
                    for factor in &mut factors {
                        let window = &rest[rest.len() - BLOCK..];
                        // SAFETY: the caller has AVX2.
                        unsafe { step(&mut sums, window, pair(factor[0], factor[1])) };
                        rest = &rest[..rest.len() - 2];
                    }
                    if let [last] = factors.remainder() {
                        // SAFETY: the caller has AVX2.
                        unsafe { step(&mut sums, &rest[rest.len() - BLOCK..], pair(*last, 0)) };
                    }
                    block.copy_from_slice(cast_slice(&sums));
                }
            }

            if cpu.avx2() {
                // SAFETY: `cpu` proves that the processor has AVX2.
                unsafe { run(out, wanted, a, b, pairs) };
            }
            cpu.avx2()
        }
    };
}

// Digits leave their sign bit free, so neither instruction's signed arithmetic saturates.
kernel!(octets, u8, u16, _mm256_set1_epi16, _mm256_maddubs_epi16, _mm256_add_epi16);
kernel!(halfwords, u16, u32, _mm256_set1_epi32, _mm256_madd_epi16, _mm256_add_epi32);
