//! A field as plain numbers, and the choice of code for it.

use super::binary::Binary;
use super::extension::{Extension, polynomials};
use super::{Cpu, Field, Prime, is_prime, with_limbs};
use num_bigint::BigUint;

/// The largest field for which there is code.
pub(crate) const MAX_FIELD_BITS: u32 = 6400;

/// GF(P)[x] modulo x^D plus some lower terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FieldSpec {
    pub(crate) p: BigUint,
    /// D, from 1 up.
    pub(crate) degree: usize,
    /// The non-zero lower terms as (power, coefficient), lowest first. None if D is 1.
    pub(crate) terms: Vec<(usize, BigUint)>,
}

/// Code that is generic over the field.
pub(crate) trait FieldUser {
    type Output;

    fn run<F: Field>(self, field: F) -> Self::Output;
}

impl FieldSpec {
    /// Takes the lower terms in any order. Every polynomial of degree 1 gives the same field.
    pub(crate) fn new(p: BigUint, degree: usize, mut terms: Vec<(usize, BigUint)>) -> Self {
        terms.retain(|(_, coefficient)| degree > 1 && *coefficient != BigUint::ZERO);
        terms.sort();
        Self { p, degree, terms }
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.p == BigUint::from(2u8)
    }

    pub(crate) fn size(&self) -> BigUint {
        self.p.pow(self.degree as u32)
    }

    /// The size of the largest element, as an integer.
    pub(crate) fn bits(&self) -> u32 {
        (self.size() - 1u8).bits() as u32
    }

    /// Hands `user` the field. P is 2 or odd, and there are at most [`MAX_FIELD_BITS`] bits.
    pub(crate) fn with_field<U: FieldUser>(&self, cpu: Cpu, user: U) -> U::Output {
        if self.is_binary() {
            with_limbs!(self.degree, N => user.run(Binary::<N>::new(self, cpu)); 3 4 5 7 10 24 100)
        } else if self.degree == 1 {
            with_limbs!(self.p.bits(), N => user.run(Prime::<N>::new(&self.p, cpu)))
        } else {
            let polynomials = polynomials(self, cpu);
            with_limbs!(64 * polynomials.words(), W => {
                user.run(Extension::<W>::new(polynomials, self.size(), cpu))
            }; 6 12 24 60 640)
        }
    }

    /// Whether the polynomial is irreducible, given that P is prime.
    pub(crate) fn is_irreducible(&self) -> bool {
        self.degree == 1 || self.with_field(Cpu::detect(), Rabin(self))
    }

    /// The work of one product, in units of about one word multiplication. It is the same on
    /// every processor, so that a limit on work refuses the same keys everywhere.
    pub(crate) fn product_cost(&self) -> u64 {
        let (degree, bits) = (self.degree as u64, self.p.bits());
        match bits {
            _ if self.is_binary() => 2 * degree.div_ceil(64).pow(2) + 40,
            ..=4 => degree * degree / 40 + 3 * degree + 250,
            5..=13 => degree * degree / 16 + 6 * degree + 250,
            14..=64 => 3 * degree * degree + 30 * degree + 150,
            _ => degree * (degree + 2) * (5 * (2 * bits.div_ceil(128)).pow(2) + 30) + 150,
        }
    }

    /// The work of refusing a reducible polynomial.
    pub(super) fn irreducibility_cost(&self) -> u64 {
        let products = if self.is_binary() { 1 } else { 3 * self.p.bits() / 2 };
        products * self.degree as u64 * self.product_cost() + 100_000
    }
}

pub(super) fn prime_factors(n: usize) -> impl Iterator<Item = usize> {
    (2..=n).filter(move |&r| n.is_multiple_of(r) && is_prime(&r.into()))
}

/// Rabin's test. If x^(P^D) is x, the ring is a product of subfields of GF(P^D). Each is the whole
/// if x^(P^(D/r)) - x is a unit for every prime r that divides D, and a unit's order divides
/// P^D - 1, which saves computing a gcd.
struct Rabin<'a>(&'a FieldSpec);

impl FieldUser for Rabin<'_> {
    type Output = bool;

    fn run<F: Field>(self, f: F) -> bool {
        let FieldSpec { p, degree, .. } = self.0;
        let subfields: Vec<_> = prime_factors(*degree).map(|r| degree / r).collect();
        let x = f.element(p);
        let (mut power, mut product) = (x, f.one());
        for k in 1..=*degree {
            power = if F::BINARY { f.sqr(&power) } else { f.pow(&power, p) };
            if subfields.contains(&k) {
                product = f.mul(&product, &f.sub(&power, &x));
            }
        }
        f.equal_vartime(&power, &x)
            && f.equal_vartime(&f.pow(&product, &(f.size() - 1u8)), &f.one())
    }
}
