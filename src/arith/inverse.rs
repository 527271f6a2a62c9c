//! Modular division in constant time, after Bernstein and Yang, "Fast constant-time gcd
//! computation and modular inversion", with delta starting at 1/2.
//!
//! Division steps take (f, g) from (p, a) to (±1, 0). Each batch of 62 looks at the low limbs only
//! and yields a matrix, which is then applied to (f, g), and mod p to (d, e). Throughout,
//! da = fn and ea = gn mod p, where n is the numerator.

use super::ct::{Mask, opaque};
use super::limbs;
use super::prime::Modulus;

/// The steps of a batch, and of the runs that it is made of.
const STEPS: u32 = 62;
const RUNS: [u32; 4] = [16, 16, 15, 15];
/// A run keeps three signed numbers in one word, this many bits apart. None is above 2^16 in size.
const FIELD_BITS: u32 = 20;

/// `low` + `top` 2^(64N).
#[derive(Clone, Copy)]
struct Signed<const N: usize> {
    low: [u64; N],
    top: i64,
}

/// The combination `of_f` f + `of_g` g.
#[derive(Clone, Copy)]
struct Row {
    of_f: i64,
    of_g: i64,
}

impl Row {
    /// The combination mod 2^64.
    #[inline(always)]
    fn apply(self, f: i64, g: i64) -> i64 {
        self.of_f.wrapping_mul(f).wrapping_add(self.of_g.wrapping_mul(g))
    }

    /// This combination of the rows of `earlier`.
    #[inline(always)]
    fn after(self, earlier: Matrix) -> Self {
        Self {
            of_f: self.apply(earlier.f.of_f, earlier.g.of_f),
            of_g: self.apply(earlier.f.of_g, earlier.g.of_g),
        }
    }

    /// Reads the two upper fields of a word. Rounding takes away what the field below borrowed.
    #[inline(always)]
    fn unpack(word: i64) -> Self {
        let drop_field = |word: i64| word.wrapping_add(1 << (FIELD_BITS - 1)) >> FIELD_BITS;
        let both = drop_field(word);
        let of_g = drop_field(both);
        Self { of_f: both.wrapping_sub(of_g << FIELD_BITS), of_g }
    }
}

/// What k steps make of f and g, times 2^k. In each row the magnitudes add up to at most 2^k.
#[derive(Clone, Copy)]
struct Matrix {
    f: Row,
    g: Row,
}

/// Runs up to 16 steps, which depend on as many low bits of f and g. `zeta` is -(delta + 1/2).
///
/// Those bits share a word with their row, so that a step acts on both at once. The rows start at
/// 2^`count` times the identity, which makes every halving exact.
#[inline(always)]
fn run_of_steps(zeta: &mut i64, f: i64, g: i64, count: u32) -> Matrix {
    let low_bits = (1 << count) - 1;
    let mut f = (f & low_bits) | 1 << (FIELD_BITS + count);
    let mut g = (g & low_bits) | 1 << (2 * FIELD_BITS + count);
    for _ in 0..count {
        // An odd g gains f. If delta is positive it loses f instead, and passes its old value to f.
        let delta_is_positive = opaque((*zeta >> 63) as u64) as i64;
        let g_is_odd = Mask::from_bit(g as u64).word() as i64;
        let swap = delta_is_positive & g_is_odd;
        let term = (f ^ delta_is_positive).wrapping_sub(delta_is_positive) & g_is_odd;
        f ^= (f ^ g) & swap;
        g = g.wrapping_add(term) >> 1;
        *zeta = (*zeta ^ swap).wrapping_sub(1);
    }
    Matrix { f: Row::unpack(f), g: Row::unpack(g) }
}

/// Runs a batch on the low limbs of f and g. Each run spoils as many of their high bits as it has
/// steps, which leaves enough for the next.
#[inline(always)]
fn batch_of_steps(zeta: &mut i64, mut f: i64, mut g: i64) -> Matrix {
    let mut batch = Matrix { f: Row { of_f: 1, of_g: 0 }, g: Row { of_f: 0, of_g: 1 } };
    for count in RUNS {
        let run = run_of_steps(zeta, f, g, count);
        (f, g) = (run.f.apply(f, g) >> count, run.g.apply(f, g) >> count);
        batch = Matrix { f: run.f.after(batch), g: run.g.after(batch) };
    }
    batch
}

