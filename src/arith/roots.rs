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

/// V(k) and V(k + 1) of the Lucas sequence 2, p, p^2 - 2, ...
pub(super) fn lucas<F: Field>(f: &F, p: &F::El, k: &BigUint) -> (F::El, F::El) {
    let two = f.double(&f.one());
    (0..k.bits()).rev().fold((two, *p), |(v, next), i| {
        let middle = f.sub(&f.mul(&v, &next), p);
        match k.bit(i) {
            true => (middle, f.sub(&f.sqr(&next), &two)),
            false => (f.sub(&f.sqr(&v), &two), middle),
        }
    })
}

/// A square root in odd characteristic, if there is one. Unlike Tonelli and Shanks's, Müller's
/// method costs the same however large a power of 2 divides the size minus 1.
pub(crate) fn square_root<F: Field>(f: &F, a: &F::El) -> Result<Option<F::El>> {
    let quarter = f.size() >> 2;
    if f.size().bit(1) || f.is_zero(a).vartime() {
        let root = f.pow(a, &(quarter + 1u8));
        return Ok(f.equal_vartime(&f.sqr(&root), a).then_some(root));
    }
    if !f.equal_vartime(&f.pow(a, &(f.size() >> 1)), &f.one()) {
        return Ok(None);
    }
    // If a t^2 - 4 is no square, V((size - 1) / 4) for p = a t^2 - 2 is a root of a t^2.
    let root = search(f, |t| {
        let scaled = f.mul(a, &f.sqr(t));
        let (root, _) = lucas(f, &f.sub(&scaled, &f.double(&f.one())), &quarter);
        let found = !f.is_zero(t).vartime() && f.equal_vartime(&f.sqr(&root), &scaled);
        found.then(|| f.mul(&root, &f.invert(t)))
    });
    root.map(Some)
}

/// A z with z^2 + z = c in GF(2^N), for odd and even N, if there is one (IEEE 1363, A.4.7).
pub(crate) fn binary_root<F: Field>(f: &F, c: &F::El) -> Result<Option<F::El>> {
    // Ends with `trace` as the trace of c, and z as a root if that is 0 and t has trace 1.
    let attempt = |t: &F::El| {
        let (mut z, mut trace) = (f.zero(), *c);
        for _ in 2..f.size().bits() {
            let square = f.sqr(&trace);
            z = f.add(&f.sqr(&z), &f.mul(&square, t));
            trace = f.add(&square, c);
        }
        match f.is_zero(&trace).vartime() {
            true => f.equal_vartime(&f.add(&f.sqr(&z), &z), c).then_some(Some(z)),
            false => Some(None),
        }
    };
    attempt(&f.one()).map_or_else(|| search(f, attempt), Ok)
}
