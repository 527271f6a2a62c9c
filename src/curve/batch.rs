//! The comb of [`super::comb`] on eight scalars at once, over a prime field of up to 384 bits.

use super::comb::{Comb, Windows};
use super::law::{Affine, Coefficient, Equation, Jacobian, Law};
use super::point::Claim;
use super::prepared::Multiplier;
use crate::arith::x86::lanes::{LANES, Lanes, Vector};
use crate::arith::{Field, Ring, limbs};
use num_bigint::BigUint;

/// Gives the 32 entries a row that [`Lanes::look_up`] takes.
const WIDTH: usize = 6;
/// Fewer scalars than this are faster one by one.
pub(super) const MIN_SCALARS: usize = 3;

/// A point's table, in as few limbs as hold its field.
pub(super) enum LaneComb {
    UpTo256Bits(Box<Rows<5>>),
    UpTo384Bits(Box<Rows<8>>),
}

impl LaneComb {
    /// Succeeds if there is a vector back end for this field on this processor.
    pub(super) fn new<F: Field>(law: &Law<F>, point: &Affine<F::El>, q: &BigUint) -> Option<Self> {
        if !F::PRIME || law.equation != Equation::Short {
            return None;
        }
        if let Some(rows) = Rows::new(law, point, q) {
            return Some(Self::UpTo256Bits(rows));
        }
        Rows::new(law, point, q).map(Self::UpTo384Bits)
    }

    /// What [`Comb::times`] gives for each scalar.
    pub(super) fn times<F: Field>(&self, f: &F, scalars: &[&[u64]]) -> Vec<Jacobian<F::El>> {
        let mut points = Vec::with_capacity(scalars.len());
        let mut keep = |point: Jacobian<&[u64]>| points.push(over_field(f, point));
        for group in scalars.chunks(LANES) {
            match self {
                Self::UpTo256Bits(rows) => rows.times(group, &mut keep),
                Self::UpTo384Bits(rows) => rows.times(group, &mut keep),
            }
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
        let mut keep = |point: Jacobian<&[u64]>| points.push(over_field(f, point));
        for group in claims.chunks(LANES) {
            match (self, y) {
                (Self::UpTo256Bits(g), Self::UpTo256Bits(y)) => g.sums(y, group, &mut keep),
                (Self::UpTo384Bits(g), Self::UpTo384Bits(y)) => g.sums(y, group, &mut keep),
                _ => unreachable!("the points are on one curve"),
            }
        }
        points
    }
}

fn over_field<F: Field>(f: &F, point: Jacobian<&[u64]>) -> Jacobian<F::El> {
    let element = |words: &[u64]| {
        let mut element = f.zero();
        limbs::fill(element.as_mut(), words.iter().copied());
        element
    };
    Jacobian { x: element(point.x), y: element(point.y), z: element(point.z) }
}

/// Takes a result, as the words of its coordinates.
type Receiver<'a> = &'a mut dyn FnMut(Jacobian<&[u64]>);

/// One coordinate of each entry of a row.
type Column<const LIMBS: usize> = [Vector<LIMBS>; 4];

pub(super) struct Rows<const LIMBS: usize> {
    law: Law<Lanes<LIMBS>>,
    windows: Windows,
    rows: Vec<Affine<Column<LIMBS>>>,
}

impl<const LIMBS: usize> Rows<LIMBS> {
    fn new<F: Field>(law: &Law<F>, point: &Affine<F::El>, q: &BigUint) -> Option<Box<Self>> {
        let f = Lanes::new(law.f.size(), point.x.as_ref().len(), law.f.cpu())?;
        let windows = Windows::new(WIDTH, q);
        let comb = Comb::new(law, point, windows);

        let empty = Affine { x: [f.zero(); 4], y: [f.zero(); 4] };
        let mut rows = vec![empty; windows.count];
        for (row, entries) in rows.iter_mut().zip(comb.entries.chunks(windows.row_len())) {
            for (i, eight) in entries.chunks(LANES).enumerate() {
                row.x[i] = f.enter(std::array::from_fn(|lane| eight[lane].x.as_ref()));
                row.y[i] = f.enter(std::array::from_fn(|lane| eight[lane].y.as_ref()));
            }
        }

        // Addition on the short equation uses no coefficient.
        let law = Law {
            f,
            equation: Equation::Short,
            a: Coefficient::Zero,
            b: Coefficient::Zero,
            c: Coefficient::Zero,
        };
        Some(Box::new(Self { law, windows, rows }))
    }

    /// Term i of up to eight multipliers, in constant time.
    fn term<'a>(
        &self,
        multipliers: impl Iterator<Item = Multiplier<'a>>,
        i: usize,
    ) -> Affine<Vector<LIMBS>> {
        let mut places = [0; LANES];
        let mut signs = 0;
        for (lane, k) in multipliers.enumerate() {
            let digit = self.windows.digit(k.odd, i);
            places[lane] = digit.place;
            signs |= (digit.sign_bit as u8 ^ u8::from(k.negated)) << lane;
        }
        let f = &self.law.f;
        let row = &self.rows[i];
        Affine { x: f.look_up(&row.x, &places), y: f.negate_if(signs, &f.look_up(&row.y, &places)) }
    }

    /// Up to eight multiples of the point, in constant time.
    fn multiples<'a>(
        &self,
        multipliers: impl Iterator<Item = Multiplier<'a>> + Clone,
    ) -> Jacobian<Vector<LIMBS>> {
        let mut sum = self.law.project(&self.term(multipliers.clone(), 0));
        for i in 1..self.windows.count {
            sum = self.law.add_distinct(&sum, &self.term(multipliers.clone(), i));
        }
        sum
    }

    /// Hands over the first `count` lanes of `sum`.
    fn unpack(&self, sum: &Jacobian<Vector<LIMBS>>, count: usize, receiver: Receiver<'_>) {
        let xs = self.law.f.leave(&sum.x);
        let ys = self.law.f.leave(&sum.y);
        let zs = self.law.f.leave(&sum.z);
        for lane in 0..count {
            receiver(Jacobian { x: &xs[lane], y: &ys[lane], z: &zs[lane] });
        }
    }

    /// [`LaneComb::times`] for up to eight scalars.
    fn times(&self, scalars: &[&[u64]], receiver: Receiver<'_>) {
        let products = self.multiples(scalars.iter().map(|odd| Multiplier { odd, negated: false }));
        self.unpack(&products, scalars.len(), receiver);
    }

    /// [`LaneComb::sums`] for up to eight claims.
    fn sums(&self, y: &Self, claims: &[Claim<'_>], receiver: Receiver<'_>) {
        let mut sum = self.multiples(claims.iter().map(|claim| claim.u));
        for i in 0..self.windows.count {
            sum = self.law.add_distinct(&sum, &y.term(claims.iter().map(|claim| claim.v), i));
        }
        self.unpack(&sum, claims.len(), receiver);
    }
}
