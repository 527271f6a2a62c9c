//! The coefficients of GF(P^D), in the narrowest type that lets sums of products go unreduced.

use super::ct::Mask;
use super::{Cpu, Field, Prime, Ring, limbs};
use bytemuck::Pod;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Words of room that [`Digits::convolve`] may touch past the end of its output.
pub(super) const SLACK: usize = 16;

/// Integers mod P. In both types, zero is all zero bits.
pub(super) trait Digits: Send + Sync + 'static {
    type Digit: Pod + Send + Sync;
    /// A sum of products.
    type Sum: Pod;

    fn digit(&self, integer: &BigUint) -> Self::Digit;
    fn integer(&self, digit: Self::Digit) -> BigUint;
    fn add(&self, a: Self::Digit, b: Self::Digit) -> Self::Digit;
    fn sub(&self, a: Self::Digit, b: Self::Digit) -> Self::Digit;
    fn mul_add(&self, sum: Self::Sum, a: Self::Digit, b: Self::Digit) -> Self::Sum;
    fn reduce(&self, sum: Self::Sum) -> Self::Digit;

    /// Adds the product of two polynomials to `out`. `_spare` has room for a sum for each digit
    /// of `a`, and for [`SLACK`] words on either side.
    #[inline(always)]
    fn convolve(
        &self,
        out: &mut [Self::Sum],
        a: &[Self::Digit],
        b: &[Self::Digit],
        _spare: &mut [Self::Sum],
    ) {
        by_columns(self, out, a, b);
    }
}

/// A sum stays in registers, which suits wide digits.
#[inline(always)]
fn by_columns<D: Digits + ?Sized>(digits: &D, out: &mut [D::Sum], a: &[D::Digit], b: &[D::Digit]) {
    if b.len() == 1 {
        return by_rows(digits, out, a, b);
    }
    for (k, sum) in out[..a.len() + b.len() - 1].iter_mut().enumerate() {
        let first = (k + 1).saturating_sub(b.len());
        let pairs = a[first..].iter().zip(b[..=k - first].iter().rev());
        *sum = pairs.fold(*sum, |sum, (a, b)| digits.mul_add(sum, *a, *b));
    }
}

/// The compiler turns a row of narrow digits into vectors.
#[inline(always)]
fn by_rows<D: Digits + ?Sized>(digits: &D, out: &mut [D::Sum], a: &[D::Digit], b: &[D::Digit]) {
    for (i, &factor) in b.iter().enumerate() {
        for (sum, &digit) in out[i..].iter_mut().zip(a) {
            *sum = digits.mul_add(*sum, digit, factor);
        }
    }
}

macro_rules! narrow {
    ($name:ident, $digit:ty, $sum:ty, $wide:ty $(, $kernel:ident)?) => {
        /// Plain residues, for a P whose digits fill vector lanes.
        pub(super) struct $name {
            p: $digit,
            /// The range of a sum over P, rounded down.
            reciprocal: $sum,
            #[allow(dead_code, reason = "only a kernel reads it")]
            cpu: Cpu,
        }

        impl $name {
            /// Succeeds if P leaves the sign bit free and a sum holds `products` products.
            pub(super) fn new(p: &BigUint, products: usize, cpu: Cpu) -> Option<Self> {
                let p = <$digit>::try_from(p).ok().filter(|p| p.leading_zeros() > 0)?;
                <$sum>::try_from(u128::from(p - 1).pow(2) * products as u128).ok()?;
                Some(Self { p, reciprocal: <$sum>::MAX / <$sum>::from(p), cpu })
            }

            /// Brings a value from between -P and P to below P.
            #[inline(always)]
            fn lift(&self, value: $digit) -> $digit {
                let negative = (value.cast_signed() >> (<$digit>::BITS - 1)).cast_unsigned();
                value.wrapping_add(self.p & negative)
            }
        }

        impl Digits for $name {
            type Digit = $digit;
            type Sum = $sum;

            fn digit(&self, integer: &BigUint) -> $digit {
                integer.try_into().unwrap_or(0)
            }

            fn integer(&self, digit: $digit) -> BigUint {
                digit.into()
            }

            #[inline(always)]
            fn add(&self, a: $digit, b: $digit) -> $digit {
                self.lift(a.wrapping_add(b).wrapping_sub(self.p))
            }

            #[inline(always)]
            fn sub(&self, a: $digit, b: $digit) -> $digit {
                self.lift(a.wrapping_sub(b))
            }

            #[inline(always)]
            fn mul_add(&self, sum: $sum, a: $digit, b: $digit) -> $sum {
                sum.wrapping_add(<$sum>::from(a).wrapping_mul(b.into()))
            }

            /// Barrett's estimate of the quotient is at most one too small.
            #[inline(always)]
            fn reduce(&self, sum: $sum) -> $digit {
                let product = <$wide>::from(sum).wrapping_mul(self.reciprocal.into());
                let quotient = (product >> <$sum>::BITS) as $sum;
                let rest = sum.wrapping_sub(quotient.wrapping_mul(self.p.into()));
                self.lift((rest as $digit).wrapping_sub(self.p))
            }

            $(#[inline(always)]
            fn convolve(&self, out: &mut [$sum], a: &[$digit], b: &[$digit], _spare: &mut [$sum]) {
                #[cfg(target_arch = "x86_64")]
                if b.len() > 2 && super::x86::convolve::$kernel(self.cpu, out, a, b, _spare) {
                    return;
                }
                by_rows(self, out, a, b);
            })?
        }
    };
}

