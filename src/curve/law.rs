//! The group law, for all four equations, in Jacobian coordinates: x = X/Z^2 and y = Y/Z^3.
//!
//! The formulas are the chord and tangent rules with their denominators cleared. Where one does
//! not apply it returns Z = 0, and Z = 0 in gives Z = 0 out. The affine rules are those of Hankerson,
//! Menezes and Vanstone, "Guide to Elliptic Curve Cryptography", section 3.1.2. Elements are always
//! reduced, and timing depends on the curve alone unless a name ends in `_vartime`.

use crate::arith::{Field, Ring, invert_all, roots};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Equation {
    /// y^2 = x^3 + ax + b, in odd characteristic.
    Short,
    /// y^2 = x^3 + ax^2 + b, in characteristic 3.
    Ternary,
    /// y^2 + xy = x^3 + ax^2 + b, in characteristic 2.
    Binary,
    /// y^2 + cy = x^3 + ax + b, in characteristic 2.
    Supersingular,
}

#[derive(Clone, Copy)]
pub(super) struct Affine<E> {
    pub(super) x: E,
    pub(super) y: E,
}

/// The point at infinity has Z = 0.
#[derive(Clone, Copy)]
pub(super) struct Jacobian<E> {
    pub(super) x: E,
    pub(super) y: E,
    pub(super) z: E,
}

impl<E: Copy> Jacobian<E> {
    fn xy(&self) -> Affine<E> {
        Affine { x: self.x, y: self.y }
    }
}

/// A coefficient of the equation. Products with 0 and 1 are skipped.
pub(super) enum Coefficient<E> {
    Zero,
    One,
    Other(E),
}

pub(super) struct Law<R: Ring> {
    pub(super) f: R,
    pub(super) equation: Equation,
    pub(super) a: Coefficient<R::El>,
    pub(super) b: Coefficient<R::El>,
    pub(super) c: Coefficient<R::El>,
}

impl<R: Ring> Law<R> {
    #[inline(always)]
    fn times(&self, coefficient: &Coefficient<R::El>, value: impl FnOnce() -> R::El) -> R::El {
        match coefficient {
            Coefficient::Zero => self.f.zero(),
            Coefficient::One => value(),
            Coefficient::Other(factor) => self.f.mul(factor, &value()),
        }
    }

    pub(super) fn infinity(&self) -> Jacobian<R::El> {
        Jacobian { x: self.f.one(), y: self.f.one(), z: self.f.zero() }
    }

    pub(super) fn project(&self, p: &Affine<R::El>) -> Jacobian<R::El> {
        Jacobian { x: p.x, y: p.y, z: self.f.one() }
    }

    /// (x z^2, y z^3).
    fn scale(&self, p: &Affine<R::El>, z: &R::El) -> Affine<R::El> {
        let f = &self.f;
        let zz = f.sqr(z);
        let zzz = f.mul(&zz, z);
        let x = f.mul(&p.x, &zz);
        Affine { x, y: f.mul(&p.y, &zzz) }
    }

    /// The y of -p.
    #[inline]
    pub(super) fn negated_y(&self, p: &Affine<R::El>) -> R::El {
        match self.equation {
            _ if !R::BINARY => self.f.neg(&p.y),
            Equation::Binary => self.f.add(&p.y, &p.x),
            _ => self.f.add(&p.y, &self.times(&self.c, || self.f.one())),
        }
    }

    pub(super) fn negate(&self, p: &Jacobian<R::El>) -> Jacobian<R::El> {
        let f = &self.f;
        let y = match self.equation {
            _ if !R::BINARY => f.neg(&p.y),
            Equation::Binary => f.add(&p.y, &f.mul(&p.x, &p.z)),
            _ => f.add(&p.y, &self.times(&self.c, || f.mul(&f.sqr(&p.z), &p.z))),
        };
        Jacobian { y, ..*p }
    }

    /// p + q, where q is on p's Z. Wrong, with Z = 0, if p is q or infinity. The slope is r/Z3.
    fn chord(&self, p: &Jacobian<R::El>, q: &Affine<R::El>) -> Jacobian<R::El> {
        let f = &self.f;
        let h = f.sub(&q.x, &p.x);
        let r = f.sub(&q.y, &p.y);
        let hh = f.sqr(&h);
        let z = f.mul(&p.z, &h);
        let hhh = f.mul(&hh, &h);
        // p's coordinates on the new Z.
        let old_x = f.mul(&hh, &p.x);
        let old_y = f.mul(&p.y, &hhh);

        // x3 = slope^2 - x1 - x2, where x1 + x2 is 2 `old_x` + h^3. Two equations add terms.
        let mut x = match self.equation {
            Equation::Binary if R::BINARY => f.mul(&r, &f.add(&r, &z)),
            _ if R::BINARY => f.sqr(&r),
            _ => f.sub(&f.sqr(&r), &f.double(&old_x)),
        };
        x = f.sub(&x, &hhh);
        if matches!(self.equation, Equation::Ternary | Equation::Binary) {
            x = f.sub(&x, &self.times(&self.a, || f.sqr(&z)));
        }

        // The sum is minus the line's third point.
        let fall = f.mul(&r, &f.sub(&old_x, &x));
        if R::BINARY {
            self.negate(&Jacobian { x, y: f.add(&fall, &old_y), z })
        } else {
            Jacobian { x, y: f.sub(&fall, &old_y), z }
        }
    }

