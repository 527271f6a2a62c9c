//! Ed25519's points in the lanes of AVX-512, and a running sum with a partial sum in each lane.

use super::Curve;
use super::comb::Entry;
use super::law::{Addend, Extended, Law};
use super::sum::Sum;
use crate::arith::ct::Mask;
use crate::arith::limbs;
use crate::arith::x86::lanes25519::{LANES, Lanes25519, Vector};
use std::array::from_fn;

impl Law for Lanes25519 {
    const TWISTED: bool = true;
}

/// Succeeds for Ed25519, which is the twisted curve, if the processor can run the kernel.
#[inline(always)]
pub(super) fn lanes_for<C: Curve>(curve: C) -> Option<Lanes25519> {
    if C::TWISTED { Lanes25519::new(curve.cpu()) } else { None }
}

/// Puts eight entries into the lanes.
#[inline(always)]
pub(super) fn enter<C: Curve>(lanes: Lanes25519, entries: &[Entry<C>]) -> Addend<Vector> {
    Addend {
        u: lanes.enter(from_fn(|lane| entries[lane].u.as_ref())),
        v: lanes.enter(from_fn(|lane| entries[lane].v.as_ref())),
        w: lanes.enter(from_fn(|lane| entries[lane].w.as_ref())),
    }
}

/// Negates the terms for which `negative` holds.
#[inline(always)]
pub(super) fn with_signs(
    lanes: Lanes25519,
    terms: &Addend<Vector>,
    negative: [Mask; LANES],
) -> Addend<Vector> {
    let negated = lanes.negate_addend(terms);
    Addend {
        u: lanes.select(negative, &negated.u, &terms.u),
        v: lanes.select(negative, &negated.v, &terms.v),
        w: lanes.select(negative, &negated.w, &terms.w),
    }
}

/// The point in one lane.
pub(super) fn leave<C: Curve>(
    curve: C,
    lanes: Lanes25519,
    points: &Extended<Vector>,
    lane: usize,
) -> Extended<C::El> {
    let element = |coordinate: &Vector| {
        let mut stored = C::Limbs::default();
        limbs::fill(stored.as_mut(), lanes.leave(coordinate, lane).into_iter());
        curve.load(&stored)
    };
    let Extended { x, y, z, t } = points;
    Extended { x: element(x), y: element(y), z: element(z), t: element(t) }
}

pub(super) struct PartialSums<C: Curve> {
    curve: C,
    lanes: Lanes25519,
    sums: Extended<Vector>,
    /// Terms that wait for the other lanes to fill. The first `waiting` count.
    entries: [Entry<C>; LANES],
    negative: [Mask; LANES],
    waiting: usize,
}

impl<C: Curve> PartialSums<C> {
    #[inline(always)]
    pub(super) fn new(curve: C) -> Option<Self> {
        let lanes = lanes_for(curve)?;
        Some(Self {
            curve,
            lanes,
            sums: lanes.run(|| lanes.identity()),
            entries: [Self::identity_entry(); LANES],
            negative: [Mask::from_bit(0); LANES],
            waiting: 0,
        })
    }

    /// The identity is (0, 1), so y - x and y + x are 1, and 2dxy is 0.
    fn identity_entry() -> Entry<C> {
        let mut one = C::Limbs::default();
        one.as_mut()[0] = 1;
        Addend { u: one, v: one, w: C::Limbs::default() }
    }

    /// Adds the waiting terms, one to each lane.
    #[inline(never)]
    fn flush(&mut self) {
        if self.waiting == 0 {
            return;
        }
        self.entries[self.waiting..].fill(Self::identity_entry());
        self.waiting = 0;
        let Self { lanes, entries, negative, sums, .. } = self;
        lanes.run(
            #[inline(always)]
            || {
                let terms = with_signs(*lanes, &enter::<C>(*lanes, entries), *negative);
                *sums = lanes.plus(sums, &terms);
            },
        );
    }

    /// Adds to the sum in lane i the one in lane i XOR `distance`.
    #[inline(never)]
    fn add_lanes(&mut self, distance: usize) {
        let Self { lanes, sums, .. } = self;
        lanes.run(
            #[inline(always)]
            || {
                let others = Extended {
                    x: lanes.exchange(&sums.x, distance),
                    y: lanes.exchange(&sums.y, distance),
                    z: lanes.exchange(&sums.z, distance),
                    t: lanes.exchange(&sums.t, distance),
                };
                *sums = lanes.plus_extended(sums, &others, &lanes.enter([C::D.as_ref(); LANES]));
            },
        );
    }

    pub(super) fn total(&mut self) -> Extended<C::El> {
        self.flush();
        for level in 0..LANES.ilog2() {
            self.add_lanes(1 << level);
        }
        leave(self.curve, self.lanes, &self.sums, 0)
    }
}

impl<C: Curve> Sum<C> for PartialSums<C> {
    fn add(&mut self, entry: &Entry<C>, negative: Mask) {
        self.entries[self.waiting] = *entry;
        self.negative[self.waiting] = negative;
        self.waiting += 1;
        if self.waiting == LANES {
            self.flush();
        }
    }

    fn double(&mut self) {
        self.flush();
        self.add_lanes(0);
    }
}
