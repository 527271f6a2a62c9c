//! GF(3^D) with 64 coefficients in two words, so that logic gates add them all at once.
//!
//! A product goes through the second operand eight coefficients at a time, one for each of eight
//! lanes. All lanes take the same 64 coefficients of the first operand, which are a plain load at
//! some octet. Lane l lacks a shift by l, which it gets when the lanes are added up at the end.

use super::digits::Digits;
use super::inverse::Delta;
use super::modulus::reciprocal;
use super::narrow::Octets;
use super::{Polynomials, lower_terms};
use crate::arith::ct::Mask;
use crate::arith::{Cpu, FieldSpec, with_limbs};
use num_bigint::BigUint;
use std::ops::Range;

/// A higher degree is left to the code for any P.
const MAX_DEGREE: usize = 448;
const LANES: usize = 8;
/// A polynomial with at most this many terms is multiplied in term by term.
const MAX_SPARSE_TERMS: usize = 8;

/// 64 coefficients. Where one is zero, its bit of `negative` may be anything.
#[derive(Clone, Copy, Default)]
struct Trits {
    nonzero: u64,
    negative: u64,
}

impl Trits {
    /// Where `self` is zero the sum is `other`. Elsewhere `kept` marks the places where a sum of
    /// two is not zero, and so has the opposite sign, and where the sign of a lone `self` differs
    /// from the unused one of `other`.
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let kept = self.nonzero & (self.negative ^ (other.negative ^ other.nonzero));
        Self { nonzero: (self.nonzero ^ other.nonzero) | kept, negative: other.negative ^ kept }
    }

    /// The products of the coefficients, place by place.
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self { nonzero: self.nonzero & other.nonzero, negative: self.negative ^ other.negative }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// The coefficient in place `bit`, in every place.
    #[inline(always)]
    fn spread(self, bit: usize) -> Self {
        let fill = |word: u64| ((word << (63 - bit)) as i64 >> 63) as u64;
        Self { nonzero: fill(self.nonzero), negative: fill(self.negative) }
    }

    /// Moves up by `shift`, which is below 64, and fills in from the word `below`.
    #[inline(always)]
    fn shifted_up(self, below: Self, shift: usize) -> Self {
        let join = |own: u64, below: u64| own << shift | below >> 1 >> (63 - shift);
        Self {
            nonzero: join(self.nonzero, below.nonzero),
            negative: join(self.negative, below.negative),
        }
    }

    /// Moves down by `shift`, which is below 64, and fills in from the word `above`.
    #[inline(always)]
    fn shifted_down(self, above: Self, shift: usize) -> Self {
        let join = |own: u64, above: u64| own >> shift | above << 1 << (63 - shift);
        Self {
            nonzero: join(self.nonzero, above.nonzero),
            negative: join(self.negative, above.negative),
        }
    }

    /// Exchanges the two if the condition holds.
    #[inline(always)]
    fn swap_if(&mut self, other: &mut Self, condition: Mask) {
        let nonzero = (self.nonzero ^ other.nonzero) & condition.word();
        let negative = (self.negative ^ other.negative) & condition.word();
        for side in [self, other] {
            side.nonzero ^= nonzero;
            side.negative ^= negative;
        }
    }
}

/// Eight coefficients, each in every place of its lane.
#[derive(Clone, Copy, Default)]
struct Lanes {
    nonzero: [u64; LANES],
    negative: [u64; LANES],
}

