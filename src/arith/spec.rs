//! A field as plain numbers, and the choice of code for it.

use super::binary::Binary;
use super::extension::{self, Extension};
use super::{Cpu, Field, Prime, with_limbs};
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
            let polynomials = extension::polynomials(self, cpu);
            with_limbs!(64 * polynomials.words(), W => {
                user.run(Extension::<W>::new(polynomials, self, cpu))
            }; 6 12 24 60 640)
        }
    }

    /// Whether the polynomial is irreducible, given that P is prime.
    pub(crate) fn is_irreducible(&self) -> bool {
        self.degree == 1 || extension::is_irreducible(self, Cpu::detect())
    }
}
