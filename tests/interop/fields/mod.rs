//! Algorithm 4's fields against PARI/GP.

use crate::harness::{Scratch, assert_has};
use keyrr::{Curve, Policy};
use num_bigint::BigUint;
use std::str::FromStr;

/// The draft's search for FMT 2, with no shortcut but one: where P is too large to try every
/// binomial, a formula says whether any can be irreducible.
///
/// `report` prints P, D and the polynomial, for a field of 160 to 640 bits.
const SEARCH: &str = r#"
coefficient(rank) = if(rank % 2, (rank + 1) / 2, -rank / 2);
candidate(p, d, n) = Mod(1, p) * (x^d + Pol(apply(coefficient, digits(n, p))));
has_binomial(p, d) = (p - 1) % factorback(factor(d)[, 1]) == 0 && (d % 4 != 0 || p % 4 == 1);
least(p, d) = {
    my(n = if(p < 2^12 || has_binomial(p, d), 1, p));
    while(n % p == 0 || !polisirreducible(candidate(p, d, n)), n++);
    lift(candidate(p, d, n));
}
report(p, d) = if(p^d >= 2^159 && p^d <= 2^640, print(p, ";", d, ";", least(p, d)));
"#;

/// A curve with FMT 2 whose A and B are zero. It is singular over every field, and the message
/// that says so names the polynomial.
fn singular_curve(p: &BigUint, degree: u16) -> Vec<u8> {
    const FMT_2: u8 = 0x10;
    const FLAG_M: u8 = 0x40;
    let number = |n: &BigUint| [vec![n.to_bytes_be().len() as u8], n.to_bytes_be()].concat();
    let mut wire = if p.bit(0) { [vec![FLAG_M | FMT_2], number(p)].concat() } else { vec![FMT_2] };
    wire.extend(degree.to_be_bytes());
    let least_q = (BigUint::from(1u8) << 159) + 299u16;
    wire.extend(number(&least_q));
    // A, B and G.
    wire.extend([0, 0, 0]);
    wire
}

/// Runs `calls` of `report` in PARI/GP, and expects the same polynomials of keyrr.
fn compare(calls: &str, least_count: usize) {
    let output = Scratch::new().feed("gp -q -f -s 100M", &format!("{SEARCH}\n{calls}\n"));
    for line in output.lines() {
        let [p, degree, polynomial] = line.split(';').collect::<Vec<_>>()[..] else {
            panic!("gp said: {line}");
        };
        let wire = singular_curve(&BigUint::from_str(p).unwrap(), degree.parse().unwrap());
        let message = Curve::from_wire(&Policy::new(), &wire).unwrap_err().to_string();
        assert_has(&message, &format!("polynomial {polynomial}:"));
    }
    assert!(output.lines().count() >= least_count, "too few fields:\n{output}");
}

#[test]
fn fmt_2_agrees_with_pari_for_small_p() {
    compare("forprime(p = 2, 13, forstep(d = 43 + p, 640, 37, report(p, d)))", 30);
    compare("forprime(p = 17, 300, forstep(d = 20 + p % 23, 156, 23, report(p, d)))", 150);
}

/// If P divides D or D - 1, or if the binomials and trinomials are few, all of them may be reducible.
#[test]
fn fmt_2_agrees_with_pari_where_whole_families_are_reducible() {
    let multiples = "forstep(d = p, 70, p, report(p, d); report(p, d + 1))";
    compare(&format!("forprime(p = 5, 37, {multiples})"), 25);
    compare("report(2, 256); report(3, 243); report(3, 244); report(5, 125); report(5, 126)", 5);
    compare("forprime(p = 37, 61, for(d = 28, 36, report(p, d)))", 50);
}

#[test]
fn fmt_2_agrees_with_pari_for_large_p() {
    let each_degree =
        "p = randomprime([2^(bits - 1), 2^bits]); for(d = 2, 640 / bits, report(p, d))";
    compare(&format!("setrand(1); forstep(bits = 13, 320, 3, {each_degree})"), 400);
    // Every number below 200 is a square mod this P, so hundreds of binomials fail.
    let step = "m = 8 * factorback(primes([3, 200])); p = m + 1; while(!isprime(p), p += m)";
    compare(&format!("{step}; report(p, 2)"), 1);
}
