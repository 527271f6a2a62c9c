//! Reads a curve from the wire: first the syntax, then the size limit, then the arithmetic.

use super::curve::{Curve, Spelling};
use super::equation::field_polynomial_text;
use super::format::{self, FLAG_A, FLAG_B, FLAG_M, FLAG_S, FMT_SHIFT, MINUS, read_number};
use crate::arith::{Cpu, Field, FieldSpec, FieldUser, is_prime, least_irreducible};
use crate::curve::{Domain, Equation, Parameters};
use crate::error::{Result, ensure, error};
use crate::key::Policy;
use crate::wire::Reader;
use num_bigint::BigUint;

/// No smaller field has a Q above 2^159.
const MIN_FIELD_BITS: u32 = 159;

/// A lower term of the field polynomial: its power, whether it is negated, and its size.
type Term = (usize, bool, BigUint);

/// The field polynomial, by FMT.
enum Polynomial {
    /// FMT 1: all the coefficients, packed.
    Explicit(BigUint),
    /// FMT 2.
    Implicit { degree: u16 },
    /// FMT 0, 3, 4 and 6.
    Sparse { degree: u16, terms: Vec<Term> },
    /// FMT 5.
    Quotient { degree: u16, middle: u16, divisor: u16 },
}

enum ParameterA {
    Packed(BigUint),
    /// ALTA.
    Power(u16),
}

pub(super) struct Explicit {
    flags: u8,
    p: BigUint,
    polynomial: Polynomial,
    q: BigUint,
    scalar_len: usize,
    a: ParameterA,
    b: BigUint,
    c: BigUint,
    g: BigUint,
}

/// A key field from its flags through G, parsed but not yet believed.
pub(super) enum Syntax {
    Predefined(u8),
    Explicit(Box<Explicit>),
}

fn read_signed(reader: &mut Reader<'_>, power: u16, what: &str) -> Result<Term> {
    let length = reader.u8(what)?;
    let size = BigUint::from_bytes_be(format::read_sized(reader, length & !MINUS, what)?);
    Ok((power.into(), length & MINUS != 0, size))
}

fn read_polynomial(reader: &mut Reader<'_>, fmt: u8, odd: bool) -> Result<Polynomial> {
    match fmt {
        0 => return Ok(Polynomial::Sparse { degree: 1, terms: Vec::new() }),
        1 => return read_number(reader, "F").map(Polynomial::Explicit),
        _ => {}
    }
    let degree = reader.u16("DEG")?;
    let ones = |powers: &[u16]| powers.iter().map(|&n| (n.into(), false, 1u8.into())).collect();
    let terms = match fmt {
        2 => return Ok(Polynomial::Implicit { degree }),
        3 => vec![read_signed(reader, 0, "K")?],
        4 => {
            let h = reader.u16("DEGH")?;
            ensure!(0 < h && h < degree, Malformed, "DEGH is not between 0 and DEG");
            match odd {
                true => vec![read_signed(reader, h, "H")?, read_signed(reader, 0, "K")?],
                false => ones(&[h, 0]),
            }
        }
        5 => {
            let (middle, divisor) = (reader.u16("DEGH")?, reader.u16("TRDV")?);
            return Ok(Polynomial::Quotient { degree, middle, divisor });
        }
        _ => {
            let (h, i, j) = (reader.u16("DEGH")?, reader.u16("DEGI")?, reader.u16("DEGJ")?);
            let falling = degree > h && h > i && i > j && j > 0;
            ensure!(falling, Malformed, "DEG > DEGH > DEGI > DEGJ > 0 does not hold");
            ones(&[h, i, j, 0])
        }
    };
    Ok(Polynomial::Sparse { degree, terms })
}

impl Syntax {
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let flags = reader.u8("the flags octet")?;
        if flags & FLAG_S != 0 {
            return Ok(Self::Predefined(flags & !FLAG_S));
        }
        let (odd, fmt) = (flags & FLAG_M != 0, flags >> FMT_SHIFT & 7);
        let allowed = matches!((fmt, odd), (1 | 2 | 4, _) | (0 | 3, true) | (5 | 6, false));
        ensure!(allowed, Malformed, "FMT {fmt} is not defined with M = {}", u8::from(odd));
        let p = if odd { read_number(reader, "P")? } else { 2u8.into() };
        let forbidden = flags & FLAG_A != 0 && p == 3u8.into();
        ensure!(!forbidden, Malformed, "flag A is forbidden with P = 3");
        let polynomial = read_polynomial(reader, fmt, odd)?;
        let length = reader.u8("Q")?;
        let q = format::read_sized(reader, length, "Q")?;
        let a = match !odd && flags & FLAG_A != 0 {
            true => ParameterA::Power(reader.u16("ALTA")?),
            false => ParameterA::Packed(read_number(reader, "A")?),
        };
        let b = read_number(reader, "B")?;
        let c = if !odd && flags & FLAG_B != 0 { read_number(reader, "C")? } else { BigUint::ZERO };
        let (g, scalar_len, q) = (read_number(reader, "G")?, q.len(), BigUint::from_bytes_be(q));
        Ok(Self::Explicit(Box::new(Explicit { flags, p, polynomial, q, scalar_len, a, b, c, g })))
    }

    pub(super) fn check(self, policy: &Policy) -> Result<Curve> {
        match self {
            Self::Explicit(explicit) => explicit.check(policy),
            Self::Predefined(index) => {
                let curve = policy.predefined_curve(index)?;
                let field = &curve.domain.parameters.field;
                check_size(policy, &field.p, field.degree)?;
                let spelling = Spelling { predefined: Some(index), ..Spelling::default() };
                Ok(Curve { spelling, ..curve.clone() })
            }
        }
    }
}

