//! The numbers of a new RSA key, from two random probable primes (FIPS 186-5, appendix A.1.3).
//!
//! aws-lc could make them, but only with its own random generator. Timing shows which candidates
//! were refused, and those say nothing about the ones that are taken.

use crate::arith::ct::Mask;
use crate::arith::{limbs, random};
use crate::error::{Result, error};
use crate::key::{Secret, awslc};
use zeroize::Zeroizing;

/// The public exponent. It is prime, and 2^64 mod E is 1.
const E: u64 = 65_537;
/// Trial division goes up to this.
const MAX_DIVISOR: u64 = 2047;
/// FIPS 186-5, table B.1 asks for 5 rounds of Miller and Rabin's test at 1024 bits, and fewer above.
const ROUNDS: usize = 8;
/// One candidate in 710 is prime at 2048 bits, so this many all fail once in 2^200 searches.
const MAX_CANDIDATES: usize = 100_000;

/// A secret integer, as limbs.
type Number = Zeroizing<Vec<u64>>;

/// A private key as RFC 8017, section 3.2 has it, in big-endian octets.
pub(super) struct Numbers {
    pub(super) n: Secret,
    pub(super) e: Secret,
    pub(super) d: Secret,
    pub(super) p: Secret,
    pub(super) q: Secret,
    /// d mod (p - 1).
    pub(super) d_mod_p: Secret,
    /// d mod (q - 1).
    pub(super) d_mod_q: Secret,
    /// 1/q mod p.
    pub(super) coefficient: Secret,
}

/// `bits` is a multiple of 128.
pub(super) fn numbers(bits: u32) -> Result<Numbers> {
    let len = bits as usize / 128;
    let mut p = random_prime(len)?;
    let mut q = random_prime(len)?;
    // Two such primes are too close once in 2^97 keys, so that is not checked.
    if is_below(&p, &q).reveal() {
        std::mem::swap(&mut p, &mut q);
    }
    let p_less_one = less(&p, 1);
    let q_less_one = less(&q, 1);
    Ok(Numbers {
        n: octets(&product(&p, &q)),
        e: octets(&[E]),
        d: octets(&inverse_of_e(&product(&p_less_one, &q_less_one))),
        p: octets(&p),
        q: octets(&q),
        d_mod_p: octets(&inverse_of_e(&p_less_one)),
        d_mod_q: octets(&inverse_of_e(&q_less_one)),
        // q^(p - 2), by Fermat's little theorem.
        coefficient: power(&p, &q, &less(&p, 2))?,
    })
}

/// A prime p of `len` limbs, with p - 1 coprime to E. Its top two bits are set, so that a product
/// of two has twice the bits. So are its low two, which makes the test for primality one power.
fn random_prime(len: usize) -> Result<Number> {
    for _ in 0..MAX_CANDIDATES {
        let mut candidate = random_number(len)?;
        candidate[0] |= 3;
        candidate[len - 1] |= 3 << 62;
        let has_small_factor = (3..=MAX_DIVISOR).step_by(2).any(|small| divides(small, &candidate));
        if has_small_factor || divides(E, &less(&candidate, 1)) {
            continue;
        }
        if is_probable_prime(&candidate)? {
            return Ok(candidate);
        }
    }
    Err(error!(Io, "the system's random generator gave no prime in {MAX_CANDIDATES} tries"))
}

