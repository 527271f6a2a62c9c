//! GF(2^D) in polynomial basis, for any field polynomial.

use super::carryless::Reducer;
use super::ct::Mask;
use super::{Cpu, Field, FieldSpec, Ring, limbs};
use num_bigint::BigUint;

/// Elements are reduced only modulo f x^s, where s makes the degree 64N, so that a product splits
/// at a word boundary. Multiplying by x^s gives the unique form, (a mod f) x^s.
pub(super) struct Binary<const N: usize> {
    reducer: Reducer<N>,
    /// x^s.
    shift: [u64; N],
    degree: usize,
    size: BigUint,
    cpu: Cpu,
}

impl<const N: usize> Binary<N> {
    pub(super) fn new(spec: &FieldSpec, cpu: Cpu) -> Self {
        let one = BigUint::from(1u8);
        let s = 64 * N - spec.degree;
        let mut tail = BigUint::ZERO;
        for (power, _) in &spec.terms {
            tail.set_bit((power + s) as u64, true);
        }
        Self {
            reducer: Reducer::new(&tail),
            shift: limbs::from_big(&(&one << s)),
            degree: spec.degree,
            size: one << spec.degree,
            cpu,
        }
    }

    /// a times b, or a squared if there is no b.
    #[inline(always)]
    fn product(&self, a: &[u64; N], b: Option<&[u64; N]>) -> [u64; N] {
        #[cfg(target_arch = "x86_64")]
        if let Some(product) = super::x86::clmul::mul(self.cpu, &self.reducer, a, b) {
            return product;
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(product) = super::aarch64::mul(self.cpu, &self.reducer, a, b) {
            return product;
        }
        self.product_portable(a, b)
    }

    #[inline(never)]
    fn product_portable(&self, a: &[u64; N], b: Option<&[u64; N]>) -> [u64; N] {
        self.reducer.mul::<u128>(a, b)
    }
}

impl<const N: usize> Ring for Binary<N> {
    type El = [u64; N];

    const BINARY: bool = true;

    fn zero(&self) -> [u64; N] {
        [0; N]
    }

    fn one(&self) -> [u64; N] {
        std::array::from_fn(|i| u64::from(i == 0))
    }

    #[inline(always)]
    fn add(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        std::array::from_fn(|i| a[i] ^ b[i])
    }

    #[inline(always)]
    fn sub(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        self.add(a, b)
    }

    #[inline(always)]
    fn mul(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        self.product(a, Some(b))
    }

    #[inline(always)]
    fn sqr(&self, a: &[u64; N]) -> [u64; N] {
        self.product(a, None)
    }
}

impl<const N: usize> Field for Binary<N> {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn element(&self, integer: &BigUint) -> [u64; N] {
        limbs::from_big(integer)
    }

    fn integer(&self, a: &[u64; N]) -> BigUint {
        limbs::to_big(&self.mul(a, &self.shift)) >> (64 * N - self.degree)
    }

    fn is_zero(&self, a: &[u64; N]) -> Mask {
        limbs::is_zero(&self.mul(a, &self.shift))
    }

    /// Itoh and Tsujii's chain to a^(2^D - 2), the square of a^(2^(D - 1) - 1).
    fn invert(&self, a: &[u64; N]) -> [u64; N] {
        // `power` is a^(2^k - 1), and k is the bits of `target` that have been read so far.
        let target = self.degree - 1;
        let mut power = *a;
        let mut k = 1;
        for bit in (0..target.checked_ilog2().unwrap_or(0)).rev() {
            let mut shifted = power;
            for _ in 0..k {
                shifted = self.sqr(&shifted);
            }
            power = self.mul(&shifted, &power);
            k *= 2;
            if target >> bit & 1 == 1 {
                power = self.mul(&self.sqr(&power), a);
                k += 1;
            }
        }
        self.sqr(&power)
    }
}
