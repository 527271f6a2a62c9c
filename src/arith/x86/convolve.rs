//! Products of polynomials with small coefficients, with AVX2.
//!
//! One instruction multiplies two adjacent pairs and adds the products. So `a` is laid out as the
//! pairs (a[m], a[m-1]), and a block of output sums stays in registers while the pairs of `b`
//! pass by.

use crate::arith::Cpu;
use crate::arith::digits::SLACK;
use std::arch::x86_64::*;

const VECTORS: usize = SLACK / 4;

macro_rules! kernel {
    ($name:ident, $digit:ty, $sum:ty, $splat:ident, $multiply:ident, $add:ident) => {
        /// As [`Digits::convolve`](crate::arith::digits::Digits::convolve), if it returns true.
        #[inline(always)]
        pub(in crate::arith) fn $name(
            cpu: Cpu,
            out: &mut [$sum],
            a: &[$digit],
            b: &[$digit],
            pairs: &mut [$sum],
        ) -> bool {
            const BLOCK: usize = VECTORS * 32 / size_of::<$sum>();

            #[inline(always)]
            fn pair(low: $digit, high: $digit) -> $sum {
                <$sum>::from(low) | <$sum>::from(high) << <$digit>::BITS
            }

            #[target_feature(enable = "avx2")]
            fn run(out: &mut [$sum], a: &[$digit], b: &[$digit], pairs: &mut [$sum]) {
                // The first BLOCK entries are never written, and stay zero.
                let body = &mut pairs[BLOCK..][..a.len() + BLOCK];
                body[a.len()..].fill(0);
                (body[0], body[a.len()]) = (pair(a[0], 0), pair(0, a[a.len() - 1]));
                for ((entry, low), high) in body[1..].iter_mut().zip(&a[1..]).zip(a) {
                    *entry = pair(*low, *high);
                }
                let (b_pairs, b_last) = b.as_chunks::<2>();
                for start in (0..a.len() + b.len() - 1).step_by(BLOCK) {
                    let block = &mut out[start..][..BLOCK];
                    let mut sums: [__m256i; VECTORS] =
                        bytemuck::pod_read_unaligned(bytemuck::cast_slice(block));
                    let mut step = |i: usize, factor: $sum| {
                        let window = bytemuck::cast_slice(&pairs[BLOCK + start - 2 * i..][..BLOCK]);
                        let window: [__m256i; VECTORS] = bytemuck::pod_read_unaligned(window);
                        let factor = $splat(factor.cast_signed());
                        for (sum, entries) in sums.iter_mut().zip(window) {
                            *sum = $add(*sum, $multiply(entries, factor));
                        }
                    };
                    // The pairs of b whose products reach this block.
                    let reach = start.saturating_sub(a.len()).div_ceil(2)..(start + BLOCK) / 2;
                    for i in reach.start..reach.end.min(b_pairs.len()) {
                        step(i, pair(b_pairs[i][0], b_pairs[i][1]));
                    }
                    if let ([last], true) = (b_last, reach.contains(&b_pairs.len())) {
                        step(b_pairs.len(), pair(*last, 0));
                    }
                    block.copy_from_slice(bytemuck::cast_slice(&sums));
                }
            }

            if cpu.avx2() {
                // SAFETY: `cpu` proves that the processor has AVX2.
                unsafe { run(out, a, b, pairs) };
            }
            cpu.avx2()
        }
    };
}

// Digits leave their sign bit free, so neither instruction's signed arithmetic saturates.
kernel!(octets, u8, u16, _mm256_set1_epi16, _mm256_maddubs_epi16, _mm256_add_epi16);
kernel!(halfwords, u16, u32, _mm256_set1_epi32, _mm256_madd_epi16, _mm256_add_epi32);
