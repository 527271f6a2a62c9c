//! A [`Point`] over a known field: its tables, and the choice of a method for each product.

#[cfg(has_avx512_kernels)]
use super::batch::{self, LaneComb};
use super::comb::{Comb, MIN_SHARED, SECRET_WIDTH, Windows};
use super::law::{Affine, Jacobian, Law};
use super::point::{Claim, Coordinates, Point};
use super::prepared::{Layout, Multiplier, Sums, Table};
use super::{Few, wnaf};
use crate::arith::ct::{Mask, declassify};
use crate::arith::{Field, invert_nonzero, limbs};
use num_bigint::BigUint;
use once_cell::race::OnceBox;
use std::{any::Any, sync::Arc};

/// Up to this many values of x are tried against a sum, to save inverting its Z.
const MAX_CANDIDATES: u8 = 8;

/// Tables are built outside any lock, which a `fork` could leave held; the loser of a race drops
/// its own.
pub(super) struct Member<F: Field> {
    law: Arc<Law<F>>,
    at: Affine<F::El>,
    for_secrets: OnceBox<Comb<F>>,
    full: OnceBox<Table<F>>,
    compact: OnceBox<Table<F>>,
    #[cfg(has_avx512_kernels)]
    lanes: OnceBox<Option<LaneComb>>,
}

impl<F: Field> Member<F> {
    pub(super) fn boxed(law: &Arc<Law<F>>, at: Affine<F::El>) -> Box<dyn Point> {
        Box::new(Self {
            law: law.clone(),
            at,
            for_secrets: OnceBox::new(),
            full: OnceBox::new(),
            compact: OnceBox::new(),
            #[cfg(has_avx512_kernels)]
            lanes: OnceBox::new(),
        })
    }

    /// The table for the vector back end, if there is one and it pays for `count` scalars.
    #[cfg(has_avx512_kernels)]
    fn lanes(&self, count: usize, q: &BigUint) -> Option<&LaneComb> {
        if count < batch::MIN_SCALARS {
            return None;
        }
        self.lanes.get_or_init(|| Box::new(LaneComb::new(&self.law, &self.at, q))).as_ref()
    }

    /// What [`Comb::times`] gives for each scalar.
    fn comb_multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Few<Jacobian<F::El>> {
        #[cfg(has_avx512_kernels)]
        if let Some(lanes) = self.lanes(scalars.len(), q) {
            return lanes.times(&self.law.f, scalars).into();
        }
        let comb = self.for_secrets.get_or_init(|| {
            let windows = Windows::fitting::<Affine<F::El>>(SECRET_WIDTH, q);
            Box::new(Comb::new(&self.law, &self.at, windows))
        });
        comb.times_each(&self.law, scalars)
    }

    /// The point times each secret odd scalar below q. No Z is 0.
    fn secret_multiples(&self, scalars: &[&[u64]], q: &BigUint) -> Few<Jacobian<F::El>> {
        let mut points = self.comb_multiples(scalars, q);
        for (point, k) in points.iter_mut().zip(scalars) {
            // The few scalars that defeat the comb are known to all, so this gives nothing away.
            if self.law.f.is_zero(&point.z).reveal() {
                *point = wnaf::sum_vartime(&self.law, &[(&self.at, &limbs::to_big(k))]);
            }
        }
        points
    }

    /// The better of the tables that the point has.
    fn table(&self) -> Option<&Table<F>> {
        self.full.get().or(self.compact.get())
    }

    /// k times the point, as a term of a sum without tables.
    fn bare_term(&self, k: Multiplier<'_>) -> (Affine<F::El>, BigUint) {
        let y = if k.negated { self.law.negated_y(&self.at) } else { self.at.y };
        (Affine { x: self.at.x, y }, limbs::to_big(k.odd))
    }

    /// uG + vY, with this point as G.
    fn sum_vartime(&self, y: &Self, claim: &Claim<'_>) -> Jacobian<F::El> {
        let law = &*self.law;
        match (self.full.get(), y.table()) {
            (Some(g_table), Some(y_table)) => {
                g_table.add(law, y_table.times(law, claim.v), claim.u)
            }
            (Some(g_table), None) => {
                let (y, v) = y.bare_term(claim.v);
                g_table.add(law, wnaf::sum_vartime(law, &[(&y, &v)]), claim.u)
            }
            (None, _) => {
                let (g, u) = self.bare_term(claim.u);
                let (y, v) = y.bare_term(claim.v);
                wnaf::sum_vartime(law, &[(&g, &u), (&y, &v)])
            }
        }
    }

    /// uG + vY for each claim, where both points have tables and the batch is worth it. A sum with
    /// Z = 0 is one that the batch could not finish.
    #[cfg_attr(not(has_avx512_kernels), expect(unused_variables, reason = "only lanes need q"))]
    fn sums_vartime(
        &self,
        y: &Self,
        claims: &[Claim<'_>],
        q: &BigUint,
    ) -> Option<Vec<Jacobian<F::El>>> {
        let g_table = self.full.get()?;
        let y_table = y.table()?;
        // A key with a compact table has no memory to spare for another.
        #[cfg(has_avx512_kernels)]
        if y.full.get().is_some() {
            if let (Some(g), Some(y)) = (self.lanes(claims.len(), q), y.lanes(claims.len(), q)) {
                return Some(g.sums(&self.law.f, y, claims));
            }
        }
        if claims.len() < MIN_SHARED {
            return None;
        }
        let us: Vec<_> = claims.iter().map(|claim| claim.u).collect();
        let vs: Vec<_> = claims.iter().map(|claim| claim.v).collect();
        let mut sums = Sums::of_multiples(&self.law, y_table, &vs);
        sums.add_multiples(g_table, &us);
        let project =
            |sum: &Option<_>| sum.as_ref().map_or(self.law.infinity(), |sum| self.law.project(sum));
        Some(sums.points.iter().map(project).collect())
    }
}

impl<F: Field> Point for Member<F> {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn coordinates(&self) -> Coordinates {
        Coordinates { x: self.law.f.integer(&self.at.x), y: self.law.f.integer(&self.at.y) }
    }

