//! Groups and points with the field's type erased. Coordinates cross as radix-P integers.

use super::law::Law;
use super::member::Member;
use super::prepared::Multiplier;
use super::{Few, Parameters};
use crate::arith::ct::Mask;
use crate::arith::{Cpu, Field, FieldUser};
use crate::error::Result;
use num_bigint::BigUint;
use std::{any::Any, sync::Arc};

pub(super) trait Group: Send + Sync {
    fn is_singular(&self) -> bool;

    /// The positive point with this x, if the curve has one.
    fn lift(self: Arc<Self>, x: &BigUint) -> Result<Option<Box<dyn Point>>>;
}

/// What an ECDSA signature says: that uG + vY is not infinity, and that its x is r mod q.
pub(crate) struct Claim<'a> {
    pub(super) u: Multiplier<'a>,
    pub(super) v: Multiplier<'a>,
    pub(super) r: &'a [u64],
}

#[derive(PartialEq, Eq)]
pub(crate) struct Coordinates {
    pub(crate) x: BigUint,
    pub(crate) y: BigUint,
}

/// A public point other than infinity. `q` is always the point's order.
pub(crate) trait Point: Send + Sync {
    fn as_any(&self) -> &dyn Any;

    fn coordinates(&self) -> Coordinates;

    /// Another point of this curve. The caller has checked that it is on the curve.
    fn sibling(&self, x: &BigUint, y: &BigUint) -> Box<dyn Point>;

    fn negated(&self) -> Box<dyn Point>;

    /// Whether y is the smaller of the two for this x. In every kind of field, that is the
    /// draft's rule.
    fn is_positive(&self) -> bool {
        self.coordinates().y <= self.negated().coordinates().y
    }

    /// k times the point, unless that is infinity.
    fn times_vartime(&self, k: &BigUint) -> Option<Box<dyn Point>>;

    /// k times the point, perhaps negated, for a secret odd k below q. The result is public.
    fn times(&self, k: &[u64], negate: Mask, q: &BigUint) -> Box<dyn Point>;

    /// For each secret odd k below q, the x of k times the point, mod q. The results are public,
    /// and share the limbs of `out` evenly.
    fn x_of_multiples(&self, scalars: &[&[u64]], q: &BigUint, out: &mut [u64]);

    /// Builds the full table for [`Self::check_claims`]. Secret multiples build their own.
    fn prepare(&self, q: &BigUint);

    /// Builds a compact table for a point that stands as Y in [`Self::check_claims`].
    fn prepare_compact(&self, q: &BigUint);

    /// The octets that the compact table takes, or 0 if this curve's points are too large for one.
    fn compact_table_octets(&self, q: &BigUint) -> usize;

    /// Whether the point has either table.
    fn is_prepared(&self) -> bool;

    /// Says of each claim whether it holds, with this point as G.
    fn check_claims(&self, y: &dyn Point, claims: &[Claim<'_>], q: &BigUint) -> Few<bool>;
}

pub(super) fn group(parameters: &Parameters, cpu: Cpu) -> Arc<dyn Group> {
    struct Build<'a>(&'a Parameters);

    impl FieldUser for Build<'_> {
        type Output = Arc<dyn Group>;

        fn run<F: Field>(self, field: F) -> Self::Output {
            let Parameters { equation, a, b, c, .. } = self.0;
            Arc::new(Law::new(field, *equation, [a, b, c]))
        }
    }

    parameters.field.with_field(cpu, Build(parameters))
}

impl<F: Field> Group for Law<F> {
    fn is_singular(&self) -> bool {
        Law::is_singular(self)
    }

    fn lift(self: Arc<Self>, x: &BigUint) -> Result<Option<Box<dyn Point>>> {
        let Some(at) = self.lift_vartime(&self.f.element(x))? else {
            return Ok(None);
        };
        let point = Member::boxed(&self, at);
        Ok(Some(if point.is_positive() { point } else { point.negated() }))
    }
}
