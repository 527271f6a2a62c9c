//! Unsigned integers as 64-bit limbs, least significant first.

use super::ct::Mask;
use num_bigint::BigUint;

/// Returns a + b + `carry` mod 2^64, and the carry.
#[inline(always)]
pub(crate) fn add_with_carry(a: u64, b: u64, carry: bool) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    return super::x86::montgomery::add_with_carry(a, b, carry);
    #[cfg(not(target_arch = "x86_64"))]
    {
        let (partial, first) = a.overflowing_add(b);
        let (sum, second) = partial.overflowing_add(carry.into());
        (sum, first | second)
    }
}

/// Returns a - b - `borrow` mod 2^64, and the borrow.
#[inline(always)]
pub(crate) fn sub_with_borrow(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    return super::x86::montgomery::sub_with_borrow(a, b, borrow);
    #[cfg(not(target_arch = "x86_64"))]
    {
        let (partial, first) = a.overflowing_sub(b);
        let (difference, second) = partial.overflowing_sub(borrow.into());
        (difference, first | second)
    }
}

/// Returns the low and the high limb of ab + c + d, which is at most 2^128 - 1.
#[inline(always)]
pub(crate) fn mul_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let product = u128::from(a).wrapping_mul(b.into());
    let sum = product.wrapping_add(c.into()).wrapping_add(d.into());
    (sum as u64, (sum >> 64) as u64)
}

/// Returns a + b mod 2^(64N), and the carry.
#[inline(always)]
pub(crate) fn add<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let mut sum = [0; N];
    let mut carry = false;
    for i in 0..N {
        (sum[i], carry) = add_with_carry(a[i], b[i], carry);
    }
    (sum, carry)
}

/// Returns a - b mod 2^(64N), and the borrow.
#[inline(always)]
pub(crate) fn sub<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let mut difference = [0; N];
    let mut borrow = false;
    for i in 0..N {
        (difference[i], borrow) = sub_with_borrow(a[i], b[i], borrow);
    }
    (difference, borrow)
}

#[inline(always)]
pub(crate) fn is_zero(a: &[u64]) -> Mask {
    Mask::is_zero(a.iter().fold(0, |sum, limb| sum | limb))
}

#[inline(always)]
pub(crate) fn is_below<const N: usize>(a: &[u64; N], bound: &[u64; N]) -> Mask {
    let (_, borrow) = sub(a, bound);
    Mask::from_bit(borrow.into())
}

pub(crate) fn is_below_vartime(a: &[u64], bound: &BigUint) -> bool {
    let len = a.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
    let bound = bound.iter_u64_digits();
    if len != bound.len() {
        return len < bound.len();
    }
    a[..len].iter().copied().rev().lt(bound.rev())
}

/// The `count` bits from bit `start` up, for `count` below 64. Bits past the end are zero.
#[inline(always)]
pub(crate) fn bits(a: &[u64], start: usize, count: usize) -> u64 {
    let limb = |i| u128::from(a.get(i).copied().unwrap_or(0));
    let pair = limb(start / 64) | limb(start / 64 + 1) << 64;
    (pair >> (start % 64)) as u64 & ((1 << count) - 1)
}

/// a / 2^`count`, for a public `count` below 64.
pub(crate) fn shift_right<const N: usize>(a: &[u64; N], count: u32) -> [u64; N] {
    std::array::from_fn(|i| {
        let above = a.get(i + 1).copied().unwrap_or(0);
        ((u128::from(above) << 64 | u128::from(a[i])) >> count) as u64
    })
}

/// Fills `out` with the first of `limbs`, and with zeros if they run out.
pub(crate) fn fill(out: &mut [u64], mut limbs: impl Iterator<Item = u64>) {
    out.fill_with(|| limbs.next().unwrap_or(0));
}

/// The low N limbs of `value`.
pub(crate) fn from_big<const N: usize>(value: &BigUint) -> [u64; N] {
    let mut out = [0; N];
    fill(&mut out, value.iter_u64_digits());
    out
}

pub(crate) fn to_big(a: &[u64]) -> BigUint {
    if cfg!(target_endian = "little") {
        return BigUint::from_slice(bytemuck::cast_slice(a));
    }
    BigUint::new(a.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

/// Reads a big-endian integer into `out`, and says whether it fits.
pub(crate) fn read_be(octets: &[u8], out: &mut [u64]) -> Mask {
    out.fill(0);
    let mut excess = 0;
    for (i, chunk) in octets.rchunks(8).enumerate() {
        let limb = match chunk.try_into() {
            Ok(whole) => u64::from_be_bytes(whole),
            Err(_) => chunk.iter().fold(0, |limb, &octet| limb << 8 | u64::from(octet)),
        };
        match out.get_mut(i) {
            Some(place) => *place = limb,
            None => excess |= limb,
        }
    }
    Mask::is_zero(excess)
}

/// Fills `out` with the low octets of `a`, big-endian.
pub(crate) fn write_be(a: &[u64], out: &mut [u8]) {
    for (i, chunk) in out.rchunks_mut(8).enumerate() {
        let octets = a.get(i).unwrap_or(&0).to_be_bytes();
        match <&mut [u8; 8]>::try_from(&mut *chunk) {
            Ok(whole) => *whole = octets,
            Err(_) => chunk.copy_from_slice(&octets[8 - chunk.len()..]),
        }
    }
}

/// The inverse of -`odd` mod 2^64.
pub(crate) fn negated_inverse(odd: u64) -> u64 {
    // An odd number is its own inverse mod 8, and each of Newton's steps doubles the right bits.
    let mut inverse = odd;
    for _ in 0..5 {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
    }
    inverse.wrapping_neg()
}
