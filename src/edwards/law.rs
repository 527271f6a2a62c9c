//! The group law, and points as octets.
//!
//! The formulas are those of Hisil, Wong, Carter and Dawson, "Twisted Edwards curves revisited",
//! sections 3.1 and 3.3, with their names for the values. On both curves a is a square and d is
//! not, so they are right for all points, of any order, and Z is never zero.

use super::Curve;
use crate::arith::Ring;

/// The top bit of an encoded point's last octet is the lowest bit of x.
const SIGN_BIT: u8 = 0x80;

#[derive(Clone, Copy)]
pub(crate) struct Affine<E> {
    pub(super) x: E,
    pub(super) y: E,
}

/// The point (X/Z, Y/Z), with T = XY/Z.
#[derive(Clone, Copy)]
pub(crate) struct Extended<E> {
    pub(super) x: E,
    pub(super) y: E,
    pub(super) z: E,
    pub(super) t: E,
}

/// A point in the form that is cheapest to add.
#[derive(Clone, Copy)]
pub(crate) struct Addend<E> {
    /// x, or y - x on a twisted curve.
    pub(super) u: E,
    /// y, or y + x on a twisted curve.
    pub(super) v: E,
    /// dxy, or 2dxy on a twisted curve.
    pub(super) w: E,
}

pub(crate) trait Law: Ring {
    /// Whether a is -1. Otherwise it is 1.
    const TWISTED: bool;

    fn identity(&self) -> Extended<Self::El> {
        Extended { x: self.zero(), y: self.one(), z: self.one(), t: self.zero() }
    }

    fn extend(&self, p: &Affine<Self::El>) -> Extended<Self::El> {
        Extended { x: p.x, y: p.y, z: self.one(), t: self.mul(&p.x, &p.y) }
    }

    fn negate(&self, p: &Extended<Self::El>) -> Extended<Self::El> {
        Extended { x: self.neg(&p.x), t: self.neg(&p.t), ..*p }
    }

    /// The addend of p, if its Z is 1. Otherwise each part is Z times too large.
    #[inline(always)]
    fn addend(&self, p: &Extended<Self::El>, d: &Self::El) -> Addend<Self::El> {
        let dt = self.mul(d, &p.t);
        if Self::TWISTED {
            Addend { u: self.sub(&p.y, &p.x), v: self.add(&p.y, &p.x), w: self.double(&dt) }
        } else {
            Addend { u: p.x, v: p.y, w: dt }
        }
    }

    #[inline(always)]
    fn negate_addend(&self, q: &Addend<Self::El>) -> Addend<Self::El> {
        if Self::TWISTED {
            Addend { u: q.v, v: q.u, w: self.neg(&q.w) }
        } else {
            Addend { u: self.neg(&q.u), v: q.v, w: self.neg(&q.w) }
        }
    }

    /// p + q, in seven products on a twisted curve and eight on the other.
    #[inline(always)]
    fn plus(&self, p: &Extended<Self::El>, q: &Addend<Self::El>) -> Extended<Self::El> {
        let c = self.mul(&p.t, &q.w);
        let (d, e, h);
        if Self::TWISTED {
            let a = self.mul(&self.sub(&p.y, &p.x), &q.u);
            let b = self.mul(&self.add(&p.y, &p.x), &q.v);
            d = self.double(&p.z);
            e = self.sub(&b, &a);
            h = self.add(&b, &a);
        } else {
            let a = self.mul(&p.x, &q.u);
            let b = self.mul(&p.y, &q.v);
            let cross = self.mul(&self.add(&p.x, &p.y), &self.add(&q.u, &q.v));
            d = p.z;
            e = self.sub(&cross, &self.add(&a, &b));
            h = self.sub(&b, &a);
        }
        let f = self.sub(&d, &c);
        let g = self.add(&d, &c);
        Extended {
            x: self.mul(&f, &e),
            y: self.mul(&g, &h),
            z: self.mul(&f, &g),
            t: self.mul(&e, &h),
        }
    }

    /// p + q for a q with any Z. The law takes only the product of the two Z.
    #[inline(always)]
    fn plus_extended(
        &self,
        p: &Extended<Self::El>,
        q: &Extended<Self::El>,
        d: &Self::El,
    ) -> Extended<Self::El> {
        self.plus(&Extended { z: self.mul(&p.z, &q.z), ..*p }, &self.addend(q, d))
    }

    fn twice(&self, p: &Extended<Self::El>) -> Extended<Self::El> {
        let a = self.sqr(&p.x);
        let b = self.sqr(&p.y);
        let c = self.double(&self.sqr(&p.z));
        let d = if Self::TWISTED { self.neg(&a) } else { a };
        let e = self.sub(&self.sqr(&self.add(&p.x, &p.y)), &self.add(&a, &b));
        let g = self.add(&d, &b);
        let f = self.sub(&g, &c);
        let h = self.sub(&d, &b);
        Extended {
            x: self.mul(&e, &f),
            y: self.mul(&g, &h),
            z: self.mul(&f, &g),
            t: self.mul(&e, &h),
        }
    }
}

/// p + q. This is the one copy of [`Law::plus_extended`] for a curve's own field.
#[inline(never)]
pub(super) fn add<C: Curve>(curve: C, p: &Extended<C::El>, q: &Extended<C::El>) -> Extended<C::El> {
    curve.plus_extended(p, q, &curve.load(&C::D))
}

/// Writes the affine form of each point, with one inversion for all (Montgomery's trick).
pub(super) fn normalize<C: Curve>(curve: C, points: &[Extended<C::El>], out: &mut [Affine<C::El>]) {
    // Until its turn comes, each x holds the product of the Z before it.
    let mut product = curve.one();
    for (point, out) in points.iter().zip(out.iter_mut()) {
        out.x = product;
        product = curve.mul(&product, &point.z);
    }
    let mut inverse = curve.invert(&product);
    for (point, out) in points.iter().zip(out).rev() {
        let own = curve.mul(&inverse, &out.x);
        inverse = curve.mul(&inverse, &point.z);
        *out = Affine { x: curve.mul(&point.x, &own), y: curve.mul(&point.y, &own) };
    }
}

/// RFC 8032, sections 5.1.2 and 5.2.2.
pub(super) fn encode<C: Curve>(curve: C, point: &Affine<C::El>) -> C::Encoded {
    let mut out = curve.encode(&point.y);
    out.as_mut()[C::LEN - 1] |= curve.encode(&point.x).as_ref()[0] << 7;
    out
}

/// The point that [`encode`] turns into exactly these octets, if there is one.
pub(super) fn decode_vartime<C: Curve>(curve: C, encoded: &C::Encoded) -> Option<Affine<C::El>> {
    let mut unsigned = *encoded;
    unsigned.as_mut()[C::LEN - 1] &= !SIGN_BIT;
    let y = curve.element(&unsigned);

    // x^2 = (y^2 - 1) / (d y^2 - a).
    let yy = curve.sqr(&y);
    let a = if C::TWISTED { curve.neg(&curve.one()) } else { curve.one() };
    let denominator = curve.sub(&curve.mul(&curve.load(&C::D), &yy), &a);
    let xx = curve.mul(&curve.sub(&yy, &curve.one()), &curve.invert(&denominator));
    let x = curve.square_root_vartime(&xx)?;

    let both = [Affine { x, y }, Affine { x: curve.neg(&x), y }];
    both.into_iter().find(|point| encode(curve, point).as_ref() == encoded.as_ref())
}
