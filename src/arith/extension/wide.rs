//! Digits for a larger P, in Montgomery form.

use super::digits::Digits;
use crate::arith::ct::Mask;
use crate::arith::{Field, Prime, Ring, limbs};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// For an odd P below 2^64. The residue x is stored as x 2^128 mod P.
pub(super) struct Fullwords {
    p: u64,
    big_p: BigUint,
    /// -1/P mod 2^64.
    factor: u64,
    /// 2^128 mod P.
    one: u64,
    /// 2^256 mod P.
    entry: u64,
}

impl Fullwords {
    pub(super) fn new(big_p: &BigUint) -> Option<Self> {
        let p = big_p.to_u64()?;
        let power_of_two = |exponent: u32| ((BigUint::from(1u8) << exponent) % p).to_u64();
        Some(Self {
            p,
            big_p: big_p.clone(),
            factor: limbs::negated_inverse(p),
            one: power_of_two(128)?,
            entry: power_of_two(256)?,
        })
    }

    /// Brings `value` + `carry` 2^64 from below 2P to below P.
    #[inline(always)]
    fn reduce_once(&self, value: u64, carry: bool) -> u64 {
        let (reduced, borrow) = value.overflowing_sub(self.p);
        reduced.wrapping_add(self.p & Mask::from_bit((borrow & !carry).into()).word())
    }

    /// Montgomery's step: `limb` / 2^64 mod P, at most P.
    #[inline(always)]
    fn divide_limb(&self, limb: u64) -> u128 {
        let multiple = u128::from(limb.wrapping_mul(self.factor)) * u128::from(self.p);
        (multiple + u128::from(limb)) >> 64
    }
}

impl Digits for Fullwords {
    type Digit = u64;
    /// Three limbs, least significant first.
    type Sum = [u64; 3];

    fn p(&self) -> &BigUint {
        &self.big_p
    }

    fn one(&self) -> u64 {
        self.one
    }

    fn digit(&self, integer: &BigUint) -> u64 {
        self.mul(integer.to_u64().expect("the integer is below P"), self.entry)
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
        let low = u128::from(sum[1]) << 64 | u128::from(sum[0]);
        let (low, carry) = low.overflowing_add(u128::from(a) * u128::from(b));
        [low as u64, (low >> 64) as u64, sum[2].wrapping_add(carry.into())]
    }

    /// Two of Montgomery's steps. A sum is far below P 2^128, so they leave less than 2P.
    #[inline(always)]
    fn reduce(&self, sum: [u64; 3]) -> u64 {
        let once = (u128::from(sum[2]) << 64 | u128::from(sum[1])) + self.divide_limb(sum[0]);
        let twice = (once >> 64) + self.divide_limb(once as u64);
        self.reduce_once(twice as u64, twice >> 64 != 0)
    }

    fn invert(&self, a: u64) -> u64 {
        self.pow(a, &[self.p - 2])
    }
}

/// Above 2^64 there are few coefficients, and each product is reduced at once.
impl<const N: usize> Digits for Prime<N> {
    type Digit = [u64; N];
    type Sum = [u64; N];

    fn p(&self) -> &BigUint {
        self.size()
    }

    fn one(&self) -> [u64; N] {
        Ring::one(self)
    }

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

    fn mul(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        Ring::mul(self, &a, &b)
    }

    fn mul_add(&self, sum: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] {
        Ring::add(self, &sum, &Ring::mul(self, &a, &b))
    }

    fn widen(&self, a: [u64; N]) -> [u64; N] {
        a
    }

    fn reduce(&self, sum: [u64; N]) -> [u64; N] {
        sum
    }

    fn invert(&self, a: [u64; N]) -> [u64; N] {
        Field::invert(self, &a)
    }

    fn is_square_vartime(&self, a: [u64; N]) -> bool {
        Field::is_square_vartime(self, &a)
    }
}
