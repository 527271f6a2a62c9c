//! A running sum of table entries, in constant time.
//!
//! The terms of a comb can be added in any order. So where the processor has lanes for the field,
//! eight partial sums grow side by side, and are added up at the end.

use super::Curve;
use super::comb::Entry;
use super::law::{Addend, Extended};
use crate::arith::ct::Mask;

pub(super) trait Sum<C: Curve> {
    /// Adds the entry, or subtracts it if `negative` holds.
    fn add(&mut self, entry: &Entry<C>, negative: Mask);
    fn double(&mut self);
}

/// Starts a sum at the identity, lets `fill` work on it, and returns the result.
#[inline(always)]
pub(super) fn total<C: Curve>(curve: C, fill: impl FnOnce(&mut dyn Sum<C>)) -> Extended<C::El> {
    #[cfg(has_avx512_kernels)]
    if let Some(mut sums) = super::lanes::PartialSums::new(curve) {
        fill(&mut sums);
        return sums.total();
    }
    let mut sum = OneSum { curve, point: curve.identity() };
    fill(&mut sum);
    sum.point
}

struct OneSum<C: Curve> {
    curve: C,
    point: Extended<C::El>,
}

impl<C: Curve> Sum<C> for OneSum<C> {
    fn add(&mut self, entry: &Entry<C>, negative: Mask) {
        let curve = self.curve;
        let term =
            Addend { u: curve.load(&entry.u), v: curve.load(&entry.v), w: curve.load(&entry.w) };
        let negated = curve.negate_addend(&term);
        let signed = Addend {
            u: curve.select(negative, &negated.u, &term.u),
            v: curve.select(negative, &negated.v, &term.v),
            w: curve.select(negative, &negated.w, &term.w),
        };
        self.point = curve.plus(&self.point, &signed);
    }

    fn double(&mut self) {
        self.point = self.curve.twice(&self.point);
    }
}
