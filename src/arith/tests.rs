//! Every field, on every back end, against schoolbook arithmetic on `BigUint` coefficients.

use super::*;
use num_bigint::BigUint;
use num_integer::Integer;
use rand::{Rng, SeedableRng, rngs::StdRng};

pub(crate) fn below(rng: &mut StdRng, bound: &BigUint) -> BigUint {
    let mut octets = vec![0; bound.bits() as usize / 8 + 9];
    rng.fill_bytes(&mut octets);
    BigUint::from_bytes_le(&octets) % bound
}

pub(crate) fn spec(p: impl Into<BigUint>, degree: usize, terms: &[(usize, u64)]) -> FieldSpec {
    FieldSpec::new(p.into(), degree, terms.iter().map(|&(i, c)| (i, c.into())).collect())
}

fn power_of_two(exponent: u32) -> BigUint {
    BigUint::from(1u8) << exponent
}

fn digits(spec: &FieldSpec, integer: &BigUint) -> Vec<BigUint> {
    let mut rest = integer.clone();
    let mut next = |_| {
        let digit;
        (rest, digit) = rest.div_rem(&spec.p);
        digit
    };
    (0..spec.degree).map(&mut next).collect()
}

fn join(spec: &FieldSpec, digits: &[BigUint]) -> BigUint {
    digits.iter().rev().fold(BigUint::ZERO, |sum, digit| sum * &spec.p + digit % &spec.p)
}

fn reference_product(spec: &FieldSpec, a: &BigUint, b: &BigUint) -> BigUint {
    let (mut sums, b) = (vec![BigUint::ZERO; 2 * spec.degree], digits(spec, b));
    for (i, a) in digits(spec, a).iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            sums[i + j] += a * b;
        }
    }
    for top in (spec.degree..sums.len()).rev() {
        let factor = &spec.p - &sums[top] % &spec.p;
        for (power, coefficient) in &spec.terms {
            sums[top - spec.degree + power] += &factor * coefficient;
        }
    }
    join(spec, &sums[..spec.degree])
}

/// Checks the ring operations, and with `is_field` inverses and roots too.
struct Check<'a> {
    spec: &'a FieldSpec,
    is_field: bool,
}

impl FieldUser for Check<'_> {
    type Output = ();

    fn run<F: Field>(self, f: F) {
        let (spec, mut rng) = (self.spec, StdRng::seed_from_u64(1));
        let mut values = vec![f.size() - 1u8, BigUint::ZERO, 1u8.into(), f.size() - 2u8];
        let count = if spec.degree > 20 || spec.bits() > 700 { 3 } else { 60 };
        values.extend((0..count).map(|_| below(&mut rng, f.size())));
        let pairs = values.iter().zip(&values[1..]).chain([(&values[0], &values[0])]);
        for (a, b) in pairs {
            let (x, y) = (f.element(a), f.element(b));
            let sums = digits(spec, a).into_iter().zip(digits(spec, b)).map(|(a, b)| a + b);
            assert_eq!(f.integer(&f.add(&x, &y)), join(spec, &Vec::from_iter(sums)), "{spec:?}");
            assert_eq!(f.integer(&f.sub(&f.add(&x, &y), &y)), *a, "{spec:?}");
            assert_eq!(f.integer(&f.mul(&x, &y)), reference_product(spec, a, b), "{spec:?}");
            assert!(f.equal_vartime(&f.sqr(&x), &f.mul(&x, &x)));
            if !self.is_field {
                continue;
            }
            let unit = f.integer(&f.mul(&f.invert(&x), &x));
            assert_eq!(unit, u8::from(*a != BigUint::ZERO).into(), "{spec:?}");
            let (root, other) = if F::BINARY {
                (roots::binary_root(&f, &f.add(&f.sqr(&x), &x)), f.add(&x, &f.one()))
            } else {
                (roots::square_root(&f, &f.sqr(&x)), f.neg(&x))
            };
            let root = root.unwrap().unwrap();
            assert!(f.equal_vartime(&root, &x) || f.equal_vartime(&root, &other), "{spec:?}");
        }
    }
}

