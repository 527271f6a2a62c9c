//! Multiples of a fixed point of any order, from a table: the signed comb of Hamburg, "Fast and
//! compact elliptic-curve cryptography", section 3.3.
//!
//! An odd k below 2^n is a sum of n terms ±2^i: the sign is plus where bit i + 1 of k is set, and
//! for the last term. A comb gathers `teeth` of those terms, `spacing` apart, and one look-up gives
//! their sum. A block of the table serves `spacing` neighbouring combs, with a doubling between
//! them. It keeps only the sums whose top term is positive, since the others are their negatives.
//!
//! An even k is taken as k + 1, and the point is subtracted at the end. So the result is exactly k
//! times the point, even where that has a part of small order.

use super::Curve;
use super::law::{Addend, Affine, Extended, add, decode_vartime, normalize};
use super::sum::{self, Sum};
use crate::arith::ct::Mask;
use crate::arith::limbs;

/// No shape has more terms, on either curve.
const MAX_TERMS: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) teeth: usize,
    pub(super) spacing: usize,
}

/// The place of a comb's sum in its block, and its sign.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    pub(super) index: usize,
    pub(super) negative: Mask,
}

impl Shape {
    pub(super) const fn blocks<C: Curve>(self) -> usize {
        C::ORDER_BITS.div_ceil(self.teeth * self.spacing)
    }

    pub(super) const fn block_len(self) -> usize {
        1 << (self.teeth - 1)
    }

    /// The size of all the entries.
    pub(super) const fn entry_octets<C: Curve>(self) -> usize {
        self.blocks::<C>() * self.block_len() * size_of::<Entry<C>>()
    }
}

/// The signs of a scalar's terms, for one shape. A set bit is a plus.
pub(super) struct Signs {
    bits: [u64; MAX_TERMS / 64],
}

impl Signs {
    /// Reads a k below L, in constant time.
    #[inline(always)]
    pub(super) fn new<C: Curve>(k: &C::Encoded, shape: Shape) -> Self {
        let mut words = [0; MAX_TERMS / 64];
        bytemuck::bytes_of_mut(&mut words)[..C::LEN].copy_from_slice(k.as_ref());
        let mut bits = limbs::shift_right(&words.map(u64::from_le), 1);
        let last = shape.blocks::<C>() * shape.teeth * shape.spacing - 1;
        bits[last / 64] |= 1 << (last % 64);
        Self { bits }
    }

    /// The comb at `offset`, which is below the spacing, in a block. In constant time.
    #[inline(always)]
    pub(super) fn digit(&self, shape: Shape, block: usize, offset: usize) -> Digit {
        let Shape { teeth, spacing } = shape;
        let first = block * teeth * spacing + offset;
        let mut signs = 0;
        if spacing == 1 {
            signs = limbs::bits(&self.bits, first, teeth) as usize;
        } else {
            for tooth in (0..teeth).rev() {
                // The remainder changes nothing, and saves a check of the bounds.
                let term = (first + tooth * spacing) % MAX_TERMS;
                signs = signs << 1 | (self.bits[term / 64] >> (term % 64)) as usize & 1;
            }
        }
        let negative = (signs >> (teeth - 1)) ^ 1;
        let index = (signs ^ negative.wrapping_neg()) & (shape.block_len() - 1);
        Digit { index, negative: Mask::from_bit(negative as u64) }
    }
}

pub(super) type Entry<C> = Addend<<C as Curve>::Limbs>;

fn entry<C: Curve>(curve: C, addend: &Addend<C::El>) -> Entry<C> {
    let stored = |element| {
        let mut limbs = C::Limbs::default();
        let encoded = curve.encode(element);
        for (limb, octets) in limbs.as_mut().iter_mut().zip(encoded.as_ref().chunks_exact(8)) {
            *limb = u64::from_le(bytemuck::pod_read_unaligned(octets));
        }
        limbs
    };
    Addend { u: stored(&addend.u), v: stored(&addend.v), w: stored(&addend.w) }
}

/// Entry number `index`, in constant time: every entry is read.
#[inline(always)]
fn look_up<C: Curve>(entries: &[Entry<C>], index: usize) -> Entry<C> {
    let zero = C::Limbs::default();
    let mut found = Addend { u: zero, v: zero, w: zero };
    for (i, entry) in entries.iter().enumerate() {
        let wanted = Mask::is_zero((i ^ index) as u64);
        wanted.merge(found.u.as_mut(), entry.u.as_ref());
        wanted.merge(found.v.as_mut(), entry.v.as_ref());
        wanted.merge(found.w.as_mut(), entry.w.as_ref());
    }
    found
}

/// 1 for an odd k, and 0 for an even one.
fn parity<C: Curve>(k: &C::Encoded) -> usize {
    usize::from(k.as_ref()[0] & 1)
}

