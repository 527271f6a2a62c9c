//! Turns a curve's syntax into a curve: first the size limit, and then the arithmetic.

use super::curve::{Curve, Spelling};
use super::equation::field_polynomial_text;
use super::format::{self, FLAG_A, FLAG_B, FLAG_M};
use super::read::{Explicit, ParameterA, Polynomial, Quotient, Syntax, Term};
use crate::arith::{Cpu, Field, FieldSpec, FieldUser, is_prime, least_irreducible};
use crate::curve::{Domain, Equation, Parameters};
use crate::error::{Result, ensure, error};
use crate::key::Policy;
use num_bigint::BigUint;

/// No smaller field has a Q above 2^159.
const MIN_FIELD_BITS: u32 = 159;

/// Powers of x, each with its coefficient.
type Terms = Vec<(usize, BigUint)>;

impl Syntax {
    pub(super) fn check(self, policy: &Policy) -> Result<Curve> {
        match self {
            Self::Explicit(explicit) => explicit.check(policy),
            Self::Predefined(index) => {
                let curve = policy.predefined_curve(index)?;
                let field = &curve.domain.parameters.field;
                field_size(policy, &field.p, field.degree)?;
                let spelling = Spelling { predefined: Some(index), ..Spelling::default() };
                Ok(Curve { spelling, ..curve.clone() })
            }
        }
    }
}

/// Holds GF(`p`^`degree`) to the policy's limit, before anything of that size is computed.
pub(super) fn field_size(policy: &Policy, p: &BigUint, degree: usize) -> Result<()> {
    let limit = policy.max_field_bits;
    let too_large =
        || error!(Limit, "P and DEG give a field above the policy's limit of {limit} bits");
    let least_bits = (p.bits() - 1) * degree as u64;
    if least_bits > limit.into() {
        return Err(too_large());
    }
    let bits = FieldSpec::new(p.clone(), degree, Vec::new()).bits();
    if bits > limit {
        return Err(too_large());
    }
    ensure!(bits >= MIN_FIELD_BITS, BadKey, "P and DEG give a field too small for Q > 2^159");
    Ok(())
}

/// The equation that flag B selects.
pub(super) fn equation(p: &BigUint, flag_b: bool) -> Equation {
    match (u8::try_from(p), flag_b) {
        (Ok(2), false) => Equation::Binary,
        (Ok(2), true) => Equation::Supersingular,
        (Ok(3), true) => Equation::Ternary,
        _ => Equation::Short,
    }
}

impl Explicit {
    fn check(self, policy: &Policy) -> Result<Curve> {
        let field = self.field(policy)?;
        if !matches!(self.polynomial, Polynomial::Implicit { .. }) {
            return self.check_over(field);
        }
        // The key's maker may have meant another polynomial, so a refusal says which one this is.
        let place = format!("over FMT 2's polynomial {}", field_polynomial_text(&field));
        self.check_over(field).map_err(|error| error.within(place))
    }