/// The sum of the products, divided by 2^62. The factors' magnitudes add up to less than 2^63,
/// so a column fits in 128 bits.
#[inline(always)]
fn combine<const N: usize, const K: usize>(terms: [(i64, &Signed<N>); K]) -> Signed<N> {
    let mut sum = [0; N];
    let mut carry = 0i128;
    for (i, limb) in sum.iter_mut().enumerate() {
        for (factor, value) in terms {
            carry = carry.wrapping_add(i128::from(factor).wrapping_mul(value.low[i].into()));
        }
        *limb = carry as u64;
        carry >>= 64;
    }
    for (factor, value) in terms {
        carry = carry.wrapping_add(i128::from(factor).wrapping_mul(value.top.into()));
    }
    let above = |i: usize| sum.get(i + 1).copied().unwrap_or(carry as u64);
    let low = std::array::from_fn(|i| sum[i] >> STEPS | above(i) << (64 - STEPS));
    Signed { low, top: (carry >> STEPS) as i64 }
}

/// `row` of d and e, over 2^62, mod p. The result is below p, as d and e are.
#[inline(always)]
fn combine_mod<const N: usize>(
    modulus: &Modulus<N>,
    row: Row,
    d: &Signed<N>,
    e: &Signed<N>,
) -> Signed<N> {
    let p = &modulus.p;
    let lowest = row.apply(d.low[0] as i64, e.low[0] as i64) as u64;
    let m = (lowest.wrapping_mul(modulus.factor) & ((1 << STEPS) - 1)) as i64;
    // Adding mp makes the division exact. The quotient is between -p and 2p.
    let sum = combine([(row.of_f, d), (row.of_g, e), (m, &Signed { low: *p, top: 0 })]);

    let (lowered, borrow) = limbs::sub(&sum.low, p);
    let (raised, _) = limbs::add(&sum.low, p);
    let is_below_p = Mask::from_bit((sum.top.wrapping_sub(borrow.into()) >> 63) as u64);
    let is_negative = Mask::from_bit((sum.top >> 63) as u64);
    let low = is_negative.select(&raised, &is_below_p.select(&sum.low, &lowered));
    Signed { low, top: 0 }
}

/// `numerator` / `a` mod p, or 0 if `a` is 0. Both are below p, which is odd and has `bits` bits,
/// and `a` has no factor in common with it.
pub(super) fn divide<const N: usize>(
    modulus: &Modulus<N>,
    bits: u64,
    numerator: &[u64; N],
    a: &[u64; N],
) -> [u64; N] {
    // Wuille and Maxwell's bound on the number of steps (sipa/safegcd-bounds): 591 for 256 bits.
    let steps = (45907 * bits + 30179) / 19929;
    let mut f = Signed { low: modulus.p, top: 0 };
    let mut g = Signed { low: *a, top: 0 };
    let mut d = Signed { low: [0; N], top: 0 };
    let mut e = Signed { low: *numerator, top: 0 };
    let mut zeta = -1;
    for _ in 0..steps.div_ceil(STEPS.into()) {
        let matrix = batch_of_steps(&mut zeta, f.low[0] as i64, g.low[0] as i64);
        let of_f_and_g = |row: Row| combine([(row.of_f, &f), (row.of_g, &g)]);
        (f, g) = (of_f_and_g(matrix.f), of_f_and_g(matrix.g));
        (d, e) = (combine_mod(modulus, matrix.f, &d, &e), combine_mod(modulus, matrix.g, &d, &e));
    }
    let f_is_negative = Mask::from_bit((f.top >> 63) as u64);
    let (negated, _) = limbs::sub(&modulus.p, &d.low);
    f_is_negative.select(&negated, &d.low)
}