    fn sibling(&self, x: &BigUint, y: &BigUint) -> Box<dyn Point> {
        Self::boxed(&self.law, Affine { x: self.law.f.element(x), y: self.law.f.element(y) })
    }

    fn negated(&self) -> Box<dyn Point> {
        Self::boxed(&self.law, Affine { x: self.at.x, y: self.law.negated_y(&self.at) })
    }

    fn times_vartime(&self, k: &BigUint) -> Option<Box<dyn Point>> {
        let product = wnaf::sum_vartime(&self.law, &[(&self.at, k)]);
        if self.law.is_infinity_vartime(&product) {
            return None;
        }
        Some(Self::boxed(&self.law, self.law.normalize(&[product])[0]))
    }

    fn times(&self, k: &[u64], negate: Mask, q: &BigUint) -> Box<dyn Point> {
        let mut at = self.law.normalize(&self.secret_multiples(&[k], q))[0];
        at.y = negate.select(&self.law.negated_y(&at), &at.y);
        declassify(&mut at);
        Self::boxed(&self.law, at)
    }

    fn x_of_multiples(&self, scalars: &[&[u64]], q: &BigUint, out: &mut [u64]) {
        let f = &self.law.f;
        let points = self.secret_multiples(scalars, q);
        let mut inverses: Few<_> = points.iter().map(|point| point.z).collect();
        let mut prefixes = inverses.clone();
        invert_nonzero(f, &mut inverses, &mut prefixes);
        for (i, slot) in out.chunks_exact_mut(out.len() / scalars.len()).enumerate() {
            let mut x = f.mul(&points[i].x, &f.sqr(&inverses[i]));
            declassify(&mut x);
            write_mod_vartime(f, &x, q, slot);
        }
    }

    fn prepare(&self, q: &BigUint) {
        let layout = Layout::full::<Affine<F::El>>(q);
        self.full.get_or_init(|| Box::new(Table::new(&self.law, &self.at, layout)));
    }

    fn prepare_compact(&self, q: &BigUint) {
        if let Some(layout) = Layout::compact::<Affine<F::El>>(q) {
            self.compact.get_or_init(|| Box::new(Table::new(&self.law, &self.at, layout)));
        }
    }

    fn compact_table_octets(&self, q: &BigUint) -> usize {
        Layout::compact::<Affine<F::El>>(q).map_or(0, |layout| layout.size::<Affine<F::El>>())
    }

    fn is_prepared(&self) -> bool {
        self.table().is_some()
    }

    fn check_claims(&self, y: &dyn Point, claims: &[Claim<'_>], q: &BigUint) -> Few<bool> {
        let y: &Self = y.as_any().downcast_ref().expect("the points are on one curve");
        let sums = self.sums_vartime(y, claims, q);
        let mut verdicts = Few::with_capacity(claims.len());
        for (i, claim) in claims.iter().enumerate() {
            let sum = match &sums {
                Some(sums) if !self.law.is_infinity_vartime(&sums[i]) => sums[i],
                _ => self.sum_vartime(y, claim),
            };
            verdicts.push(has_x_vartime(&self.law, &sum, claim.r, q));
        }
        verdicts
    }
}

/// The integer `limbs`, which is below P, in the storage of an element of GF(P). A Montgomery
/// product of an element with it is a plain integer again.
fn plain<F: Field>(f: &F, limbs: &[u64]) -> F::El {
    let mut storage = f.zero();
    for (out, limb) in storage.as_mut().iter_mut().zip(limbs) {
        *out = *limb;
    }
    storage
}

/// Fills `out` with the integer of `x`, mod q.
fn write_mod_vartime<F: Field>(f: &F, x: &F::El, q: &BigUint, out: &mut [u64]) {
    // The usual case needs no division, and no allocation.
    if F::PRIME {
        let integer = f.mul(x, &plain(f, &[1]));
        if limbs::is_below_vartime(integer.as_ref(), q) {
            return limbs::fill(out, integer.as_ref().iter().copied());
        }
    }
    limbs::fill(out, (f.integer(x) % q).iter_u64_digits());
}

/// Whether `point` is not infinity, and the integer of its x is r mod q. r is below q.
fn has_x_vartime<F: Field>(law: &Law<F>, point: &Jacobian<F::El>, r: &[u64], q: &BigUint) -> bool {
    if law.is_infinity_vartime(point) {
        return false;
    }
    let f = &law.f;
    let zz = f.sqr(&point.z);

    // The usual case, where x is r itself, needs no allocation.
    if F::PRIME && limbs::is_below_vartime(r, f.size()) {
        let expected = f.mul(&zz, &plain(f, r));
        if expected.as_ref() == f.mul(&point.x, &plain(f, &[1])).as_ref() {
            return true;
        }
    }

    let r = limbs::to_big(r);
    if q * MAX_CANDIDATES < *f.size() {
        return f.integer(&f.mul(&point.x, &f.invert(&zz))) % q == r;
    }
    let mut candidate = r;
    while candidate < *f.size() {
        if f.equal_vartime(&f.mul(&f.element(&candidate), &zz), &point.x) {
            return true;
        }
        candidate += q;
    }
    false
}