/// Holds GF(`p`^`degree`) to the policy's limit, before anything of that size is computed.
pub(super) fn check_size(policy: &Policy, p: &BigUint, degree: usize) -> Result<()> {
    let limit = policy.max_field_bits;
    let least = (p.bits() - 1) * degree as u64;
    let bits = || FieldSpec::new(p.clone(), degree, Vec::new()).bits();
    let bits = (least <= limit.into()).then(bits).filter(|&bits| bits <= limit);
    let bits = bits.ok_or_else(|| {
        error!(Limit, "P and DEG give a field above the policy's limit of {limit} bits")
    })?;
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

/// The lower terms of (x^(degree + d) + x^middle + 1) / divisor, where d is the divisor's degree.
fn quotient(degree: usize, middle: usize, divisor: u16) -> Result<Vec<(usize, BigUint)>> {
    let d = divisor.checked_ilog2().ok_or_else(|| error!(BadKey, "TRDV is 0"))? as usize;
    ensure!(middle < degree + d, BadKey, "DEGH is not below the trinomial's degree");
    let (mut rest, mut terms) = (0u32, Vec::new());
    for power in (0..=degree + d).rev() {
        rest = rest << 1 | u32::from([degree + d, middle, 0].contains(&power));
        if rest >> d == 1 {
            rest ^= u32::from(divisor);
            terms.extend((power < degree).then(|| (power, 1u8.into())));
        }
    }
    ensure!(rest == 0, BadKey, "TRDV does not divide the trinomial");
    Ok(terms)
}

impl Explicit {
    fn degree(&self) -> Result<usize> {
        use Polynomial::{Implicit, Quotient, Sparse};
        match &self.polynomial {
            Implicit { degree } | Sparse { degree, .. } | Quotient { degree, .. } => {
                Ok(usize::from(*degree))
            }
            Polynomial::Explicit(packed) => {
                let width = (&self.p - 1u8).bits();
                let top = packed.bits().checked_sub(1).filter(|top| top % width == 0);
                let top = top.ok_or_else(|| error!(BadKey, "F's leading coefficient is not 1"))?;
                Ok((top / width) as usize)
            }
        }
    }

    fn field(&self, policy: &Policy) -> Result<FieldSpec> {
        let p = &self.p;
        let sound = self.flags & FLAG_M == 0 || (p.bit(0) && p.bits() > 1);
        ensure!(sound, BadKey, "P is not an odd prime");
        let degree = self.degree()?;
        check_size(policy, p, degree)?;
        let terms = match &self.polynomial {
            Polynomial::Explicit(packed) => {
                let mut coefficients = format::digits(packed, &format::packing_radix(p));
                coefficients.pop();
                let reduced = coefficients.iter().all(|coefficient| coefficient < p);
                ensure!(reduced, BadKey, "F has a coefficient of P or more");
                coefficients.into_iter().enumerate().collect()
            }
            Polynomial::Implicit { .. } => {
                ensure!(is_prime(p), BadKey, "P is not prime");
                return least_irreducible(p, degree);
            }
            Polynomial::Sparse { terms, .. } => {
                ensure!(terms.iter().all(|term| term.2 < *p), BadKey, "H or K is not below P");
                let signed = |(power, minus, size): &Term| match minus {
                    true => (*power, (p - size) % p),
                    false => (*power, size.clone()),
                };
                terms.iter().map(signed).collect()
            }
            Polynomial::Quotient { middle, divisor, .. } => {
                quotient(degree, usize::from(*middle), *divisor)?
            }
        };
        Ok(FieldSpec::new(p.clone(), degree, terms))
    }

    fn check(self, policy: &Policy) -> Result<Curve> {
        let field = self.field(policy)?;
        if !matches!(self.polynomial, Polynomial::Implicit { .. }) {
            return self.check_over(field);
        }
        // The key's maker may have meant another polynomial, so a refusal says which one this is.
        let place = format!("over FMT 2's polynomial {}", field_polynomial_text(&field));
        self.check_over(field).map_err(|error| error.within(place))
    }

    fn check_over(self, field: FieldSpec) -> Result<Curve> {
        let element = |packed, flag: u8, what| {
            let value = format::unpack(&field, packed, what)?;
            let minus = self.flags & flag != 0 && field.p > 3u8.into();
            Ok(if minus { format::negate(&field.p, &value) } else { value })
        };
        let mut spelling = Spelling::default();
        let a = match &self.a {
            ParameterA::Packed(packed) => element(packed, FLAG_A, "A")?,
            ParameterA::Power(power) => {
                spelling.alta = Some(*power);
                field.with_field(Cpu::detect(), PowerOfX(*power))
            }
        };
        spelling.polynomial = match self.polynomial {
            Polynomial::Implicit { degree } => Some((2, vec![degree])),
            Polynomial::Quotient { degree, middle, divisor } => {
                Some((5, vec![degree, middle, divisor]))
            }
            _ => None,
        };
        let (b, c) = (element(&self.b, FLAG_B, "B")?, element(&self.c, 0, "C")?);
        let (g, equation) =
            (element(&self.g, 0, "G")?, equation(&self.p, self.flags & FLAG_B != 0));
        let domain = Domain::new(Parameters { field, equation, a, b, c, q: self.q, g })?;
        Ok(Curve { domain, spelling, scalar_len: self.scalar_len })
    }
}

/// x^n in a binary field.
struct PowerOfX(u16);

impl FieldUser for PowerOfX {
    type Output = BigUint;

    fn run<F: Field>(self, f: F) -> BigUint {
        f.integer(&f.pow(&f.element(&2u8.into()), &self.0.into()))
    }
}
