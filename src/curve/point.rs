//! Groups and points with the field's type erased. Coordinates cross as radix-P integers.

use super::comb::{Comb, PUBLIC_WIDTH, SECRET_WIDTH, Windows};
use super::law::{Affine, Jacobian, Law};
use super::{Parameters, wnaf};
use crate::arith::ct::{Mask, declassify};
use crate::arith::{Cpu, Field, FieldUser, limbs};
use crate::error::Result;
use num_bigint::BigUint;
use once_cell::race::OnceBox;
use std::{any::Any, sync::Arc};

/// Up to this many values of x are tried against a sum, to save inverting its Z.
const MAX_CANDIDATES: u8 = 8;

pub(super) trait Group: Send + Sync {
    fn is_singular(&self) -> bool;

    /// The positive point with this x, if the curve has one.
    fn lift(self: Arc<Self>, x: &BigUint) -> Result<Option<Box<dyn Point>>>;
}

/// A public point other than infinity. `q` is always the point's order.
pub(crate) trait Point: Any + Send + Sync {
    fn coordinates(&self) -> (BigUint, BigUint);

    fn negated(&self) -> Box<dyn Point>;

    /// Whether y is the smaller of the two for this x. In every kind of field, that is the
    /// draft's rule.
    fn is_positive(&self) -> bool {
        self.coordinates() <= self.negated().coordinates()
    }

    /// k times the point, unless that is infinity.
    fn times_vartime(&self, k: &BigUint) -> Option<Box<dyn Point>>;

    /// Builds a table for [`Self::sum_matches`]. The two calls before that build their own.
    fn prepare(&self, q: &BigUint);

    /// k times the point, perhaps negated, for a secret odd k below q. The result is public.
    fn times(&self, k: &[u64], negate: Mask, q: &BigUint) -> Box<dyn Point>;

    /// The x of k times the point, for each secret odd k below q. The results are public.
    fn x_of_multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Vec<BigUint>;

    /// Whether the x of u times this point plus v times `other` is r mod q.
    fn sum_matches(&self, other: &dyn Point, uv: [&BigUint; 2], r: &BigUint, q: &BigUint) -> bool;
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
        let point = self.lift_vartime(&self.f.element(x))?.map(|at| Member::boxed(&self, at));
        Ok(point.map(|point| if point.is_positive() { point } else { point.negated() }))
    }
}

/// Tables are built outside any lock, which a `fork` could leave held; the loser of a race drops
/// its own.
struct Member<F: Field> {
    law: Arc<Law<F>>,
    at: Affine<F::El>,
    for_secrets: OnceBox<Comb<F>>,
    prepared: OnceBox<Comb<F>>,
    #[cfg(target_arch = "x86_64")]
    lanes: OnceBox<Option<super::batch::LaneComb>>,
}

impl<F: Field> Member<F> {
    fn boxed(law: &Arc<Law<F>>, at: Affine<F::El>) -> Box<dyn Point> {
        Box::new(Self {
            law: law.clone(),
            at,
            for_secrets: OnceBox::new(),
            prepared: OnceBox::new(),
            #[cfg(target_arch = "x86_64")]
            lanes: OnceBox::new(),
        })
    }

    fn comb(&self, width: usize, q: &BigUint) -> Box<Comb<F>> {
        Box::new(Comb::new(&self.law, &self.at, Windows::fitting::<Affine<F::El>>(width, q)))
    }

    fn comb_multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Vec<Jacobian<F::El>> {
        #[cfg(target_arch = "x86_64")]
        if scalars.len() > 2 {
            let build = || Box::new(super::batch::LaneComb::new(&self.law, &self.at, q));
            if let Some(lanes) = self.lanes.get_or_init(build) {
                return lanes.times(&self.law.f, scalars);
            }
        }
        self.for_secrets.get_or_init(|| self.comb(SECRET_WIDTH, q)).times_each(&self.law, scalars)
    }

    /// Secret multiples of the point.
    fn multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Vec<Affine<F::El>> {
        let mut points = self.comb_multiples(scalars, q);
        for (point, k) in points.iter_mut().zip(scalars) {
            // The few scalars that defeat the comb are known to all, so this gives nothing away.
            if self.law.f.is_zero(&point.z).reveal() {
                *point = wnaf::sum_vartime(&self.law, &[(&self.at, &limbs::to_big(k))]);
            }
        }
        self.law.normalize(&points)
    }
}

impl<F: Field> Point for Member<F> {
    fn coordinates(&self) -> (BigUint, BigUint) {
        (self.law.f.integer(&self.at.x), self.law.f.integer(&self.at.y))
    }

    fn negated(&self) -> Box<dyn Point> {
        Self::boxed(&self.law, Affine { y: self.law.negated_y(&self.at), ..self.at })
    }

    fn times_vartime(&self, k: &BigUint) -> Option<Box<dyn Point>> {
        let (law, product) = (&self.law, wnaf::sum_vartime(&self.law, &[(&self.at, k)]));
        (!law.is_infinity_vartime(&product)).then(|| Self::boxed(law, law.normalize(&[product])[0]))
    }

    fn prepare(&self, q: &BigUint) {
        self.prepared.get_or_init(|| self.comb(PUBLIC_WIDTH, q));
    }

    fn times(&self, k: &[u64], negate: Mask, q: &BigUint) -> Box<dyn Point> {
        let mut at = self.multiples(&[k], q)[0];
        at.y = negate.select(&self.law.negated_y(&at), &at.y);
        declassify(&mut at);
        Self::boxed(&self.law, at)
    }

    fn x_of_multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Vec<BigUint> {
        let mut points = self.multiples(scalars, q);
        declassify(&mut points[..]);
        points.iter().map(|point| self.law.f.integer(&point.x)).collect()
    }

    fn sum_matches(&self, other: &dyn Point, uv: [&BigUint; 2], r: &BigUint, q: &BigUint) -> bool {
        let other = (other as &dyn Any).downcast_ref().expect("the points are on one curve");
        let (law, f, terms) = (&*self.law, &self.law.f, [(self, uv[0]), (other, uv[1])]);
        // Read once: another thread may be adding a table.
        let terms = terms.map(|(point, k)| (&point.at, point.prepared.get(), k));
        let bare = terms.iter().filter(|(_, comb, _)| comb.is_none()).map(|&(at, _, k)| (at, k));
        let mut sum = wnaf::sum_vartime(law, &bare.collect::<Vec<_>>());
        for (_, comb, k) in terms {
            sum = comb.map_or(sum, |comb| comb.add_vartime(law, sum, k, q));
        }
        if law.is_infinity_vartime(&sum) {
            return false;
        }
        let zz = f.sqr(&sum.z);
        if q * MAX_CANDIDATES < *f.size() {
            return f.integer(&f.mul(&sum.x, &f.invert(&zz))) % q == *r;
        }
        let candidates = std::iter::successors(Some(r.clone()), |x| Some(x + q));
        let mut candidates = candidates.take_while(|x| x < f.size());
        candidates.any(|x| f.equal_vartime(&f.mul(&f.element(&x), &zz), &sum.x))
    }
}
