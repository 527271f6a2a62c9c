//! Plain integers below a group's order q, as limbs. Nothing here branches on one.

use super::Few;
use crate::arith::ct::Mask;
use crate::arith::{Field, Prime, Ring, limbs};
use zeroize::{Zeroize, Zeroizing};

/// A secret number from 1 to q - 1, as limbs.
pub(crate) type Scalar = Zeroizing<Vec<u64>>;

/// One secret number for each signature of a batch, wiped when dropped.
pub(super) struct Secrets<const N: usize>(pub(super) Few<[u64; N]>);

impl<const N: usize> Secrets<N> {
    pub(super) fn zeros(count: usize) -> Self {
        Self(Few::from_elem([0; N], count))
    }
}

impl<const N: usize> Drop for Secrets<N> {
    fn drop(&mut self) {
        self.0.as_flattened_mut().zeroize();
    }
}

impl<const N: usize> Prime<N> {
    /// The octets that q has.
    pub(super) fn octets(&self) -> usize {
        self.size().bits().div_ceil(8) as usize
    }

    /// Whether `value` is from 1 to q - 1.
    pub(super) fn is_scalar(&self, value: &[u64; N]) -> Mask {
        limbs::is_below(value, self.modulus()) & !limbs::is_zero(value)
    }

    /// Reads a big-endian integer of any length, and says whether it is from 1 to q - 1.
    pub(super) fn read_scalar(&self, octets: &[u8]) -> ([u64; N], Mask) {
        let mut value = [0; N];
        let fits = limbs::read_be(octets, &mut value);
        (value, fits & self.is_scalar(&value))
    }

    /// The integer in the first bits of `octets`, as many bits as q has if there are more. It is
    /// below 2q. This is `bits2int` of RFC 6979, section 2.3.2.
    pub(super) fn leading_bits(&self, octets: &[u8]) -> [u64; N] {
        let kept = &octets[..octets.len().min(self.octets())];
        let excess = (8 * kept.len()).saturating_sub(self.size().bits() as usize);
        let mut value = [0; N];
        limbs::read_be(kept, &mut value);
        limbs::shift_right(&value, excess as u32)
    }

    /// `value` mod q, for any `value`.
    pub(super) fn reduced(&self, value: &[u64; N]) -> [u64; N] {
        // An element times a plain integer is a plain, reduced integer.
        self.mul(&self.one(), value)
    }

    /// k or q - k, whichever is odd, and whether it is the second. k is below q.
    pub(super) fn odd(&self, k: &[u64; N]) -> ([u64; N], Mask) {
        let is_even = !Mask::from_bit(k[0]);
        let (negated, _) = limbs::sub(self.modulus(), k);
        (is_even.select(&negated, k), is_even)
    }

    /// The smaller of s and q - s.
    pub(super) fn low(&self, s: &[u64; N]) -> [u64; N] {
        let negated = self.neg(s);
        limbs::is_below(s, &negated).select(s, &negated)
    }
}
