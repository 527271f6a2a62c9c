//! Integers mod p = 2^255 - 19, the field of Ed25519. Its products take half the work of
//! Montgomery's.
//!
//! An element is any 256-bit number of its class, as four limbs. So a carry out of the top limb,
//! which is worth 2^256, comes back in as 38.

use super::ct::Mask;
use super::prime::Modulus;
use super::{Cpu, inverse, limbs};

pub(crate) type Element = [u64; 4];

const P: Element = [u64::MAX - 18, u64::MAX, u64::MAX, u64::MAX >> 1];
/// 2^256 mod p.
const WRAP: u64 = 38;

/// What a carry or a borrow is worth.
#[inline(always)]
fn wrap(carry: bool) -> u64 {
    WRAP & Mask::from_bit(carry.into()).word()
}

/// a + `small`, for a `small` below 2^63.
#[inline(always)]
fn add_small(a: &Element, small: u64) -> Element {
    let (mut sum, carry) = limbs::add(a, &[small, 0, 0, 0]);
    // After a carry the sum is below `small`, so this cannot carry again.
    sum[0] = sum[0].wrapping_add(wrap(carry));
    sum
}

#[inline(always)]
pub(crate) fn add(a: &Element, b: &Element) -> Element {
    let (sum, carry) = limbs::add(a, b);
    add_small(&sum, wrap(carry))
}

#[inline(always)]
pub(crate) fn sub(a: &Element, b: &Element) -> Element {
    let (difference, borrow) = limbs::sub(a, b);
    let (mut difference, borrow) = limbs::sub(&difference, &[wrap(borrow), 0, 0, 0]);
    // After a second borrow the difference is at least 2^256 - 38, so there is no third.
    difference[0] = difference[0].wrapping_sub(wrap(borrow));
    difference
}

#[inline(always)]
pub(crate) fn mul(_cpu: Cpu, a: &Element, b: &Element) -> Element {
    #[cfg(target_arch = "x86_64")]
    if let Some(product) = super::x86::p25519::mul(_cpu, a, b) {
        return product;
    }
    mul_portable(a, b)
}

#[inline(never)]
fn mul_portable(a: &Element, b: &Element) -> Element {
    let mut wide = [0; 8];
    for i in 0..4 {
        let mut carry = 0;
        for j in 0..4 {
            (wide[i + j], carry) = limbs::mul_add(a[j], b[i], wide[i + j], carry);
        }
        wide[i + 4] = carry;
    }

    // The lower half plus 38 times the upper one. What overflows is at most 38.
    let mut folded = [0; 4];
    let mut overflow = 0;
    for i in 0..4 {
        (folded[i], overflow) = limbs::mul_add(wide[i + 4], WRAP, wide[i], overflow);
    }
    add_small(&folded, overflow.wrapping_mul(WRAP))
}

/// The residue, below p.
pub(crate) fn reduce(a: &Element) -> Element {
    // 2^256 is 2p + 38, so p may have to be taken off twice.
    let mut residue = *a;
    for _ in 0..2 {
        let (lowered, borrow) = limbs::sub(&residue, &P);
        residue = Mask::from_bit(borrow.into()).select(&residue, &lowered);
    }
    residue
}

/// 1/a, or 0 for 0.
pub(crate) fn invert(a: &Element) -> Element {
    let modulus = Modulus { p: P, factor: limbs::negated_inverse(P[0]), is_p256: false };
    inverse::divide(&modulus, 255, &[1, 0, 0, 0], &reduce(a))
}
