//! The comb of [`super::comb`] on eight scalars at once.

use super::comb::{Comb, Windows};
use super::law::{Affine, Coefficient, Equation, Jacobian, Law};
use super::point::Claim;
use super::prepared::Multiplier;
use crate::arith::x86::lanes::{LANES, Lanes, Vector};
use crate::arith::{Field, limbs};
use num_bigint::BigUint;

/// Gives the 32 entries a row that [`Lanes::look_up`] takes.
const WIDTH: usize = 6;
/// Fewer scalars than this are faster one by one.
pub(super) const MIN_SCALARS: usize = 3;

/// One coordinate of each entry of a row.
type Column = [Vector; 4];

pub(super) struct LaneComb {
    law: Law<Lanes>,
    windows: Windows,
    rows: Vec<Affine<Column>>,
}

impl LaneComb {
    /// Succeeds if there is a vector back end for this field on this processor.
    pub(super) fn new<F: Field>(law: &Law<F>, point: &Affine<F::El>, q: &BigUint) -> Option<Self> {
        if !F::PRIME || law.equation != Equation::Short {
            return None;
        }
        let f = Lanes::new(law.f.size(), point.x.as_ref().len(), law.f.cpu())?;
        let windows = Windows::new(WIDTH, q);
        let column = |row: &[Affine<F::El>], coordinate: fn(&Affine<F::El>) -> &[u64]| {
            std::array::from_fn(|v| {
                f.enter(std::array::from_fn(|i| coordinate(&row[LANES * v + i])))
            })
        };
        let mut rows = Vec::with_capacity(windows.count);
        for row in Comb::new(law, point, windows).entries.chunks(windows.row_len()) {
            let x = column(row, |entry| entry.x.as_ref());
            let y = column(row, |entry| entry.y.as_ref());
            rows.push(Affine { x, y });
        }
        // Addition on the short equation uses no coefficient.
        let law = Law {
            f,
            equation: Equation::Short,
            a: Coefficient::Zero,
            b: Coefficient::Zero,
            c: Coefficient::Zero,
        };
        Some(Self { law, windows, rows })
    }

    /// Term i of up to eight multipliers, in constant time.
    fn term<'a>(
        &self,
        multipliers: impl Iterator<Item = Multiplier<'a>>,
        i: usize,
    ) -> Affine<Vector> {
        let mut places = [0; LANES];
        let mut signs = 0;
        for (lane, k) in multipliers.enumerate() {
            let (place, negative) = self.windows.digit(k.odd, i);
            places[lane] = place;
            signs |= (negative as u8 ^ u8::from(k.negated)) << lane;
        }
        let f = &self.law.f;
        let row = &self.rows[i];
        Affine { x: f.look_up(&row.x, places), y: f.negate_if(signs, &f.look_up(&row.y, places)) }
    }

    /// Appends the first `count` lanes of `sum` to `out`, as points over `f`.
    fn unpack<F: Field>(
        &self,
        f: &F,
        sum: &Jacobian<Vector>,
        count: usize,
        out: &mut Vec<Jacobian<F::El>>,
    ) {
        let element = |words: [u64; 4]| {
            let mut element = f.zero();
            limbs::fill(element.as_mut(), words.into_iter());
            element
        };
        let xs = self.law.f.leave(&sum.x);
        let ys = self.law.f.leave(&sum.y);
        let zs = self.law.f.leave(&sum.z);
        for lane in 0..count {
            out.push(Jacobian { x: element(xs[lane]), y: element(ys[lane]), z: element(zs[lane]) });
        }
    }

    /// What [`Comb::times`] gives for each scalar.
    pub(super) fn times<F: Field>(&self, f: &F, scalars: &[&[u64]]) -> Vec<Jacobian<F::El>> {
        let mut points = Vec::with_capacity(scalars.len());
        for group in scalars.chunks(LANES) {
            let multipliers = || group.iter().map(|odd| Multiplier { odd, negated: false });
            let mut sum = self.law.project(&self.term(multipliers(), 0));
            for i in 1..self.windows.count {
                sum = self.law.add_distinct(&sum, &self.term(multipliers(), i));
            }
            self.unpack(f, &sum, group.len(), &mut points);
        }
        points
    }

    /// uG + vY for each claim, where this is G's comb. If an addition on the way was a doubling or
    /// gave infinity then Z is 0, and the caller must work that sum out alone.
    pub(super) fn sums<F: Field>(
        &self,
        f: &F,
        y: &Self,
        claims: &[Claim<'_>],
    ) -> Vec<Jacobian<F::El>> {
        let mut points = Vec::with_capacity(claims.len());
        for group in claims.chunks(LANES) {
            let us = || group.iter().map(|claim| claim.u);
            let vs = || group.iter().map(|claim| claim.v);
            let mut sum = self.law.project(&self.term(us(), 0));
            for i in 1..self.windows.count {
                sum = self.law.add_distinct(&sum, &self.term(us(), i));
            }
            for i in 0..self.windows.count {
                sum = self.law.add_distinct(&sum, &y.term(vs(), i));
            }
            self.unpack(f, &sum, group.len(), &mut points);
        }
        points
    }
}
