//! GF(3^D) with 64 coefficients in two words, so that logic gates add them all at once.

mod product;
mod trits;

pub(in crate::arith) use product::Padded;
pub(in crate::arith) use trits::Trits;

use super::digits::Digits;
use super::inverse::Delta;
use super::modulus::reciprocal;
use super::narrow::Octets;
use super::{Polynomials, lower_terms};
use crate::arith::ct::Mask;
use crate::arith::{Cpu, FieldSpec, with_limbs};
use num_bigint::BigUint;
use product::{Factor, LANES, convolve};
use trits::pack;

/// A higher degree is left to the code for any P.
const MAX_DEGREE: usize = 448;

/// The field of x^D - tail, for D below 64 N. An element is stored as N pairs of words, with the
/// sign of each zero cleared.
struct Ternary<const N: usize> {
    degree: usize,
    tail: Factor,
    /// The tail's degree.
    top: usize,
    /// x^(2D) over the polynomial, without its leading term.
    reciprocal: Factor,
    /// The polynomial with its coefficients in reverse order.
    reversed: [Trits; N],
    cpu: Cpu,
}

/// The arithmetic for the field, if its P is 3 and its degree is not too high.
pub(super) fn polynomials(spec: &FieldSpec, cpu: Cpu) -> Option<Box<dyn Polynomials>> {
    let degree = spec.degree;
    if spec.p != 3u8.into() || degree >= MAX_DEGREE {
        return None;
    }
    let digits = Octets::new(&spec.p, degree, cpu)?;
    let tail: Vec<_> = lower_terms(&digits, spec).iter().map(|&digit| digits.neg(digit)).collect();
    let mut reversed = vec![0; MAX_DEGREE];
    reversed[0] = 1;
    for (power, digit) in tail.iter().enumerate() {
        reversed[degree - power] = digits.neg(*digit);
    }
    let reversed = pack(&reversed);
    Some(with_limbs!(degree + 1, N => Box::new(Ternary::<N> {
        degree,
        tail: Factor::new(&tail),
        top: tail.len() - 1,
        reciprocal: Factor::new(&reciprocal(&digits, degree, &tail)),
        reversed: std::array::from_fn(|i| reversed[i]),
        cpu,
    }); 2 3 4 5 6 7))
}

impl<const N: usize> Ternary<N> {
    #[inline(always)]
    fn load(words: &[u64]) -> [Trits; N] {
        let words = &words[..2 * N];
        std::array::from_fn(|i| Trits { nonzero: words[i], negative: words[N + i] })
    }

    #[inline(always)]
    fn store(out: &mut [u64], value: &[Trits]) {
        let out = &mut out[..2 * N];
        for i in 0..N {
            out[i] = value[i].nonzero;
            out[N + i] = value[i].negative & value[i].nonzero;
        }
    }

    /// The part from x^D up, moved down. `words` has 2N words.
    #[inline(always)]
    fn upper_half(&self, words: &[Trits]) -> [Trits; N] {
        let upper = &words[self.degree / 64..][..=N];
        std::array::from_fn(|i| upper[i].shifted_down(upper[i + 1], self.degree % 64))
    }

    /// Reduces a product by Barrett's method, as `Modulus` does.
    #[inline(always)]
    fn reduce(&self, out: &mut [u64], product: &mut [Trits]) {
        let degree = self.degree;
        let octets = degree.div_ceil(8);
        let mut quotient = self.upper_half(product);
        if self.top > 1 {
            let mut estimate = [[Trits::default(); N]; 2];
            let estimate = estimate.as_flattened_mut();
            let wanted = degree.saturating_sub(LANES - 1) / 64..(degree + self.top).div_ceil(64);
            self.reciprocal.add_product(self.cpu, estimate, wanted, &quotient, octets);
            for (word, correction) in quotient.iter_mut().zip(self.upper_half(estimate)) {
                *word = word.plus(correction);
            }
        }
        self.tail.add_product(self.cpu, product, 0..N, &quotient, octets);
        for (i, word) in product[..N].iter_mut().enumerate() {
            let kept = degree.saturating_sub(64 * i).min(64) as u32;
            word.nonzero &= !u64::MAX.checked_shl(kept).unwrap_or(0);
        }
        Self::store(out, product);
    }

    /// The D coefficients in reverse order.
    fn reverse(&self, a: &[Trits; N]) -> [Trits; N] {
        let mut out = [Trits::default(); N];
        for (from, to) in (0..self.degree).rev().enumerate() {
            let coefficient = a[from / 64].spread(from % 64);
            out[to / 64].nonzero |= coefficient.nonzero & 1 << (to % 64);
            out[to / 64].negative |= coefficient.negative & 1 << (to % 64);
        }
        out
    }
}

impl<const N: usize> Polynomials for Ternary<N> {
    fn words(&self) -> usize {
        2 * N
    }

    fn read(&self, integer: &BigUint, out: &mut [u64]) {
        let mut digits = integer.to_radix_le(3);
        digits.resize(64 * N, 0);
        Self::store(out, &pack(&digits));
    }

    fn integer(&self, a: &[u64]) -> BigUint {
        let bit = |word: u64, i: usize| (word >> (i % 64)) as u8 & 1;
        let digit = |i: usize| bit(a[i / 64], i) + bit(a[N + i / 64], i);
        let digits: Vec<_> = (0..self.degree).map(digit).collect();
        BigUint::from_radix_le(&digits, 3).expect("the digits are below 3")
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (a, b) = (Self::load(a), Self::load(b));
        Self::store(out, &std::array::from_fn::<_, N, _>(|i| a[i].plus(b[i])));
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (a, b) = (Self::load(a), Self::load(b));
        Self::store(out, &std::array::from_fn::<_, N, _>(|i| a[i].plus(b[i].negated())));
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let octets = self.degree.div_ceil(8);
        let a = Padded::new(&Self::load(a), octets);
        let b = Padded::new(&Self::load(b), octets);
        let mut product = [[Trits::default(); N]; 2];
        let product = product.as_flattened_mut();
        convolve::<N>(self.cpu, product, 0..(2 * self.degree - 1).div_ceil(64), &a, &b);
        self.reduce(out, product);
    }

    /// The division steps of [`super::inverse`]. Over GF(3), f(0) is its own inverse, so g can lose
    /// g(0) f(0) f and needs no scaling.
    fn invert(&self, out: &mut [u64], a: &[u64]) -> bool {
        let zero = Trits::default();
        let mut f = self.reversed;
        let mut g = self.reverse(&Self::load(a));
        let mut v = [zero; N];
        let mut r = [zero; N];
        r[0].nonzero = 1;
        let mut delta = Delta::new();
        for _ in 0..2 * self.degree - 1 {
            for i in (0..N).rev() {
                v[i] = v[i].shifted_up(if i > 0 { v[i - 1] } else { zero }, 1);
            }
            let factor = f[0].times(g[0]).negated().spread(0);
            let swap = delta.step(Mask::from_bit(g[0].nonzero));
            for i in 0..N {
                f[i].swap_if(&mut g[i], swap);
                v[i].swap_if(&mut r[i], swap);
                g[i] = g[i].plus(f[i].times(factor));
                r[i] = r[i].plus(v[i].times(factor));
            }
            for i in 0..N {
                g[i] = g[i].shifted_down(if i + 1 < N { g[i + 1] } else { zero }, 1);
            }
        }
        let scale = f[0].spread(0);
        Self::store(out, &self.reverse(&v).map(|word| word.times(scale)));
        true
    }
}
