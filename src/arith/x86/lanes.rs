//! Eight elements of any prime field at once, with AVX-512 IFMA, in constant time.

use super::plain::cast;
use crate::arith::{Cpu, Ring, limbs};
use num_bigint::BigUint;
use std::arch::x86_64::*;

pub(crate) const LANES: usize = 8;
const WIDTH: usize = 52;
const ALL_ONES: u64 = (1 << WIDTH) - 1;

/// Vector i holds limb i, of 52 bits, of each lane. The residue x is stored as a number below 2p
/// that is xR mod p, where R is 2^(52 LIMBS).
pub(crate) type Vector<const LIMBS: usize> = [__m512i; LIMBS];

/// Exists only on a processor with AVX-512 IFMA, which every `unsafe` block below relies on.
pub(crate) struct Lanes<const LIMBS: usize> {
    p: Vector<LIMBS>,
    twice_p: Vector<LIMBS>,
    /// -1/p mod 2^52.
    factor: __m512i,
    one: Vector<LIMBS>,
    /// Factors that convert from and to the Montgomery form of the scalar code.
    entry: Vector<LIMBS>,
    exit: Vector<LIMBS>,
}

/// Transposes eight integers into vectors.
///
/// Vectors are put together only in functions like this one, which have AVX-512. Elsewhere they are
/// blocks of memory, and Rust 1.95 has put such a block at a misaligned place on the stack.
#[target_feature(enable = "avx512f")]
fn gather<const LIMBS: usize>(values: [&[u64]; LANES]) -> Vector<LIMBS> {
    let mut vector = [_mm512_setzero_si512(); LIMBS];
    for (i, limb) in vector.iter_mut().enumerate() {
        for (lane, value) in values.iter().enumerate() {
            let bits = limbs::bits(value, WIDTH * i, WIDTH);
            *limb = _mm512_mask_set1_epi64(*limb, 1 << lane, bits as i64);
        }
    }
    vector
}

impl<const LIMBS: usize> Lanes<LIMBS> {
    /// For a scalar field that stores x as x 2^(64 `words`) mod `p`. R must be at least 4 times
    /// that power.
    pub(crate) fn new(p: &BigUint, words: usize, cpu: Cpu) -> Option<Self> {
        let r_bits = WIDTH * LIMBS;
        if !cpu.ifma() || 64 * words + 2 > r_bits {
            return None;
        }
        // SAFETY: `cpu` proves that the processor has the features.
        let splat = |value: &BigUint| unsafe { gather([&value.to_u64_digits()[..]; LANES]) };
        let power = |exponent: usize| splat(&((BigUint::from(1u8) << exponent) % p));
        let factor = limbs::negated_inverse(limbs::from_big::<1>(p)[0]);
        Some(Self {
            p: splat(p),
            twice_p: splat(&(p << 1)),
            factor: splat(&factor.into())[0],
            one: power(r_bits),
            entry: power(2 * r_bits - 64 * words),
            exit: power(64 * words),
        })
    }

    /// Takes an element of the scalar field for each lane.
    pub(crate) fn enter(&self, elements: [&[u64]; LANES]) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        self.mul(&unsafe { gather(elements) }, &self.entry)
    }

    /// The lanes as fully reduced elements of the scalar field, each padded to LIMBS words.
    pub(crate) fn leave(&self, a: &Vector<LIMBS>) -> [[u64; LIMBS]; LANES] {
        // SAFETY: `self` exists.
        let reduced = unsafe { difference(&self.mul(a, &self.exit), &self.p, &self.p) };
        let mut elements = [[0; LIMBS]; LANES];
        for (i, &row) in reduced.iter().enumerate() {
            let word = WIDTH * i / 64;
            let shift = WIDTH * i % 64;
            for (element, limb) in elements.iter_mut().zip(cast::<_, [u64; LANES]>(row)) {
                element[word] |= limb << shift;
                if shift + WIDTH > 64 {
                    element[word + 1] |= limb >> (64 - shift);
                }
            }
        }
        elements
    }

    /// For each lane, the one of 32 elements that its index names. They are all in registers, so
    /// no address depends on an index.
    pub(crate) fn look_up(
        &self,
        table: &[Vector<LIMBS>; 4],
        indices: &[u64; LANES],
    ) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        unsafe { permute(table, indices) }
    }

    /// Negates the lanes whose bit is set.
    pub(crate) fn negate_if(&self, bits: u8, a: &Vector<LIMBS>) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        unsafe { blend(bits, &self.neg(a), a) }
    }

    /// ab/R. For a and b below 2p that is below 4p^2/R + p, and so below 2p.
    ///
    /// Each round adds a times one limb of b, and the multiple of p that clears the lowest limb,
    /// and then drops that limb. A limb gains less than 2^54 in a round.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn product(&self, a: &Vector<LIMBS>, b: &Vector<LIMBS>) -> Vector<LIMBS> {
        let zero = _mm512_setzero_si512();
        let mut sums = [zero; LIMBS];
        for &limb in b {
            let lowest = _mm512_madd52lo_epu64(sums[0], a[0], limb);
            let m = _mm512_madd52lo_epu64(zero, lowest, self.factor);
            for j in 0..LIMBS {
                // The next round waits for m, so the products with it come last, and side by side.
                let mut of_a = _mm512_madd52hi_epu64(zero, a[j], limb);
                let mut of_m = zero;
                if j + 1 < LIMBS {
                    of_a = _mm512_madd52lo_epu64(of_a, a[j + 1], limb);
                    of_m = _mm512_madd52lo_epu64(sums[j + 1], self.p[j + 1], m);
                }
                sums[j] = _mm512_add_epi64(_mm512_madd52hi_epu64(of_a, self.p[j], m), of_m);
            }
            // m p[0] rounds the lowest limb up to a multiple of 2^52.
            let rounded = _mm512_add_epi64(lowest, _mm512_set1_epi64(ALL_ONES as i64));
            sums[0] = _mm512_add_epi64(sums[0], _mm512_srli_epi64::<{ WIDTH as u32 }>(rounded));
        }
        carry(sums)
    }
}

