//! Products of polynomials over GF(3), with AVX2.
//!
//! The method is that of `extension/ternary/product.rs`, with lanes of 32 coefficients, so that all
//! eight fit in one vector. A column is 32 coefficients of the product.

// Rust 1.85 takes every intrinsic for unsafe.
#![allow(unused_unsafe)]

use crate::arith::Cpu;
use crate::arith::extension::ternary::{Padded, Trits};
use bytemuck::{Zeroable, cast};
use std::arch::x86_64::*;
use std::ops::Range;

/// The words of [`Trits`] in a vector.
const WORDS: usize = 4;

/// 256 coefficients, in the form of [`Trits`]. Every method needs AVX2.
#[derive(Clone, Copy)]
struct Vector {
    nonzero: __m256i,
    negative: __m256i,
}

/// Applies one expression to both parts of some vectors.
macro_rules! on_both_parts {
    (|$($vector:ident),+| $body:expr) => {
        // SAFETY: the caller has AVX2.
        unsafe {
            Vector {
                nonzero: { $(let $vector = $vector.nonzero;)+ $body },
                negative: { $(let $vector = $vector.negative;)+ $body },
            }
        }
    };
}

impl Vector {
    #[inline(always)]
    fn zero() -> Self {
        Self { nonzero: Zeroable::zeroed(), negative: Zeroable::zeroed() }
    }

    /// The low 32 coefficients of `trits` in every lane.
    #[inline(always)]
    unsafe fn splat(trits: Trits) -> Self {
        on_both_parts!(|trits| _mm256_set1_epi32(trits as i32))
    }

    /// Coefficient l of `octet` in every place of lane l.
    #[inline(always)]
    unsafe fn spread(octet: Trits) -> Self {
        let to_the_top = cast([31, 30, 29, 28, 27, 26, 25, 24]);
        // SAFETY: the caller has AVX2.
        let copies = unsafe { Self::splat(octet) };
        on_both_parts!(|copies| _mm256_srai_epi32::<31>(_mm256_sllv_epi32(copies, to_the_top)))
    }

    /// As [`Trits::plus`].
    #[inline(always)]
    unsafe fn plus(self, other: Self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe {
            let flipped = _mm256_xor_si256(other.negative, other.nonzero);
            let kept = _mm256_and_si256(self.nonzero, _mm256_xor_si256(self.negative, flipped));
            Self {
                nonzero: _mm256_or_si256(_mm256_xor_si256(self.nonzero, other.nonzero), kept),
                negative: _mm256_xor_si256(other.negative, kept),
            }
        }
    }

    /// As [`Trits::times`].
    #[inline(always)]
    unsafe fn times(self, other: Self) -> Self {
        // SAFETY: the caller has AVX2.
        unsafe {
            Self {
                nonzero: _mm256_and_si256(self.nonzero, other.nonzero),
                negative: _mm256_xor_si256(self.negative, other.negative),
            }
        }
    }

    /// Moves lane l of `own` up by l, and fills in from `below`.
    #[inline(always)]
    unsafe fn staggered(own: Self, below: Self) -> Self {
        let up = cast([0, 1, 2, 3, 4, 5, 6, 7]);
        let down = cast([32, 31, 30, 29, 28, 27, 26, 25]);
        on_both_parts!(|own, below| {
            _mm256_or_si256(_mm256_sllv_epi32(own, up), _mm256_srlv_epi32(below, down))
        })
    }

    /// In each half: the sums of a's two pairs of lanes, and then those of b's.
    #[inline(always)]
    unsafe fn add_pairs(a: Self, b: Self) -> Self {
        let even = on_both_parts!(|a, b| cast(_mm256_shuffle_ps::<0x88>(cast(a), cast(b))));
        let odd = on_both_parts!(|a, b| cast(_mm256_shuffle_ps::<0xdd>(cast(a), cast(b))));
        // SAFETY: the caller has AVX2.
        unsafe { even.plus(odd) }
    }