    /// p + q in constant time. Wrong, with Z = 0, if p is q or infinity.
    pub(super) fn add_distinct(&self, p: &Jacobian<R::El>, q: &Affine<R::El>) -> Jacobian<R::El> {
        self.chord(p, &self.scale(q, &p.z))
    }

    /// p + q for points whose x differ, given 1 / (q.x - p.x).
    pub(super) fn add_with_inverse(
        &self,
        p: &Affine<R::El>,
        q: &Affine<R::El>,
        inverse: &R::El,
    ) -> Affine<R::El> {
        let f = &self.f;
        let slope = f.mul(&f.sub(&q.y, &p.y), inverse);
        let mut x = f.sub(&f.sub(&f.sqr(&slope), &p.x), &q.x);
        if matches!(self.equation, Equation::Ternary | Equation::Binary) {
            x = f.sub(&x, &self.times(&self.a, || f.one()));
        }
        if self.equation == Equation::Binary {
            x = f.add(&x, &slope);
        }
        let y = f.add(&f.mul(&slope, &f.sub(&x, &p.x)), &p.y);
        Affine { x, y: self.negated_y(&Affine { x, y }) }
    }

    /// 2^count p, right for every point.
    pub(super) fn double(&self, p: &Jacobian<R::El>, count: usize) -> Jacobian<R::El> {
        if count == 0 {
            return *p;
        }
        if !R::BINARY {
            return self.double_odd(*p, count);
        }
        let mut p = *p;
        for _ in 0..count {
            p = match self.equation {
                Equation::Binary => self.double_binary(&p),
                _ => self.double_supersingular(&p),
            };
        }
        p
    }

    /// The slope is m/Z3. A run of doublings carries aZ^4 along (Cohen, Miyaji and Ono), so any a
    /// is as cheap as -3.
    fn double_odd(&self, mut p: Jacobian<R::El>, count: usize) -> Jacobian<R::El> {
        let f = &self.f;
        let is_short = self.equation == Equation::Short;
        let zz = f.sqr(&p.z);
        // aZ^4, or aZ^2 for the ternary equation.
        let mut scaled_a = self.times(&self.a, || if is_short { f.sqr(&zz) } else { zz });
        for remaining in (0..count).rev() {
            let twice_y = f.double(&p.y);
            let twice_yy = f.mul(&twice_y, &p.y);
            let z = f.mul(&twice_y, &p.z);
            // 3X^2 + aZ^4, or 2aXZ^2 where 2 is -1.
            let m = if is_short {
                let xx = f.sqr(&p.x);
                f.add(&f.double(&xx), &f.add(&xx, &scaled_a))
            } else {
                f.neg(&f.mul(&scaled_a, &p.x))
            };
            // p's coordinates on the new Z: 4XY^2 and 8Y^4.
            let old_x = f.double(&f.mul(&p.x, &twice_yy));
            let old_y = f.double(&f.sqr(&twice_yy));

            let mut x = f.sub(&f.sqr(&m), &f.double(&old_x));
            if !is_short {
                scaled_a = f.mul(&scaled_a, &f.double(&twice_yy));
                x = f.sub(&x, &scaled_a);
            } else if remaining > 0 && !matches!(self.a, Coefficient::Zero) {
                scaled_a = f.mul(&scaled_a, &f.double(&old_y));
            }
            let y = f.sub(&f.mul(&m, &f.sub(&old_x, &x)), &old_y);
            p = Jacobian { x, y, z };
        }
        p
    }

    /// x3 = x^2 + b/x^2, and y3 = x^2 + (x + y/x + 1) x3.
    fn double_binary(&self, p: &Jacobian<R::El>) -> Jacobian<R::El> {
        let f = &self.f;
        let xx = f.sqr(&p.x);
        let zz = f.sqr(&p.z);
        let yz = f.mul(&p.y, &p.z);
        let xxxx = f.sqr(&xx);
        let z = f.mul(&p.x, &zz);
        let x = f.add(&xxxx, &self.times(&self.b, || f.sqr(&f.sqr(&zz))));
        let y = f.add(&f.mul(&xxxx, &z), &f.mul(&f.add(&f.add(&z, &xx), &yz), &x));
        Jacobian { x, y, z }
    }

    /// The slope is (x^2 + a)/c, which is m/Z3 for Z3 = cZ^4.
    fn double_supersingular(&self, p: &Jacobian<R::El>) -> Jacobian<R::El> {
        let f = &self.f;
        let zz = f.sqr(&p.z);
        let m = f.add(&f.sqr(&p.x), &self.times(&self.a, || f.sqr(&zz)));
        let factor = self.times(&self.c, || f.mul(&zz, &p.z));
        let old = self.scale(&p.xy(), &factor);
        let x = f.sqr(&m);
        let y = f.add(&f.mul(&m, &f.add(&old.x, &x)), &old.y);
        self.negate(&Jacobian { x, y, z: f.mul(&factor, &p.z) })
    }
}

