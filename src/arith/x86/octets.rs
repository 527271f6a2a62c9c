//! GF(P^D) for P below 128 and D up to 416, with AVX-512.
//!
//! A coefficient is an octet, and one instruction adds four products of octets to each of sixteen
//! sums. Reduction is a linear map, kept as the blocks of its matrix that are not zero, so a sparse
//! field polynomial costs little and a dense one as much as the product.

use super::plain::cast;
use crate::arith::extension::Polynomials;
use crate::arith::{Cpu, FieldSpec};
use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::BigUint;
use std::arch::x86_64::*;

/// The coefficients of a group, and the sums of a vector.
const GROUP: usize = 16;

/// An element has V groups. It exists only on a processor with the features that are named below.
struct Wide<const V: usize> {
    p: u8,
    /// The lanes of the last group that are below the degree.
    kept: __mmask16,
    /// The blocks of the reduction, for each group of the result.
    blocks: [Vec<Block>; V],
}

/// What four neighbouring coefficients of a product add to one group of the result.
struct Block {
    /// Their place, counted in fours from group V - 1 of the product.
    four: usize,
    /// For each lane, the factor of each of the four.
    factors: Factors,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Factors([[u8; 4]; GROUP]);

/// What [`Wide::reduce`] needs, in every lane.
#[derive(Clone, Copy)]
struct Barrett {
    /// 1, 2^8 and 2^16 mod P, in three octets.
    weights: __m512i,
    /// 2^16 - 1 over P, rounded down.
    reciprocal: __m512i,
    p: __m512i,
}

pub(in crate::arith) fn polynomials(spec: &FieldSpec, cpu: Cpu) -> Option<Box<dyn Polynomials>> {
    let p = u8::try_from(&spec.p).ok().filter(|&p| p < 128 && cpu.ifma())?;
    macro_rules! with_groups {
        ($($count:literal)+) => {
            match spec.degree.div_ceil(GROUP) {
                $($count => Some(Box::new(Wide::<$count>::new(p, spec))),)+
                _ => None,
            }
        };
    }
    with_groups!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26)
}

/// See [`Wide::blocks`].
fn reduction<const V: usize>(p: u8, spec: &FieldSpec) -> [Vec<Block>; V] {
    let degree = spec.degree;
    let p = u16::from(p);
    // x^D is the sum of these terms.
    let mut tail = Vec::with_capacity(spec.terms.len());
    for (power, coefficient) in &spec.terms {
        tail.push((*power, p - u16::try_from(coefficient).expect("it is below P")));
    }

    let mut blocks = [const { Vec::<Block>::new() }; V];
    // x^exponent mod the field polynomial, from x^(D - 1) up.
    let mut residue = vec![0; degree];
    residue[degree - 1] = 1;
    for exponent in degree..2 * degree - 1 {
        residue.rotate_right(1);
        let overflow = std::mem::take(&mut residue[0]);
        for &(power, coefficient) in &tail {
            residue[power] = (residue[power] + overflow * coefficient) % p;
        }

        let place = exponent - GROUP * (V - 1);
        for (of_group, digits) in blocks.iter_mut().zip(residue.chunks(GROUP)) {
            if digits.iter().all(|&digit| digit == 0) {
                continue;
            }
            if of_group.last().is_none_or(|block| block.four != place / 4) {
                of_group.push(Block { four: place / 4, factors: Factors::default() });
            }
            let block = of_group.last_mut().expect("there is a block by now");
            for (lane, &digit) in block.factors.0.iter_mut().zip(digits) {
                lane[place % 4] = digit as u8;
            }
        }
    }
    blocks
}

/// For each s, the octets that put `a[m - 4s - t]` into octet t of lane m, out of two groups.
const SPREAD: [[u8; 64]; 4] = {
    let mut spread = [[0; 64]; 4];
    let mut i = 0;
    while i < 4 * 64 {
        let s = i / 64;
        let m = i % 64 / 4;
        let t = i % 4;
        spread[s][4 * m + t] = (GROUP + m - 4 * s - t) as u8;
        i += 1;
    }
    spread
};

impl<const V: usize> Wide<V> {
    fn new(p: u8, spec: &FieldSpec) -> Self {
        Self { p, kept: u16::MAX >> (GROUP * V - spec.degree), blocks: reduction(p, spec) }
    }

