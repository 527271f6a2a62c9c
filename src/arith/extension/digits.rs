//! The coefficients of GF(P^D), in the narrowest type that lets sums of products go unreduced.

use super::narrow::{Halfwords, Octets, Words};
use super::wide::Fullwords;
use crate::arith::{Cpu, Prime, with_limbs};
use bytemuck::{Pod, Zeroable};
use num_bigint::BigUint;
use std::hash::Hash;
use std::ops::Range;

/// Words of room that [`Digits::convolve`] may touch past the end of its output.
pub(in crate::arith) const SLACK: usize = 8;

/// Integers mod P. In both types, zero is all zero bits, and each residue has one digit.
pub(super) trait Digits: Sized + Send + Sync + 'static {
    type Digit: Pod + Eq + Hash + Send + Sync;
    /// A sum of products.
    type Sum: Pod;

    fn p(&self) -> &BigUint;
    fn one(&self) -> Self::Digit;
    /// The digit for an integer below P.
    fn digit(&self, integer: &BigUint) -> Self::Digit;
    fn integer(&self, digit: Self::Digit) -> BigUint;
    fn add(&self, a: Self::Digit, b: Self::Digit) -> Self::Digit;
    fn sub(&self, a: Self::Digit, b: Self::Digit) -> Self::Digit;
    fn mul_add(&self, sum: Self::Sum, a: Self::Digit, b: Self::Digit) -> Self::Sum;
    fn reduce(&self, sum: Self::Sum) -> Self::Digit;

    #[inline(always)]
    fn zero(&self) -> Self::Digit {
        Zeroable::zeroed()
    }

    #[inline(always)]
    fn neg(&self, a: Self::Digit) -> Self::Digit {
        self.sub(self.zero(), a)
    }

    #[inline(always)]
    fn mul(&self, a: Self::Digit, b: Self::Digit) -> Self::Digit {
        self.reduce(self.mul_add(Zeroable::zeroed(), a, b))
    }

    /// The sum that reduces to `a`. It counts as one product.
    #[inline(always)]
    fn widen(&self, a: Self::Digit) -> Self::Sum {
        self.mul_add(Zeroable::zeroed(), a, self.one())
    }

    /// a^exponent, where the exponent is public and has its least significant limb first.
    fn pow(&self, a: Self::Digit, exponent: &[u64]) -> Self::Digit {
        let unused = exponent.last().map_or(0, |top| top.leading_zeros() as usize);
        let mut power = self.one();
        for bit in (0..64 * exponent.len() - unused).rev() {
            power = self.mul(power, power);
            if exponent[bit / 64] >> (bit % 64) & 1 == 1 {
                power = self.mul(power, a);
            }
        }
        power
    }

    /// 1/a, for an a that is not zero.
    fn invert(&self, a: Self::Digit) -> Self::Digit;

    /// Whether a public a, which is not zero, is a square: Euler's criterion.
    fn is_square_vartime(&self, a: Self::Digit) -> bool {
        self.pow(a, &(self.p() >> 1u8).to_u64_digits()) == self.one()
    }

    /// Adds the product of two polynomials to `out`. Only the coefficients in `wanted` are sure to
    /// be right. `_spare` starts as zeros, and has room for a sum for each digit of `a` and for
    /// [`SLACK`] words on either side.
    #[inline(always)]
    fn convolve(
        &self,
        out: &mut [Self::Sum],
        wanted: Range<usize>,
        a: &[Self::Digit],
        b: &[Self::Digit],
        _spare: &mut [Self::Sum],
    ) {
        // A column's sum stays in registers, which suits wide digits.
        for column in wanted.start..wanted.end.min(a.len() + b.len() - 1) {
            let first = (column + 1).saturating_sub(b.len());
            let mut sum = out[column];
            for (a, b) in a[first..].iter().zip(b[..=column - first].iter().rev()) {
                sum = self.mul_add(sum, *a, *b);
            }
            out[column] = sum;
        }
    }

    /// Adds the square of a polynomial to `out`. `doubled` is working space of the length of `a`.
    #[inline(always)]
    fn square(
        &self,
        out: &mut [Self::Sum],
        a: &[Self::Digit],
        doubled: &mut [Self::Digit],
        _spare: &mut [Self::Sum],
    ) {
        for (doubled, &digit) in doubled.iter_mut().zip(a) {
            *doubled = self.add(digit, digit);
        }
        for column in 0..2 * a.len() - 1 {
            let first = (column + 1).saturating_sub(a.len());
            let below_diagonal = &a[first..column.div_ceil(2)];
            let mut sum = out[column];
            for (a, b) in below_diagonal.iter().zip(doubled[..=column - first].iter().rev()) {
                sum = self.mul_add(sum, *a, *b);
            }
            if column % 2 == 0 {
                sum = self.mul_add(sum, a[column / 2], a[column / 2]);
            }
            out[column] = sum;
        }
    }

    /// Adds `factor` times a polynomial to `out`. The compiler turns narrow digits into vectors.
    #[inline(always)]
    fn add_multiple(&self, out: &mut [Self::Sum], a: &[Self::Digit], factor: Self::Digit) {
        for (sum, &digit) in out.iter_mut().zip(a) {
            *sum = self.mul_add(*sum, digit, factor);
        }
    }

    /// Reduces as many sums as `out` has room for.
    #[inline(always)]
    fn reduce_all(&self, out: &mut [Self::Digit], sums: &[Self::Sum]) {
        for (digit, &sum) in out.iter_mut().zip(sums) {
            *digit = self.reduce(sum);
        }
    }
}

/// Code that is generic over the digits.
pub(super) trait DigitsUser {
    type Output;

    fn run<D: Digits>(self, digits: D) -> Self::Output;
}

/// Hands `user` the integers mod `p`, with sums that hold one digit and `products` products.
pub(super) fn with_digits<U: DigitsUser>(
    p: &BigUint,
    products: usize,
    cpu: Cpu,
    user: U,
) -> U::Output {
    if let Some(digits) = Octets::new(p, products, cpu) {
        user.run(digits)
    } else if let Some(digits) = Halfwords::new(p, products, cpu) {
        user.run(digits)
    } else if let Some(digits) = Words::new(p, products, cpu) {
        user.run(digits)
    } else if let Some(digits) = Fullwords::new(p) {
        user.run(digits)
    } else {
        with_limbs!(p.bits(), N => user.run(Prime::<N>::new(p, cpu)); 2 3 4 6 24 101)
    }
}