narrow!(Octets, u8, u16, u32, octets);
narrow!(Halfwords, u16, u32, u64, halfwords);
narrow!(Words, u32, u64, u128);

/// For P below 2^64. The residue x is stored as x 2^128 mod P, and a sum has three limbs.
pub(super) struct Fullwords {
    p: u64,
    /// -1/P mod 2^64.
    factor: u64,
    /// 2^256 mod P.
    entry: u64,
}

impl Fullwords {
    pub(super) fn new(p: &BigUint) -> Option<Self> {
        let entry = ((BigUint::from(1u8) << 256u32) % p).to_u64()?;
        p.to_u64().map(|p| Self { p, factor: limbs::negated_inverse(p), entry })
    }

    #[inline(always)]
    fn reduce_once(&self, value: u64, carry: bool) -> u64 {
        let (reduced, borrow) = value.overflowing_sub(self.p);
        reduced.wrapping_add(self.p & Mask::from_bit((borrow & !carry).into()).word())
    }
}

impl Digits for Fullwords {
    type Digit = u64;
    type Sum = [u64; 3];

    fn digit(&self, integer: &BigUint) -> u64 {
        self.reduce(self.mul_add([0; 3], integer.to_u64().unwrap_or(0), self.entry))
    }

    fn integer(&self, digit: u64) -> BigUint {
        self.reduce([digit, 0, 0]).into()
    }

    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        let (sum, carry) = a.overflowing_add(b);
        self.reduce_once(sum, carry)
    }

    #[inline(always)]
    fn sub(&self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        difference.wrapping_add(self.p & Mask::from_bit(borrow.into()).word())
    }

    #[inline(always)]
    fn mul_add(&self, sum: [u64; 3], a: u64, b: u64) -> [u64; 3] {
        let (low, high) = a.carrying_mul(b, 0);
        limbs::add(&sum, &[low, high, 0]).0
    }

    /// Two of Montgomery's steps. A sum is far below P 2^128, so they leave less than 2P.
    #[inline(always)]
    fn reduce(&self, [low, middle, high]: [u64; 3]) -> u64 {
        let step = |limb: u64| limb.wrapping_mul(self.factor).carrying_mul(self.p, limb).1;
        let (middle, carry) = middle.overflowing_add(step(low));
        let (value, carry) = high.carrying_add(step(middle), carry);
        self.reduce_once(value, carry)
    }
}

/// For a larger P there are few coefficients, and each product is reduced at once.
impl<const N: usize> Digits for Prime<N> {
    type Digit = [u64; N];
    type Sum = [u64; N];

    fn digit(&self, integer: &BigUint) -> [u64; N] {
        self.element(integer)
    }

    fn integer(&self, digit: [u64; N]) -> BigUint {
        Field::integer(self, &digit)
    }

    fn add(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        Ring::add(self, &a, &b)
    }

    fn sub(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        Ring::sub(self, &a, &b)
    }

    fn mul_add(&self, sum: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] {
        Ring::add(self, &sum, &self.mul(&a, &b))
    }

    fn reduce(&self, sum: [u64; N]) -> [u64; N] {
        sum
    }
}
