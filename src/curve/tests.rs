//! The group laws at every point of tiny curves, and the engine on every back end.

use super::comb::{Comb, Windows};
use super::law::{Affine, Jacobian, Law};
use super::prepared::{Layout, Multiplier, Sums, Table};
use super::*;
use crate::arith::ct::Mask;
use crate::arith::tests::{below, spec};
use crate::arith::{Cpu, Field, FieldUser, is_prime, limbs};
use num_bigint::BigUint;
use rand::{SeedableRng, rngs::StdRng};

type Plain = Option<(BigUint, BigUint)>;

/// The textbook's affine law for y^2 + a1 xy + a3 y = x^3 + a2 x^2 + a4 x + a6.
struct Textbook<'a, F: Field> {
    f: &'a F,
    a: [F::El; 5],
}

impl<F: Field> Textbook<'_, F> {
    fn sum(&self, terms: &[&[F::El]]) -> F::El {
        let product = |term: &[F::El]| term.iter().fold(self.f.one(), |x, y| self.f.mul(&x, y));
        terms.iter().fold(self.f.zero(), |sum, term| self.f.add(&sum, &product(term)))
    }

    fn contains(&self, Affine { x, y }: Affine<F::El>) -> bool {
        let [a1, a2, a3, a4, a6] = self.a;
        let left = self.sum(&[&[y, y], &[a1, x, y], &[a3, y]]);
        self.f.equal_vartime(&left, &self.sum(&[&[x, x, x], &[a2, x, x], &[a4, x], &[a6]]))
    }

    fn add(&self, p: Affine<F::El>, q: Affine<F::El>) -> Plain {
        let (f, [a1, a2, a3, a4, _]) = (self.f, self.a);
        let (minus, two) = (f.neg(&f.one()), f.double(&f.one()));
        let (rise, run) = if f.equal_vartime(&p.x, &q.x) {
            let three = f.add(&two, &f.one());
            let rise = self.sum(&[&[three, p.x, p.x], &[two, a2, p.x], &[a4], &[minus, a1, p.y]]);
            (rise, self.sum(&[&[p.y], &[q.y], &[a1, p.x], &[a3]]))
        } else {
            (f.sub(&q.y, &p.y), f.sub(&q.x, &p.x))
        };
        let slope = f.mul(&rise, &f.invert(&run));
        let x =
            self.sum(&[&[slope, slope], &[a1, slope], &[minus, a2], &[minus, f.add(&p.x, &q.x)]]);
        let y = f.neg(&self.sum(&[&[slope, f.sub(&x, &p.x)], &[p.y], &[a1, x], &[a3]]));
        (!f.is_zero(&run).vartime()).then(|| (f.integer(&x), f.integer(&y)))
    }
}

fn plain<F: Field>(law: &Law<F>, p: Jacobian<F::El>) -> Plain {
    let Affine { x, y } = law.normalize(&[p])[0];
    (!law.is_infinity_vartime(&p)).then(|| (law.f.integer(&x), law.f.integer(&y)))
}

/// Every odd multiple of a point of prime `order`, alone and in a batch.
fn check_secret_comb<F: Field>(
    law: &Law<F>,
    p: &Affine<F::El>,
    windows: Windows,
    order: usize,
    expected: &dyn Fn(usize) -> Plain,
) {
    let comb = Comb::new(law, p, windows);
    for k in (1..order).step_by(2) {
        let alone = plain(law, comb.times(law, &[k as u64]));
        assert!(alone.is_none() || alone == expected(k));
        let batch = comb.times_each(law, &[&[k as u64][..]; comb::MIN_SHARED]);
        assert_eq!(plain(law, batch[comb::MIN_SHARED - 1]), alone);
    }
}

