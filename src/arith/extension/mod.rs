//! GF(P^D) for an odd P and any field polynomial, and the polynomials that make a field.

mod digits;
mod euclid;
mod frobenius;
mod implicit;
mod inverse;
mod irreducible;
mod modulus;
mod narrow;
mod quotient;
pub(super) mod ternary;
mod wide;

#[cfg(target_arch = "x86_64")]
pub(super) use digits::SLACK;
pub(crate) use implicit::least_irreducible;

use super::{Cpu, Field, FieldSpec, Ring};
use digits::{Digits, DigitsUser, with_digits};
use irreducible::Tester;
use modulus::Modulus;
use num_bigint::BigUint;
use quotient::Quotient;

/// Polynomials mod the field polynomial, with their layout erased so that the curve code is
/// compiled once for each size of element. Outputs start as zeros.
pub(super) trait Polynomials: Send + Sync {
    /// The size of an element.
    fn words(&self) -> usize;
    fn read(&self, integer: &BigUint, out: &mut [u64]);
    fn integer(&self, a: &[u64]) -> BigUint;
    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]);

    fn sqr(&self, out: &mut [u64], a: &[u64]) {
        self.mul(out, a, a);
    }

    /// Writes 1/a, or 0 for 0. It may decline and return false, if it has no better way than a
    /// power.
    fn invert(&self, _out: &mut [u64], _a: &[u64]) -> bool {
        false
    }
}

/// The coefficients below x^D, lowest first, up to the last that is not zero. There is at least one.
fn lower_terms<D: Digits>(digits: &D, spec: &FieldSpec) -> Vec<D::Digit> {
    let top = spec.terms.last().map_or(0, |(power, _)| *power);
    let mut lower = vec![digits.zero(); top + 1];
    for (power, coefficient) in &spec.terms {
        lower[*power] = digits.digit(coefficient);
    }
    lower
}

/// The inverse of [`lower_terms`].
fn spec_of<D: Digits>(digits: &D, degree: usize, lower: &[D::Digit]) -> FieldSpec {
    let terms = lower.iter().map(|&digit| digits.integer(digit)).enumerate();
    FieldSpec::new(digits.p().clone(), degree, terms.collect())
}

/// Hands `user` digits for the field. A sum takes D products from two operands, and one more for
/// each term of the polynomial that reduces it.
fn with_digits_of<U: DigitsUser>(spec: &FieldSpec, cpu: Cpu, user: U) -> U::Output {
    with_digits(&spec.p, spec.degree + spec.terms.len(), cpu, user)
}

/// The fastest arithmetic for the field on this processor.
pub(super) fn polynomials(spec: &FieldSpec, cpu: Cpu) -> Box<dyn Polynomials> {
    struct Build<'a> {
        spec: &'a FieldSpec,
        cpu: Cpu,
    }

    impl DigitsUser for Build<'_> {
        type Output = Box<dyn Polynomials>;

        fn run<D: Digits>(self, digits: D) -> Self::Output {
            let Self { spec, cpu } = self;
            let modulus = Modulus::new(&digits, spec.degree, &lower_terms(&digits, spec), cpu);
            Box::new(Quotient { digits, modulus })
        }
    }

    if let Some(ternary) = ternary::polynomials(spec, cpu) {
        return ternary;
    }
    #[cfg(has_avx512_kernels)]
    if let Some(wide) = super::x86::octets::polynomials(spec, cpu) {
        return wide;
    }
    with_digits_of(spec, cpu, Build { spec, cpu })
}

/// Whether the polynomial is irreducible, for a prime P, which may be 2, and a degree from 2 up.
pub(super) fn is_irreducible(spec: &FieldSpec, cpu: Cpu) -> bool {
    struct Test<'a> {
        spec: &'a FieldSpec,
        cpu: Cpu,
    }

    impl DigitsUser for Test<'_> {
        type Output = bool;

        fn run<D: Digits>(self, digits: D) -> bool {
            let tester = Tester { digits: &digits, degree: self.spec.degree, cpu: self.cpu };
            tester.is_irreducible(&lower_terms(&digits, self.spec))
        }
    }

    with_digits_of(spec, cpu, Test { spec, cpu })
}

/// Whether the element with this integer, which is not zero, is a square: it is if its norm,
/// the resultant with the field polynomial, is a square in GF(P).
fn is_square_vartime(spec: &FieldSpec, integer: &BigUint, cpu: Cpu) -> bool {
    struct Norm<'a> {
        spec: &'a FieldSpec,
        integer: &'a BigUint,
        cpu: Cpu,
    }

    impl DigitsUser for Norm<'_> {
        type Output = bool;

        fn run<D: Digits>(self, digits: D) -> bool {
            let Self { spec, integer, cpu } = self;
            let f = euclid::monic(&digits, spec.degree, &lower_terms(&digits, spec));
            let element = quotient::coefficients(&digits, spec.degree, integer);
            digits.is_square_vartime(euclid::resultant_vartime(&digits, f, element, cpu))
        }
    }

    with_digits_of(spec, cpu, Norm { spec, integer, cpu })
}

/// Elements of up to W words.
pub(super) struct Extension<const W: usize> {
    polynomials: Box<dyn Polynomials>,
    spec: FieldSpec,
    one: [u64; W],
    size: BigUint,
    cpu: Cpu,
}

impl<const W: usize> Extension<W> {
    pub(super) fn new(polynomials: Box<dyn Polynomials>, spec: &FieldSpec, cpu: Cpu) -> Self {
        let one = Self::filled(|out| polynomials.read(&1u8.into(), out));
        Self { polynomials, spec: spec.clone(), one, size: spec.size(), cpu }
    }

    #[inline(always)]
    fn filled(fill: impl FnOnce(&mut [u64])) -> [u64; W] {
        let mut out = [0; W];
        fill(&mut out);
        out
    }
}

impl<const W: usize> Ring for Extension<W> {
    type El = [u64; W];

    fn zero(&self) -> [u64; W] {
        [0; W]
    }

    fn one(&self) -> [u64; W] {
        self.one
    }

    #[inline(never)]
    fn add(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.add(out, a, b))
    }

    #[inline(never)]
    fn sub(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.sub(out, a, b))
    }

    #[inline(never)]
    fn mul(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.mul(out, a, b))
    }

    #[inline(never)]
    fn sqr(&self, a: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.sqr(out, a))
    }
}

impl<const W: usize> Field for Extension<W> {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn element(&self, integer: &BigUint) -> [u64; W] {
        Self::filled(|out| self.polynomials.read(integer, out))
    }

    fn integer(&self, a: &[u64; W]) -> BigUint {
        self.polynomials.integer(a)
    }

    fn invert(&self, a: &[u64; W]) -> [u64; W] {
        let mut inverse = [0; W];
        if self.polynomials.invert(&mut inverse, a) {
            return inverse;
        }
        self.pow(a, &(&self.size - 2u8))
    }

    fn is_square_vartime(&self, a: &[u64; W]) -> bool {
        is_square_vartime(&self.spec, &self.integer(a), self.cpu)
    }
}
