//! Writes a curve in its shortest form.

use super::curve::Spelling;
use super::format::{self, FLAG_A, FLAG_B, FLAG_M, FLAG_S, FMT_SHIFT, MINUS, write_number};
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
    let mut out = vec![0];
    if !field.is_binary() {
        out[0] |= FLAG_M;
        write_number(&mut out, &field.p, "P")?;
    }
    let (fmt, polynomial) = polynomial(field, spelling)?;
    out[0] |= fmt << FMT_SHIFT;
    out.extend(polynomial);
    write_number(&mut out, q, "Q")?;

    let single_bit = (a.count_ones() == 1).then(|| a.bits() as u16 - 1);
    match spelling.alta.or(single_bit).filter(|_| field.is_binary() && a.bits() > 8) {
        Some(power) => {
            out[0] |= FLAG_A;
            out.extend(power.to_be_bytes());
        }
        None => element(&mut out, field, a, FLAG_A, "A")?,
    }
    element(&mut out, field, b, FLAG_B, "B")?;
    if matches!(equation, Equation::Ternary | Equation::Supersingular) {
        out[0] |= FLAG_B;
    }
    if *equation == Equation::Supersingular {
        element(&mut out, field, c, 0, "C")?;
    }
    element(&mut out, field, g, 0, "G")?;
    Ok(out)
}

/// The encoding of `plain`, or of `negated` if that is shorter, and whether it is.
fn shorter(plain: &BigUint, negated: &BigUint, what: &str) -> Result<(Vec<u8>, bool)> {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    write_number(&mut first, plain, what)?;
    let minus = write_number(&mut second, negated, what).is_ok() && second.len() < first.len();
    Ok((if minus { second } else { first }, minus))
}

/// Appends an element, and sets `flag`, if there is one, where negating it saves room.
fn element(
    out: &mut Vec<u8>,
    field: &FieldSpec,
    value: &BigUint,
    flag: u8,
    what: &str,
) -> Result<()> {
    let negatable = flag != 0 && field.p > 3u8.into();
    let other = if negatable { format::negate(&field.p, value) } else { value.clone() };
    let (octets, minus) = shorter(&format::pack(field, value), &format::pack(field, &other), what)?;
    out[0] |= if minus { flag } else { 0 };
    out.extend(octets);
    Ok(())
}

/// FMT, and what stands between P and LQ.
fn polynomial(field: &FieldSpec, spelling: &Spelling) -> Result<(u8, Vec<u8>)> {
    let FieldSpec { p, degree, terms } = field;
    let words = |words: &[u16]| Vec::from_iter(words.iter().flat_map(|word| word.to_be_bytes()));
    let powers = terms.iter().rev().map(|(power, _)| *power).filter(|&power| power > 0);
    let degrees = Vec::from_iter([*degree].into_iter().chain(powers).map(|power| power as u16));
    let mut forms = Vec::new();
    match (terms.len(), field.is_binary()) {
        (0, _) => return Ok((0, Vec::new())),
        (2, true) => forms.push((4, words(&degrees))),
        (4, true) => forms.push((6, words(&degrees))),
        (count @ (1 | 2), false) => {
            let mut out = words(&degrees);
            for (_, coefficient) in terms.iter().rev() {
                let (mut octets, minus) = shorter(coefficient, &(p - coefficient), "H or K")?;
                octets[0] |= if minus { MINUS } else { 0 };
                out.extend(octets);
            }
            forms.push((2 + count as u8, out));
        }
        _ => {}
    }
    forms.extend(spelling.polynomial.iter().map(|(fmt, fields)| (*fmt, words(fields))));

    let width = (p - 1u8).bits() as usize;
    let lower: BigUint = terms.iter().map(|(power, value)| value << (power * width)).sum();
    let mut explicit = Vec::new();
    match write_number(&mut explicit, &(lower + (BigUint::from(1u8) << (degree * width))), "F") {
        Ok(()) => forms.push((1, explicit)),
        Err(error) if forms.is_empty() => return Err(error),
        Err(_) => {}
    }
    Ok(forms.into_iter().min_by_key(|(_, octets)| octets.len()).expect("some form fits"))
}