    /// Each sum, which is below 2^24, mod P. Its octets times 1, 2^8 and 2^16 mod P add up to less
    /// than 2^16, and there Barrett's estimate of the quotient is at most one too small.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vnni")]
    fn reduce(sums: __m512i, Barrett { weights, reciprocal, p }: Barrett) -> [u32; 4] {
        let folded = _mm512_dpbusd_epi32(_mm512_setzero_si512(), sums, weights);
        let quotient = _mm512_srli_epi32::<16>(_mm512_mullo_epi32(folded, reciprocal));
        let rest = _mm512_sub_epi16(folded, _mm512_mullo_epi16(quotient, p));
        cast(_mm512_cvtepi32_epi8(_mm512_min_epu16(rest, _mm512_sub_epi16(rest, p))))
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vnni")]
    fn product(&self, out: &mut [[u32; 4]], a: &[[u32; 4]], b: &[[u32; 4]]) {
        let zero = _mm512_setzero_si512();
        let p = i32::from(self.p);
        let constants = Barrett {
            weights: _mm512_set1_epi32(1 | (256 % p) << 8 | (65_536 % p) << 16),
            reciprocal: _mm512_set1_epi32(65_535 / p),
            p: _mm512_set1_epi32(p),
        };
        let spread = |below: [u32; 4], own: [u32; 4]| {
            let pair = _mm512_castsi256_si512(_mm256_set_m128i(cast(own), cast(below)));
            let mut all: [__m512i; 4] = cast(SPREAD);
            for places in &mut all {
                *places = _mm512_permutexvar_epi8(*places, pair);
            }
            all
        };
        let mut windows = [[zero; 4]; V];
        for i in 0..V {
            windows[i] = spread(if i == 0 { [0; 4] } else { a[i - 1] }, a[i]);
        }
        let last_window = spread(a[V - 1], [0; 4]);

        // `open` has the sums that groups of b still add to. One is finished in each round.
        let mut low = [zero; V];
        let mut open = [zero; V];
        for (finished, group) in low.iter_mut().zip(&b[..V]) {
            let splat = |s: usize| _mm512_set1_epi32(group[s].cast_signed());
            let fours = [splat(0), splat(1), splat(2), splat(3)];
            let add = |mut sums, window: &[__m512i; 4]| {
                for s in 0..4 {
                    sums = _mm512_dpbusd_epi32(sums, window[s], fours[s]);
                }
                sums
            };
            *finished = add(open[0], &windows[0]);
            for i in 1..V {
                open[i - 1] = add(open[i], &windows[i]);
            }
            open[V - 1] = add(zero, &last_window);
        }

        let mut high = [[[0; 4]; V]; 2];
        let high = high.as_flattened_mut();
        high[0] = Self::reduce(low[V - 1], constants);
        for i in 0..V {
            high[i + 1] = Self::reduce(open[i], constants);
        }
        low[V - 1] = _mm512_maskz_mov_epi32(self.kept, low[V - 1]);
        let high = high.as_flattened();
        let add = |sums, block: &Block| {
            let four = _mm512_set1_epi32(high[block.four].cast_signed());
            _mm512_dpbusd_epi32(sums, cast(block.factors.0), four)
        };
        for ((out, blocks), low) in out.iter_mut().zip(&self.blocks).zip(low) {
            // Four chains, since each instruction takes four cycles.
            let (fours, rest) = blocks.as_chunks::<4>();
            let mut sums = [low, zero, zero, zero];
            for four in fours {
                sums = [
                    add(sums[0], &four[0]),
                    add(sums[1], &four[1]),
                    add(sums[2], &four[2]),
                    add(sums[3], &four[3]),
                ];
            }
            let mut sum = _mm512_add_epi32(
                _mm512_add_epi32(sums[0], sums[1]),
                _mm512_add_epi32(sums[2], sums[3]),
            );
            for block in rest {
                sum = add(sum, block);
            }
            *out = Self::reduce(sum, constants);
        }
    }

    /// a + b, or a + (P - b), less P where that does not wrap around.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn sum(&self, out: &mut [[u32; 4]], a: &[[u32; 4]], b: &[[u32; 4]], subtract: bool) {
        let p = _mm_set1_epi8(self.p.cast_signed());
        for ((out, a), b) in out[..V].iter_mut().zip(&a[..V]).zip(&b[..V]) {
            let b = if subtract { _mm_sub_epi8(p, cast(*b)) } else { cast(*b) };
            let sum = _mm_add_epi8(cast(*a), b);
            *out = cast(_mm_min_epu8(sum, _mm_sub_epi8(sum, p)));
        }
    }
}

impl<const V: usize> Polynomials for Wide<V> {
    fn words(&self) -> usize {
        2 * V
    }

    fn read(&self, integer: &BigUint, out: &mut [u64]) {
        let digits = integer.to_radix_le(self.p.into());
        cast_slice_mut(out)[..digits.len()].copy_from_slice(&digits);
    }

    fn integer(&self, a: &[u64]) -> BigUint {
        BigUint::from_radix_le(cast_slice(&a[..2 * V]), self.p.into()).expect("digits are below P")
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        // SAFETY: `self` exists.
        unsafe { self.sum(cast_slice_mut(out), cast_slice(a), cast_slice(b), false) }
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        // SAFETY: `self` exists.
        unsafe { self.sum(cast_slice_mut(out), cast_slice(a), cast_slice(b), true) }
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        // SAFETY: `self` exists.
        unsafe { self.product(cast_slice_mut(out), cast_slice(a), cast_slice(b)) }
    }
}
