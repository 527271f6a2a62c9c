//! Integers modulo any odd number, in Montgomery form.

use super::ct::Mask;
use super::{Cpu, Field, Ring, inverse, limbs};
use num_bigint::BigUint;

/// Evaluates `$body` with the constant `$n` set to a limb count that holds `$bits` bits, which is
/// at most 6464: a group order may have one bit more than the largest field.
macro_rules! with_limbs {
    ($bits:expr, $n:ident => $body:expr) => {
        with_limbs!($bits, $n => $body; 3 4 6 8 11 24 101)
    };
    ($bits:expr, $n:ident => $body:expr; $($size:literal)+) => {
        match $bits {
            $(bits if bits <= 64 * $size => {
                const $n: usize = $size;
                $body
            })+
            _ => unreachable!("sizes are bounded before any arithmetic"),
        }
    };
}

pub(crate) use with_limbs;

/// A modulus, laid out as the assembly kernel reads it.
#[repr(C)]
pub(super) struct Modulus<const N: usize> {
    pub(super) p: [u64; N],
    /// -1/p mod 2^64.
    pub(super) factor: u64,
    /// Whether p is [`P256`].
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "no kernel asks"))]
    pub(super) is_p256: bool,
}

/// 2^256 - 2^224 + 2^192 + 2^96 - 1. Most zones use it, and its form saves a kernel much work.
const P256: [u64; 4] = [u64::MAX, 0xffff_ffff, 0, 0xffff_ffff_0000_0001];

/// The residue x is stored as xR mod p, below p, where R is 2^(64N).
pub(crate) struct Prime<const N: usize> {
    modulus: Modulus<N>,
    /// R, R^2 and R^3 mod p.
    r: [u64; N],
    r_squared: [u64; N],
    r_cubed: [u64; N],
    size: BigUint,
    cpu: Cpu,
}

impl<const N: usize> Prime<N> {
    /// `p` is odd, above 1 and below R.
    pub(crate) fn new(p: &BigUint, cpu: Cpu) -> Self {
        let r_to_the =
            |power: usize| limbs::from_big(&((BigUint::from(1u8) << (64 * N * power)) % p));
        let limbs: [u64; N] = limbs::from_big(p);
        let modulus = Modulus {
            p: limbs,
            factor: limbs::negated_inverse(limbs[0]),
            is_p256: limbs[..] == P256,
        };
        Self {
            modulus,
            r: r_to_the(1),
            r_squared: r_to_the(2),
            r_cubed: r_to_the(3),
            size: p.clone(),
            cpu,
        }
    }

    pub(crate) fn modulus(&self) -> &[u64; N] {
        &self.modulus.p
    }

    /// The element for any N-limb integer.
    pub(crate) fn enter(&self, integer: &[u64; N]) -> [u64; N] {
        self.mul(&self.r_squared, integer)
    }

    /// The element for `low` + `high` R.
    pub(crate) fn enter_wide(&self, low: &[u64; N], high: &[u64; N]) -> [u64; N] {
        self.add(&self.enter(low), &self.mul(&self.r_cubed, high))
    }

    /// The residue, below p.
    pub(crate) fn leave(&self, a: &[u64; N]) -> [u64; N] {
        self.mul(a, &std::array::from_fn(|i| u64::from(i == 0)))
    }

    /// Brings `value` + `carry` R from below 2p to below p.
    #[inline(always)]
    fn reduce_once(&self, value: &[u64; N], carry: bool) -> [u64; N] {
        let (reduced, borrow) = limbs::sub(value, &self.modulus.p);
        // p may fill its top limb. After a carry the true value exceeds p, whatever the borrow.
        Mask::from_bit((borrow & !carry).into()).select(value, &reduced)
    }

    /// ab/R mod p for a below p and any b, one limb of b at a time. The running sum stays below
    /// 2p: each round adds less than 2p(2^64 - 1) and divides by 2^64.
    #[inline(never)]
    fn mul_portable(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let Modulus { p, factor, .. } = &self.modulus;
        let (mut sum, mut top) = ([0; N], false);
        for &limb in b {
            let (low, mut carry) = limbs::mul_add(a[0], limb, sum[0], 0);
            let m = low.wrapping_mul(*factor);
            let (_, mut reduction_carry) = limbs::mul_add(m, p[0], low, 0);
            for j in 1..N {
                let partial;
                (partial, carry) = limbs::mul_add(a[j], limb, sum[j], carry);
                (sum[j - 1], reduction_carry) = limbs::mul_add(m, p[j], partial, reduction_carry);
            }
            (sum[N - 1], top) = limbs::add_with_carry(carry, reduction_carry, top);
        }
        self.reduce_once(&sum, top)
    }
}

impl<const N: usize> Ring for Prime<N> {
    type El = [u64; N];

    #[inline(always)]
    fn zero(&self) -> [u64; N] {
        [0; N]
    }

    #[inline(always)]
    fn one(&self) -> [u64; N] {
        self.r
    }

    #[inline]
    fn add(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let (sum, carry) = limbs::add(a, b);
        self.reduce_once(&sum, carry)
    }

    #[inline]
    fn sub(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let (difference, borrow) = limbs::sub(a, b);
        let mask = Mask::from_bit(borrow.into()).word();
        limbs::add(&difference, &self.modulus.p.map(|limb| limb & mask)).0
    }

    /// `b` may be any N-limb integer.
    #[inline(always)]
    fn mul(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        #[cfg(target_arch = "x86_64")]
        if let Some(product) = super::x86::montgomery::mul(self.cpu, &self.modulus, a, b) {
            return product;
        }
        self.mul_portable(a, b)
    }
}

impl<const N: usize> Field for Prime<N> {
    const PRIME: bool = true;

    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn element(&self, integer: &BigUint) -> [u64; N] {
        self.enter(&limbs::from_big(integer))
    }

    fn integer(&self, a: &[u64; N]) -> BigUint {
        limbs::to_big(&self.leave(a))
    }

    fn invert(&self, a: &[u64; N]) -> [u64; N] {
        // R^2 / xR is the stored form of 1/x.
        inverse::divide(&self.modulus, self.size.bits(), &self.r_squared, a)
    }
}
