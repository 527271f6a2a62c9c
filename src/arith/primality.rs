//! The Baillie-PSW test. No composite is known to pass it, whereas one can be built for any fixed
//! set of Miller-Rabin bases.

use super::roots::{Lucas, lucas};
use super::{Cpu, Field, Prime, with_limbs};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Any non-square has a suitable Lucas parameter below this, unless the generalised Riemann
/// hypothesis fails or a stranger is spending our time.
const MAX_LUCAS_PARAMETER: u64 = 10_000;

fn remainder(n: &BigUint, small: u64) -> u64 {
    (n % small).to_u64().unwrap_or(0)
}

/// Whether `n`, of at most 6464 bits, is prime.
pub(crate) fn is_prime(n: &BigUint) -> bool {
    if let Some(n) = n.to_u16().map(u32::from) {
        return n > 1 && (2..=n.isqrt()).all(|d| n % d != 0);
    }
    if [2, 3, 5, 7, 11, 13].iter().any(|&d| remainder(n, d) == 0) {
        return false;
    }
    with_limbs!(n.bits(), N => {
        let ring = Prime::<N>::new(n, Cpu::detect());
        strong_base_2(&ring) && n.sqrt().pow(2) != *n && extra_strong_lucas(&ring)
    })
}

/// Returns (s, d) with `even` = d 2^s and d odd.
fn split(even: BigUint) -> (u64, BigUint) {
    let s = even.trailing_zeros().unwrap_or(0);
    (s, even >> s)
}

fn strong_base_2<F: Field>(f: &F) -> bool {
    let (s, d) = split(f.size() - 1u8);
    let first = f.pow(&f.double(&f.one()), &d);
    let mut squares = std::iter::successors(Some(first), |x| Some(f.sqr(x))).take(s as usize);
    f.equal_vartime(&first, &f.one()) || squares.any(|x| f.equal_vartime(&x, &f.neg(&f.one())))
}

/// Grantham's test, with the least P from 3 up for which P^2 - 4 has Jacobi symbol -1.
fn extra_strong_lucas<F: Field>(f: &F) -> bool {
    let n = f.size();
    let Some(p) = (3..MAX_LUCAS_PARAMETER).find(|p| jacobi(p * p - 4, n) == -1) else {
        return false;
    };
    let (s, d) = split(n + 1u8);
    let (p, two) = (f.element(&(BigUint::from(p) % n)), f.double(&f.one()));
    let Lucas { value: v, next } = lucas(f, &p, &d);
    // U(d) is zero exactly if 2 V(d + 1) = P V(d).
    let u_is_zero = f.equal_vartime(&f.double(&next), &f.mul(&p, &v));
    let doublings = std::iter::successors(Some(v), |v| Some(f.sub(&f.sqr(v), &two)));
    u_is_zero && (f.equal_vartime(&v, &two) || f.equal_vartime(&v, &f.neg(&two)))
        || doublings.take(s as usize - 1).any(|v| f.is_zero(&v).vartime())
}

/// The Jacobi symbol of a positive `a` over an odd `n`.
fn jacobi(mut a: u64, n: &BigUint) -> i32 {
    // The symbol depends only on n mod 4a.
    let mut n = remainder(n, 4 * a);
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}