#[target_feature(enable = "avx512f")]
fn permute<const LIMBS: usize>(
    [a, b, c, d]: &[Vector<LIMBS>; 4],
    indices: &[u64; LANES],
) -> Vector<LIMBS> {
    let indices = cast(*indices);
    let is_in_upper_half = _mm512_test_epi64_mask(indices, _mm512_set1_epi64(16));
    let mut out = *a;
    for i in 0..LIMBS {
        let lower = _mm512_permutex2var_epi64(a[i], indices, b[i]);
        let upper = _mm512_permutex2var_epi64(c[i], indices, d[i]);
        out[i] = _mm512_mask_blend_epi64(is_in_upper_half, lower, upper);
    }
    out
}

/// `yes` in the lanes whose bit is set, and `no` in the others.
#[target_feature(enable = "avx512f")]
fn blend<const LIMBS: usize>(bits: u8, yes: &Vector<LIMBS>, no: &Vector<LIMBS>) -> Vector<LIMBS> {
    let mut out = *no;
    for i in 0..LIMBS {
        out[i] = _mm512_mask_blend_epi64(bits, no[i], yes[i]);
    }
    out
}

/// Brings all limbs but the top one, which keeps the sign, to 52 bits.
#[inline]
#[target_feature(enable = "avx512f")]
fn carry<const LIMBS: usize>(mut a: Vector<LIMBS>) -> Vector<LIMBS> {
    for i in 0..LIMBS - 1 {
        a[i + 1] = _mm512_add_epi64(a[i + 1], _mm512_srai_epi64::<{ WIDTH as u32 }>(a[i]));
        a[i] = _mm512_and_si512(a[i], _mm512_set1_epi64(ALL_ONES as i64));
    }
    a
}

/// a - b, plus `modulus` in the lanes where that is negative.
#[target_feature(enable = "avx512f")]
fn difference<const LIMBS: usize>(
    a: &Vector<LIMBS>,
    b: &Vector<LIMBS>,
    modulus: &Vector<LIMBS>,
) -> Vector<LIMBS> {
    let mut plain = *a;
    let mut raised = *a;
    for i in 0..LIMBS {
        plain[i] = _mm512_sub_epi64(a[i], b[i]);
        raised[i] = _mm512_add_epi64(plain[i], modulus[i]);
    }
    plain = carry(plain);
    let is_negative = _mm512_cmplt_epi64_mask(plain[LIMBS - 1], _mm512_setzero_si512());
    blend(is_negative, &carry(raised), &plain)
}

/// a + b, less `modulus` in the lanes where that is not negative.
#[target_feature(enable = "avx512f")]
fn sum<const LIMBS: usize>(
    a: &Vector<LIMBS>,
    b: &Vector<LIMBS>,
    modulus: &Vector<LIMBS>,
) -> Vector<LIMBS> {
    let mut plain = *a;
    for i in 0..LIMBS {
        plain[i] = _mm512_add_epi64(a[i], b[i]);
    }
    difference(&plain, modulus, modulus)
}

impl<const LIMBS: usize> Ring for Lanes<LIMBS> {
    type El = Vector<LIMBS>;

    fn zero(&self) -> Vector<LIMBS> {
        [cast([0u64; LANES]); LIMBS]
    }

    fn one(&self) -> Vector<LIMBS> {
        self.one
    }

    fn add(&self, a: &Vector<LIMBS>, b: &Vector<LIMBS>) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        unsafe { sum(a, b, &self.twice_p) }
    }

    #[inline(always)]
    fn sub(&self, a: &Vector<LIMBS>, b: &Vector<LIMBS>) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        unsafe { difference(a, b, &self.twice_p) }
    }

    #[inline(always)]
    fn mul(&self, a: &Vector<LIMBS>, b: &Vector<LIMBS>) -> Vector<LIMBS> {
        // SAFETY: `self` exists.
        unsafe { self.product(a, b) }
    }
}