impl Lanes {
    #[inline(always)]
    fn get(&self, lane: usize) -> Trits {
        Trits { nonzero: self.nonzero[lane], negative: self.negative[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Trits) {
        self.nonzero[lane] = value.nonzero;
        self.negative[lane] = value.negative;
    }

    /// Octet number `octet` of a polynomial.
    #[inline(always)]
    fn of_octet(words: &[Trits], octet: usize) -> Self {
        let own = words[octet / 8].shifted_down(Trits::default(), octet % 8 * 8);
        let mut lanes = Self::default();
        for lane in 0..LANES {
            lanes.set(lane, own.spread(lane));
        }
        lanes
    }
}

/// The octets of a polynomial of up to [`MAX_DEGREE`] coefficients, with a word of zeros on either
/// side.
struct Padded {
    nonzero: [u8; MAX_DEGREE / 8 + 16],
    negative: [u8; MAX_DEGREE / 8 + 16],
}

impl Padded {
    #[inline(always)]
    fn new(words: &[Trits]) -> Self {
        let mut padded =
            Self { nonzero: [0; MAX_DEGREE / 8 + 16], negative: [0; MAX_DEGREE / 8 + 16] };
        for (i, word) in words.iter().enumerate() {
            padded.nonzero[8 * i + 8..][..8].copy_from_slice(&word.nonzero.to_le_bytes());
            padded.negative[8 * i + 8..][..8].copy_from_slice(&word.negative.to_le_bytes());
        }
        padded
    }

    /// The 64 coefficients that end just below octet `end` of the polynomial.
    #[inline(always)]
    fn window(&self, end: usize) -> Trits {
        let load = |octets: &[u8]| u64::from_le(bytemuck::pod_read_unaligned(&octets[end..][..8]));
        Trits { nonzero: load(&self.nonzero), negative: load(&self.negative) }
    }
}

/// Adds a times b to the words `wanted` of `out`, where a has `a_octets` octets. The first word
/// lacks what the lanes carry in from below, which reaches its lowest seven places.
#[inline(always)]
fn convolve(out: &mut [Trits], wanted: Range<usize>, a: &[Trits], a_octets: usize, b: &[Lanes]) {
    let a = Padded::new(a);
    let mut below = Lanes::default();
    for word in wanted {
        let end = 8 * word + 8;
        let reaching = (end + 1).saturating_sub(a_octets + 8)..end.min(b.len());
        let mut sums = Lanes::default();
        for octet in reaching {
            let window = a.window(end - octet);
            for lane in 0..LANES {
                sums.set(lane, sums.get(lane).plus(window.times(b[octet].get(lane))));
            }
        }
        for lane in 0..LANES {
            out[word] = sums.get(lane).shifted_up(below.get(lane), lane).plus(out[word]);
        }
        below = sums;
    }
}

/// A public polynomial by which others are multiplied.
enum Factor {
    /// The powers that are present, each with its coefficient in every place.
    Sparse(Vec<(usize, Trits)>),
    Dense(Vec<Lanes>),
}

impl Factor {
    fn new(digits: &[u8]) -> Self {
        let words = pack(digits);
        let powers = (0..digits.len()).filter(|&power| digits[power] != 0);
        if powers.clone().count() <= MAX_SPARSE_TERMS {
            Self::Sparse(powers.map(|i| (i, words[i / 64].spread(i % 64))).collect())
        } else {
            Self::Dense((0..digits.len().div_ceil(8)).map(|i| Lanes::of_octet(&words, i)).collect())
        }
    }

    /// Adds this polynomial times `a`, as [`convolve`] does.
    #[inline(always)]
    fn add_product(&self, out: &mut [Trits], wanted: Range<usize>, a: &[Trits], a_octets: usize) {
        match self {
            Self::Dense(lanes) => convolve(out, wanted, a, a_octets, lanes),
            Self::Sparse(terms) => {
                let a_word = |i: usize| a.get(i).copied().unwrap_or_default();
                for &(power, factor) in terms {
                    // Word `own` of a, and the one below it, land in word `own + offset`.
                    let offset = power / 64;
                    let end = wanted.end.saturating_sub(offset).min(a.len() + 1);
                    for own in wanted.start.saturating_sub(offset)..end {
                        let below = a_word(own.wrapping_sub(1));
                        let shifted = a_word(own).shifted_up(below, power % 64);
                        out[own + offset] = out[own + offset].plus(shifted.times(factor));
                    }
                }
            }
        }
    }
}

/// Public digits from 0 to 2, lowest first, as words.
fn pack(digits: &[u8]) -> Vec<Trits> {
    let mut words = vec![Trits::default(); digits.len().div_ceil(64)];
    for (i, &digit) in digits.iter().enumerate() {
        words[i / 64].nonzero |= u64::from(digit != 0) << (i % 64);
        words[i / 64].negative |= u64::from(digit == 2) << (i % 64);
    }
    words
}

/// The field of x^D - tail, for D below 64 N. An element is stored as N pairs of words, with the
/// sign of each zero cleared.
struct Ternary<const N: usize> {
    degree: usize,
    tail: Factor,
    /// The tail's degree.
    top: usize,
    /// x^(2D) over the polynomial, without its leading term.
    reciprocal: Factor,
    /// The polynomial with its coefficients in reverse order.
    reversed: [Trits; N],
    cpu: Cpu,
}

/// The arithmetic for the field, if its P is 3 and its degree is not too high.
pub(super) fn polynomials(spec: &FieldSpec, cpu: Cpu) -> Option<Box<dyn Polynomials>> {
    let degree = spec.degree;
    if spec.p != 3u8.into() || degree >= MAX_DEGREE {
        return None;
    }
    let digits = Octets::new(&spec.p, degree, cpu)?;
    let tail: Vec<_> = lower_terms(&digits, spec).iter().map(|&digit| digits.neg(digit)).collect();
    let mut reversed = vec![0; MAX_DEGREE];
    reversed[0] = 1;
    for (power, digit) in tail.iter().enumerate() {
        reversed[degree - power] = digits.neg(*digit);
    }
    let reversed = pack(&reversed);
    Some(with_limbs!(degree + 1, N => Box::new(Ternary::<N> {
        degree,
        tail: Factor::new(&tail),
        top: tail.len() - 1,
        reciprocal: Factor::new(&reciprocal(&digits, degree, &tail)),
        reversed: std::array::from_fn(|i| reversed[i]),
        cpu,
    }); 2 3 4 5 6 7))
}

impl<const N: usize> Ternary<N> {
    #[inline(always)]
    fn load(words: &[u64]) -> [Trits; N] {
        let words = &words[..2 * N];
        std::array::from_fn(|i| Trits { nonzero: words[i], negative: words[N + i] })
    }

    #[inline(always)]
    fn store(out: &mut [u64], value: &[Trits]) {
        let out = &mut out[..2 * N];
        for i in 0..N {
            out[i] = value[i].nonzero;
            out[N + i] = value[i].negative & value[i].nonzero;
        }
    }

    /// The part from x^D up, moved down. `words` has 2N words.
    #[inline(always)]
    fn upper_half(&self, words: &[Trits]) -> [Trits; N] {
        let upper = &words[self.degree / 64..][..=N];
        std::array::from_fn(|i| upper[i].shifted_down(upper[i + 1], self.degree % 64))
    }

    /// Reduces a product by Barrett's method, as `Modulus` does.
    #[inline(always)]
    fn reduce(&self, out: &mut [u64], product: &mut [Trits]) {
        let degree = self.degree;
        let octets = degree.div_ceil(8);
        let mut quotient = self.upper_half(product);
        if self.top > 1 {
            let mut estimate = [[Trits::default(); N]; 2];
            let estimate = estimate.as_flattened_mut();
            let wanted = degree.saturating_sub(LANES - 1) / 64..(degree + self.top).div_ceil(64);
            self.reciprocal.add_product(estimate, wanted, &quotient, octets);
            for (word, correction) in quotient.iter_mut().zip(self.upper_half(estimate)) {
                *word = word.plus(correction);
            }
        }
        self.tail.add_product(product, 0..N, &quotient, octets);
        for (i, word) in product[..N].iter_mut().enumerate() {
            let kept = degree.saturating_sub(64 * i).min(64) as u32;
            word.nonzero &= !u64::MAX.checked_shl(kept).unwrap_or(0);
        }
        Self::store(out, product);
    }

    /// The D coefficients in reverse order.
    fn reverse(&self, a: &[Trits; N]) -> [Trits; N] {
        let mut out = [Trits::default(); N];
        for (from, to) in (0..self.degree).rev().enumerate() {
            let coefficient = a[from / 64].spread(from % 64);
            out[to / 64].nonzero |= coefficient.nonzero & 1 << (to % 64);
            out[to / 64].negative |= coefficient.negative & 1 << (to % 64);
        }
        out
    }
}

impl<const N: usize> Polynomials for Ternary<N> {
    fn words(&self) -> usize {
        2 * N
    }

    fn read(&self, integer: &BigUint, out: &mut [u64]) {
        let mut digits = integer.to_radix_le(3);
        digits.resize(64 * N, 0);
        Self::store(out, &pack(&digits));
    }

    fn integer(&self, a: &[u64]) -> BigUint {
        let bit = |word: u64, i: usize| (word >> (i % 64)) as u8 & 1;
        let digit = |i: usize| bit(a[i / 64], i) + bit(a[N + i / 64], i);
        let digits: Vec<_> = (0..self.degree).map(digit).collect();
        BigUint::from_radix_le(&digits, 3).expect("the digits are below 3")
    }

    fn add(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (a, b) = (Self::load(a), Self::load(b));
        Self::store(out, &std::array::from_fn::<_, N, _>(|i| a[i].plus(b[i])));
    }

    fn sub(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (a, b) = (Self::load(a), Self::load(b));
        Self::store(out, &std::array::from_fn::<_, N, _>(|i| a[i].plus(b[i].negated())));
    }

    fn mul(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        self.cpu.vectorized(
            #[inline(always)]
            || {
                let (a, b) = (Self::load(a), Self::load(b));
                let octets = self.degree.div_ceil(8);
                let mut lanes = [[Lanes::default(); 8]; N];
                let lanes = &mut lanes.as_flattened_mut()[..octets];
                for (octet, lanes) in lanes.iter_mut().enumerate() {
                    *lanes = Lanes::of_octet(&b, octet);
                }
                let mut product = [[Trits::default(); N]; 2];
                let product = product.as_flattened_mut();
                convolve(product, 0..(2 * self.degree - 1).div_ceil(64), &a, octets, lanes);
                self.reduce(out, product);
            },
        );
    }

    /// The division steps of [`super::inverse`]. Over GF(3), f(0) is its own inverse, so g can lose
    /// g(0) f(0) f and needs no scaling.
    fn invert(&self, out: &mut [u64], a: &[u64]) -> bool {
        let zero = Trits::default();
        let mut f = self.reversed;
        let mut g = self.reverse(&Self::load(a));
        let mut v = [zero; N];
        let mut r = [zero; N];
        r[0].nonzero = 1;
        let mut delta = Delta::new();
        for _ in 0..2 * self.degree - 1 {
            for i in (0..N).rev() {
                v[i] = v[i].shifted_up(if i > 0 { v[i - 1] } else { zero }, 1);
            }
            let factor = f[0].times(g[0]).negated().spread(0);
            let swap = delta.step(Mask::from_bit(g[0].nonzero));
            for i in 0..N {
                f[i].swap_if(&mut g[i], swap);
                v[i].swap_if(&mut r[i], swap);
                g[i] = g[i].plus(f[i].times(factor));
                r[i] = r[i].plus(v[i].times(factor));
            }
            for i in 0..N {
                g[i] = g[i].shifted_down(if i + 1 < N { g[i + 1] } else { zero }, 1);
            }
        }
        let scale = f[0].spread(0);
        Self::store(out, &self.reverse(&v).map(|word| word.times(scale)));
        true
    }
}
