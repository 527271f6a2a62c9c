//! A curve from its equation and number of points (section 4 of the draft), written as PARI/GP
//! prints them.

use super::{Curve, format, read};
use crate::arith::{FieldSpec, MAX_FIELD_BITS};
use crate::curve::{Domain, Equation, Parameters};
use crate::error::{Result, ensure, error};
use crate::key::Policy;
use num_bigint::BigUint;
use std::collections::BTreeMap;

const MAX_TEXT_LEN: usize = 1 << 16;

/// A curve as text. A number is decimal, or hexadecimal after `0x`. An element is a polynomial
/// such as `2*x^5 - x + 1`, or a number whose radix-P digits are its coefficients.
#[derive(Clone, Copy, Debug)]
pub struct CurveEquation<'a> {
    /// The characteristic.
    pub p: &'a str,
    /// The field polynomial, unless the field is GF(P).
    pub polynomial: Option<&'a str>,
    /// The element A.
    pub a: &'a str,
    /// The element B.
    pub b: &'a str,
    /// The element C, which selects Z^2 + CZ = W^3 + AW + B when P is 2.
    pub c: Option<&'a str>,
    /// Selects Z^2 = W^3 + AW^2 + B when P is 3.
    pub alternate: bool,
    /// The number of points, infinity included.
    pub points: &'a str,
}

fn number(text: &str, what: &str) -> Result<BigUint> {
    ensure!(text.len() <= MAX_FIELD_BITS as usize, Limit, "{what} has too many digits");
    let text = text.trim();
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |hex| (hex, 16));
    let number = BigUint::parse_bytes(digits.as_bytes(), radix);
    number.ok_or_else(|| error!(Malformed, "{what} is not a number, or a polynomial in x"))
}

/// The non-zero coefficients of a polynomial mod `p`, by power.
fn polynomial(text: &str, p: &BigUint, what: &str) -> Result<BTreeMap<usize, BigUint>> {
    ensure!(text.len() <= MAX_TEXT_LEN, Limit, "{what} is above {MAX_TEXT_LEN} characters");
    let text = text.replace(char::is_whitespace, "").replace('-', "+-");
    let mut terms = BTreeMap::<usize, BigUint>::new();
    for term in text.strip_prefix('+').unwrap_or(&text).split('+') {
        let (minus, term) = term.strip_prefix('-').map_or((false, term), |rest| (true, rest));
        let (size, power) = match (term.split_once("*x"), term.strip_prefix('x')) {
            (Some((size, power)), _) => (size, Some(power)),
            (_, Some(power)) => ("1", Some(power)),
            _ => (term, None),
        };
        let size = number(size, what)?;
        let digits = match power {
            None => format::digits(&size, p).into_iter().enumerate().collect(),
            Some("") => vec![(1, size % p)],
            Some(power) => {
                let power = power.strip_prefix('^').and_then(|power| power.parse::<u16>().ok());
                let power =
                    power.ok_or_else(|| error!(Malformed, "{what} has a bad power of x"))?;
                vec![(power.into(), size % p)]
            }
        };
        for (power, digit) in digits {
            let sum = terms.entry(power).or_default();
            *sum = (&*sum + if minus { p - digit } else { digit }) % p;
        }
    }
    terms.retain(|_, coefficient| *coefficient != BigUint::ZERO);
    Ok(terms)
}

/// Takes the terms lowest first.
pub(super) fn polynomial_text(terms: impl DoubleEndedIterator<Item = (usize, BigUint)>) -> String {
    let text = |(power, size): (usize, BigUint)| {
        let factor = if size.bits() == 1 { String::new() } else { format!("{size}*") };
        match power {
            0 => size.to_string(),
            1 => format!("{factor}x"),
            _ => format!("{factor}x^{power}"),
        }
    };
    let terms: Vec<_> = terms.rev().filter(|(_, size)| *size != BigUint::ZERO).map(text).collect();
    if terms.is_empty() { "0".into() } else { terms.join(" + ") }
}

pub(super) fn field_polynomial_text(field: &FieldSpec) -> String {
    polynomial_text(field.terms.iter().cloned().chain([(field.degree, 1u8.into())]))
}

impl CurveEquation<'_> {
    fn field(&self, policy: &Policy) -> Result<FieldSpec> {
        let p = number(self.p, "P")?;
        ensure!(p.bits() > 1 && (p.bit(0) || p.bits() == 2), BadKey, "P is not prime");
        let mut terms = polynomial(self.polynomial.unwrap_or("x"), &p, "the field polynomial")?;
        let degree = terms.pop_last().filter(|(_, leading)| leading.bits() == 1);
        let (degree, _) = degree.ok_or_else(|| error!(BadKey, "the polynomial is not monic"))?;
        read::check_size(policy, &p, degree)?;
        Ok(FieldSpec::new(p, degree, terms.into_iter().collect()))
    }
}

impl Curve {
    /// Checks the number of points, takes its large prime factor as Q, and picks G at random.
    pub fn from_equation(policy: &Policy, text: &CurveEquation<'_>) -> Result<Self> {
        let field = text.field(policy)?;
        let equation = read::equation(&field.p, text.alternate || text.c.is_some());
        let with_c = equation == Equation::Supersingular;
        ensure!(text.c.is_some() == with_c, Argument, "C goes with P = 2's alternate equation");
        let exists = !text.alternate || equation != Equation::Short;
        ensure!(exists, Argument, "only P = 2 and P = 3 have an alternate equation");
        let element = |text, what| {
            let terms = polynomial(text, &field.p, what)?;
            let reduced = terms.keys().all(|&power| power < field.degree);
            ensure!(reduced, BadKey, "{what} is not reduced");
            Ok(terms.iter().map(|(&power, size)| size * field.p.pow(power as u32)).sum())
        };
        let (a, b) = (element(text.a, "A")?, element(text.b, "B")?);
        let (c, [q, g]) = (element(text.c.unwrap_or("0"), "C")?, [BigUint::ZERO; 2]);
        let parameters = Parameters { field, equation, a, b, c, q, g };
        let parameters = parameters.complete(&number(text.points, "the number of points")?)?;
        Self::from_domain(Domain::new(parameters)?)?.allowed_by(policy)
    }
}
