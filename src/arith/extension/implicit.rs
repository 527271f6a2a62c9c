//! The least irreducible polynomial of a degree D over GF(P), where coefficients rank
//! 0, 1, -1, 2, -2, ... and higher powers count for more.
//!
//! About one polynomial in D is irreducible, but the first ones in this order are far from
//! independent. Replacing x by x/u multiplies the coefficient of x^i by u^(D-i) and keeps a
//! polynomial reducible, so one that this makes smaller has been ruled out already. Without that
//! rule, GF(41^30) would test the same 40 trinomials 40 times each.

use super::digits::{Digits, DigitsUser, with_digits};
use super::irreducible::Tester;
use super::spec_of;
use crate::arith::{Cpu, FieldSpec, is_prime};
use crate::error::{Error, Result, error};
use num_bigint::BigUint;
use num_integer::Integer;
use std::collections::HashSet;

/// The most polynomials that a search tests. Each is irreducible with a chance of about 1/D, so no
/// field is expected to come near.
const MAX_TESTS: usize = 1 << 17;
/// The most rows that a search looks at, and the most constants in a row.
const MAX_RANKS: u64 = 1 << 20;

/// Searches GF(`p`), a prime field.
pub(crate) fn least_irreducible(p: &BigUint, degree: usize) -> Result<FieldSpec> {
    struct Find {
        degree: usize,
        cpu: Cpu,
    }

    impl DigitsUser for Find {
        type Output = Result<FieldSpec>;

        fn run<D: Digits>(self, digits: D) -> Self::Output {
            let search = Search::new(&digits, self.degree, self.cpu);
            let lower = match search.least_binomial()? {
                Some(constant) => vec![constant],
                None => search.least_with_upper_terms()?,
            };
            Ok(spec_of(&digits, self.degree, &lower))
        }
    }

    if degree == 1 {
        return Ok(FieldSpec::new(p.clone(), 1, Vec::new()));
    }
    // The tail of a candidate counts up from one term to at most log2(MAX_RANKS) + 1.
    let most_terms = MAX_RANKS.ilog2() as usize + 1;
    let cpu = Cpu::detect();
    with_digits(p, degree + degree.min(most_terms), cpu, Find { degree, cpu })
}

struct Search<'a, D: Digits> {
    digits: &'a D,
    degree: usize,
    tester: Tester<'a, D>,
    /// P, or [`MAX_RANKS`] if that is less.
    ranks: u64,
}

impl<'a, D: Digits> Search<'a, D> {
    fn new(digits: &'a D, degree: usize, cpu: Cpu) -> Self {
        let ranks = u64::try_from(digits.p()).map_or(MAX_RANKS, |p| p.min(MAX_RANKS));
        Self { digits, degree, tester: Tester { digits, degree, cpu }, ranks }
    }

    /// The coefficient of this rank.
    fn coefficient(&self, rank: u64) -> D::Digit {
        let size = self.digits.digit(&rank.div_ceil(2).into());
        if rank % 2 == 1 { size } else { self.digits.neg(size) }
    }

    /// The inverse of [`Self::coefficient`], for a P of at most [`MAX_RANKS`].
    fn rank(&self, coefficient: D::Digit) -> u64 {
        let value = u64::try_from(self.digits.integer(coefficient)).expect("P is small");
        if 2 * value <= self.ranks {
            (2 * value).saturating_sub(1)
        } else {
            2 * (self.ranks - value)
        }
    }

