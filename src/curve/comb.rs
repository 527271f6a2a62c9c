//! Secret multiples of a fixed point of prime order q, from a table and with no doublings.
//!
//! An odd k is Σ d(i) 2^(wi), with every digit odd and below 2^w in size. Row i of the table holds
//! the odd multiples of 2^(wi) times the point. No digit is zero and each term outweighs the sum
//! before it, so the two meet only when the last term wraps around q. That takes one of at most
//! 2^w scalars, and shows as Z = 0.

use super::Few;
use super::law::{Affine, Jacobian, Law};
use crate::arith::ct::Mask;
use crate::arith::{Field, invert_nonzero, limbs};
use num_bigint::BigUint;

/// Narrower windows are used where a table would be larger than this, down to a width of 2.
const MAX_TABLE_SIZE: usize = 400 << 10;
/// A secret scalar reads every entry of a row, so wider windows would be slower.
pub(super) const SECRET_WIDTH: usize = 7;
/// From this many scalars on, sharing an inversion for each row is faster than avoiding it.
pub(super) const MIN_SHARED: usize = 24;

/// A digit d. Both parts may be secret.
pub(super) struct Digit {
    /// Where |d| times the row's base stands in the row.
    pub(super) place: u64,
    /// 1 if d is negative, and otherwise 0.
    pub(super) sign_bit: u64,
}

/// How scalars are cut into digits.
#[derive(Clone, Copy)]
pub(super) struct Windows {
    /// w, the bits of a digit.
    pub(super) width: usize,
    /// The digits of a scalar.
    pub(super) count: usize,
}

impl Windows {
    pub(super) fn new(width: usize, q: &BigUint) -> Self {
        Self { width, count: (q.bits() as usize).div_ceil(width) }
    }

    /// The widest windows, up to `most`, for a table of points of type `P`.
    pub(super) fn fitting<P>(most: usize, q: &BigUint) -> Self {
        let fits = |w: &Self| w.count * w.row_len() * size_of::<P>() <= MAX_TABLE_SIZE;
        (3..=most).map(|width| Self::new(width, q)).rfind(fits).unwrap_or(Self::new(2, q))
    }

    /// How many odd numbers there are below 2^w.
    pub(super) fn row_len(self) -> usize {
        1 << (self.width - 1)
    }

    /// Digit i of an odd k. If b(i) are the plain digits of (k + 2^(w count) - 1) / 2, then
    /// d(i) = 2 b(i) - (2^w - 1).
    #[inline(always)]
    pub(super) fn digit(self, k: &[u64], i: usize) -> Digit {
        let top = u64::from(i == self.count - 1) << (self.width - 1);
        let plain = limbs::bits(k, 1 + self.width * i, self.width) | top;
        let sign_bit = (plain >> (self.width - 1)) ^ 1;
        let place = (plain ^ sign_bit.wrapping_neg()) & (self.row_len() as u64 - 1);
        Digit { place, sign_bit }
    }

    /// The table's rows for the digits 0, `stride`, 2 `stride` and so on, end to end.
    pub(super) fn rows<F: Field>(
        self,
        law: &Law<F>,
        point: &Affine<F::El>,
        stride: usize,
    ) -> Vec<Affine<F::El>> {
        let row_count = self.count.div_ceil(stride);
        let mut entries = Vec::with_capacity(row_count * self.row_len());
        let mut base = law.project(point);
        for _ in 0..row_count {
            law.push_odd_multiples_vartime(base, self.row_len(), &mut entries);
            // A row ends with 2^w - 1 times its base.
            let next_digit = law.add_vartime(&entries[entries.len() - 1], &base);
            base = law.double(&next_digit, self.width * (stride - 1));
        }
        law.normalize(&entries)
    }
}

pub(super) struct Comb<F: Field> {
    windows: Windows,
    pub(super) entries: Vec<Affine<F::El>>,
}

impl<F: Field> Comb<F> {
    pub(super) fn new(law: &Law<F>, point: &Affine<F::El>, windows: Windows) -> Self {
        Self { windows, entries: windows.rows(law, point, 1) }
    }

    /// Term i of k. Reads the whole row.
    fn term(&self, law: &Law<F>, k: &[u64], i: usize) -> Affine<F::El> {
        let row_len = self.windows.row_len();
        let row = &self.entries[i * row_len..][..row_len];
        let Digit { place, sign_bit } = self.windows.digit(k, i);
        let term = law.f.cpu().vectorized(
            #[inline(always)]
            || {
                let mut found = Affine { x: law.f.zero(), y: law.f.zero() };
                for (j, entry) in row.iter().enumerate() {
                    let wanted = Mask::is_zero(place ^ j as u64);
                    wanted.merge(found.x.as_mut(), entry.x.as_ref());
                    wanted.merge(found.y.as_mut(), entry.y.as_ref());
                }
                found
            },
        );
        Affine { x: term.x, y: Mask::from_bit(sign_bit).select(&law.negated_y(&term), &term.y) }
    }

    /// k times the point, for an odd k below q, in constant time. See the module's note on Z = 0.
    pub(super) fn times(&self, law: &Law<F>, k: &[u64]) -> Jacobian<F::El> {
        let mut sum = law.project(&self.term(law, k, 0));
        for i in 1..self.windows.count {
            sum = law.add_distinct(&sum, &self.term(law, k, i));
        }
        sum
    }

    /// What [`Self::times`] gives for each scalar.
    pub(super) fn times_each(&self, law: &Law<F>, scalars: &[&[u64]]) -> Few<Jacobian<F::El>> {
        if scalars.len() < MIN_SHARED {
            return scalars.iter().map(|k| self.times(law, k)).collect();
        }
        let f = &law.f;
        let last = self.windows.count - 1;
        let mut sums: Vec<_> = scalars.iter().map(|k| self.term(law, k, 0)).collect();
        let mut terms = sums.clone();
        let mut runs = vec![f.zero(); scalars.len()];
        let mut prefixes = runs.clone();
        for i in 1..last {
            for (j, k) in scalars.iter().enumerate() {
                terms[j] = self.term(law, k, i);
                runs[j] = f.sub(&terms[j].x, &sums[j].x);
            }
            invert_nonzero(f, &mut runs, &mut prefixes);
            for (j, sum) in sums.iter_mut().enumerate() {
                *sum = law.add_with_inverse(sum, &terms[j], &runs[j]);
            }
        }
        // Only the last term can meet its sum. Without an inversion, that shows in one Z alone.
        let mut products = Few::with_capacity(scalars.len());
        for (sum, k) in sums.iter().zip(scalars) {
            products.push(law.add_distinct(&law.project(sum), &self.term(law, k, last)));
        }
        products
    }
}
