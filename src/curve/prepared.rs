//! Public multiples of a fixed point of prime order q, from a table. Timing depends on everything.
//!
//! The digits are those of [`super::comb`]. A full table has a row for each digit. A compact one
//! has a row for every s-th digit, where s is its stride, and is read in s passes with w doublings
//! between them (Lim and Lee, "More flexible exponentiation with precomputation").

use super::comb::{Digit, Windows};
use super::law::{Affine, Jacobian, Law};
use crate::arith::{Field, invert_nonzero};
use num_bigint::BigUint;

/// The widest digits. Wider ones would make a table that falls out of the processor's caches.
const MAX_WIDTH: usize = 8;
/// The most octets that the entries of a compact table take.
const MAX_COMPACT_SIZE: usize = 30 << 10;

/// A public integer mod q: `odd`, which is at most q, or minus that.
#[derive(Clone, Copy)]
pub(crate) struct Multiplier<'a> {
    pub(super) odd: &'a [u64],
    pub(super) negated: bool,
}

/// The shape of a table.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) windows: Windows,
    pub(super) stride: usize,
}

impl Layout {
    /// A row for each digit, for points of type `P`.
    pub(super) fn full<P>(q: &BigUint) -> Self {
        Self { windows: Windows::fitting::<P>(MAX_WIDTH, q), stride: 1 }
    }

    /// The fastest shape within [`MAX_COMPACT_SIZE`], if a row of points of type `P` fits at all.
    pub(super) fn compact<P>(q: &BigUint) -> Option<Self> {
        let densest = |width| {
            let windows = Windows::new(width, q);
            let rows = MAX_COMPACT_SIZE / (windows.row_len() * size_of::<P>());
            (rows > 0).then(|| Self { windows, stride: windows.count.div_ceil(rows) })
        };
        (2..=MAX_WIDTH).filter_map(densest).min_by_key(Self::operations)
    }

    /// The additions and doublings of one multiplication, which cost about the same.
    fn operations(&self) -> usize {
        self.windows.count + self.windows.width * (self.stride - 1)
    }

    /// The octets that the entries take, for points of type `P`.
    pub(super) fn size<P>(&self) -> usize {
        self.windows.count.div_ceil(self.stride) * self.windows.row_len() * size_of::<P>()
    }
}

pub(super) struct Table<F: Field> {
    layout: Layout,
    entries: Vec<Affine<F::El>>,
}

impl<F: Field> Table<F> {
    pub(super) fn new(law: &Law<F>, point: &Affine<F::El>, layout: Layout) -> Self {
        Self { layout, entries: layout.windows.rows(law, point, layout.stride) }
    }

    /// Whether there is a row for each digit.
    fn is_full(&self) -> bool {
        self.layout.stride == 1
    }

    /// The entry in `row` for digit `i` of k, and whether it is to be subtracted.
    #[inline(always)]
    fn entry(&self, k: Multiplier<'_>, i: usize, row: usize) -> (&Affine<F::El>, bool) {
        let windows = self.layout.windows;
        let Digit { place, sign_bit } = windows.digit(k.odd, i);
        (&self.entries[row * windows.row_len() + place as usize], (sign_bit == 1) != k.negated)
    }

    #[inline(always)]
    fn term(&self, law: &Law<F>, k: Multiplier<'_>, i: usize, row: usize) -> Affine<F::El> {
        let (entry, subtract) = self.entry(k, i, row);
        Affine { x: entry.x, y: if subtract { law.negated_y(entry) } else { entry.y } }
    }

    /// `sum` plus the terms of the digits `pass`, `pass` + s, `pass` + 2s and so on.
    fn add_pass(
        &self,
        law: &Law<F>,
        mut sum: Jacobian<F::El>,
        k: Multiplier<'_>,
        pass: usize,
    ) -> Jacobian<F::El> {
        let digits = (pass..self.layout.windows.count).step_by(self.layout.stride).enumerate();
        // Touching every entry first makes the cache misses overlap.
        for (row, i) in digits.clone() {
            let (entry, _) = self.entry(k, i, row);
            std::hint::black_box((
                entry.x.as_ref().first().copied(),
                entry.y.as_ref().last().copied(),
            ));
        }
        for (row, i) in digits {
            sum = law.add_affine_vartime(&sum, &self.term(law, k, i, row));
        }
        sum
    }