    fn has_flag(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// The field, within the policy's limit. [`Domain::new`] is what shows that it is a field.
    fn field(&self, policy: &Policy) -> Result<FieldSpec> {
        let p = &self.p;
        if self.has_flag(FLAG_M) {
            ensure!(p.bit(0) && p.bits() > 1, BadKey, "P is not an odd prime");
        }
        let degree = self.degree()?;
        field_size(policy, p, degree)?;
        let terms = match &self.polynomial {
            Polynomial::Explicit(packed) => explicit_terms(packed, p)?,
            Polynomial::Sparse { terms, .. } => sparse_terms(terms, p)?,
            Polynomial::Quotient(quotient) => quotient_terms(quotient)?,
            Polynomial::Implicit { .. } => {
                ensure!(is_prime(p), BadKey, "P is not prime");
                return least_irreducible(p, degree);
            }
        };
        Ok(FieldSpec::new(p.clone(), degree, terms))
    }

    fn degree(&self) -> Result<usize> {
        match &self.polynomial {
            Polynomial::Implicit { degree }
            | Polynomial::Sparse { degree, .. }
            | Polynomial::Quotient(Quotient { degree, .. }) => Ok(usize::from(*degree)),
            Polynomial::Explicit(packed) => {
                // A leading 1 is the lowest bit of its coefficient, and the highest of F.
                let width = format::coefficient_bits(&self.p);
                match packed.bits().checked_sub(1) {
                    Some(top) if top % width == 0 => Ok((top / width) as usize),
                    _ => Err(error!(BadKey, "F's leading coefficient is not 1")),
                }
            }
        }
    }

    fn check_over(self, field: FieldSpec) -> Result<Curve> {
        let a = match &self.a {
            ParameterA::Packed(packed) => self.signed_element(&field, packed, FLAG_A, "A")?,
            ParameterA::Power(power) => field.with_field(Cpu::detect(), PowerOfX(*power)),
        };
        let b = self.signed_element(&field, &self.b, FLAG_B, "B")?;
        let c = format::unpack(&field, &self.c, "C")?;
        let g = format::unpack(&field, &self.g, "G")?;
        let equation = equation(&self.p, self.has_flag(FLAG_B));
        let spelling = self.spelling();
        let domain = Domain::new(Parameters { field, equation, a, b, c, q: self.q, g })?;
        Ok(Curve { domain, spelling, scalar_len: self.scalar_len })
    }

    /// A or B, negated if `flag` says so.
    fn signed_element(
        &self,
        field: &FieldSpec,
        packed: &BigUint,
        flag: u8,
        what: &str,
    ) -> Result<BigUint> {
        let element = format::unpack(field, packed, what)?;
        if format::has_signs(field) && self.has_flag(flag) {
            return Ok(format::negate(&field.p, &element));
        }
        Ok(element)
    }

    fn spelling(&self) -> Spelling {
        let mut spelling = Spelling::default();
        match self.polynomial {
            Polynomial::Implicit { .. } => spelling.implicit = true,
            Polynomial::Quotient(quotient) => spelling.quotient = Some(quotient),
            Polynomial::Explicit(_) | Polynomial::Sparse { .. } => {}
        }
        if let ParameterA::Power(power) = self.a {
            spelling.alta = Some(power);
        }
        spelling
    }
}

/// The lower terms of F.
fn explicit_terms(packed: &BigUint, p: &BigUint) -> Result<Terms> {
    let mut coefficients = format::digits(packed, &format::packing_radix(p));
    coefficients.pop();
    let reduced = coefficients.iter().all(|coefficient| coefficient < p);
    ensure!(reduced, BadKey, "F has a coefficient of P or more");
    Ok(coefficients.into_iter().enumerate().collect())
}

fn sparse_terms(signed: &[Term], p: &BigUint) -> Result<Terms> {
    let mut terms = Vec::new();
    for Term { power, negated, size } in signed {
        ensure!(size < p, BadKey, "H or K is not below P");
        let coefficient = if *negated { (p - size) % p } else { size.clone() };
        terms.push((usize::from(*power), coefficient));
    }
    Ok(terms)
}

/// The lower terms of the quotient, by long division.
fn quotient_terms(quotient: &Quotient) -> Result<Terms> {
    let degree = usize::from(quotient.degree);
    let middle = usize::from(quotient.middle);
    let divisor = u32::from(quotient.divisor);
    ensure!(divisor != 0, BadKey, "TRDV is 0");
    let divisor_degree = divisor.ilog2();
    let top = degree + divisor_degree as usize;
    ensure!(middle < top, BadKey, "DEGH is not below the trinomial's degree");

    let mut rest = 0;
    let mut terms = Vec::new();
    for power in (0..=top).rev() {
        let in_trinomial = power == top || power == middle || power == 0;
        rest = rest << 1 | u32::from(in_trinomial);
        if rest >> divisor_degree == 1 {
            rest ^= divisor;
            if power < degree {
                terms.push((power, 1u8.into()));
            }
        }
    }
    ensure!(rest == 0, BadKey, "TRDV does not divide the trinomial");
    Ok(terms)
}

/// x^n in a binary field.
struct PowerOfX(u16);

impl FieldUser for PowerOfX {
    type Output = BigUint;

    fn run<F: Field>(self, f: F) -> BigUint {
        let x = f.element(&2u8.into());
        f.integer(&f.pow(&x, &self.0.into()))
    }
}