/// Miller and Rabin's test for a p that is 3 mod 4: every base to the (p - 1)/2 is 1 or -1.
fn is_probable_prime(p: &[u64]) -> Result<bool> {
    let half = halved(p);
    let minus_one = octets(&less(p, 1));
    let mut one = vec![0; minus_one.len()];
    one[minus_one.len() - 1] = 1;
    for _ in 0..ROUNDS {
        let mut base = random_number(p.len())?;
        // With its top bit clear, the base is below p.
        base[p.len() - 1] >>= 1;
        let result = power(p, &base, &half)?;
        if !(Mask::equal(&result, &one) | Mask::equal(&result, &minus_one)).reveal() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// 1/E mod m, for an m that E does not divide. It is (km + 1)/E, where k is -1/m mod E.
fn inverse_of_e(m: &[u64]) -> Number {
    // The division gives a c with m + c 2^(64 len) = 0 mod E. As 2^64 mod E is 1, c is -m mod E.
    let minus_m = divide_from_below(m, E, |_| ());
    // k is (-m)^(E - 2), by Fermat's little theorem. E - 2 is sixteen one bits.
    let mut k = 1;
    for _ in 0..16 {
        k = k * k * minus_m % E;
    }
    // m is even, so adding 1 carries nothing.
    let mut multiple = product(m, &[k]);
    multiple[0] |= 1;
    let mut quotient = Zeroizing::new(Vec::with_capacity(multiple.len()));
    divide_from_below(&multiple, E, |limb| quotient.push(limb));
    quotient
}

fn divides(odd: u64, a: &[u64]) -> bool {
    Mask::is_zero(divide_from_below(a, odd, |_| ())).reveal()
}

/// Hensel's division, which takes no instruction whose time varies. It finds q, and c below `odd`,
/// with q `odd` = a + c 2^(64 len). It gives the limbs of q to `take`, lowest first, and returns c,
/// which is 0 just if the division is exact.
fn divide_from_below(a: &[u64], odd: u64, mut take: impl FnMut(u64)) -> u64 {
    let inverse = limbs::negated_inverse(odd).wrapping_neg();
    let mut owed = 0;
    for &limb in a {
        let (rest, borrow) = limb.overflowing_sub(owed);
        let quotient = rest.wrapping_mul(inverse);
        let (_, high) = limbs::mul_add(quotient, odd, 0, 0);
        owed = high.wrapping_add(borrow.into());
        take(quotient);
    }
    owed
}

fn product(a: &[u64], b: &[u64]) -> Number {
    let mut out = Zeroizing::new(vec![0; a.len() + b.len()]);
    for (i, &factor) in b.iter().enumerate() {
        let mut carry = 0;
        for (j, &limb) in a.iter().enumerate() {
            (out[i + j], carry) = limbs::mul_add(limb, factor, out[i + j], carry);
        }
        out[i + a.len()] = carry;
    }
    out
}

/// p - `small`, for a p that is 3 mod 4 and a `small` of at most 3.
fn less(p: &[u64], small: u64) -> Number {
    let mut out = Zeroizing::new(p.to_vec());
    out[0] ^= small;
    out
}

/// a/2, rounded down.
fn halved(a: &[u64]) -> Number {
    let mut half = Zeroizing::new(vec![0; a.len()]);
    for i in 0..a.len() {
        let next_limb = a.get(i + 1).unwrap_or(&0);
        half[i] = (a[i] >> 1) | (next_limb << 63);
    }
    half
}

/// The two have one length.
fn is_below(a: &[u64], b: &[u64]) -> Mask {
    let mut borrow = false;
    for (&a, &b) in a.iter().zip(b) {
        (_, borrow) = limbs::sub_with_borrow(a, b, borrow);
    }
    Mask::from_bit(borrow.into())
}

fn power(modulus: &[u64], base: &[u64], exponent: &[u64]) -> Result<Secret> {
    let mut out = Secret::new(vec![0; 8 * modulus.len()]);
    awslc::power(&octets(modulus), &octets(base), &octets(exponent), &mut out)
        .ok_or_else(|| error!(Internal, "modular exponentiation failed"))?;
    Ok(out)
}

fn random_number(len: usize) -> Result<Number> {
    let mut number = Zeroizing::new(vec![0; len]);
    random::fill(bytemuck::cast_slice_mut(&mut number))?;
    Ok(number)
}

fn octets(number: &[u64]) -> Secret {
    let mut out = Secret::new(vec![0; 8 * number.len()]);
    limbs::write_be(number, &mut out);
    out
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::is_prime;
    use num_bigint::BigUint;

    #[test]
    fn the_numbers_are_those_of_an_rsa_key() {
        for bits in [256, 384, 512].repeat(10) {
            let Numbers { n, e, d, p, q, d_mod_p, d_mod_q, coefficient } = numbers(bits).unwrap();
            let [n, e, d, p, q, d_mod_p, d_mod_q, coefficient] =
                [n, e, d, p, q, d_mod_p, d_mod_q, coefficient].map(|x| BigUint::from_bytes_be(&x));
            assert!(is_prime(&p) && is_prime(&q) && p > q);
            assert!(n == &p * &q && n.bits() == u64::from(bits));
            assert_eq!(e.modinv(&((&p - 1u8) * (&q - 1u8))), Some(d));
            assert_eq!(e.modinv(&(&p - 1u8)), Some(d_mod_p));
            assert_eq!(e.modinv(&(&q - 1u8)), Some(d_mod_q));
            assert_eq!(q.modinv(&p), Some(coefficient));
        }
    }

    /// For primes a and 2a - 1, a quarter of all bases take the product for a prime. No composite
    /// does better, so one test in 4^8 passes.
    #[test]
    fn the_hardest_composites_are_found_out() {
        let mut a = (1u64 << 63) + (3 << 59) + 3;
        while !(is_prime(&a.into()) && is_prime(&(2 * u128::from(a) - 1).into())) {
            a += 4;
        }
        let composite = (BigUint::from(a) * (2 * u128::from(a) - 1)).to_u64_digits();
        let passed = (0..100).filter(|_| is_probable_prime(&composite).unwrap()).count();
        assert!(passed < 4);
    }
}
