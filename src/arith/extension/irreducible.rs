//! Whether a public polynomial f of degree D over GF(P) is irreducible.
//!
//! Most are not, and most of those have a small factor, so the tests run cheapest first.

use super::digits::Digits;
use super::euclid::{monic, resultant_vartime};
use super::frobenius::Frobenius;
use super::modulus::Modulus;
use super::spec_of;
use crate::arith::{Cpu, Field, FieldUser};
use num_bigint::BigUint;
use num_integer::Integer;

/// The tests for one P and D.
pub(super) struct Tester<'a, D: Digits> {
    pub(super) digits: &'a D,
    /// From 2 up.
    pub(super) degree: usize,
    pub(super) cpu: Cpu,
}

impl<D: Digits> Tester<'_, D> {
    /// `lower` has the coefficients below x^D, lowest first, and at least one.
    pub(super) fn is_irreducible(&self, lower: &[D::Digit]) -> bool {
        if lower[0] == self.digits.zero() {
            return false;
        }
        let sizes = self.small_field_sizes();
        if sizes.iter().any(|&size| self.has_root_in(size, lower)) {
            return false;
        }
        if self.digits.p().bit(0) {
            self.has_odd_factor_count(lower) && self.passes_ben_or(lower, sizes.len())
        } else {
            let spec = spec_of(self.digits, self.degree, lower);
            spec.with_field(self.cpu, Rabin { degree: self.degree })
        }
    }

    /// P, P^2, P^3 and so on, while they are at most D. Each is the size of a field of lower degree
    /// than D, in which an irreducible f has no root.
    fn small_field_sizes(&self) -> Vec<usize> {
        let p = usize::try_from(self.digits.p()).unwrap_or(usize::MAX);
        let sizes = std::iter::successors(Some(p), |size| size.checked_mul(p));
        sizes.take_while(|&size| size <= self.degree).collect()
    }

    /// Whether f has a root other than zero in the field of `size` elements. Those are the roots
    /// of x^(size - 1) - 1, and reducing f by that only wraps its exponents around.
    fn has_root_in(&self, size: usize, lower: &[D::Digit]) -> bool {
        let digits = self.digits;
        let order = size - 1;
        let mut wrapped = vec![digits.zero(); order];
        wrapped[self.degree % order] = digits.one();
        for (power, &digit) in lower.iter().enumerate() {
            wrapped[power % order] = digits.add(wrapped[power % order], digit);
        }
        let roots_of_unity = monic(digits, order, &[digits.neg(digits.one())]);
        resultant_vartime(digits, roots_of_unity, wrapped, self.cpu) == digits.zero()
    }

    /// Whether f is an odd number of distinct factors, for an odd P and f(0) other than zero.
    ///
    /// By Stickelberger's theorem, the discriminant of a product of r distinct factors is a square
    /// exactly if D - r is even. The discriminant is (-1)^(D(D-1)/2) Res(f, f'). In place of f',
    /// this takes g = x f' - D f, whose degree is that of the lower terms: Res(f, g) is
    /// Res(f, f') times (-1)^D f(0).
    fn has_odd_factor_count(&self, lower: &[D::Digit]) -> bool {
        let Self { digits, degree, cpu } = *self;
        let mut weight = digits.neg(digits.digit(&(BigUint::from(degree) % digits.p())));
        let mut g = Vec::with_capacity(lower.len());
        for &digit in lower {
            g.push(digits.mul(digit, weight));
            weight = digits.add(weight, digits.one());
        }
        let f = monic(digits, degree, lower);

        // The discriminant times f(0)^2, which changes no square into a non-square.
        let mut discriminant = digits.mul(resultant_vartime(digits, f, g, cpu), lower[0]);
        if degree * (degree + 1) / 2 % 2 == 1 {
            discriminant = digits.neg(discriminant);
        }
        discriminant != digits.zero() && digits.is_square_vartime(discriminant) == (degree % 2 == 1)
    }

    /// Ben-Or's test, for an f with an odd number of factors, none of degree `sieved` or below.
    ///
    /// A factor of degree k divides x^(P^j) - x for every multiple j of k. If f is reducible it has
    /// three factors or more, so one has degree D/3 at most. The differences are multiplied
    /// together, and tested for a common factor with f each time that j has doubled.
    fn passes_ben_or(&self, lower: &[D::Digit], sieved: usize) -> bool {
        let Self { digits, degree, cpu } = *self;
        let last = degree / 3;
        let modulus = Modulus::new(digits, degree, lower, cpu);
        let mut frobenius = Frobenius::new(digits, &modulus, cpu);
        let mut product: Option<Vec<D::Digit>> = None;
        let mut tested = sieved;
        for j in 1..=last {
            let power = frobenius.step();
            if j <= sieved {
                continue;
            }
            let mut difference = power.to_vec();
            difference[1] = digits.sub(difference[1], digits.one());
            if let Some(earlier) = product.take() {
                let factor = difference.clone();
                modulus.multiply(digits, &mut difference, &earlier, Some(&factor));
            }
            if j < 2 * tested && j < last {
                product = Some(difference);
                continue;
            }
            let f = monic(digits, degree, lower);
            if resultant_vartime(digits, f, difference, cpu) == digits.zero() {
                return false;
            }
            tested = j;
        }
        true
    }
}

/// Rabin's test, for P = 2, where a square costs next to nothing.
///
/// If x^(2^D) is x, the ring is a product of subfields of GF(2^D). Each is the whole if
/// x^(2^k) - x is a unit for every proper divisor k of D.
struct Rabin {
    degree: usize,
}

impl FieldUser for Rabin {
    type Output = bool;

    fn run<F: Field>(self, f: F) -> bool {
        let x = f.element(&2u8.into());
        let mut power = x;
        let mut product = f.one();
        for k in 1..self.degree {
            power = f.sqr(&power);
            if Integer::is_multiple_of(&self.degree, &k) {
                product = f.mul(&product, &f.sub(&power, &x));
            }
        }
        f.equal_vartime(&f.sqr(&power), &x)
            && f.equal_vartime(&f.mul(&product, &f.invert(&product)), &f.one())
    }
}
