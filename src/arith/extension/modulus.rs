//! Products of polynomials, reduced by Barrett's method, which for polynomials is exact.

use super::digits::{Digits, SLACK};
use crate::arith::{Cpu, with_limbs};
use bytemuck::{Pod, cast_slice_mut};
use std::ops::Range;

/// A polynomial with at most this many terms is multiplied in term by term.
const MAX_SPARSE_TERMS: usize = 4;

/// The words that `count` values of type T take.
pub(super) fn words_for<T>(count: usize) -> usize {
    (count * size_of::<T>()).div_ceil(8)
}

/// A public polynomial by which others are multiplied.
enum Factor<T> {
    /// The powers that are present, each with its coefficient.
    Sparse(Vec<(usize, T)>),
    Dense(Vec<T>),
}

impl<T: Pod + Eq> Factor<T> {
    fn new(coefficients: &[T]) -> Self {
        let terms = coefficients.iter().copied().enumerate();
        let terms: Vec<_> = terms.filter(|(_, digit)| *digit != T::zeroed()).collect();
        if terms.len() <= MAX_SPARSE_TERMS {
            Self::Sparse(terms)
        } else {
            Self::Dense(coefficients.to_vec())
        }
    }

    /// Adds this polynomial times `a` to `out`, as [`Digits::convolve`] does.
    #[inline(always)]
    fn add_product<D: Digits<Digit = T>>(
        &self,
        digits: &D,
        out: &mut [D::Sum],
        wanted: Range<usize>,
        a: &[T],
        spare: &mut [D::Sum],
    ) {
        match self {
            Self::Sparse(terms) => {
                for &(power, factor) in terms {
                    digits.add_multiple(&mut out[power..wanted.end], a, factor);
                }
            }
            Self::Dense(coefficients) => digits.convolve(out, wanted, a, coefficients, spare),
        }
    }
}

/// Working space for one product. It starts as zeros.
struct Workspace<'a, D: Digits> {
    /// The product, of 2D - 1 coefficients.
    sums: &'a mut [D::Sum],
    /// The product of the quotient's top with the reciprocal.
    estimate: &'a mut [D::Sum],
    spare: &'a mut [D::Sum],
    /// D digits: twice the operand of a square, and then the quotient.
    digits: &'a mut [D::Digit],
}

/// The most that a [`Workspace`] takes for elements of `words` words. A sum has up to three times
/// the size of a digit, and there are 5D sums and D digits.
const fn workspace_words(words: usize) -> usize {
    16 * words + 4 * SLACK
}

impl<'a, D: Digits> Workspace<'a, D> {
    #[inline(always)]
    fn new(mut words: &'a mut [u64], modulus: &Modulus<D>) -> Self {
        let mut take = |count: usize| {
            let (taken, rest) = std::mem::take(&mut words).split_at_mut(count);
            words = rest;
            taken
        };
        let sums = words_for::<D::Sum>;
        // Rounded up, so that each part is a whole number of sums.
        let slack = SLACK.next_multiple_of(sums(1));
        Self {
            sums: cast_slice_mut(take(sums(2 * modulus.degree) + slack)),
            estimate: cast_slice_mut(take(sums(2 * modulus.tail.len()) + slack)),
            spare: cast_slice_mut(take(sums(modulus.degree) + 2 * slack)),
            digits: cast_slice_mut(take(words_for::<D::Digit>(modulus.degree))),
        }
    }
}

/// x^(2D) over x^D - `tail`, without its leading term. It has the tail's degree.
pub(super) fn reciprocal<D: Digits>(digits: &D, degree: usize, tail: &[D::Digit]) -> Vec<D::Digit> {
    // Long division: the result is the tail plus the part of tail times result that reaches x^D.
    let top = tail.len() - 1;
    let mut result = tail.to_vec();
    for power in (0..top).rev() {
        let known = result.get(power + degree - top..).unwrap_or(&[]);
        let mut sum = digits.widen(tail[power]);
        for (&a, &b) in known.iter().zip(tail.iter().rev()) {
            sum = digits.mul_add(sum, a, b);
        }
        result[power] = digits.reduce(sum);
    }
    result
}

/// The polynomial x^D - `tail`, for D from 2 up. Its residues have D coefficients, lowest first.
pub(super) struct Modulus<D: Digits> {
    pub(super) degree: usize,
    /// From 1 to D coefficients.
    pub(super) tail: Vec<D::Digit>,
    tail_factor: Factor<D::Digit>,
    reciprocal: Factor<D::Digit>,
    pub(super) cpu: Cpu,
}

impl<D: Digits> Modulus<D> {
    /// `lower` has the coefficients below x^D, lowest first.
    pub(super) fn new(digits: &D, degree: usize, lower: &[D::Digit], cpu: Cpu) -> Self {
        let tail: Vec<_> = lower.iter().map(|&digit| digits.neg(digit)).collect();
        let reciprocal = Factor::new(&reciprocal(digits, degree, &tail));
        Self { degree, tail_factor: Factor::new(&tail), tail, reciprocal, cpu }
    }

    /// Writes a times b, or a squared if there is no b. Timing depends on the modulus alone.
    pub(super) fn multiply(
        &self,
        digits: &D,
        out: &mut [D::Digit],
        a: &[D::Digit],
        b: Option<&[D::Digit]>,
    ) {
        /// A frame of its own, so that small fields do not pay for the stack of large ones.
        #[inline(never)]
        fn with_zeros<const WORDS: usize>(body: &mut dyn FnMut(&mut [u64])) {
            body(&mut [0; WORDS]);
        }

        let degree = self.degree;
        let mut body = |words: &mut [u64]| {
            self.cpu.vectorized(
                #[inline(always)]
                || {
                    let work = Workspace::new(words, self);
                    let a = &a[..degree];
                    match b {
                        Some(b) => {
                            digits.convolve(work.sums, 0..2 * degree, a, &b[..degree], work.spare);
                        }
                        None => digits.square(work.sums, a, work.digits, work.spare),
                    }
                    self.reduce(digits, &mut out[..degree], work);
                },
            );
        };
        with_limbs!(64 * words_for::<D::Digit>(degree), W => {
            with_zeros::<{ workspace_words(W + 1) }>(&mut body)
        }; 4 8 12 18 24 40 60 640)
    }

    /// Reduces `work.sums`. A sum holds up to D products, and gains one for each term of the tail.
    #[inline(always)]
    fn reduce(&self, digits: &D, out: &mut [D::Digit], work: Workspace<'_, D>) {
        let Workspace { sums, estimate, spare, digits: quotient } = work;
        let degree = self.degree;
        let top = self.tail.len() - 1;

        // The quotient is the upper half, plus what upper half times reciprocal has from x^D up.
        let quotient = &mut quotient[..degree - 1];
        digits.reduce_all(quotient, &sums[degree..]);
        if top > 1 {
            let reaching = &quotient[degree - top..];
            self.reciprocal.add_product(digits, estimate, top..2 * top, reaching, spare);
            for (digit, &sum) in quotient[..top - 1].iter_mut().zip(&estimate[top..]) {
                *digit = digits.add(*digit, digits.reduce(sum));
            }
        }

        // The remainder is the lower half plus quotient times tail, mod x^D.
        self.tail_factor.add_product(digits, sums, 0..degree, quotient, spare);
        digits.reduce_all(out, sums);
    }
}
