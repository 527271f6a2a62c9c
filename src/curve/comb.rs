//! Multiples of a fixed point of prime order q, from a table and with no doublings.
//!
//! An odd k is Σ d(i) 2^(wi), with every digit odd and below 2^w in size. Row i of the table holds
//! the odd multiples of 2^(wi) times the point. No digit is zero and each term outweighs the sum
//! before it, so the two meet only when the last term wraps around q. That takes one of at most
//! 2^w scalars, and shows as Z = 0.

use super::law::{Affine, Jacobian, Law};
use crate::arith::ct::Mask;
use crate::arith::{Field, invert_nonzero, limbs};
use num_bigint::BigUint;

/// Narrower windows are used where a table would be larger than this, down to a width of 2.
const MAX_TABLE_SIZE: usize = 400 << 10;
/// A secret scalar reads every entry, and a public one only those that it needs.
pub(super) const SECRET_WIDTH: usize = 7;
pub(super) const PUBLIC_WIDTH: usize = 8;
/// From this many scalars on, sharing an inversion for each row is faster than avoiding it.
const MIN_SHARED: usize = 24;

/// How scalars are cut into digits.
#[derive(Clone, Copy)]
pub(super) struct Windows {
    pub(super) width: usize,
    pub(super) count: usize,
}

impl Windows {
    pub(super) fn new(width: usize, q: &BigUint) -> Self {
        Self { width, count: (q.bits() as usize).div_ceil(width) }
    }

    /// The widest windows, up to `most`, for points of type `P`.
    pub(super) fn fitting<P>(most: usize, q: &BigUint) -> Self {
        let fits = |w: &Self| w.count * w.row_len() * size_of::<P>() <= MAX_TABLE_SIZE;
        (3..=most).map(|width| Self::new(width, q)).rfind(fits).unwrap_or(Self::new(2, q))
    }

    pub(super) fn row_len(self) -> usize {
        1 << (self.width - 1)
    }

    /// Digit i of an odd k: its place in the row, and 1 if it is negative. If b(i) are the plain
    /// digits of (k + 2^(w count) - 1) / 2, then d(i) = 2 b(i) - (2^w - 1).
    #[inline(always)]
    pub(super) fn digit(self, k: &[u64], i: usize) -> (u64, u64) {
        let top = u64::from(i == self.count - 1) << (self.width - 1);
        let plain = limbs::bits(k, 1 + self.width * i, self.width) | top;
        let negative = (plain >> (self.width - 1)) ^ 1;
        ((plain ^ negative.wrapping_neg()) & (self.row_len() as u64 - 1), negative)
    }
}

pub(super) struct Comb<F: Field> {
    windows: Windows,
    pub(super) entries: Vec<Affine<F::El>>,
}

impl<F: Field> Comb<F> {
    pub(super) fn new(law: &Law<F>, point: &Affine<F::El>, windows: Windows) -> Self {
        let mut entries = Vec::with_capacity(windows.count * windows.row_len());
        let mut base = law.project(point);
        for _ in 0..windows.count {
            entries.extend(law.odd_multiples_vartime(base).take(windows.row_len()));
            base = law.add_vartime(&entries[entries.len() - 1], &base);
        }
        Self { windows, entries: law.normalize(&entries) }
    }

    fn row(&self, i: usize) -> &[Affine<F::El>] {
        &self.entries[i * self.windows.row_len()..][..self.windows.row_len()]
    }

    /// Term i of k. Reads the whole row.
    fn term(&self, law: &Law<F>, k: &[u64], i: usize) -> Affine<F::El> {
        let (index, negative) = self.windows.digit(k, i);
        let term = law.f.cpu().vectorized(
            #[inline(always)]
            || {
                let (mut x, mut y) = (law.f.zero(), law.f.zero());
                for (j, entry) in self.row(i).iter().enumerate() {
                    let wanted = Mask::is_zero(index ^ j as u64);
                    wanted.merge(x.as_mut(), entry.x.as_ref());
                    wanted.merge(y.as_mut(), entry.y.as_ref());
                }
                Affine { x, y }
            },
        );
        Affine { y: Mask::from_bit(negative).select(&law.negated_y(&term), &term.y), ..term }
    }

    /// k times the point, for an odd k below q, in constant time. See the module's note on Z = 0.
    pub(super) fn times(&self, law: &Law<F>, k: &[u64]) -> Jacobian<F::El> {
        let first = law.project(&self.term(law, k, 0));
        (1..self.windows.count).fold(first, |sum, i| law.add_distinct(&sum, &self.term(law, k, i)))
    }

    /// What [`Self::times`] gives for each scalar.
    pub(super) fn times_each(&self, law: &Law<F>, scalars: &[&[u64]]) -> Vec<Jacobian<F::El>> {
        if scalars.len() < MIN_SHARED {
            return scalars.iter().map(|k| self.times(law, k)).collect();
        }
        let (f, count) = (&law.f, scalars.len());
        let mut sums: Vec<_> = scalars.iter().map(|k| self.term(law, k, 0)).collect();
        let (mut terms, mut runs, mut prefixes) =
            (sums.clone(), vec![f.zero(); count], vec![f.zero(); count]);
        for i in 1..self.windows.count - 1 {
            for (j, k) in scalars.iter().enumerate() {
                terms[j] = self.term(law, k, i);
                runs[j] = f.sub(&terms[j].x, &sums[j].x);
            }
            invert_nonzero(f, &mut runs, &mut prefixes);
            for ((sum, term), inverse) in sums.iter_mut().zip(&terms).zip(&runs) {
                *sum = law.add_with_inverse(sum, term, inverse);
            }
        }
        // Only the last term can meet its sum, and there it shows in that scalar's Z alone.
        let last = |(sum, k): (_, &&[u64])| {
            law.add_distinct(&law.project(sum), &self.term(law, k, self.windows.count - 1))
        };
        sums.iter().zip(scalars).map(last).collect()
    }

    /// `sum` plus k times the point, for any k below q.
    pub(super) fn add_vartime(
        &self,
        law: &Law<F>,
        sum: Jacobian<F::El>,
        k: &BigUint,
        q: &BigUint,
    ) -> Jacobian<F::El> {
        let even = !k.bit(0);
        let odd = if even { (q - k).to_u64_digits() } else { k.to_u64_digits() };
        let term = |i| {
            let (index, negative) = self.windows.digit(&odd, i);
            (self.row(i)[index as usize], (negative == 1) != even)
        };
        // Fetched first, so that the cache misses overlap.
        Vec::from_iter((0..self.windows.count).map(term)).iter().fold(sum, |sum, (term, negate)| {
            let y = if *negate { law.negated_y(term) } else { term.y };
            law.add_affine_vartime(&sum, &Affine { y, ..*term })
        })
    }
}
