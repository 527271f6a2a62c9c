//! Writes a curve in its shortest form.

use super::curve::Spelling;
use super::format::{self, FLAG_A, FLAG_B, FLAG_M, FLAG_S, MINUS, fmt, write_number};
use super::read::Quotient;
use crate::arith::FieldSpec;
use crate::curve::{Equation, Parameters};
use crate::error::Result;
use num_bigint::BigUint;

/// The key field from its flags through G.
pub(super) fn curve(parameters: &Parameters, spelling: &Spelling) -> Result<Vec<u8>> {
    if let Some(index) = spelling.predefined {
        return Ok(vec![FLAG_S | index]);
    }
    let Parameters { field, equation, a, b, c, q, g } = parameters;
    let mut flags = 0;
    let mut body = Vec::new();

    if !field.is_binary() {
        flags |= FLAG_M;
        write_number(&mut body, &field.p, "P")?;
    }
    let polynomial = shortest_polynomial(field, spelling)?;
    flags |= polynomial.fmt << fmt::SHIFT;
    body.extend(polynomial.octets);
    write_number(&mut body, q, "Q")?;

    if let Some(power) = alta(field, a, spelling) {
        flags |= FLAG_A;
        body.extend(power.to_be_bytes());
    } else {
        let a = Signed::element(field, a, "A")?;
        if a.negated {
            flags |= FLAG_A;
        }
        body.extend(a.octets);
    }

    let b = Signed::element(field, b, "B")?;
    if b.negated || matches!(equation, Equation::Ternary | Equation::Supersingular) {
        flags |= FLAG_B;
    }
    body.extend(b.octets);

    if *equation == Equation::Supersingular {
        write_number(&mut body, &format::pack(field, c), "C")?;
    }
    write_number(&mut body, &format::pack(field, g), "G")?;
    Ok([vec![flags], body].concat())
}

/// The power of x that A is, if one is known and ALTA's two octets are shorter than LA and A.
fn alta(field: &FieldSpec, a: &BigUint, spelling: &Spelling) -> Option<u16> {
    if !field.is_binary() || a.bits() <= 8 {
        return None;
    }
    if spelling.alta.is_some() {
        return spelling.alta;
    }
    let is_one_term = a.count_ones() == 1;
    if is_one_term { Some(a.bits() as u16 - 1) } else { None }
}

/// A length octet and a number, which stands for its negative if that is shorter.
struct Signed {
    octets: Vec<u8>,
    negated: bool,
}

impl Signed {
    fn plain(number: &BigUint, what: &str) -> Result<Self> {
        let mut octets = Vec::new();
        write_number(&mut octets, number, what)?;
        Ok(Self { octets, negated: false })
    }

    fn shorter(number: &BigUint, negative: &BigUint, what: &str) -> Result<Self> {
        let plain = Self::plain(number, what)?;
        match Self::plain(negative, what) {
            Ok(Self { octets, .. }) if octets.len() < plain.octets.len() => {
                Ok(Self { octets, negated: true })
            }
            _ => Ok(plain),
        }
    }

    /// A or B.
    fn element(field: &FieldSpec, element: &BigUint, what: &str) -> Result<Self> {
        let packed = format::pack(field, element);
        if !format::has_signs(field) {
            return Self::plain(&packed, what);
        }
        let negative = format::pack(field, &format::negate(&field.p, element));
        Self::shorter(&packed, &negative, what)
    }
}

/// One way to write the field polynomial.
struct Form {
    fmt: u8,
    /// What stands between P and LQ.
    octets: Vec<u8>,
}

impl Form {
    fn of_words(fmt: u8, words: &[u16]) -> Self {
        Self { fmt, octets: words.iter().flat_map(|word| word.to_be_bytes()).collect() }
    }
}

fn shortest_polynomial(field: &FieldSpec, spelling: &Spelling) -> Result<Form> {
    if field.terms.is_empty() {
        return Ok(Form::of_words(fmt::PRIME, &[]));
    }
    // Of two forms of one length, the earlier wins.
    let mut forms = Vec::from_iter(sparse(field)?);
    if spelling.implicit {
        forms.push(Form::of_words(fmt::IMPLICIT, &[field.degree as u16]));
    }
    if let Some(Quotient { degree, middle, divisor }) = spelling.quotient {
        forms.push(Form::of_words(fmt::QUOTIENT, &[degree, middle, divisor]));
    }
    match explicit(field) {
        Ok(form) => forms.push(form),
        // F can be too long for the format where another form is not.
        Err(too_long) if forms.is_empty() => return Err(too_long),
        Err(_) => {}
    }
    Ok(forms.into_iter().min_by_key(|form| form.octets.len()).expect("some form fits"))
}

/// FMT 3, 4 or 6, if the polynomial has the number of terms for one of them.
fn sparse(field: &FieldSpec) -> Result<Option<Form>> {
    let fmt = match field.terms.len() {
        1 if !field.is_binary() => fmt::BINOMIAL,
        2 => fmt::TRINOMIAL,
        4 if field.is_binary() => fmt::PENTANOMIAL,
        _ => return Ok(None),
    };
    let mut degrees = vec![field.degree as u16];
    for (power, _) in field.terms.iter().rev() {
        if *power > 0 {
            degrees.push(*power as u16);
        }
    }
    let mut form = Form::of_words(fmt, &degrees);
    if field.is_binary() {
        return Ok(Some(form));
    }
    for (_, coefficient) in field.terms.iter().rev() {
        let mut signed = Signed::shorter(coefficient, &(&field.p - coefficient), "H or K")?;
        if signed.negated {
            signed.octets[0] |= MINUS;
        }
        form.octets.extend(signed.octets);
    }
    Ok(Some(form))
}

/// FMT 1.
fn explicit(field: &FieldSpec) -> Result<Form> {
    let width = format::coefficient_bits(&field.p) as usize;
    let mut packed = BigUint::from(1u8) << (field.degree * width);
    for (power, coefficient) in &field.terms {
        packed += coefficient << (power * width);
    }
    let mut octets = Vec::new();
    write_number(&mut octets, &packed, "F")?;
    Ok(Form { fmt: fmt::EXPLICIT, octets })
}
