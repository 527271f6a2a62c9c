//! Modular division in constant time, after Bernstein and Yang, "Fast constant-time gcd
//! computation and modular inversion", with delta starting at 1/2.
//!
//! Division steps take (f, g) from (p, a) to (±1, 0). Each batch of 62 looks at the low limbs only
//! and yields a matrix, which is then applied to (f, g), and mod p to (d, e). Throughout,
//! da = fn and ea = gn mod p, where n is the numerator.

use super::ct::{Mask, opaque};
use super::limbs;
use super::prime::Modulus;

const STEPS: u32 = 62;

/// `low` + `top` 2^(64N).
#[derive(Clone, Copy)]
struct Signed<const N: usize> {
    low: [u64; N],
    top: i64,
}

/// Runs a batch. `zeta` is -(delta + 1/2). In each row of the result, the magnitudes add up to
/// at most 2^62.
#[inline(always)]
fn division_steps(zeta: &mut i64, mut f: i64, mut g: i64) -> [[i64; 2]; 2] {
    let (mut u, mut v, mut q, mut r) = (1i64, 0i64, 0i64, 1i64);
    for _ in 0..STEPS {
        let positive = opaque((*zeta >> 63) as u64) as i64;
        let odd = Mask::from_bit(g as u64).word() as i64;
        let swap = positive & odd;
        // An odd g gains f, or loses it and passes its old value to f.
        let step = |first: i64, second: i64| {
            let term = (first ^ positive).wrapping_sub(positive) & odd;
            (first ^ ((first ^ second) & swap), second.wrapping_add(term))
        };
        ((f, g), (u, q), (v, r)) = (step(f, g), step(u, q), step(v, r));
        *zeta = (*zeta ^ swap).wrapping_sub(1);
        (g, u, v) = (g >> 1, u << 1, v << 1);
    }
    [[u, v], [q, r]]
}

/// The sum of the products, divided by 2^62. The factors' magnitudes add up to less than 2^63,
/// so a column fits in 128 bits.
#[inline(always)]
fn combine<const N: usize, const K: usize>(terms: [(i64, &Signed<N>); K]) -> Signed<N> {
    let (mut sum, mut carry) = ([0; N], 0i128);
    for (i, limb) in sum.iter_mut().enumerate() {
        for (factor, value) in terms {
            carry = carry.wrapping_add(i128::from(factor).wrapping_mul(value.low[i].into()));
        }
        (*limb, carry) = (carry as u64, carry >> 64);
    }
    for (factor, value) in terms {
        carry = carry.wrapping_add(i128::from(factor).wrapping_mul(value.top.into()));
    }
    let above = |i: usize| sum.get(i + 1).copied().unwrap_or(carry as u64);
    let low = std::array::from_fn(|i| sum[i] >> STEPS | above(i) << (64 - STEPS));
    Signed { low, top: (carry >> STEPS) as i64 }
}

/// (ud + ve) / 2^62 mod p, below p, for d and e below p.
#[inline(always)]
fn combine_mod<const N: usize>(
    Modulus { p, factor }: &Modulus<N>,
    [u, v]: [i64; 2],
    d: &Signed<N>,
    e: &Signed<N>,
) -> Signed<N> {
    let low = (u as u64).wrapping_mul(d.low[0]).wrapping_add((v as u64).wrapping_mul(e.low[0]));
    let m = (low.wrapping_mul(*factor) & ((1 << STEPS) - 1)) as i64;
    // Adding mp makes the division exact. The quotient is between -p and 2p.
    let sum = combine([(u, d), (v, e), (m, &Signed { low: *p, top: 0 })]);
    let (lowered, borrow) = limbs::sub(&sum.low, p);
    let below_p = Mask::from_bit((sum.top.wrapping_sub(borrow.into()) >> 63) as u64);
    let negative = Mask::from_bit((sum.top >> 63) as u64);
    let low = negative.select(&limbs::add(&sum.low, p).0, &below_p.select(&sum.low, &lowered));
    Signed { low, top: 0 }
}

/// `numerator` / `a` mod p, or 0 if `a` is 0. Both are below p, a prime of `bits` bits.
pub(super) fn divide<const N: usize>(
    modulus: &Modulus<N>,
    bits: u64,
    numerator: &[u64; N],
    a: &[u64; N],
) -> [u64; N] {
    // Wuille and Maxwell's bound on the number of steps (sipa/safegcd-bounds): 591 for 256 bits.
    let steps = (45907 * bits + 30179) / 19929;
    let [mut f, mut g, mut d, mut e] =
        [modulus.p, *a, [0; N], *numerator].map(|low| Signed { low, top: 0 });
    let mut zeta = -1;
    for _ in 0..steps.div_ceil(STEPS.into()) {
        let rows = division_steps(&mut zeta, f.low[0] as i64, g.low[0] as i64);
        let [[u, v], [q, r]] = rows;
        (f, g) = (combine([(u, &f), (v, &g)]), combine([(q, &f), (r, &g)]));
        (d, e) = (combine_mod(modulus, rows[0], &d, &e), combine_mod(modulus, rows[1], &d, &e));
    }
    Mask::from_bit((f.top >> 63) as u64).select(&limbs::sub(&modulus.p, &d.low).0, &d.low)
}