/// Every multiple from full and compact tables, and every sum of two in a batch. In a tiny group
/// many of those meet a doubling or infinity on the way.
fn check_public_tables<F: Field>(
    law: &Law<F>,
    p: &Affine<F::El>,
    windows: Windows,
    order: usize,
    expected: &dyn Fn(usize) -> Plain,
) {
    let odd: Vec<_> = (0..order).map(|k| [if k % 2 == 1 { k } else { order - k } as u64]).collect();
    let multipliers: Vec<_> =
        (0..order).map(|k| Multiplier { odd: &odd[k], negated: k % 2 == 0 }).collect();
    let full = Table::new(law, p, Layout { windows, stride: 1 });
    for stride in 1..=3 {
        let table = Table::new(law, p, Layout { windows, stride });
        for (k, &multiplier) in multipliers.iter().enumerate() {
            assert_eq!(plain(law, table.times(law, multiplier)), expected(k));
            assert_eq!(plain(law, full.add(law, law.project(p), multiplier)), expected(k + 1));
        }
        let mut finished = 0;
        for (added, &multiplier) in multipliers.iter().enumerate() {
            let mut sums = Sums::of_multiples(law, &table, &multipliers);
            sums.add_multiples(&full, &vec![multiplier; order]);
            for (k, sum) in sums.points.iter().enumerate() {
                if let Some(sum) = sum {
                    assert_eq!(plain(law, law.project(sum)), expected(k + added));
                    finished += 1;
                }
            }
        }
        assert!(finished > order);
    }
}

/// Checks one curve throughout, and returns its number of points, or 0 if it is singular.
struct Exhaust(Equation, [u32; 3]);

impl FieldUser for Exhaust {
    type Output = usize;

    fn run<F: Field>(self, f: F) -> usize {
        let law = &Law::new(f, self.0, self.1.map(BigUint::from).each_ref());
        let (f, size) = (&law.f, u32::try_from(law.f.size()).unwrap());
        let ([a, b, c], zero) = (self.1.map(|n| f.element(&n.into())), f.zero());
        let a = match self.0 {
            Equation::Short => [zero, zero, zero, a, b],
            Equation::Ternary => [zero, a, zero, zero, b],
            Equation::Binary => [f.one(), a, zero, zero, b],
            Equation::Supersingular => [zero, zero, c, a, b],
        };
        if law.is_singular() {
            return 0;
        }
        let (book, mut points) = (Textbook { f, a }, Vec::new());
        for x in (0..size).map(|n| f.element(&n.into())) {
            let column = (0..size).map(|n| Affine { x, y: f.element(&n.into()) });
            let before = points.len();
            points.extend(column.filter(|p| book.contains(*p)));
            let lifted = law.lift_vartime(&x).unwrap();
            assert_eq!(lifted.map(|p| book.contains(p)), (points.len() > before).then_some(true));
        }
        for p in &points {
            // 2p - p is p with some other Z.
            let projected = law.project(p);
            let scaled = law.add_vartime(&law.double(&projected, 1), &law.negate(&projected));
            for q in &points {
                assert_eq!(plain(law, law.add_affine_vartime(&scaled, q)), book.add(*p, *q));
                assert_eq!(plain(law, law.add_vartime(&law.project(q), &scaled)), book.add(*p, *q));
            }
            let mut multiples = vec![law.infinity(), projected];
            while let Some(last) = multiples.last().filter(|m| !law.is_infinity_vartime(m)) {
                multiples.push(law.add_affine_vartime(last, p));
            }
            let order = multiples.len() - 1;
            assert_eq!((points.len() + 1) % order, 0);
            let expected = |k: usize| plain(law, multiples[k % order]);
            for k in (0..40).chain([255, 1000, 65535]) {
                assert_eq!(plain(law, wnaf::sum_vartime(law, &[(p, &k.into())])), expected(k));
            }
            let q = BigUint::from(order);
            if order > 8 && is_prime(&q) {
                let windows = Windows::new(2 + order % 4 / 2, &q);
                check_secret_comb(law, p, windows, order, &expected);
                check_public_tables(law, p, windows, order, &expected);
            }
        }
        points.len() + 1
    }
}

