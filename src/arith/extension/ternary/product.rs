//! Products of polynomials over GF(3), in constant time.
//!
//! A product goes through the second operand eight coefficients at a time, one for each of eight
//! lanes. All lanes take the same 64 coefficients of the first operand, which are a plain load at
//! some octet. Lane l lacks a shift by l, which it gets when the lanes are added up at the end.

use super::MAX_DEGREE;
use super::trits::{Trits, pack};
use crate::arith::Cpu;
use bytemuck::pod_read_unaligned;
use std::ops::Range;

pub(super) const LANES: usize = 8;
/// A polynomial with at most this many terms is multiplied in term by term.
const MAX_SPARSE_TERMS: usize = 8;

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
    fn of_octet(polynomial: &Padded, octet: usize) -> Self {
        let own = polynomial.window(octet + 8);
        let mut lanes = Self::default();
        for lane in 0..LANES {
            lanes.set(lane, own.spread(lane));
        }
        lanes
    }
}

/// The octets of a polynomial of up to [`MAX_DEGREE`] coefficients, with a word of zeros on either
/// side.
pub(in crate::arith) struct Padded {
    nonzero: [u8; MAX_DEGREE / 8 + 16],
    negative: [u8; MAX_DEGREE / 8 + 16],
    /// The polynomial's octets from this one on are zero.
    pub(in crate::arith) octets: usize,
}

impl Padded {
    #[inline(always)]
    pub(super) fn new(words: &[Trits], octets: usize) -> Self {
        let zeros = [0; MAX_DEGREE / 8 + 16];
        let mut padded = Self { nonzero: zeros, negative: zeros, octets };
        for (i, word) in words.iter().enumerate() {
            padded.nonzero[8 * i + 8..][..8].copy_from_slice(&word.nonzero.to_le_bytes());
            padded.negative[8 * i + 8..][..8].copy_from_slice(&word.negative.to_le_bytes());
        }
        padded
    }

    /// The 64 coefficients that end just below octet `end` of the polynomial.
    #[inline(always)]
    fn window(&self, end: usize) -> Trits {
        let load = |octets: &[u8]| u64::from_le(pod_read_unaligned(&octets[end..][..8]));
        Trits { nonzero: load(&self.nonzero), negative: load(&self.negative) }
    }

    /// The 32 coefficients that end there.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(in crate::arith) fn half_window(&self, end: usize) -> Trits {
        // The remainder changes nothing, and saves a check of the bounds.
        let start = end % 64 + 4;
        let load = |octets: &[u8]| pod_read_unaligned::<u32>(&octets[start..][..4]).into();
        Trits { nonzero: load(&self.nonzero), negative: load(&self.negative) }
    }
}

/// Adds a times b to the words `wanted` of `out`, where b has at most N words. The first word lacks
/// what the lanes carry in from below, which reaches its lowest seven places.
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, reason = "there is no kernel"))]
pub(super) fn convolve<const N: usize>(
    cpu: Cpu,
    out: &mut [Trits],
    wanted: Range<usize>,
    a: &Padded,
    b: &Padded,
) {
    #[cfg(target_arch = "x86_64")]
    if crate::arith::x86::ternary::convolve::<N>(cpu, out, &wanted, a, b) {
        return;
    }
    let mut b_lanes = [[Lanes::default(); 8]; N];
    let b_lanes = &mut b_lanes.as_flattened_mut()[..b.octets];
    for (octet, lanes) in b_lanes.iter_mut().enumerate() {
        *lanes = Lanes::of_octet(b, octet);
    }

    let mut below = Lanes::default();
    for word in wanted {
        let end = 8 * word + 8;
        let reaching = (end + 1).saturating_sub(a.octets + 8)..end.min(b.octets);
        let mut sums = Lanes::default();
        for octet in reaching {
            let window = a.window(end - octet);
            for lane in 0..LANES {
                sums.set(lane, sums.get(lane).plus(window.times(b_lanes[octet].get(lane))));
            }
        }
        for lane in 0..LANES {
            out[word] = sums.get(lane).shifted_up(below.get(lane), lane).plus(out[word]);
        }
        below = sums;
    }
}

/// A term of a public polynomial.
pub(super) struct Term {
    power: usize,
    /// The coefficient, in every place.
    coefficient: Trits,
}

impl Term {
    /// Adds this term times `a` to the words `wanted` of `out`, which has 2N. The power is below
    /// 64 N.
    #[inline(always)]
    fn add_product<const N: usize>(
        &self,
        out: &mut [Trits],
        wanted: &Range<usize>,
        a: &[Trits; N],
    ) {
        let offset = self.power / 64;
        let mut below = Trits::default();
        for (i, sum) in out[offset..][..=N].iter_mut().enumerate() {
            let own = a.get(i).copied().unwrap_or_default();
            if wanted.contains(&(offset + i)) {
                *sum = sum.plus(own.shifted_up(below, self.power % 64).times(self.coefficient));
            }
            below = own;
        }
    }
}

/// A public polynomial by which others are multiplied.
pub(super) enum Factor {
    Sparse(Vec<Term>),
    Dense(Padded),
}

impl Factor {
    pub(super) fn new(digits: &[u8]) -> Self {
        let words = pack(digits);
        let mut terms = Vec::new();
        for (power, &digit) in digits.iter().enumerate() {
            if digit != 0 {
                terms.push(Term { power, coefficient: words[power / 64].spread(power % 64) });
            }
        }
        if terms.len() <= MAX_SPARSE_TERMS {
            Self::Sparse(terms)
        } else {
            Self::Dense(Padded::new(&words, digits.len().div_ceil(8)))
        }
    }

    /// Adds this polynomial times `a` to `out`, which has 2N words, as [`convolve`] does.
    #[inline(always)]
    pub(super) fn add_product<const N: usize>(
        &self,
        cpu: Cpu,
        out: &mut [Trits],
        wanted: Range<usize>,
        a: &[Trits; N],
        a_octets: usize,
    ) {
        match self {
            Self::Dense(own) => convolve::<N>(cpu, out, wanted, &Padded::new(a, a_octets), own),
            Self::Sparse(terms) => {
                for term in terms {
                    term.add_product(out, &wanted, a);
                }
            }
        }
    }
}
