//! Eight integers mod p = 2^255 - 19 at once, with AVX-512 IFMA, in constant time.
//!
//! An element has five limbs of 51 bits. The multiplier reads 52, so every operation ends with a
//! carry, which leaves each limb below 2^51 + 2^15.

use super::plain::{as_limbs, cast};
use crate::arith::ct::Mask;
use crate::arith::{Cpu, Ring};
use std::arch::x86_64::*;

pub(crate) const LANES: usize = 8;
const LIMBS: usize = 5;
const WIDTH: usize = 51;
const ALL_ONES: u64 = (1 << WIDTH) - 1;

/// Vector i holds limb i of each lane.
pub(crate) type Vector = [__m512i; LIMBS];

#[inline(always)]
fn splat(word: u64) -> __m512i {
    cast([word; LANES])
}

/// Exists only on a processor with AVX-512 IFMA, which every `unsafe` block below relies on.
#[derive(Clone, Copy)]
pub(crate) struct Lanes25519(());

impl Lanes25519 {
    pub(crate) fn new(cpu: Cpu) -> Option<Self> {
        cpu.ifma().then_some(Self(()))
    }

    /// Runs `body`, an `#[inline(always)]` closure, compiled for AVX-512. All use of vectors goes in
    /// there.
    #[inline(always)]
    pub(crate) fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512ifma")]
        fn with_ifma<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` exists.
        unsafe { with_ifma(body) }
    }

    /// Takes a number of four words, below 2^255, for each lane.
    #[inline(always)]
    pub(crate) fn enter(self, numbers: [&[u64]; LANES]) -> Vector {
        let mut rows = [[0; 4]; LANES];
        for (row, number) in rows.iter_mut().zip(numbers) {
            row.copy_from_slice(&number[..4]);
        }
        // SAFETY: `self` exists.
        unsafe { split(cast(rows)) }
    }

    /// One lane, as a number below 2^256.
    #[inline(always)]
    pub(crate) fn leave(self, a: &Vector, lane: usize) -> [u64; 4] {
        let limb = |i: usize| u128::from(as_limbs(a)[LANES * i + lane]);
        let mut words = [0; 4];
        let mut pending = limb(0);
        for (i, word) in words.iter_mut().enumerate() {
            // Limb i + 1 starts within word i.
            pending += limb(i + 1) << (WIDTH * (i + 1) - 64 * i);
            *word = pending as u64;
            pending >>= 64;
        }
        words
    }

    /// `yes` in the lanes whose condition holds, and `no` in the others.
    #[inline(always)]
    pub(crate) fn select(self, conditions: [Mask; LANES], yes: &Vector, no: &Vector) -> Vector {
        let mask = cast(conditions.map(Mask::word));
        let mut out = *no;
        for limb in 0..LIMBS {
            // SAFETY: `self` exists. The constant is the truth table of `if a { b } else { c }`.
            out[limb] = unsafe { _mm512_ternarylogic_epi64::<0xca>(mask, yes[limb], no[limb]) };
        }
        out
    }

    /// For each lane, the one of the 16 lanes of `lower` and `upper` that its index names. No
    /// address depends on an index.
    #[inline(always)]
    pub(crate) fn look_up(self, lower: &Vector, upper: &Vector, indices: [u64; LANES]) -> Vector {
        let mut out = *lower;
        for limb in 0..LIMBS {
            // SAFETY: `self` exists.
            out[limb] =
                unsafe { _mm512_permutex2var_epi64(lower[limb], cast(indices), upper[limb]) };
        }
        out
    }

    /// Gives lane i the value of lane i XOR `distance`.
    #[inline(always)]
    pub(crate) fn exchange(self, a: &Vector, distance: usize) -> Vector {
        let sources: [u64; LANES] = std::array::from_fn(|lane| (lane ^ distance) as u64);
        let mut out = *a;
        for limb in 0..LIMBS {
            // SAFETY: `self` exists.
            out[limb] = unsafe { _mm512_permutexvar_epi64(cast(sources), a[limb]) };
        }
        out
    }
}

impl Ring for Lanes25519 {
    type El = Vector;

    #[inline(always)]
    fn zero(&self) -> Vector {
        [splat(0); LIMBS]
    }

    #[inline(always)]
    fn one(&self) -> Vector {
        let mut one = self.zero();
        one[0] = splat(1);
        one
    }

    #[inline(always)]
    fn add(&self, a: &Vector, b: &Vector) -> Vector {
        // SAFETY: `self` exists.
        unsafe { sum(a, b) }
    }

    #[inline(always)]
    fn sub(&self, a: &Vector, b: &Vector) -> Vector {
        // SAFETY: `self` exists.
        unsafe { difference(a, b) }
    }

    #[inline(always)]
    fn mul(&self, a: &Vector, b: &Vector) -> Vector {
        // SAFETY: `self` exists.
        unsafe { product(a, b) }
    }
}

/// Turns two numbers a vector into one limb a vector.
#[inline]
#[target_feature(enable = "avx512f")]
fn split(pairs: [__m512i; 4]) -> Vector {
    let mut words = pairs;
    for (i, word) in words.iter_mut().enumerate() {
        // Word i of the four numbers in two vectors, for either half of the lanes.
        let places: [u64; LANES] = std::array::from_fn(|lane| (4 * (lane % 4) + i) as u64);
        let lower = _mm512_permutex2var_epi64(pairs[0], cast(places), pairs[1]);
        let upper = _mm512_permutex2var_epi64(pairs[2], cast(places), pairs[3]);
        *word = _mm512_mask_blend_epi64(0xf0, lower, upper);
    }

    let mut limbs = [splat(0); LIMBS];
    for (limb, out) in limbs.iter_mut().enumerate() {
        let word = WIDTH * limb / 64;
        let shift = WIDTH * limb % 64;
        let mut bits = _mm512_srlv_epi64(words[word], splat(shift as u64));
        if shift + WIDTH > 64 {
            let above = _mm512_sllv_epi64(words[word + 1], splat(64 - shift as u64));
            bits = _mm512_or_si512(bits, above);
        }
        *out = _mm512_and_si512(bits, splat(ALL_ONES));
    }
    limbs
}

/// Moves the excess of each limb, which is below 2^61, into the next. The excess of the top limb
/// comes back in times 19.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn carry(limbs: Vector) -> Vector {
    let mut out = limbs;
    for limb in 0..LIMBS {
        let kept = _mm512_and_si512(limbs[limb], splat(ALL_ONES));
        let excess = _mm512_srli_epi64::<{ WIDTH as u32 }>(limbs[(limb + LIMBS - 1) % LIMBS]);
        out[limb] = if limb == 0 {
            _mm512_madd52lo_epu64(kept, excess, splat(19))
        } else {
            _mm512_add_epi64(kept, excess)
        };
    }
    out
}

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn sum(a: &Vector, b: &Vector) -> Vector {
    let mut limbs = *a;
    for limb in 0..LIMBS {
        limbs[limb] = _mm512_add_epi64(a[limb], b[limb]);
    }
    carry(limbs)
}

/// a + 2p - b. No limb of b is above that of 2p.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn difference(a: &Vector, b: &Vector) -> Vector {
    let mut negated = *b;
    for limb in 0..LIMBS {
        let of_p = if limb == 0 { ALL_ONES - 18 } else { ALL_ONES };
        negated[limb] = _mm512_sub_epi64(splat(2 * of_p), b[limb]);
    }
    sum(a, &negated)
}

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn product(a: &Vector, b: &Vector) -> Vector {
    let mut low_halves = [splat(0); 2 * LIMBS];
    let mut high_halves = [splat(0); 2 * LIMBS];
    for i in 0..LIMBS {
        for j in 0..LIMBS {
            low_halves[i + j] = _mm512_madd52lo_epu64(low_halves[i + j], a[i], b[j]);
            high_halves[i + j + 1] = _mm512_madd52hi_epu64(high_halves[i + j + 1], a[i], b[j]);
        }
    }

    // A high half starts at bit 52, which is one above its column, and so counts twice. A column
    // stays below 2^56.
    let mut columns = low_halves;
    for (column, high) in columns.iter_mut().zip(high_halves) {
        *column = _mm512_add_epi64(*column, _mm512_add_epi64(high, high));
    }

    // What starts at 2^255 or above comes back in times 19, which is 16 + 2 + 1.
    let mut limbs = *a;
    for limb in 0..LIMBS {
        let upper = columns[LIMBS + limb];
        let thrice = _mm512_add_epi64(_mm512_slli_epi64::<1>(upper), upper);
        let folded = _mm512_add_epi64(_mm512_slli_epi64::<4>(upper), thrice);
        limbs[limb] = _mm512_add_epi64(columns[limb], folded);
    }
    carry(limbs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::limbs;
    use crate::arith::tests::below;
    use num_bigint::BigUint;
    use rand::{SeedableRng, rngs::StdRng};
    use std::array::from_fn;

    /// Computes (2a - b)(a - b) in every lane.
    #[test]
    fn lanes_match_bigint() {
        let Some(lanes) = Lanes25519::new(Cpu::detect()) else {
            return eprintln!("skipped: the processor lacks AVX-512 IFMA");
        };
        let mut rng = StdRng::seed_from_u64(5);
        let bound = BigUint::from(1u8) << 255;
        let p: BigUint = &bound - 19u8;
        let mut values = vec![BigUint::ZERO, 1u8.into(), &p - 1u8, p.clone(), &bound - 1u8];
        values.extend((0..27).map(|_| below(&mut rng, &bound)));
        let words: Vec<[u64; 4]> = values.iter().map(limbs::from_big).collect();

        for first in 0..=values.len() - LANES {
            for (b_words, b_value) in words.iter().zip(&values) {
                let a = lanes.enter(from_fn(|lane| &words[first + lane][..]));
                let b = lanes.enter([&b_words[..]; LANES]);
                let product = lanes.mul(&lanes.sub(&lanes.double(&a), &b), &lanes.sub(&a, &b));
                let is_odd = from_fn(|lane| Mask::from_bit(lane as u64));
                let mixed = lanes.select(is_odd, &product, &a);

                for (lane, a_value) in values[first..][..LANES].iter().enumerate() {
                    let read = |element: &Vector| {
                        limbs::to_big(&lanes.leave(&lanes.exchange(element, 5), lane ^ 5)) % &p
                    };
                    let difference = a_value + 2u8 * &p - b_value;
                    let expected = (a_value + &difference) * difference % &p;
                    assert_eq!(read(&product), expected);
                    assert_eq!(read(&mixed), if lane % 2 == 1 { expected } else { a_value % &p });
                }
            }
        }
    }
}
