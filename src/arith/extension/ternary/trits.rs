//! Coefficients from GF(3), 64 to a pair of words. Every operation takes constant time.

use crate::arith::ct::Mask;

/// 64 coefficients. Where one is zero, its bit of `negative` may be anything.
#[derive(Clone, Copy, Default)]
pub(in crate::arith) struct Trits {
    pub(in crate::arith) nonzero: u64,
    pub(in crate::arith) negative: u64,
}

impl Trits {
    /// Where `self` is zero the sum is `other`. Elsewhere `kept` marks the places where a sum of
    /// two is not zero, and so has the opposite sign, and where the sign of a lone `self` differs
    /// from the unused one of `other`.
    #[inline(always)]
    pub(in crate::arith) fn plus(self, other: Self) -> Self {
        let kept = self.nonzero & (self.negative ^ (other.negative ^ other.nonzero));
        Self { nonzero: (self.nonzero ^ other.nonzero) | kept, negative: other.negative ^ kept }
    }

    /// The products of the coefficients, place by place.
    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self { nonzero: self.nonzero & other.nonzero, negative: self.negative ^ other.negative }
    }

    #[inline(always)]
    pub(super) fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// The coefficient in place `bit`, in every place.
    #[inline(always)]
    pub(super) fn spread(self, bit: usize) -> Self {
        let fill = |word: u64| ((word << (63 - bit)) as i64 >> 63) as u64;
        Self { nonzero: fill(self.nonzero), negative: fill(self.negative) }
    }

    /// Moves up by `shift`, which is below 64, and fills in from the word `below`.
    #[inline(always)]
    pub(super) fn shifted_up(self, below: Self, shift: usize) -> Self {
        let join = |own: u64, below: u64| own << shift | below >> 1 >> (63 - shift);
        Self {
            nonzero: join(self.nonzero, below.nonzero),
            negative: join(self.negative, below.negative),
        }
    }

    /// Moves down by `shift`, which is below 64, and fills in from the word `above`.
    #[inline(always)]
    pub(super) fn shifted_down(self, above: Self, shift: usize) -> Self {
        let join = |own: u64, above: u64| own >> shift | above << 1 << (63 - shift);
        Self {
            nonzero: join(self.nonzero, above.nonzero),
            negative: join(self.negative, above.negative),
        }
    }

    /// Exchanges the two if the condition holds.
    #[inline(always)]
    pub(super) fn swap_if(&mut self, other: &mut Self, condition: Mask) {
        let nonzero = (self.nonzero ^ other.nonzero) & condition.word();
        let negative = (self.negative ^ other.negative) & condition.word();
        for side in [self, other] {
            side.nonzero ^= nonzero;
            side.negative ^= negative;
        }
    }
}

/// Public digits from 0 to 2, lowest first, as words.
pub(super) fn pack(digits: &[u8]) -> Vec<Trits> {
    let mut words = vec![Trits::default(); digits.len().div_ceil(64)];
    for (i, &digit) in digits.iter().enumerate() {
        words[i / 64].nonzero |= u64::from(digit != 0) << (i % 64);
        words[i / 64].negative |= u64::from(digit == 2) << (i % 64);
    }
    words
}
