//! What curve formulas need of a field.

use super::ct::Mask;
use super::{Cpu, limbs};
use num_bigint::BigUint;

/// Addition and multiplication. A vector back end implements only this, on several lanes at once.
pub(crate) trait Ring {
    type El: Copy;

    /// Whether the characteristic is 2.
    const BINARY: bool = false;

    fn zero(&self) -> Self::El;
    fn one(&self) -> Self::El;
    fn add(&self, a: &Self::El, b: &Self::El) -> Self::El;
    fn sub(&self, a: &Self::El, b: &Self::El) -> Self::El;
    fn mul(&self, a: &Self::El, b: &Self::El) -> Self::El;

    #[inline(always)]
    fn sqr(&self, a: &Self::El) -> Self::El {
        self.mul(a, a)
    }

    #[inline(always)]
    fn neg(&self, a: &Self::El) -> Self::El {
        self.sub(&self.zero(), a)
    }

    #[inline(always)]
    fn double(&self, a: &Self::El) -> Self::El {
        self.add(a, a)
    }
}

/// An element's storage.
pub(crate) trait Words: Copy + AsRef<[u64]> + AsMut<[u64]> + Send + Sync + 'static {}

impl<const N: usize> Words for [u64; N] {}

/// GF(P^D). All but `invert` also works if P is composite or the polynomial reducible, so the
/// same code can find that out.
pub(crate) trait Field: Ring<El: Words> + Send + Sync + 'static {
    /// Whether D is 1, and the storage is the Montgomery form of the residue.
    const PRIME: bool = false;

    fn cpu(&self) -> Cpu;

    /// P^D.
    fn size(&self) -> &BigUint;

    /// The element whose coefficients are the radix-P digits of `integer`, which is below P^D.
    fn element(&self, integer: &BigUint) -> Self::El;

    /// The inverse of [`Self::element`].
    fn integer(&self, a: &Self::El) -> BigUint;

    #[inline(always)]
    fn is_zero(&self, a: &Self::El) -> Mask {
        limbs::is_zero(a.as_ref())
    }

    /// 1/a, or 0 for 0.
    fn invert(&self, a: &Self::El) -> Self::El {
        self.pow(a, &(self.size() - 2u8))
    }

    /// Whether an a that is not zero is a square, in odd characteristic: Euler's criterion.
    fn is_square_vartime(&self, a: &Self::El) -> bool {
        self.equal_vartime(&self.pow(a, &(self.size() >> 1)), &self.one())
    }

    fn equal_vartime(&self, a: &Self::El, b: &Self::El) -> bool {
        self.is_zero(&self.sub(a, b)).vartime()
    }

    /// a^exponent by sliding windows. Timing depends on the exponent and not on `a`.
    fn pow(&self, a: &Self::El, exponent: &BigUint) -> Self::El {
        let width = if exponent.bits() < 24 { 1 } else { 4 };
        let mut odd_powers = [*a; 8];
        if width > 1 {
            let square = self.sqr(a);
            (1..8).for_each(|i| odd_powers[i] = self.mul(&odd_powers[i - 1], &square));
        }
        let mut result = None;
        let mut end = exponent.bits();
        while end > 0 {
            let window = end.saturating_sub(width)..end;
            let start = window.into_iter().find(|&i| exponent.bit(end - 1) && exponent.bit(i));
            let bits = start.unwrap_or(end - 1)..end;
            end = bits.start;
            result = result.map(|r| bits.clone().fold(r, |r, _| self.sqr(&r)));
            if start.is_some() {
                let value = bits.rev().fold(0, |value, i| value * 2 + usize::from(exponent.bit(i)));
                let power = &odd_powers[value / 2];
                result = Some(result.map_or(*power, |r| self.mul(&r, power)));
            }
        }
        result.unwrap_or(self.one())
    }
}

/// Inverts values that are not zero, with one inversion and three products each. `prefixes` is
/// working space of the same length.
pub(crate) fn invert_nonzero<F: Field>(f: &F, values: &mut [F::El], prefixes: &mut [F::El]) {
    let mut product = f.one();
    for (value, prefix) in values.iter().zip(prefixes.iter_mut()) {
        *prefix = product;
        product = f.mul(&product, value);
    }
    let mut inverse = f.invert(&product);
    for (value, prefix) in values.iter_mut().zip(prefixes.iter()).rev() {
        (inverse, *value) = (f.mul(&inverse, value), f.mul(&inverse, prefix));
    }
}

/// The same for any values. A zero stays zero and spoils no other.
pub(crate) fn invert_all<F: Field>(f: &F, values: &mut [F::El], prefixes: &mut [F::El]) {
    let zeros: Vec<_> = values.iter().map(|value| f.is_zero(value)).collect();
    let replace = |values: &mut [F::El], with| {
        values.iter_mut().zip(&zeros).for_each(|(value, zero)| *value = zero.select(&with, value));
    };
    replace(values, f.one());
    invert_nonzero(f, values, prefixes);
    replace(values, f.zero());
}
