//! GF(P^D) for odd P, for any field polynomial.

use super::digits::{Digits, Fullwords, Halfwords, Octets, SLACK, Words};
use super::{Cpu, Field, FieldSpec, Prime, Ring, with_limbs};
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use num_bigint::BigUint;
use num_integer::Integer;

/// Words of working space for a product of elements of `words` words.
const fn scratch_words(words: usize) -> usize {
    16 * words + 4 * SLACK
}

/// Polynomials mod the field polynomial, with the digit type erased so that the curve code is
/// compiled once for each size of element.
pub(super) trait Polynomials: Send + Sync {
    /// The size of an element.
    fn words(&self) -> usize;
    fn read(&self, integer: &BigUint, out: &mut [u64]);
    fn integer(&self, a: &[u64]) -> BigUint;
    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]);
    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]);
}

pub(super) fn polynomials(spec: &FieldSpec, cpu: Cpu) -> Box<dyn Polynomials> {
    #[cfg(has_avx512_kernels)]
    if let Some(wide) = super::x86::octets::polynomials(spec, cpu) {
        return wide;
    }
    // A sum takes D products from the operands, and one more for each term that reduces it.
    let (p, products) = (&spec.p, spec.degree + spec.terms.len());
    if let Some(digits) = Octets::new(p, products, cpu) {
        Box::new(Quotient::new(digits, spec, cpu))
    } else if let Some(digits) = Halfwords::new(p, products, cpu) {
        Box::new(Quotient::new(digits, spec, cpu))
    } else if let Some(digits) = Words::new(p, products, cpu) {
        Box::new(Quotient::new(digits, spec, cpu))
    } else if let Some(digits) = Fullwords::new(p) {
        Box::new(Quotient::new(digits, spec, cpu))
    } else {
        with_limbs!(p.bits(), N => Box::new(Quotient::new(Prime::<N>::new(p, cpu), spec, cpu)); 2 4 6 24 101)
    }
}

/// A public polynomial as runs of coefficients, each with its lowest power.
type Runs<T> = Vec<(usize, Vec<T>)>;

fn runs<T: Pod>(coefficients: &[T]) -> Runs<T> {
    let is_set = |(_, digit): &(usize, &T)| bytemuck::bytes_of(*digit).iter().any(|&b| b != 0);
    let terms: Vec<_> = coefficients.iter().enumerate().filter(is_set).collect();
    match terms.len() {
        0..=4 => terms.into_iter().map(|(power, digit)| (power, vec![*digit])).collect(),
        _ => vec![(0, coefficients.to_vec())],
    }
}

struct Quotient<D: Digits> {
    digits: D,
    p: BigUint,
    degree: usize,
    /// x^D mod the field polynomial, and its degree.
    tail: Runs<D::Digit>,
    tail_degree: usize,
    /// x^(2D) over the field polynomial, without its leading term. It has the tail's degree.
    reciprocal: Runs<D::Digit>,
    cpu: Cpu,
}

impl<D: Digits> Quotient<D> {
    fn new(digits: D, spec: &FieldSpec, cpu: Cpu) -> Self {
        let (degree, zero) = (spec.degree, D::Digit::zeroed());
        let tail_degree = spec.terms.last().map_or(0, |(power, _)| *power);
        let mut tail = vec![zero; tail_degree + 1];
        for (power, coefficient) in &spec.terms {
            tail[*power] = digits.sub(zero, digits.digit(coefficient));
        }
        let mut reciprocal = tail.clone();
        for k in (0..tail_degree).rev() {
            let known = reciprocal.get(k + degree - tail_degree..).unwrap_or(&[]);
            let pairs = known.iter().zip(tail.iter().rev());
            let sum = pairs.fold(D::Sum::zeroed(), |sum, (a, b)| digits.mul_add(sum, *a, *b));
            reciprocal[k] = digits.add(tail[k], digits.reduce(sum));
        }
        let (tail, reciprocal) = (runs(&tail), runs(&reciprocal));
        Self { digits, p: spec.p.clone(), degree, tail, tail_degree, reciprocal, cpu }
    }

