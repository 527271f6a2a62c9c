//! Quadratic equations over public values.
//!
//! Some fields need an auxiliary element, which half of all elements can be. It is drawn at
//! random, so that whoever picks the field cannot make the search long.

use super::{Field, random};
use crate::error::{Result, error};
use num_bigint::BigUint;

const MAX_DRAWS: usize = 128;

/// Calls `attempt` on random elements until it succeeds.
pub(crate) fn search<F: Field, T>(f: &F, attempt: impl Fn(&F::El) -> Option<T>) -> Result<T> {
    for _ in 0..MAX_DRAWS {
        if let Some(found) = attempt(&f.element(&random::public_below(f.size())?)) {
            return Ok(found);
        }
    }
    Err(error!(Limit, "no root was found in {MAX_DRAWS} tries"))
}

/// Two neighbours in the Lucas sequence V = 2, p, p^2 - 2, ...
pub(super) struct Lucas<E> {
    /// V(k).
    pub(super) value: E,
    /// V(k + 1).
    pub(super) next: E,
}

/// Walks down the bits of k, with V(2j) = V(j)^2 - 2 and V(2j + 1) = V(j) V(j + 1) - p.
pub(super) fn lucas<F: Field>(f: &F, p: &F::El, k: &BigUint) -> Lucas<F::El> {
    let two = f.double(&f.one());
    let mut pair = Lucas { value: two, next: *p };
    for bit in (0..k.bits()).rev() {
        let middle = f.sub(&f.mul(&pair.value, &pair.next), p);
        pair = if k.bit(bit) {
            Lucas { value: middle, next: f.sub(&f.sqr(&pair.next), &two) }
        } else {
            Lucas { value: f.sub(&f.sqr(&pair.value), &two), next: middle }
        };
    }
    pair
}

/// A square root in odd characteristic, if there is one.
pub(crate) fn square_root<F: Field>(f: &F, a: &F::El) -> Result<Option<F::El>> {
    if f.is_zero(a).vartime() {
        return Ok(Some(*a));
    }
    let quarter = f.size() >> 2;
    let root = if f.size().bit(1) {
        // The size is 3 mod 4, so a square's root is its power (size + 1) / 4.
        f.pow(a, &(quarter + 1u8))
    } else if f.is_square_vartime(a) {
        muller_root(f, a, &quarter)?
    } else {
        return Ok(None);
    };
    Ok(f.equal_vartime(&f.sqr(&root), a).then_some(root))
}

/// The root of a square that is not zero, in a field of 4 `quarter` + 1 elements. Unlike Tonelli
/// and Shanks's, Müller's method costs the same however large a power of 2 divides the size minus 1.
///
/// If a t^2 - 4 is no square, then V(`quarter`) for p = a t^2 - 2 is a root of a t^2.
fn muller_root<F: Field>(f: &F, a: &F::El, quarter: &BigUint) -> Result<F::El> {
    let two = f.double(&f.one());
    search(f, |t| {
        let p = f.sub(&f.mul(a, &f.sqr(t)), &two);
        let discriminant = f.sub(&p, &two);
        if f.is_zero(&discriminant).vartime() || f.is_square_vartime(&discriminant) {
            return None;
        }
        Some(f.mul(&lucas(f, &p, quarter).value, &f.invert(t)))
    })
}

/// A z with z^2 + z = c in GF(2^N), for odd and even N, if there is one (IEEE 1363, A.4.7).
pub(crate) fn binary_root<F: Field>(f: &F, c: &F::El) -> Result<Option<F::El>> {
    let degree = f.size().bits() - 1;
    // Gives the verdict, unless t has trace 0.
    let attempt = |t: &F::El| {
        let mut z = f.zero();
        let mut trace = *c;
        for _ in 1..degree {
            let square = f.sqr(&trace);
            z = f.add(&f.sqr(&z), &f.mul(&square, t));
            trace = f.add(&square, c);
        }
        if !f.is_zero(&trace).vartime() {
            return Some(None);
        }
        let is_root = f.equal_vartime(&f.add(&f.sqr(&z), &z), c);
        is_root.then_some(Some(z))
    };
    // In odd degree, 1 has trace 1.
    match attempt(&f.one()) {
        Some(verdict) => Ok(verdict),
        None => search(f, attempt),
    }
}