impl<F: Field> Law<F> {
    pub(super) fn new(f: F, equation: Equation, coefficients: [&num_bigint::BigUint; 3]) -> Self {
        let [a, b, c] = coefficients.map(|integer| match integer.bits() {
            0 => Coefficient::Zero,
            1 => Coefficient::One,
            _ => Coefficient::Other(f.element(integer)),
        });
        Self { f, equation, a, b, c }
    }

    fn coefficients(&self) -> [F::El; 3] {
        [&self.a, &self.b, &self.c].map(|coefficient| self.times(coefficient, || self.f.one()))
    }

    pub(super) fn is_singular(&self) -> bool {
        let f = &self.f;
        let [a, b, c] = self.coefficients();
        let triple = |value| f.add(&f.double(&value), &value);
        let discriminant = match self.equation {
            // 4a^3 + 27b^2.
            Equation::Short => {
                let twice_a = f.double(&a);
                f.add(&f.mul(&f.sqr(&twice_a), &a), &triple(f.sqr(&triple(b))))
            }
            Equation::Ternary => f.mul(&a, &b),
            Equation::Binary => b,
            Equation::Supersingular => c,
        };
        f.is_zero(&discriminant).vartime()
    }

    /// One of the points with this x, if there is any.
    pub(super) fn lift_vartime(&self, x: &F::El) -> Result<Option<Affine<F::El>>> {
        let f = &self.f;
        let [a, b, c] = self.coefficients();
        // The equation is y^2 = `right`, or y^2 + `linear` y = `right` in characteristic 2.
        let quadratic = match self.equation {
            Equation::Ternary | Equation::Binary => f.mul(&f.add(x, &a), x),
            _ => f.add(&f.sqr(x), &a),
        };
        let right = f.add(&f.mul(&quadratic, x), &b);
        let linear = if self.equation == Equation::Binary { *x } else { c };
        let y = if !F::BINARY {
            roots::square_root(f, &right)?
        } else if f.is_zero(&linear).vartime() {
            // Every element is a square, of its power to half of the field's size.
            Some(f.pow(&right, &(f.size() >> 1)))
        } else {
            // With y = `linear` t, it becomes t^2 + t = `scaled`.
            let scaled = f.mul(&right, &f.sqr(&f.invert(&linear)));
            roots::binary_root(f, &scaled)?.map(|root| f.mul(&root, &linear))
        };
        Ok(y.map(|y| Affine { x: *x, y }))
    }

    pub(super) fn is_infinity_vartime(&self, p: &Jacobian<F::El>) -> bool {
        self.f.is_zero(&p.z).vartime()
    }

    /// p + q, right for all points.
    pub(super) fn add_affine_vartime(
        &self,
        p: &Jacobian<F::El>,
        q: &Affine<F::El>,
    ) -> Jacobian<F::El> {
        self.finish_vartime(p, &self.scale(q, &p.z)).unwrap_or_else(|| self.project(q))
    }

    /// p + q, right for all points.
    pub(super) fn add_vartime(&self, p: &Jacobian<F::El>, q: &Jacobian<F::El>) -> Jacobian<F::El> {
        let Affine { x, y } = self.scale(&p.xy(), &q.z);
        let common = Jacobian { x, y, z: self.f.mul(&p.z, &q.z) };
        let sum = self.finish_vartime(&common, &self.scale(&q.xy(), &p.z));
        sum.unwrap_or_else(|| if self.is_infinity_vartime(p) { *q } else { *p })
    }

    /// p + q where q is on p's Z, or nothing if that is 0.
    #[inline(always)]
    fn finish_vartime(&self, p: &Jacobian<F::El>, q: &Affine<F::El>) -> Option<Jacobian<F::El>> {
        let sum = self.chord(p, q);
        if !self.is_infinity_vartime(&sum) {
            Some(sum)
        } else if self.is_infinity_vartime(p) {
            None
        } else {
            // The two have one x, so they are equal or opposite.
            Some(if self.f.equal_vartime(&p.y, &q.y) { self.double(p, 1) } else { sum })
        }
    }

    /// Affine forms, with one inversion for all. Infinity becomes (0, 0).
    pub(super) fn normalize(&self, points: &[Jacobian<F::El>]) -> Vec<Affine<F::El>> {
        let mut inverses: Vec<_> = points.iter().map(|p| p.z).collect();
        let mut prefixes = inverses.clone();
        invert_all(&self.f, &mut inverses, &mut prefixes);
        points.iter().zip(&inverses).map(|(p, inverse)| self.scale(&p.xy(), inverse)).collect()
    }

    /// Appends p, 3p, 5p and so on: `count` points, and at least one.
    pub(super) fn push_odd_multiples_vartime(
        &self,
        p: Jacobian<F::El>,
        count: usize,
        out: &mut Vec<Jacobian<F::El>>,
    ) {
        let step = self.double(&p, 1);
        let mut multiple = p;
        out.push(multiple);
        for _ in 1..count {
            multiple = self.add_vartime(&multiple, &step);
            out.push(multiple);
        }
    }
}
