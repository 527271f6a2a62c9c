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

/// The even number `odd` times 2^`twos`.
struct Split {
    odd: BigUint,
    twos: u64,
}

impl Split {
    fn new(even: BigUint) -> Self {
        let twos = even.trailing_zeros().unwrap_or(0);
        Self { odd: even >> twos, twos }
    }
}

/// Miller and Rabin's test. For a prime n with n - 1 = d 2^s, either 2^d is 1, or one of it and
/// its next s - 1 squares is -1.
fn strong_base_2<F: Field>(f: &F) -> bool {
    let Split { odd, twos } = Split::new(f.size() - 1u8);
    let minus_one = f.neg(&f.one());
    let mut power = f.pow(&f.double(&f.one()), &odd);
    if f.equal_vartime(&power, &f.one()) {
        return true;
    }
    for _ in 0..twos {
        if f.equal_vartime(&power, &minus_one) {
            return true;
        }
        power = f.sqr(&power);
    }
    false
}

/// Grantham's test, with the least P from 3 up for which P^2 - 4 has Jacobi symbol -1. For a prime
/// n with n + 1 = d 2^s, either U(d) is 0 and V(d) is 2 or -2, or V(d 2^r) is 0 for an r below
/// s - 1.
fn extra_strong_lucas<F: Field>(f: &F) -> bool {
    let n = f.size();
    let Some(p) = (3..MAX_LUCAS_PARAMETER).find(|p| jacobi(p * p - 4, n) == -1) else {
        return false;
    };
    let p = f.element(&(BigUint::from(p) % n));
    let two = f.double(&f.one());
    let Split { odd, twos } = Split::new(n + 1u8);
    let Lucas { value: mut v, next } = lucas(f, &p, &odd);

    // U(d) is zero exactly if 2 V(d + 1) = P V(d).
    let u_is_zero = f.equal_vartime(&f.double(&next), &f.mul(&p, &v));
    if u_is_zero && (f.equal_vartime(&v, &two) || f.equal_vartime(&v, &f.neg(&two))) {
        return true;
    }
    for _ in 0..twos - 1 {
        if f.is_zero(&v).vartime() {
            return true;
        }
        v = f.sub(&f.sqr(&v), &two);
    }
    false
}

/// The Jacobi symbol of a positive `a` over an odd `n`.
fn jacobi(mut a: u64, n: &BigUint) -> i32 {
    // The symbol depends only on n mod 4a.
    let mut n = remainder(n, 4 * a);
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        // The symbol of 2 is -1 where n is 3 or 5 mod 8.
        if twos % 2 == 1 && matches!(n % 8, 3 | 5) {
            sign = -sign;
        }
        // Quadratic reciprocity.
        if a % 4 == 3 && n % 4 == 3 {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}
