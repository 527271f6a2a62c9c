//! What curve formulas need of a field.

use super::ct::Mask;
use super::{Cpu, limbs};
use num_bigint::BigUint;

/// The most bits of an exponent that [`Field::pow`] takes in one step.
const MAX_WINDOW_BITS: u64 = 4;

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
        let window_bits = if exponent.bits() < 24 { 1 } else { MAX_WINDOW_BITS };
        let mut odd_powers = [*a; 1 << (MAX_WINDOW_BITS - 1)];
        if window_bits > 1 {
            let square = self.sqr(a);
            for i in 1..odd_powers.len() {
                odd_powers[i] = self.mul(&odd_powers[i - 1], &square);
            }
        }

        // `result` is a to the power of the exponent's bits from `end` up.
        let mut result = self.one();
        let mut end = exponent.bits();
        while end > 0 {
            if !exponent.bit(end - 1) {
                result = self.sqr(&result);
                end -= 1;
                continue;
            }
            let mut start = end.saturating_sub(window_bits);
            while !exponent.bit(start) {
                start += 1;
            }
            let mut window = 0;
            for bit in (start..end).rev() {
                window = 2 * window + usize::from(exponent.bit(bit));
            }
            if end == exponent.bits() {
                result = odd_powers[window / 2];
            } else {
                for _ in start..end {
                    result = self.sqr(&result);
                }
                result = self.mul(&result, &odd_powers[window / 2]);
            }
            end = start;
        }
        result
    }
}

/// Inverts values that are not zero, with one inversion for all and three products each
/// (Montgomery's trick). `prefixes` is working space of the same length.
pub(crate) fn invert_nonzero<F: Field>(f: &F, values: &mut [F::El], prefixes: &mut [F::El]) {
    let mut product = f.one();
    for (value, prefix) in values.iter().zip(prefixes.iter_mut()) {
        *prefix = product;
        product = f.mul(&product, value);
    }
    let mut inverse = f.invert(&product);
    for (value, prefix) in values.iter_mut().zip(prefixes.iter()).rev() {
        // `inverse` is that of the product up to and including this value.
        let own = f.mul(&inverse, prefix);
        inverse = f.mul(&inverse, value);
        *value = own;
    }
}

/// The same for any values. A zero stays zero and spoils no other.
pub(crate) fn invert_all<F: Field>(f: &F, values: &mut [F::El], prefixes: &mut [F::El]) {
    let zeros: Vec<_> = values.iter().map(|value| f.is_zero(value)).collect();
    for (value, is_zero) in values.iter_mut().zip(&zeros) {
        *value = is_zero.select(&f.one(), value);
    }
    invert_nonzero(f, values, prefixes);
    for (value, is_zero) in values.iter_mut().zip(&zeros) {
        *value = is_zero.select(&f.zero(), value);
    }
}