#[test]
fn group_laws_hold_at_every_point_of_tiny_curves() {
    let (gf27, gf16) = (spec(3u8, 3, &[(0, 1), (1, 2)]), spec(2u8, 4, &[(0, 1), (1, 1)]));
    let gf32 = spec(2u8, 5, &[(0, 1), (2, 1)]);
    let cases = [
        (Equation::Short, vec![spec(29u8, 1, &[]), spec(5u8, 2, &[(0, 2)]), gf27.clone()]),
        (Equation::Ternary, vec![gf27]),
        (Equation::Binary, vec![gf16.clone(), gf32.clone()]),
        (Equation::Supersingular, vec![gf16, gf32]),
    ];
    for (equation, fields) in cases {
        let mut orders = Vec::new();
        for (field, n) in fields.iter().flat_map(|field| (0..20).map(move |n| (field, n))) {
            let coefficients = [n % 4 * (n % 3 + 1), n / 4 * (n % 2 + 1), n % 5];
            orders.push(field.with_field(Cpu::detect(), Exhaust(equation, coefficients)));
        }
        assert!(orders.contains(&0), "{equation:?} met a singular curve");
        let odd_only = equation == Equation::Supersingular;
        assert_eq!(orders.iter().any(|n| *n > 0 && n % 2 == 0), !odd_only, "{equation:?}");
    }
}

#[test]
fn named_curves_are_sound() {
    for parameters in table::TABLE.iter().map(table::Entry::parameters) {
        let domain = Domain::new(parameters.clone()).unwrap();
        assert!(domain.name.is_some() && is_prime(&parameters.q) && is_prime(&parameters.field.p));
        assert!(parameters.field.is_irreducible());
        assert!(domain.g.times_vartime(&parameters.q).is_none());
        let full = strength::Strength { bits: parameters.q.bits() as u32 / 2, weaknesses: vec![] };
        assert_eq!(parameters.strength(), full);
    }
}

#[test]
fn every_back_end_multiplies_as_the_portable_one_does() {
    let mut rng = StdRng::seed_from_u64(4);
    for parameters in
        table::TABLE.iter().map(table::Entry::parameters).filter(|curve| curve.q.bits() <= 384)
    {
        let q = &parameters.q;
        let mut scalars = vec![1u8.into(), 3u8.into(), q - 2u8];
        scalars.extend((0..8).map(|_| below(&mut rng, &(q >> 1)) * 2u8 + 1u8));
        // Scalars whose last term can equal the sum before it.
        for width in [6, 7] {
            let unit = BigUint::from(2u8) << (width * (Windows::new(width, q).count - 1));
            let top = (0..1u32 << width).map(|digit| (digit * &unit) % q).skip(1).step_by(2);
            scalars.extend(top.filter(|k| k.bit(0)));
        }
        let portable = Domain::trusted(parameters.clone(), Cpu::default()).unwrap();
        let expected = scalars.iter().map(|k| portable.g.times_vartime(k).unwrap().coordinates());
        let (xs, ys): (Vec<_>, Vec<_>) = expected.map(|point| (point.x, point.y)).unzip();
        let limbs: Vec<_> = scalars.iter().map(BigUint::to_u64_digits).collect();
        let limbs: Vec<_> = limbs.iter().map(Vec::as_slice).collect();
        for cpu in Cpu::all() {
            let g = Domain::trusted(parameters.clone(), cpu).unwrap().g;
            let width = q.to_u64_digits().len();
            let mut reduced = vec![0; width * limbs.len()];
            g.x_of_multiples(&limbs, q, &mut reduced);
            for (own, x) in reduced.chunks(width).zip(&xs) {
                assert_eq!(limbs::to_big(own), x % q);
            }
            let single = limbs.iter().map(|k| g.times(k, Mask::from_bit(0), q).coordinates().y);
            assert_eq!(Vec::from_iter(single), ys);
        }
    }
}