fn check(spec: &FieldSpec, is_field: bool) {
    for cpu in Cpu::all() {
        spec.with_field(cpu, Check { spec, is_field });
    }
}

fn prime_below(bound: BigUint) -> BigUint {
    (1u32..).map(|k| &bound - k).find(is_prime).unwrap()
}

#[test]
fn prime_fields_match_bigint() {
    for bits in [3, 64, 65, 160, 192, 193, 255, 256, 257, 384, 512, 521, 640, 704, 1024] {
        check(&spec(prime_below(power_of_two(bits)), 1, &[]), true);
    }
    check(&spec(power_of_two(224) - power_of_two(96) + 1u8, 1, &[]), true);
    check(&spec(power_of_two(4423) - 1u8, 1, &[]), true);
    check(&spec(power_of_two(6464) - 1u8, 1, &[]), false);
}

/// Limbs at the ends of their range take every carry, which random ones almost never do.
#[test]
fn arithmetic_mod_2_255_minus_19_matches_bigint() {
    let p = power_of_two(255) - 19u8;
    let mut values = Vec::new();
    for low in [0, 1, 37, 38, u64::MAX - 38, u64::MAX - 37, u64::MAX - 18, u64::MAX] {
        for middle in [0, u64::MAX / 38, u64::MAX] {
            for top in [0, u64::MAX >> 1, 1 << 63, u64::MAX] {
                values.push([low, middle, middle, top]);
            }
        }
    }
    let residue = |a: [u64; 4]| limbs::to_big(&a) % &p;
    for a in &values {
        assert_eq!(limbs::to_big(&p25519::reduce(a)), residue(*a));
        assert_eq!(residue(p25519::invert(a)), residue(*a).modpow(&(&p - 2u8), &p));
        for b in &values {
            let (x, y) = (residue(*a), residue(*b));
            assert_eq!(residue(p25519::add(a, b)), (&x + &y) % &p);
            assert_eq!(residue(p25519::sub(a, b)), (&x + &p - &y) % &p);
            for cpu in Cpu::all() {
                assert_eq!(residue(p25519::mul(cpu, a, b)), &x * &y % &p);
            }
        }
    }
}

#[test]
fn quotient_rings_match_bigint_for_sparse_and_dense_polynomials() {
    let mut rng = StdRng::seed_from_u64(2);
    let small = [(2u64, 64), (2, 191), (2, 192), (2, 256), (2, 321), (2, 640), (2, 700), (3, 2)];
    let small = small.into_iter().chain([
        (3, 64),
        (3, 127),
        (3, 130),
        (3, 163),
        (3, 403),
        (3, 447),
        (3, 520),
        (13, 172),
        (19, 101),
    ]);
    let small = small.chain([
        (127, 2),
        (127, 91),
        (5, 32),
        (7, 33),
        (65537, 11),
        (67_108_859, 24),
        (257, 73),
        (9001, 26),
        (32749, 2),
        (65537, 39),
        (!58, 10),
    ]);
    let wide = [(65, 9), (128, 5), (200, 3), (320, 2), (1000, 3), (1700, 2)];
    let wide = wide.map(|(bits, degree)| (power_of_two(bits) - 1u8, degree));
    for (p, degree) in small.map(|(p, degree)| (p.into(), degree)).chain(wide) {
        let dense = (0..degree).map(|i| (i, below(&mut rng, &p))).collect();
        let ending = |i| vec![(0, &p - 1u8), (i, 1u8.into())];
        for terms in [dense, ending(1), ending(degree / 2), ending(degree - 1)] {
            check(&FieldSpec::new(p.clone(), degree, terms), false);
        }
    }
}

