//! The comb of [`super::comb`] on eight scalars at once.

use super::comb::{Comb, Windows};
use super::law::{Affine, Coefficient, Equation, Jacobian, Law};
use crate::arith::Field;
use crate::arith::x86::lanes::{LANES, Lanes, Vector};
use num_bigint::BigUint;

/// Gives the 32 entries a row that [`Lanes::look_up`] takes.
const WIDTH: usize = 6;

pub(super) struct LaneComb {
    law: Law<Lanes>,
    windows: Windows,
    rows: Vec<Affine<[Vector; 4]>>,
}

impl LaneComb {
    /// Succeeds if there is a vector back end for this field on this processor.
    pub(super) fn new<F: Field>(law: &Law<F>, point: &Affine<F::El>, q: &BigUint) -> Option<Self> {
        if !F::PRIME || law.equation != Equation::Short {
            return None;
        }
        let f = Lanes::new(law.f.size(), point.x.as_ref().len(), law.f.cpu())?;
        let windows = Windows::new(WIDTH, q);
        let comb = Comb::new(law, point, windows);
        let transpose = |row: &[Affine<F::El>], pick: fn(&Affine<F::El>) -> &[u64]| {
            std::array::from_fn(|v| f.enter(std::array::from_fn(|i| pick(&row[LANES * v + i]))))
        };
        let rows = comb.entries.chunks(windows.row_len()).map(|row| Affine {
            x: transpose(row, |entry| entry.x.as_ref()),
            y: transpose(row, |entry| entry.y.as_ref()),
        });
        let rows = rows.collect();
        // Addition on the short equation uses no coefficient.
        let [a, b, c] = [const { Coefficient::Zero }; 3];
        Some(Self { law: Law { f, equation: Equation::Short, a, b, c }, windows, rows })
    }

    fn term(&self, scalars: &[&[u64]], i: usize) -> Affine<Vector> {
        let (mut indices, mut signs) = ([0; LANES], 0);
        for (lane, k) in scalars.iter().enumerate() {
            let negative;
            (indices[lane], negative) = self.windows.digit(k, i);
            signs |= (negative as u8) << lane;
        }
        let (f, row) = (&self.law.f, &self.rows[i]);
        Affine { x: f.look_up(&row.x, indices), y: f.negate_if(signs, &f.look_up(&row.y, indices)) }
    }

    /// What [`Comb::times`] gives for each scalar.
    pub(super) fn times<F: Field>(&self, f: &F, scalars: &[&[u64]]) -> Vec<Jacobian<F::El>> {
        let element = |words: &[u64; 4]| {
            let mut element = f.zero();
            element.as_mut().iter_mut().zip(words).for_each(|(out, word)| *out = *word);
            element
        };
        let mut points = Vec::with_capacity(scalars.len());
        for group in scalars.chunks(LANES) {
            let mut sum = self.law.project(&self.term(group, 0));
            for i in 1..self.windows.count {
                sum = self.law.add_distinct(&sum, &self.term(group, i));
            }
            let [x, y, z] = [sum.x, sum.y, sum.z].map(|vector| self.law.f.leave(&vector));
            points.extend((0..group.len()).map(|i| Jacobian {
                x: element(&x[i]),
                y: element(&y[i]),
                z: element(&z[i]),
            }));
        }
        points
    }
}
