//! The least irreducible polynomial of a degree, where coefficients rank 0, 1, -1, 2, -2, ... and
//! higher powers count for more.

use super::FieldSpec;
use super::spec::prime_factors;
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

/// The sieve divides by all monic polynomials of each degree k with P^k at most this.
const SIEVE_SIZE: u32 = 260;
/// What the sieve costs a candidate, in the budget's units.
const SIEVE_COST: u64 = 4000;

/// Searches GF(`p`), a prime field. `budget` counts word multiplications, roughly.
pub(crate) fn least_irreducible(p: &BigUint, degree: usize, mut budget: u64) -> Result<FieldSpec> {
    let mut spend = |cost: u64| {
        ensure!(cost <= budget, Limit, "FMT 2: the search for the polynomial is over its budget");
        budget -= cost;
        Ok(())
    };
    if degree == 1 {
        return Ok(FieldSpec::new(p.clone(), 1, Vec::new()));
    }
    let radix = p.to_u64().unwrap_or(u64::MAX);
    let coefficient = |rank: u64| match rank % 2 {
        1 => BigUint::from(rank / 2 + 1),
        _ => (p - rank / 2) % p,
    };

    // x^D + k is irreducible exactly if -k is no r-th power for any prime r that divides D, and
    // P is 1 mod 4 if 4 divides D. If some r does not divide P - 1, everything is an r-th power.
    let order = p - 1u8;
    let factors: Vec<_> = prime_factors(degree).collect();
    if factors.iter().all(|r| (&order % r).is_zero()) && !(degree.is_multiple_of(4) && p.bit(1)) {
        for k in (1..radix).map(coefficient) {
            spend(factors.len() as u64 * p.bits() * (p.bits().div_ceil(64).pow(2) * 8 + 200))?;
            if factors.iter().all(|r| !(p - &k).modpow(&(&order / r), p).is_one()) {
                return Ok(FieldSpec::new(p.clone(), degree, vec![(0, k)]));
            }
        }
    }

    let sieve = Sieve::new(p, degree);
    // The ranks of the coefficients, lowest power first, counted up like an odometer from x^D + x.
    let mut ranks = vec![0, 1];
    loop {
        spend(SIEVE_COST)?;
        let tail: Vec<_> = ranks.iter().map(|&rank| coefficient(rank)).collect();
        if ranks[0] != 0 && !sieve.finds_factor(&tail) {
            let spec = FieldSpec::new(p.clone(), degree, tail.into_iter().enumerate().collect());
            spend(spec.irreducibility_cost())?;
            if spec.is_irreducible() {
                return Ok(spec);
            }
        }
        // Every degree has an irreducible polynomial, so the ranks never reach x^D.
        let carry = ranks.iter().take_while(|&&rank| rank == radix - 1).count();
        ranks[..carry].fill(0);
        match ranks.get_mut(carry) {
            Some(rank) => *rank += 1,
            None => ranks.push(1),
        }
    }
}

/// A polynomial of degree below 8 over a small field, lowest power first.
type Small = [u32; 8];

/// Trial division, which is cheap because candidates differ only in their few low terms.
struct Sieve {
    p: u32,
    /// Each divisor's degree k, x^k mod it, and x^D mod it.
    divisors: Vec<(usize, Small, Small)>,
}

impl Sieve {
    fn new(p: &BigUint, degree: usize) -> Self {
        let mut sieve = Self { p: p.to_u32().unwrap_or(u32::MAX), divisors: Vec::new() };
        let p = sieve.p;
        let sizes = std::iter::successors(Some(p), |size| size.checked_mul(p));
        for (k, size) in (1..degree).zip(sizes.take_while(|&size| size <= SIEVE_SIZE)) {
            for index in (0..size).filter(|index| index % p != 0) {
                let mut top = Small::default();
                (0..k).for_each(|i| top[i] = index / p.pow(i as u32) % p);
                let power = std::iter::once(1).chain(std::iter::repeat_n(0, degree));
                sieve.divisors.push((k, top, sieve.remainder(k, &top, power)));
            }
        }
        sieve
    }

    /// Horner's rule, from the highest coefficient down.
    fn remainder(&self, k: usize, top: &Small, coefficients: impl Iterator<Item = u32>) -> Small {
        coefficients.fold(Small::default(), |mut rest, mut carry| {
            let overflow = rest[k - 1];
            for i in 0..k {
                (carry, rest[i]) = (rest[i], (carry + overflow * top[i]) % self.p);
            }
            rest
        })
    }

    fn finds_factor(&self, tail: &[BigUint]) -> bool {
        self.divisors.iter().any(|(k, top, leading)| {
            let rest = self.remainder(*k, top, tail.iter().rev().filter_map(BigUint::to_u32));
            rest.iter().zip(leading).all(|(a, b)| (a + b) % self.p == 0)
        })
    }
}