    /// k times the point.
    pub(super) fn times(&self, law: &Law<F>, k: Multiplier<'_>) -> Jacobian<F::El> {
        let mut sum = law.infinity();
        for pass in (1..self.layout.stride).rev() {
            sum = law.double(&self.add_pass(law, sum, k, pass), self.layout.windows.width);
        }
        self.add_pass(law, sum, k, 0)
    }

    /// `sum` plus k times the point. The table is full.
    pub(super) fn add(
        &self,
        law: &Law<F>,
        sum: Jacobian<F::El>,
        k: Multiplier<'_>,
    ) -> Jacobian<F::El> {
        debug_assert!(self.is_full());
        self.add_pass(law, sum, k, 0)
    }
}

/// Many sums that grow side by side in affine coordinates. Each round of additions shares one
/// inversion, which nearly halves the products of an addition.
pub(super) struct Sums<'a, F: Field> {
    law: &'a Law<F>,
    /// `None` once an addition was a doubling or gave infinity, which the chord rule cannot do.
    /// The caller must work that sum out alone.
    pub(super) points: Vec<Option<Affine<F::El>>>,
    terms: Vec<Affine<F::El>>,
    runs: Vec<F::El>,
    prefixes: Vec<F::El>,
}

impl<'a, F: Field> Sums<'a, F> {
    /// Starts with the given points.
    pub(super) fn new(law: &'a Law<F>, points: Vec<Option<Affine<F::El>>>) -> Self {
        let one = law.f.one();
        let terms = vec![Affine { x: one, y: one }; points.len()];
        let runs = vec![one; points.len()];
        Self { law, points, terms, prefixes: runs.clone(), runs }
    }

    /// Starts with each multiplier times the table's point.
    pub(super) fn of_multiples(law: &'a Law<F>, table: &Table<F>, each: &[Multiplier<'_>]) -> Self {
        if table.is_full() {
            let first_terms = each.iter().map(|&k| Some(table.term(law, k, 0, 0)));
            let mut sums = Self::new(law, first_terms.collect());
            sums.add_rows(table, each, 1);
            return sums;
        }
        let products: Vec<_> = each.iter().map(|&k| table.times(law, k)).collect();
        let mut points = Vec::with_capacity(each.len());
        for (product, affine) in products.iter().zip(law.normalize(&products)) {
            points.push(if law.is_infinity_vartime(product) { None } else { Some(affine) });
        }
        Self::new(law, points)
    }

    /// Adds to each sum its multiplier times the point of a full table.
    pub(super) fn add_multiples(&mut self, table: &Table<F>, each: &[Multiplier<'_>]) {
        self.add_rows(table, each, 0);
    }

    fn add_rows(&mut self, table: &Table<F>, each: &[Multiplier<'_>], first_row: usize) {
        debug_assert!(table.is_full());
        for row in first_row..table.layout.windows.count {
            for (term, &k) in self.terms.iter_mut().zip(each) {
                *term = table.term(self.law, k, row, row);
            }
            self.add_terms();
        }
    }

    fn add_terms(&mut self) {
        let f = &self.law.f;
        for (j, point) in self.points.iter_mut().enumerate() {
            let run = point.as_ref().map_or(f.zero(), |sum| f.sub(&self.terms[j].x, &sum.x));
            if f.is_zero(&run).vartime() {
                // A zero would spoil every other sum's inverse.
                *point = None;
                self.runs[j] = f.one();
            } else {
                self.runs[j] = run;
            }
        }
        invert_nonzero(f, &mut self.runs, &mut self.prefixes);
        for (j, point) in self.points.iter_mut().enumerate() {
            if let Some(sum) = point {
                *sum = self.law.add_with_inverse(sum, &self.terms[j], &self.runs[j]);
            }
        }
    }
}