    #[inline(always)]
    fn view<'a>(&self, words: &'a [u64]) -> &'a [D::Digit] {
        cast_slice(&words[..words_for::<D::Digit>(self.degree)])
    }

    /// Applies `operation` to every pair of digits. The zeros that pad a word stay zero.
    #[inline(always)]
    fn pairwise(
        &self,
        (out, a, b): (&mut [u64], &[u64], &[u64]),
        operation: impl Fn(&D, D::Digit, D::Digit) -> D::Digit,
    ) {
        let out: &mut [D::Digit] = cast_slice_mut(&mut out[..self.words()]);
        for ((out, a), b) in out.iter_mut().zip(self.view(a)).zip(self.view(b)) {
            *out = operation(&self.digits, *a, *b);
        }
    }

    /// The product, reduced by Barrett's method, which for polynomials needs no correction.
    #[inline(always)]
    fn product(&self, mut out: &mut [u64], a: &[u64], b: &[u64], mut scratch: &mut [u64]) {
        let (digits, d, e) = (&self.digits, self.degree, self.tail_degree);
        let slack = SLACK * 8 / size_of::<D::Sum>();
        let sums: &mut [D::Sum] = take(&mut scratch, 2 * d + slack);
        let estimate: &mut [D::Sum] = take(&mut scratch, 2 * e + slack);
        let spare: &mut [D::Sum] = take(&mut scratch, d + 2 * slack);
        let quotient: &mut [D::Digit] = &mut take(&mut scratch, d)[..d - 1];

        digits.convolve(sums, &self.view(a)[..d], &self.view(b)[..d], spare);
        for (digit, sum) in quotient.iter_mut().zip(&sums[d..]) {
            *digit = digits.reduce(*sum);
        }
        if e > 1 {
            for (power, run) in &self.reciprocal {
                digits.convolve(&mut estimate[*power..], &quotient[d - e..], run, spare);
            }
            for (digit, sum) in quotient[..e - 1].iter_mut().zip(&estimate[e..]) {
                *digit = digits.add(*digit, digits.reduce(*sum));
            }
        }
        for (power, run) in &self.tail {
            digits.convolve(&mut sums[*power..], &quotient[..(d - power).min(d - 1)], run, spare);
        }
        for (digit, sum) in take::<D::Digit>(&mut out, d).iter_mut().zip(&sums[..d]) {
            *digit = digits.reduce(*sum);
        }
    }
}

fn words_for<T>(count: usize) -> usize {
    (count * size_of::<T>()).div_ceil(8)
}

/// Splits off the words for `count` values.
#[inline(always)]
fn take<'a, T: Pod>(words: &mut &'a mut [u64], count: usize) -> &'a mut [T] {
    let taken;
    (taken, *words) = std::mem::take(words).split_at_mut(words_for::<T>(count));
    cast_slice_mut(taken)
}

impl<D: Digits> Polynomials for Quotient<D> {
    fn words(&self) -> usize {
        words_for::<D::Digit>(self.degree)
    }

    fn read(&self, integer: &BigUint, mut out: &mut [u64]) {
        let mut rest = integer.clone();
        for digit in &mut take::<D::Digit>(&mut out, self.degree)[..self.degree] {
            let remainder;
            (rest, remainder) = rest.div_rem(&self.p);
            *digit = self.digits.digit(&remainder);
        }
    }

    fn integer(&self, a: &[u64]) -> BigUint {
        let digits = self.view(a).iter().rev();
        digits.fold(BigUint::ZERO, |sum, digit| sum * &self.p + self.digits.integer(*digit))
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.pairwise((out, a, b), D::add);
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.pairwise((out, a, b), D::sub);
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        /// A frame of its own, so that small fields do not pay for the stack of large ones.
        #[inline(never)]
        fn with_scratch<const S: usize>(body: &mut dyn FnMut(&mut [u64])) {
            body(&mut [0; S]);
        }
        let mut body = |scratch: &mut [u64]| {
            self.cpu.vectorized(
                #[inline(always)]
                || self.product(out, a, b, scratch),
            );
        };
        with_limbs!(64 * self.words(), W => {
            with_scratch::<{ scratch_words(W) }>(&mut body)
        }; 4 8 12 18 24 40 60 640)
    }
}

/// Elements of up to W words.
pub(super) struct Extension<const W: usize> {
    polynomials: Box<dyn Polynomials>,
    one: [u64; W],
    size: BigUint,
    cpu: Cpu,
}

impl<const W: usize> Extension<W> {
    pub(super) fn new(polynomials: Box<dyn Polynomials>, size: BigUint, cpu: Cpu) -> Self {
        let mut one = [0; W];
        polynomials.read(&1u8.into(), &mut one);
        Self { polynomials, one, size, cpu }
    }

    #[inline(always)]
    fn filled(fill: impl FnOnce(&mut [u64])) -> [u64; W] {
        let mut out = [0; W];
        fill(&mut out);
        out
    }
}

impl<const W: usize> Ring for Extension<W> {
    type El = [u64; W];

    fn zero(&self) -> [u64; W] {
        [0; W]
    }

    fn one(&self) -> [u64; W] {
        self.one
    }

    #[inline(never)]
    fn add(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.add(out, a, b))
    }

    #[inline(never)]
    fn sub(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.sub(out, a, b))
    }

    #[inline(never)]
    fn mul(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        Self::filled(|out| self.polynomials.mul(out, a, b))
    }
}

impl<const W: usize> Field for Extension<W> {
    fn cpu(&self) -> Cpu {
        self.cpu
    }

    fn size(&self) -> &BigUint {
        &self.size
    }

    fn element(&self, integer: &BigUint) -> [u64; W] {
        Self::filled(|out| self.polynomials.read(integer, out))
    }

    fn integer(&self, a: &[u64; W]) -> BigUint {
        self.polynomials.integer(a)
    }
}
