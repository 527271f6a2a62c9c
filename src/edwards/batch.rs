//! Eight secret multiples of Ed25519's base point at once, one in each lane, in constant time.
//!
//! The comb is that of [`super::comb`]. A block fits in registers, so one pass over the table
//! serves all eight scalars.

use super::Curve;
use super::comb::{Comb, Signs};
use super::lanes::{enter, leave, with_signs};
use super::law::{Addend, Extended, Law};
use crate::arith::ct::Mask;
use crate::arith::x86::lanes25519::{LANES, Lanes25519, Vector};
use std::array::from_fn;

/// Fewer scalars than this are faster one by one.
pub(super) const MIN_SCALARS: usize = 4;

/// The 16 entries of a block, eight to a vector.
type Block = [Addend<Vector>; 2];

pub(crate) struct LaneComb<C: Curve> {
    lanes: Lanes25519,
    comb: &'static Comb<C>,
    blocks: Vec<Block>,
}

impl<C: Curve> LaneComb<C> {
    /// Copies a table of the secret shape.
    pub(super) fn new(lanes: Lanes25519, comb: &'static Comb<C>) -> Self {
        let shape = C::SHAPES.secret;
        assert!(shape.block_len() == 2 * LANES && shape.spacing == 1);
        let mut blocks = Vec::with_capacity(shape.blocks::<C>());
        lanes.run(
            #[inline(always)]
            || {
                for block in comb.blocks() {
                    let (lower, upper) = block.split_at(LANES);
                    blocks.push([enter::<C>(lanes, lower), enter::<C>(lanes, upper)]);
                }
            },
        );
        Self { lanes, comb, blocks }
    }

    /// Writes what [`Comb::times`] gives for each of one to eight scalars.
    pub(super) fn times(&self, curve: C, scalars: &[C::Encoded], out: &mut [Extended<C::El>]) {
        let lanes = self.lanes;
        // Spare lanes repeat the last scalar.
        let scalar = |lane: usize| &scalars[lane.min(scalars.len() - 1)];
        let corrections: [_; LANES] = from_fn(|lane| self.comb.correction(scalar(lane)));
        lanes.run(
            #[inline(always)]
            || {
                let signs: [_; LANES] =
                    from_fn(|lane| Signs::new::<C>(scalar(lane), C::SHAPES.secret));
                let mut sums = lanes.plus(&lanes.identity(), &enter::<C>(lanes, &corrections));
                for (i, [lower, upper]) in self.blocks.iter().enumerate() {
                    let mut indices = [0; LANES];
                    let mut negative = [Mask::from_bit(0); LANES];
                    for lane in 0..LANES {
                        let digit = signs[lane].digit(C::SHAPES.secret, i, 0);
                        indices[lane] = digit.index as u64;
                        negative[lane] = digit.negative;
                    }
                    let terms = Addend {
                        u: lanes.look_up(&lower.u, &upper.u, indices),
                        v: lanes.look_up(&lower.v, &upper.v, indices),
                        w: lanes.look_up(&lower.w, &upper.w, indices),
                    };
                    sums = lanes.plus(&sums, &with_signs(lanes, &terms, negative));
                }
                for (lane, point) in out.iter_mut().enumerate() {
                    *point = leave(curve, lanes, &sums, lane);
                }
            },
        );
    }
}