    /// Lane i of the result is the sum of all lanes of column i.
    #[inline(always)]
    unsafe fn add_lanes([a, b, c, d, e, f, g, h]: [Self; 8]) -> Self {
        // SAFETY: the caller has AVX2.
        let first = unsafe { Self::add_pairs(Self::add_pairs(a, b), Self::add_pairs(c, d)) };
        // SAFETY: the caller has AVX2.
        let second = unsafe { Self::add_pairs(Self::add_pairs(e, f), Self::add_pairs(g, h)) };
        let lower =
            on_both_parts!(|first, second| _mm256_permute2x128_si256::<0x20>(first, second));
        let upper =
            on_both_parts!(|first, second| _mm256_permute2x128_si256::<0x31>(first, second));
        // SAFETY: the caller has AVX2.
        unsafe { lower.plus(upper) }
    }
}

/// Does what the portable `convolve` does, or declines and returns false.
#[inline(always)]
pub(in crate::arith) fn convolve<const N: usize>(
    cpu: Cpu,
    out: &mut [Trits],
    wanted: &Range<usize>,
    a: &Padded,
    b: &Padded,
) -> bool {
    if !cpu.avx2() {
        return false;
    }
    #[cfg(has_avx512_kernels)]
    if cpu.ifma() {
        // SAFETY: `cpu` proves that the processor has AVX-512.
        unsafe { with_avx512::<N>(out, wanted, a, b) };
        return true;
    }
    // SAFETY: `cpu` proves that the processor has AVX2.
    unsafe { with_avx2::<N>(out, wanted, a, b) };
    true
}

#[target_feature(enable = "avx2")]
unsafe fn with_avx2<const N: usize>(
    out: &mut [Trits],
    wanted: &Range<usize>,
    a: &Padded,
    b: &Padded,
) {
    // SAFETY: the caller has AVX2.
    unsafe { add_product::<N>(out, wanted, a, b) }
}

/// The same code, in which the compiler may merge two logic gates into one instruction.
#[cfg(has_avx512_kernels)]
#[target_feature(enable = "avx2,avx512f,avx512vl")]
unsafe fn with_avx512<const N: usize>(
    out: &mut [Trits],
    wanted: &Range<usize>,
    a: &Padded,
    b: &Padded,
) {
    // SAFETY: the caller has AVX2.
    unsafe { add_product::<N>(out, wanted, a, b) }
}

/// The lanes of a column, before they are staggered. `b_pairs` has two octets of b an entry.
#[inline(always)]
unsafe fn column_sums(column: usize, a: &Padded, b_pairs: &[[Vector; 2]]) -> Vector {
    let end = 4 * column + 4;
    let reaching = (end + 1).saturating_sub(a.octets + 4) / 2..(end / 2).min(b_pairs.len());
    // Two sums side by side keep the processor busier than one.
    let mut even = Vector::zero();
    let mut odd = Vector::zero();
    // SAFETY: the caller has AVX2.
    unsafe {
        for pair in reaching {
            let top = end - 2 * pair;
            even = even.plus(Vector::splat(a.half_window(top)).times(b_pairs[pair][0]));
            odd = odd.plus(Vector::splat(a.half_window(top - 1)).times(b_pairs[pair][1]));
        }
        even.plus(odd)
    }
}

#[inline(always)]
unsafe fn add_product<const N: usize>(
    out: &mut [Trits],
    wanted: &Range<usize>,
    a: &Padded,
    b: &Padded,
) {
    let mut b_pairs = [[[Vector::zero(); 2]; 4]; N];
    let b_pairs = &mut b_pairs.as_flattened_mut()[..b.octets.div_ceil(2)];
    // SAFETY: the caller has AVX2.
    unsafe {
        for (octet, lanes) in b_pairs.as_flattened_mut().iter_mut().enumerate() {
            *lanes = Vector::spread(b.half_window(octet + 4));
        }

        let mut below = Vector::zero();
        let mut column = 2 * wanted.start;
        for words in out[wanted.clone()].chunks_mut(WORDS) {
            let mut columns = [Vector::zero(); 2 * WORDS];
            for staggered in &mut columns[..2 * words.len()] {
                let sums = column_sums(column, a, b_pairs);
                *staggered = Vector::staggered(sums, below);
                below = sums;
                column += 1;
            }
            let total = Vector::add_lanes(columns);
            let nonzero: [u64; WORDS] = cast(total.nonzero);
            let negative: [u64; WORDS] = cast(total.negative);
            for (i, word) in words.iter_mut().enumerate() {
                *word = word.plus(Trits { nonzero: nonzero[i], negative: negative[i] });
            }
        }
    }
}
