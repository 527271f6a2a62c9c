//! The syntax of a curve on the wire. Nothing here computes with the numbers: [`super::check`] does.

use super::format::{self, FLAG_A, FLAG_B, FLAG_M, FLAG_S, MINUS, fmt, read_number};
use crate::error::{Result, ensure};
use crate::wire::Reader;
use num_bigint::BigUint;

/// A key field from its flags through G, parsed but not yet believed.
pub(super) enum Syntax {
    /// Flag S, and the index of a curve.
    Predefined(u8),
    Explicit(Box<Explicit>),
}

/// The draft's fields. Elements are still packed.
pub(super) struct Explicit {
    pub(super) flags: u8,
    pub(super) p: BigUint,
    pub(super) polynomial: Polynomial,
    pub(super) q: BigUint,
    /// The size that LQ gave.
    pub(super) scalar_len: usize,
    pub(super) a: ParameterA,
    pub(super) b: BigUint,
    /// Zero if the equation has no C.
    pub(super) c: BigUint,
    pub(super) g: BigUint,
}

/// The field polynomial, by FMT.
pub(super) enum Polynomial {
    /// FMT 1: all the coefficients, packed.
    Explicit(BigUint),
    /// FMT 2.
    Implicit { degree: u16 },
    /// FMT 0, 3, 4 and 6.
    Sparse { degree: u16, terms: Vec<Term> },
    /// FMT 5.
    Quotient(Quotient),
}

/// A lower term of the field polynomial.
pub(super) struct Term {
    pub(super) power: u16,
    pub(super) negated: bool,
    pub(super) size: BigUint,
}

/// (x^(`degree` + d) + x^`middle` + 1) / `divisor` over GF(2), where d is the divisor's degree.
#[derive(Clone, Copy)]
pub(super) struct Quotient {
    pub(super) degree: u16,
    pub(super) middle: u16,
    pub(super) divisor: u16,
}

pub(super) enum ParameterA {
    Packed(BigUint),
    /// ALTA: A is this power of x.
    Power(u16),
}

impl Syntax {
    pub(super) fn read(reader: &mut Reader<'_>) -> Result<Self> {
        let flags = reader.u8("the flags octet")?;
        if flags & FLAG_S != 0 {
            return Ok(Self::Predefined(flags & !FLAG_S));
        }
        Ok(Self::Explicit(Box::new(Explicit::read(reader, flags)?)))
    }
}

impl Explicit {
    fn read(reader: &mut Reader<'_>, flags: u8) -> Result<Self> {
        let odd = flags & FLAG_M != 0;
        let flag_a = flags & FLAG_A != 0;
        let flag_b = flags & FLAG_B != 0;
        let form = flags >> fmt::SHIFT & fmt::MASK;
        let defined = match form {
            fmt::EXPLICIT | fmt::IMPLICIT | fmt::TRINOMIAL => true,
            fmt::PRIME | fmt::BINOMIAL => odd,
            fmt::QUOTIENT | fmt::PENTANOMIAL => !odd,
            _ => false,
        };
        ensure!(defined, Malformed, "FMT {form} is not defined with M = {}", u8::from(odd));

        let p = if odd { read_number(reader, "P")? } else { 2u8.into() };
        ensure!(!flag_a || p != 3u8.into(), Malformed, "flag A is forbidden with P = 3");
        let polynomial = Polynomial::read(reader, form, odd)?;

        let length = reader.u8("Q")?;
        let q_octets = format::read_sized(reader, length, "Q")?;
        let scalar_len = q_octets.len();
        let q = BigUint::from_bytes_be(q_octets);

        let a = if flag_a && !odd {
            ParameterA::Power(reader.u16("ALTA")?)
        } else {
            ParameterA::Packed(read_number(reader, "A")?)
        };
        let b = read_number(reader, "B")?;
        let c = if flag_b && !odd { read_number(reader, "C")? } else { BigUint::ZERO };
        let g = read_number(reader, "G")?;
        Ok(Self { flags, p, polynomial, q, scalar_len, a, b, c, g })
    }
}

impl Polynomial {
    /// `form` is an FMT that is defined for this kind of P.
    fn read(reader: &mut Reader<'_>, form: u8, odd: bool) -> Result<Self> {
        if form == fmt::PRIME {
            return Ok(Self::Sparse { degree: 1, terms: Vec::new() });
        }
        if form == fmt::EXPLICIT {
            return Ok(Self::Explicit(read_number(reader, "F")?));
        }
        let degree = reader.u16("DEG")?;
        Ok(match form {
            fmt::IMPLICIT => Self::Implicit { degree },
            fmt::BINOMIAL => Self::Sparse { degree, terms: vec![Term::read(reader, 0, "K")?] },
            fmt::TRINOMIAL => Self::Sparse { degree, terms: read_trinomial(reader, degree, odd)? },
            fmt::QUOTIENT => {
                let middle = reader.u16("DEGH")?;
                let divisor = reader.u16("TRDV")?;
                Self::Quotient(Quotient { degree, middle, divisor })
            }
            _ => Self::Sparse { degree, terms: read_pentanomial(reader, degree)? },
        })
    }
}

fn read_trinomial(reader: &mut Reader<'_>, degree: u16, odd: bool) -> Result<Vec<Term>> {
    let h = reader.u16("DEGH")?;
    ensure!(0 < h && h < degree, Malformed, "DEGH is not between 0 and DEG");
    if odd {
        Ok(vec![Term::read(reader, h, "H")?, Term::read(reader, 0, "K")?])
    } else {
        Ok(vec![Term::one(h), Term::one(0)])
    }
}

fn read_pentanomial(reader: &mut Reader<'_>, degree: u16) -> Result<Vec<Term>> {
    let h = reader.u16("DEGH")?;
    let i = reader.u16("DEGI")?;
    let j = reader.u16("DEGJ")?;
    let falling = degree > h && h > i && i > j && j > 0;
    ensure!(falling, Malformed, "DEG > DEGH > DEGI > DEGJ > 0 does not hold");
    Ok(vec![Term::one(h), Term::one(i), Term::one(j), Term::one(0)])
}

impl Term {
    fn one(power: u16) -> Self {
        Self { power, negated: false, size: 1u8.into() }
    }

    /// Reads a coefficient whose length octet has a sign bit.
    fn read(reader: &mut Reader<'_>, power: u16, what: &str) -> Result<Self> {
        let length = reader.u8(what)?;
        let size = BigUint::from_bytes_be(format::read_sized(reader, length & !MINUS, what)?);
        Ok(Self { power, negated: length & MINUS != 0, size })
    }
}