    /// The least k for which x^D + k is irreducible, if there is any.
    ///
    /// By Capelli's theorem, that is so exactly if -k is no r-th power for any prime r that divides
    /// D, and P is 1 mod 4 if 4 divides D. If some r does not divide P - 1, everything is an r-th
    /// power. Otherwise a primitive root will do.
    fn least_binomial(&self) -> Result<Option<D::Digit>> {
        let Self { digits, degree, .. } = *self;
        let primes = (2..=degree).filter(|&r| degree % r == 0 && is_prime(&r.into()));
        let primes: Vec<u64> = primes.map(|r| r as u64).collect();
        let radical: u64 = primes.iter().product();
        let (exponent, remainder) = (digits.p() - 1u8).div_rem(&radical.into());
        if remainder != BigUint::ZERO || (degree % 4 == 0 && digits.p().bit(1)) {
            return Ok(None);
        }

        // The character of m is m^((P - 1) / radical). P can be made so that hundreds of small m
        // fail, but characters multiply, so only a prime m costs a power.
        let exponent = exponent.to_u64_digits();
        let of_minus_one = digits.pow(digits.neg(digits.one()), &exponent);
        let mut characters = vec![digits.zero()];
        for rank in 1..self.ranks {
            let size = rank.div_ceil(2) as usize;
            if size == characters.len() {
                let divisor =
                    (2..=size.isqrt()).find(|divisor| Integer::is_multiple_of(&size, divisor));
                characters.push(match divisor {
                    Some(divisor) => digits.mul(characters[divisor], characters[size / divisor]),
                    None => digits.pow(self.coefficient(rank), &exponent),
                });
            }
            let sign = if rank % 2 == 1 { of_minus_one } else { digits.one() };
            let of_minus_k = digits.mul(sign, characters[size]);
            if primes.iter().all(|r| digits.pow(of_minus_k, &[radical / r]) != digits.one()) {
                return Ok(Some(self.coefficient(rank)));
            }
        }
        Err(over_limit())
    }

    /// The lower terms of the least irreducible polynomial that is no binomial.
    ///
    /// A row is all the polynomials that differ only in their constant term. Row n has the radix-P
    /// digits of n as the ranks of x, x^2 and so on.
    fn least_with_upper_terms(&self) -> Result<Vec<D::Digit>> {
        // A larger P runs into the limit within its first row.
        let rows = if self.ranks < MAX_RANKS { MAX_RANKS } else { 2 };
        let mut tests = 0;
        for row in 1..rows {
            let mut lower = self.first_of_row(row);
            if row > 1 && self.scales_to_earlier_row(&lower) {
                continue;
            }
            let orbit_len = self.constant_orbit_len(&lower);
            let mut seen = HashSet::new();
            for rank in 1..self.ranks {
                lower[0] = self.coefficient(rank);
                if !seen.insert(self.digits.pow(lower[0], &[orbit_len])) {
                    continue;
                }
                tests += 1;
                if tests > MAX_TESTS {
                    return Err(over_limit());
                }
                if self.tester.is_irreducible(&lower) {
                    return Ok(lower);
                }
            }
        }
        Err(over_limit())
    }

    /// The lower terms, with a constant of zero. Every degree has an irreducible polynomial, so
    /// no row reaches x^D.
    fn first_of_row(&self, mut row: u64) -> Vec<D::Digit> {
        let mut lower = vec![self.digits.zero()];
        while row > 0 {
            lower.push(self.coefficient(row % self.ranks));
            row /= self.ranks;
        }
        lower
    }

    /// Whether some u takes this row to an earlier one, for a P of at most [`MAX_RANKS`].
    fn scales_to_earlier_row(&self, lower: &[D::Digit]) -> bool {
        let digits = self.digits;
        let mut u = digits.one();
        for _ in 2..self.ranks {
            u = digits.add(u, digits.one());
            for (power, &own) in lower.iter().enumerate().skip(1).rev() {
                let scaled = digits.mul(own, digits.pow(u, &[(self.degree - power) as u64]));
                if scaled == own {
                    continue;
                }
                if self.rank(scaled) < self.rank(own) {
                    return true;
                }
                break;
            }
        }
        false
    }

    /// The n for which two constants of this row are scalings of each other exactly if their n-th
    /// powers are equal.
    ///
    /// The u that keep the row are the g-th roots of unity, where g is the greatest common divisor
    /// of P - 1 and of D - i for each of its terms x^i. They multiply the constant by u^D.
    fn constant_orbit_len(&self, lower: &[D::Digit]) -> u64 {
        let mut g = self.digits.p() - 1u8;
        for (power, &digit) in lower.iter().enumerate().skip(1) {
            if digit != self.digits.zero() {
                g = g.gcd(&(self.degree - power).into());
            }
        }
        let g = u64::try_from(g).expect("g divides a number below D");
        g / g.gcd(&(self.degree as u64))
    }
}

fn over_limit() -> Error {
    error!(Limit, "FMT 2: none of the first {MAX_TESTS} polynomials is irreducible")
}