pub(crate) struct Comb<C: Curve> {
    shape: Shape,
    entries: Vec<Entry<C>>,
    /// What to add, by the parity of k: minus the point if it is even, and otherwise the identity.
    corrections: [Entry<C>; 2],
}

impl<C: Curve> Comb<C> {
    /// The base point's table.
    pub(super) fn of_base(curve: C, shape: Shape) -> Box<Self> {
        let base = decode_vartime(curve, &curve.base_point()).expect("the base point decodes");
        Box::new(Self::new(curve, &curve.extend(&base), shape))
    }

    /// The table of a point whose Z is 1.
    pub(super) fn new(curve: C, point: &Extended<C::El>, shape: Shape) -> Self {
        let d = curve.load(&C::D);
        let mut sums = Vec::with_capacity(shape.blocks::<C>() * shape.block_len());
        let mut tooth = *point;
        for _ in 0..shape.blocks::<C>() {
            // The first sum has a minus for every tooth but the top one.
            let mut first = curve.identity();
            let mut doubled_teeth = Vec::with_capacity(shape.teeth);
            for i in 0..shape.teeth {
                let term = if i == shape.teeth - 1 { tooth } else { curve.negate(&tooth) };
                first = add(curve, &first, &term);
                tooth = curve.twice(&tooth);
                doubled_teeth.push(tooth);
                for _ in 1..shape.spacing {
                    tooth = curve.twice(&tooth);
                }
            }

            // Setting bit i of the index turns the minus of tooth i into a plus.
            let start = sums.len();
            sums.push(first);
            for doubled in &doubled_teeth[..shape.teeth - 1] {
                for earlier in start..sums.len() {
                    sums.push(add(curve, &sums[earlier], doubled));
                }
            }
        }

        let mut affine = vec![Affine { x: curve.zero(), y: curve.zero() }; sums.len()];
        normalize(curve, &sums, &mut affine);
        let entry = |point: Extended<C::El>| entry(curve, &curve.addend(&point, &d));
        Self {
            shape,
            entries: affine.iter().map(|point| entry(curve.extend(point))).collect(),
            corrections: [entry(curve.negate(point)), entry(curve.identity())],
        }
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &[Entry<C>]> {
        self.entries.chunks_exact(self.shape.block_len())
    }

    /// What to add to the combs of k, in constant time.
    #[inline(always)]
    pub(super) fn correction(&self, k: &C::Encoded) -> Entry<C> {
        look_up::<C>(&self.corrections, parity::<C>(k))
    }

    /// k times the point, for a k below L, in constant time. The table has the secret shape.
    pub(super) fn times(&self, curve: C, k: &C::Encoded) -> Extended<C::El> {
        sum::total(curve, |sum| {
            curve.cpu().vectorized(
                #[inline(always)]
                || self.add_secret_multiple(sum, k),
            );
        })
    }

    #[inline(always)]
    fn add_secret_multiple(&self, sum: &mut dyn Sum<C>, k: &C::Encoded) {
        // As a constant, the shape lets the compiler unroll the loops.
        let shape = C::SHAPES.secret;
        let signs = Signs::new::<C>(k, shape);
        for offset in (0..shape.spacing).rev() {
            for (i, block) in self.entries.chunks_exact(shape.block_len()).enumerate() {
                let digit = signs.digit(shape, i, offset);
                sum.add(&look_up::<C>(block, digit.index), digit.negative);
            }
            if offset > 0 {
                sum.double();
            }
        }
        sum.add(&self.correction(k), Mask::from_bit(0));
    }

    /// Adds the comb at `offset` in every block.
    fn add_combs_vartime(&self, sum: &mut dyn Sum<C>, signs: &Signs, offset: usize) {
        for (i, block) in self.blocks().enumerate() {
            let digit = signs.digit(self.shape, i, offset);
            sum.add(&block[digit.index], digit.negative);
        }
    }
}

/// A point's table, and a public factor below L.
pub(super) struct Multiple<'a, C: Curve> {
    pub(super) comb: &'a Comb<C>,
    pub(super) k: C::Encoded,
}

/// The sum of two multiples, which share their doublings.
pub(super) fn sum_vartime<C: Curve>(curve: C, multiples: &[Multiple<'_, C>; 2]) -> Extended<C::El> {
    let widest = multiples.iter().map(|multiple| multiple.comb.shape.spacing).max().unwrap_or(0);
    let signs = multiples.each_ref().map(|Multiple { comb, k }| Signs::new::<C>(k, comb.shape));
    sum::total(curve, |sum| {
        for offset in (0..widest).rev() {
            for (Multiple { comb, .. }, signs) in multiples.iter().zip(&signs) {
                if offset < comb.shape.spacing {
                    comb.add_combs_vartime(sum, signs, offset);
                }
            }
            if offset > 0 {
                sum.double();
            }
        }
        for Multiple { comb, k } in multiples {
            if parity::<C>(k) == 0 {
                sum.add(&comb.corrections[0], Mask::from_bit(0));
            }
        }
    })
}
