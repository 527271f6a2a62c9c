//! Inversion in constant time, after Bernstein and Yang, "Fast constant-time gcd computation and
//! modular inversion", section 6.
//!
//! f starts as the field polynomial and g as the element, both with their coefficients reversed.
//! A division step cancels the constant term of g against that of f, and divides by x. The pair
//! (v, r) undergoes the same steps. After 2D - 1 of them f is a constant, and v over that constant
//! is the inverse, reversed.

use super::digits::Digits;
use super::modulus::{Modulus, words_for};
use crate::arith::ct::Mask;
use bytemuck::{Pod, Zeroable, bytes_of, cast_slice_mut};
use zeroize::Zeroizing;

/// How much higher the degree of f may be than that of g.
pub(super) struct Delta(u64);

impl Delta {
    pub(super) fn new() -> Self {
        Self(1)
    }

    /// Takes one step, and says whether f and g change places in it.
    #[inline(always)]
    pub(super) fn step(&mut self, g_has_constant: Mask) -> Mask {
        let negated = self.0.wrapping_neg();
        let positive = Mask::from_bit(negated >> 63);
        let swap = positive & g_has_constant;
        self.0 = swap.select(&[negated], &[self.0])[0].wrapping_add(1);
        swap
    }
}

/// Exchanges the two if the condition holds.
#[inline(always)]
fn swap_if<T: Pod>(condition: Mask, a: &mut [T], b: &mut [T]) {
    let mask = condition.word() as u8;
    for (a, b) in cast_slice_mut::<T, u8>(a).iter_mut().zip(cast_slice_mut::<T, u8>(b)) {
        let difference = (*a ^ *b) & mask;
        *a ^= difference;
        *b ^= difference;
    }
}

/// Writes 1/a, or 0 for 0. Both have D digits.
pub(super) fn invert<D: Digits>(
    digits: &D,
    modulus: &Modulus<D>,
    out: &mut [D::Digit],
    a: &[D::Digit],
) {
    let degree = modulus.degree;
    let steps = 2 * degree - 1;
    // Multiplying v by x, and dividing g by it, only move their starts: both have room to slide.
    let len = degree + 1;
    let mut words = Zeroizing::new(vec![0u64; 4 * words_for::<D::Digit>(len + steps)]);
    let mut parts = words.chunks_exact_mut(words_for::<D::Digit>(len + steps));
    let [f, g, v, r] = [(); 4]
        .map(|()| cast_slice_mut::<u64, D::Digit>(parts.next().expect("there are four parts")));

    f[0] = digits.one();
    for (power, &digit) in modulus.tail.iter().enumerate() {
        f[degree - power] = digits.neg(digit);
    }
    g[..degree].copy_from_slice(a);
    g[..degree].reverse();
    r[0] = digits.one();

    let mut delta = Delta::new();
    modulus.cpu.vectorized(
        #[inline(always)]
        || {
            for step in 0..steps {
                // No later step reads more of f and g than this, and v and r have no more yet.
                let f = &mut f[..len.min(steps - step + 1)];
                let g = &mut g[step..][..f.len()];
                let r = &mut r[..len.min(step + 2)];
                let v = &mut v[steps - 1 - step..][..r.len()];

                let constant = bytes_of(&g[0]).iter().fold(0, |any, octet| any | octet);
                let swap = delta.step(!Mask::is_zero(constant.into()));
                swap_if(swap, f, g);
                swap_if(swap, v, r);

                let keep = f[0];
                let cancel = digits.neg(g[0]);
                for (own, other) in [(g, f), (r, v)] {
                    for (own, &other) in own.iter_mut().zip(other.iter()) {
                        let kept = digits.mul_add(Zeroable::zeroed(), *own, keep);
                        *own = digits.reduce(digits.mul_add(kept, other, cancel));
                    }
                }
            }
        },
    );

    let scale = digits.invert(f[0]);
    for (out, &digit) in out.iter_mut().zip(v[..degree].iter().rev()) {
        *out = digits.mul(digit, scale);
    }
}
