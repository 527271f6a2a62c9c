//! A curve from its equation and number of points (section 4 of the draft), written as PARI/GP
//! prints them.

use super::{Curve, check, format};
use crate::arith::{FieldSpec, MAX_FIELD_BITS};
use crate::curve::{Domain, Equation, Parameters};
use crate::error::{Result, ensure, error};
use crate::key::Policy;
use num_bigint::BigUint;
use num_traits::{One, Zero};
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
    let number = match text.strip_prefix("0x") {
        Some(hex) => BigUint::parse_bytes(hex.as_bytes(), 16),
        None => BigUint::parse_bytes(text.as_bytes(), 10),
    };
    number.ok_or_else(|| error!(Malformed, "{what} is not a number, or a polynomial in x"))
}

/// The coefficients mod `p` of one term without a sign, each with its power. `2*x^5` and `x` have
/// one, and a plain number has one for each of its radix-P digits.
fn term(text: &str, p: &BigUint, what: &str) -> Result<Vec<(usize, BigUint)>> {
    let (coefficient, exponent) = if let Some((factor, exponent)) = text.split_once("*x") {
        (number(factor, what)?, exponent)
    } else if let Some(exponent) = text.strip_prefix('x') {
        (BigUint::one(), exponent)
    } else {
        return Ok(format::digits(&number(text, what)?, p).into_iter().enumerate().collect());
    };
    let power = match exponent {
        "" => Some(1),
        _ => exponent.strip_prefix('^').and_then(|power| power.parse::<u16>().ok()),
    };
    let power = power.ok_or_else(|| error!(Malformed, "{what} has a bad power of x"))?;
    Ok(vec![(power.into(), coefficient % p)])
}

/// The non-zero coefficients of a polynomial mod `p`, by power.
fn polynomial(text: &str, p: &BigUint, what: &str) -> Result<BTreeMap<usize, BigUint>> {
    ensure!(text.len() <= MAX_TEXT_LEN, Limit, "{what} is above {MAX_TEXT_LEN} characters");
    let text = text.replace(char::is_whitespace, "").replace('-', "+-");
    let mut sums = BTreeMap::<usize, BigUint>::new();
    for signed in text.strip_prefix('+').unwrap_or(&text).split('+') {
        let minus = signed.starts_with('-');
        let unsigned = signed.strip_prefix('-').unwrap_or(signed);
        for (power, size) in term(unsigned, p, what)? {
            let coefficient = if minus { p - size } else { size };
            let sum = sums.entry(power).or_default();
            *sum = (&*sum + coefficient) % p;
        }
    }
    sums.retain(|_, coefficient| !coefficient.is_zero());
    Ok(sums)
}

/// An element of the field, as a radix-P integer.
fn element(text: &str, field: &FieldSpec, what: &str) -> Result<BigUint> {
    let mut integer = BigUint::ZERO;
    for (power, coefficient) in polynomial(text, &field.p, what)? {
        ensure!(power < field.degree, BadKey, "{what} is not reduced");
        integer += coefficient * field.p.pow(power as u32);
    }
    Ok(integer)
}

/// Takes each power with its coefficient, lowest first.
pub(super) fn polynomial_text(terms: impl DoubleEndedIterator<Item = (usize, BigUint)>) -> String {
    let mut texts = Vec::new();
    for (power, coefficient) in terms.rev() {
        if coefficient.is_zero() {
            continue;
        }
        let factor = if coefficient.is_one() { String::new() } else { format!("{coefficient}*") };
        texts.push(match power {
            0 => coefficient.to_string(),
            1 => format!("{factor}x"),
            _ => format!("{factor}x^{power}"),
        });
    }
    if texts.is_empty() { "0".into() } else { texts.join(" + ") }
}

pub(super) fn field_polynomial_text(field: &FieldSpec) -> String {
    let leading = (field.degree, BigUint::one());
    polynomial_text(field.terms.iter().cloned().chain([leading]))
}

impl CurveEquation<'_> {
    fn field(&self, policy: &Policy) -> Result<FieldSpec> {
        let p = number(self.p, "P")?;
        // The test of primality comes once the size is known to be within the limit.
        let two_or_odd = p == 2u8.into() || (p.bit(0) && !p.is_one());
        ensure!(two_or_odd, BadKey, "P is not prime");
        let mut terms = polynomial(self.polynomial.unwrap_or("x"), &p, "the field polynomial")?;
        let degree = match terms.pop_last() {
            Some((degree, leading)) if leading.is_one() => degree,
            _ => return Err(error!(BadKey, "the polynomial is not monic")),
        };
        check::field_size(policy, &p, degree)?;
        Ok(FieldSpec::new(p, degree, terms.into_iter().collect()))
    }

    fn equation(&self, p: &BigUint) -> Result<Equation> {
        let equation = check::equation(p, self.alternate || self.c.is_some());
        let takes_c = equation == Equation::Supersingular;
        ensure!(self.c.is_some() == takes_c, Argument, "C goes with P = 2's alternate equation");
        let exists = !self.alternate || equation != Equation::Short;
        ensure!(exists, Argument, "only P = 2 and P = 3 have an alternate equation");
        Ok(equation)
    }
}

impl Curve {
    /// Checks the number of points, takes its large prime factor as Q, and picks G at random.
    pub fn from_equation(policy: &Policy, text: &CurveEquation<'_>) -> Result<Self> {
        let field = text.field(policy)?;
        let incomplete = Parameters {
            equation: text.equation(&field.p)?,
            a: element(text.a, &field, "A")?,
            b: element(text.b, &field, "B")?,
            c: element(text.c.unwrap_or("0"), &field, "C")?,
            q: BigUint::ZERO,
            g: BigUint::ZERO,
            field,
        };
        let parameters = incomplete.complete(&number(text.points, "the number of points")?)?;
        Self::from_domain(Domain::new(parameters)?)?.allowed_by(policy)
    }
}