#[test]
fn extension_fields_have_inverses_and_roots() {
    for (p, degree) in [
        (2u64, 163),
        (2, 176),
        (2, 8),
        (3, 2),
        (3, 40),
        (3, 64),
        (3, 127),
        (3, 192),
        (3, 450),
        (5, 21),
        (7, 2),
        (257, 8),
        (65537, 5),
        (!58, 3),
    ] {
        check(&least_irreducible(&p.into(), degree).unwrap(), true);
    }
}

#[test]
fn irreducible_polynomials_are_as_many_as_gauss_counted() {
    for (p, degree, count) in [(2u32, 8, 30), (2, 6, 9), (3, 6, 116), (5, 4, 150), (7, 2, 21)] {
        let shape = spec(p, degree, &[]);
        let tail = |n: u32| digits(&shape, &n.into()).into_iter().enumerate().collect();
        let all = (0..p.pow(degree as u32)).map(|n| FieldSpec::new(p.into(), degree, tail(n)));
        assert_eq!(all.filter(FieldSpec::is_irreducible).count(), count);
    }
}

#[test]
fn the_implicit_polynomial_is_the_first_in_rank_order() {
    for p in [2u64, 3, 5, 7, 13, 17] {
        for degree in 2..10 {
            let value = |rank: u64| if rank % 2 == 1 { rank / 2 + 1 } else { (p - rank / 2) % p };
            let terms =
                |n: u64| Vec::from_iter((0..degree).map(|i| (i, value(n / p.pow(i as u32) % p))));
            let first = (0..).map(|n| spec(p, degree, &terms(n))).find(FieldSpec::is_irreducible);
            assert_eq!(least_irreducible(&p.into(), degree).ok(), first);
        }
    }
}

#[test]
fn primality_agrees_with_trial_division_and_sees_through_pseudoprimes() {
    for n in (0..300u32).chain(65_000..100_000) {
        assert_eq!(is_prime(&n.into()), n > 1 && (2..=n.isqrt()).all(|d| n % d != 0), "{n}");
    }
    // Strong pseudoprimes to base 2, two of them squares, and composite Mersenne numbers, which
    // all are.
    for n in [1093 * 1093, 3511 * 3511, 151 * 751 * 28351, 149_491 * 747_451 * 34_233_211u64] {
        assert!(!is_prime(&n.into()), "{n}");
    }
    for (exponent, prime) in [(257, false), (521, true), (523, false), (1279, true)] {
        assert_eq!(is_prime(&(power_of_two(exponent) - 1u8)), prime);
    }
}

#[test]
fn a_zero_spoils_no_other_inverse() {
    let f = Prime::<3>::new(&101u8.into(), Cpu::detect());
    let mut values = [2u8, 0, 3].map(|n| f.element(&n.into()));
    invert_all(&f, &mut values, &mut [[0; 3]; 3]);
    assert_eq!(values.map(|v| f.integer(&v)), [51u8, 0, 34].map(BigUint::from));
}

#[test]
#[cfg(has_avx512_kernels)]
fn vector_exponentiation_matches_bigint() {
    let (cpu, mut rng) = (Cpu::detect(), StdRng::seed_from_u64(3));
    for bits in [512, 1246, 1247, 1536, 2048, 2078, 2079, 3072, 4096, 4158] {
        for p in [power_of_two(bits) - 1u8, below(&mut rng, &power_of_two(bits)) | power_of_two(0)]
        {
            for base in [&p - 1u8, below(&mut rng, &p)] {
                let exponent = below(&mut rng, &power_of_two(256));
                let mut out = vec![0; p.bits().div_ceil(8) as usize];
                let ran = x86::power::power(cpu, &p, &base, &exponent.to_bytes_be(), &mut out);
                assert_eq!(ran, cpu.ifma());
                assert!(!ran || BigUint::from_bytes_be(&out) == base.modpow(&exponent, &p));
            }
        }
    }
}
