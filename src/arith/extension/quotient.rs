//! GF(P^D) with one digit for each coefficient.

use super::digits::Digits;
use super::modulus::{Modulus, words_for};
use super::{Polynomials, inverse};
use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::BigUint;
use num_integer::Integer;

/// The D radix-P digits of `integer`, lowest first.
pub(super) fn coefficients<D: Digits>(
    digits: &D,
    degree: usize,
    integer: &BigUint,
) -> Vec<D::Digit> {
    let mut rest = integer.clone();
    let mut out = Vec::with_capacity(degree);
    for _ in 0..degree {
        let (quotient, remainder) = rest.div_rem(digits.p());
        out.push(digits.digit(&remainder));
        rest = quotient;
    }
    out
}

/// An element is its D digits, padded with zeros to whole words.
pub(super) struct Quotient<D: Digits> {
    pub(super) digits: D,
    pub(super) modulus: Modulus<D>,
}

impl<D: Digits> Quotient<D> {
    #[inline(always)]
    fn view<'a>(&self, words: &'a [u64]) -> &'a [D::Digit] {
        cast_slice(&words[..self.words()])
    }

    #[inline(always)]
    fn view_mut<'a>(&self, words: &'a mut [u64]) -> &'a mut [D::Digit] {
        cast_slice_mut(&mut words[..self.words()])
    }

    /// Applies `operation` to every pair of digits. The zeros that pad a word stay zero.
    #[inline(always)]
    fn pairwise(
        &self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        operation: impl Fn(&D, D::Digit, D::Digit) -> D::Digit,
    ) {
        for ((out, a), b) in self.view_mut(out).iter_mut().zip(self.view(a)).zip(self.view(b)) {
            *out = operation(&self.digits, *a, *b);
        }
    }
}

impl<D: Digits> Polynomials for Quotient<D> {
    fn words(&self) -> usize {
        words_for::<D::Digit>(self.modulus.degree)
    }

    fn read(&self, integer: &BigUint, out: &mut [u64]) {
        let degree = self.modulus.degree;
        self.view_mut(out)[..degree].copy_from_slice(&coefficients(&self.digits, degree, integer));
    }

    fn integer(&self, a: &[u64]) -> BigUint {
        let mut integer = BigUint::ZERO;
        for &digit in self.view(a).iter().rev() {
            integer = integer * self.digits.p() + self.digits.integer(digit);
        }
        integer
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.pairwise(out, a, b, D::add);
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.pairwise(out, a, b, D::sub);
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.modulus.multiply(&self.digits, self.view_mut(out), self.view(a), Some(self.view(b)));
    }

    fn sqr(&self, out: &mut [u64], a: &[u64]) {
        self.modulus.multiply(&self.digits, self.view_mut(out), self.view(a), None);
    }

    fn invert(&self, out: &mut [u64], a: &[u64]) -> bool {
        let a = &self.view(a)[..self.modulus.degree];
        inverse::invert(&self.digits, &self.modulus, self.view_mut(out), a);
        true
    }
}
