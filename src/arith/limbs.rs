//! Unsigned integers as 64-bit limbs, least significant first.

use super::ct::Mask;
use num_bigint::BigUint;

/// Returns a + b mod 2^(64N), and the carry.
#[inline(always)]
pub(crate) fn add<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let (mut sum, mut carry) = ([0; N], false);
    for i in 0..N {
        (sum[i], carry) = a[i].carrying_add(b[i], carry);
    }
    (sum, carry)
}

/// Returns a - b mod 2^(64N), and the borrow.
#[inline(always)]
pub(crate) fn sub<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], bool) {
    let (mut difference, mut borrow) = ([0; N], false);
    for i in 0..N {
        (difference[i], borrow) = a[i].borrowing_sub(b[i], borrow);
    }
    (difference, borrow)
}

#[inline(always)]
pub(crate) fn is_zero(a: &[u64]) -> Mask {
    Mask::is_zero(a.iter().fold(0, |sum, limb| sum | limb))
}

/// The `count` bits from bit `start` up, for `count` below 64. Bits past the end are zero.
#[inline(always)]
pub(crate) fn bits(a: &[u64], start: usize, count: usize) -> u64 {
    let limb = |i| u128::from(a.get(i).copied().unwrap_or(0));
    let pair = limb(start / 64) | limb(start / 64 + 1) << 64;
    (pair >> (start % 64)) as u64 & ((1 << count) - 1)
}

/// The low N limbs of `value`.
pub(crate) fn from_big<const N: usize>(value: &BigUint) -> [u64; N] {
    let mut digits = value.iter_u64_digits();
    std::array::from_fn(|_| digits.next().unwrap_or(0))
}

pub(crate) fn to_big(a: &[u64]) -> BigUint {
    match cfg!(target_endian = "little") {
        true => BigUint::from_slice(bytemuck::cast_slice(a)),
        false => BigUint::new(a.iter().flat_map(|&l| [l as u32, (l >> 32) as u32]).collect()),
    }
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
        *out.get_mut(i).unwrap_or(&mut excess) |= limb;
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

/// The inverse of -`odd` mod 2^64. Each of Newton's steps doubles the three bits known at first.
pub(crate) fn negated_inverse(odd: u64) -> u64 {
    let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
    (0..5).fold(odd, step).wrapping_neg()
}
