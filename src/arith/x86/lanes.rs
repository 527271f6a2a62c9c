//! Eight elements of a prime field of up to 256 bits at once, with AVX-512 IFMA.

use super::plain::cast;
use crate::arith::{Cpu, Ring, limbs};
use num_bigint::BigUint;
use std::arch::x86_64::*;

pub(crate) const LANES: usize = 8;
const LIMBS: usize = 5;
const MASK: u64 = (1 << 52) - 1;

/// Vector i holds limb i, of 52 bits, of each lane. The residue x is stored as a number below 2p
/// that is x 2^260 mod p.
pub(crate) type Vector = [__m512i; LIMBS];

/// Exists only on a processor with AVX-512 IFMA, which every `unsafe` block below relies on.
pub(crate) struct Lanes {
    p: Vector,
    twice_p: Vector,
    /// -1/p mod 2^52.
    factor: __m512i,
    one: Vector,
    /// Factors that convert from and to the Montgomery form of the scalar code.
    entry: Vector,
    exit: Vector,
}

/// Transposes eight integers into vectors.
fn gather(values: [&[u64]; LANES]) -> Vector {
    std::array::from_fn(|i| cast(values.map(|value| limbs::bits(value, 52 * i, 52))))
}

impl Lanes {
    /// For a scalar field that stores x as x 2^(64 `words`) mod `p`.
    pub(crate) fn new(p: &BigUint, words: usize, cpu: Cpu) -> Option<Self> {
        (cpu.ifma() && words <= 4).then(|| {
            let splat = |value: &BigUint| gather([&value.to_u64_digits()[..]; LANES]);
            let power = |exponent: usize| splat(&((BigUint::from(1u8) << exponent) % p));
            let factor = limbs::negated_inverse(limbs::from_big::<1>(p)[0]) & MASK;
            Self {
                p: splat(p),
                twice_p: splat(&(p << 1)),
                factor: cast([factor; LANES]),
                one: power(260),
                entry: power(520 - 64 * words),
                exit: power(64 * words),
            }
        })
    }

    pub(crate) fn enter(&self, elements: [&[u64]; LANES]) -> Vector {
        self.mul(&gather(elements), &self.entry)
    }

    /// The lanes as fully reduced elements of the scalar field, padded to four words.
    pub(crate) fn leave(&self, a: &Vector) -> [[u64; 4]; LANES] {
        // SAFETY: `self` exists.
        let reduced = unsafe { difference(&self.mul(a, &self.exit), &self.p, &self.p) };
        let rows: [[u64; LANES]; LIMBS] = cast(reduced);
        let word =
            |lane: usize, i: usize| rows[i][lane] >> (12 * i) | rows[i + 1][lane] << (52 - 12 * i);
        std::array::from_fn(|lane| std::array::from_fn(|i| word(lane, i)))
    }

    /// For each lane, the one of 32 elements that its index names. They are all in registers, so
    /// no address depends on an index.
    pub(crate) fn look_up(&self, table: &[Vector; 4], indices: [u64; LANES]) -> Vector {
        #[target_feature(enable = "avx512f")]
        fn run([a, b, c, d]: &[Vector; 4], indices: __m512i) -> Vector {
            let upper = _mm512_test_epi64_mask(indices, _mm512_set1_epi64(16));
            let mut out = *a;
            for i in 0..LIMBS {
                let low = _mm512_permutex2var_epi64(a[i], indices, b[i]);
                let high = _mm512_permutex2var_epi64(c[i], indices, d[i]);
                out[i] = _mm512_mask_blend_epi64(upper, low, high);
            }
            out
        }
        // SAFETY: `self` exists.
        unsafe { run(table, cast(indices)) }
    }

    /// Negates the lanes whose bit is set.
    pub(crate) fn negate_if(&self, bits: u8, a: &Vector) -> Vector {
        #[target_feature(enable = "avx512f")]
        fn run(bits: u8, a: &Vector, mut negated: Vector) -> Vector {
            for i in 0..LIMBS {
                negated[i] = _mm512_mask_blend_epi64(bits, a[i], negated[i]);
            }
            negated
        }
        // SAFETY: `self` exists.
        unsafe { run(bits, a, self.neg(a)) }
    }

    /// ab / 2^260. For a and b below 2p that is below 4p^2 / 2^260 + p, and so below 2p.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn product(&self, a: &Vector, b: &Vector) -> Vector {
        let zero = _mm512_setzero_si512();
        let mut sums = [zero; 2 * LIMBS];
        let accumulate = |sums: &mut [__m512i; 2 * LIMBS], i: usize, row: &Vector, factor| {
            for j in 0..LIMBS {
                sums[i + j] = _mm512_madd52lo_epu64(sums[i + j], row[j], factor);
                sums[i + j + 1] = _mm512_madd52hi_epu64(sums[i + j + 1], row[j], factor);
            }
        };
        for (i, &limb) in b.iter().enumerate() {
            accumulate(&mut sums, i, a, limb);
        }
        for i in 0..LIMBS {
            let m = _mm512_madd52lo_epu64(zero, sums[i], self.factor);
            accumulate(&mut sums, i, &self.p, m);
            sums[i + 1] = _mm512_add_epi64(sums[i + 1], _mm512_srli_epi64::<52>(sums[i]));
        }
        carry([sums[5], sums[6], sums[7], sums[8], sums[9]])
    }
}

/// Brings all limbs but the top one, which keeps the sign, to 52 bits.
#[inline]
#[target_feature(enable = "avx512f")]
fn carry(mut a: Vector) -> Vector {
    for i in 0..LIMBS - 1 {
        a[i + 1] = _mm512_add_epi64(a[i + 1], _mm512_srai_epi64::<52>(a[i]));
        a[i] = _mm512_and_si512(a[i], _mm512_set1_epi64(MASK as i64));
    }
    a
}

/// a - b, plus `modulus` in the lanes where that is negative.
#[target_feature(enable = "avx512f")]
fn difference(a: &Vector, b: &Vector, modulus: &Vector) -> Vector {
    let mut out = *a;
    for i in 0..LIMBS {
        out[i] = _mm512_sub_epi64(a[i], b[i]);
    }
    out = carry(out);
    let negative = _mm512_cmplt_epi64_mask(out[LIMBS - 1], _mm512_setzero_si512());
    for i in 0..LIMBS {
        out[i] = _mm512_mask_add_epi64(out[i], negative, out[i], modulus[i]);
    }
    carry(out)
}

impl Ring for Lanes {
    type El = Vector;

    fn zero(&self) -> Vector {
        cast([[0u64; LANES]; LIMBS])
    }

    fn one(&self) -> Vector {
        self.one
    }

    fn add(&self, a: &Vector, b: &Vector) -> Vector {
        self.sub(a, &self.neg(b))
    }

    #[inline(always)]
    fn sub(&self, a: &Vector, b: &Vector) -> Vector {
        // SAFETY: `self` exists.
        unsafe { difference(a, b, &self.twice_p) }
    }

    #[inline(always)]
    fn mul(&self, a: &Vector, b: &Vector) -> Vector {
        // SAFETY: `self` exists.
        unsafe { self.product(a, b) }
    }
}
