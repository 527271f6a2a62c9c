//! The curve that users hold.

use super::equation::{field_polynomial_text, polynomial_text};
use super::read::{Quotient, Syntax};
use super::{format, write};
use crate::arith::FieldSpec;
use crate::curve::{Domain, Equation, Parameters, Weakness};
use crate::error::Result;
use crate::key::Policy;
use crate::wire::Reader;
use num_bigint::BigUint;
use std::{fmt, sync::Arc};

/// The three kinds of finite field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// GF(P).
    Prime,
    /// GF(2^N).
    Binary,
    /// GF(P^D) for an odd P.
    Extension,
}

/// Short forms that a curve came in, and that only a search could find again.
#[derive(Clone, Default)]
pub(super) struct Spelling {
    /// The index that went with flag S.
    pub(super) predefined: Option<u8>,
    /// Whether the field polynomial came as FMT 2.
    pub(super) implicit: bool,
    /// The field polynomial, if it came as FMT 5.
    pub(super) quotient: Option<Quotient>,
    /// The power of x that ALTA gave as A.
    pub(super) alta: Option<u16>,
}

/// A checked algorithm 4 curve with its base point. It is cheap to clone, and its keys share its
/// tables.
#[derive(Clone)]
pub struct Curve {
    pub(super) domain: Arc<Domain>,
    pub(super) spelling: Spelling,
    /// The size that LQ gave, and so that of R and of S.
    pub(in crate::key) scalar_len: usize,
}

impl Curve {
    /// A NIST P, K or B curve, secp160r1, secp256k1 or a Brainpool r1 curve, by any usual name.
    pub fn from_name(name: &str) -> Result<Self> {
        Self::from_domain(Domain::named(name)?)
    }

    /// Reads and checks an algorithm 4 key field from its flags octet through G.
    pub fn from_wire(policy: &Policy, wire: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(wire);
        let syntax = Syntax::read(&mut reader)?;
        reader.finish("G")?;
        syntax.check(policy)?.allowed_by(policy)
    }

    pub(super) fn from_domain(domain: Arc<Domain>) -> Result<Self> {
        let scalar_len = shortest_scalar_len(&domain)?;
        Ok(Self { domain, spelling: Spelling::default(), scalar_len })
    }

    pub(super) fn allowed_by(self, policy: &Policy) -> Result<Self> {
        policy.check_strength(|| self.security_bits())?;
        Ok(self)
    }

    /// This curve as it would be read back from [`Self::to_wire`].
    pub(super) fn shortest(&self) -> Result<Self> {
        let mut curve = self.clone();
        // Flag S stands for the curve as it was registered, with that one's LQ.
        if self.spelling.predefined.is_none() {
            curve.scalar_len = shortest_scalar_len(&self.domain)?;
        }
        Ok(curve)
    }

    /// What [`Self::from_wire`] takes, in the shortest form.
    pub fn to_wire(&self) -> Result<Vec<u8>> {
        write::curve(&self.domain.parameters, &self.spelling)
    }

    /// The name of a curve that has one, however it was loaded.
    pub fn name(&self) -> Option<&'static str> {
        self.domain.name
    }

    /// The kind of field.
    pub fn field_kind(&self) -> FieldKind {
        match &self.domain.parameters.field {
            field if field.is_binary() => FieldKind::Binary,
            field if field.degree == 1 => FieldKind::Prime,
            _ => FieldKind::Extension,
        }
    }

    /// The base-2 logarithm of the field's size, rounded up.
    pub fn field_bits(&self) -> u32 {
        self.domain.parameters.field.bits()
    }

    /// The field's degree over GF(P).
    pub fn degree(&self) -> u32 {
        self.domain.parameters.field.degree as u32
    }

    /// An estimate of the base-2 logarithm of the work that a discrete logarithm takes.
    pub fn security_bits(&self) -> u32 {
        self.domain.parameters.strength().bits
    }

    /// What lowers [`Self::security_bits`] below half of the bits of Q.
    pub fn weaknesses(&self) -> Vec<Weakness> {
        self.domain.parameters.strength().weaknesses
    }

    /// Labels and values that explain the curve.
    pub(in crate::key) fn facts(&self) -> Vec<(&'static str, String)> {
        let Parameters { field, equation, a, b, c, q, g } = &self.domain.parameters;
        let mut facts = Vec::new();
        if let Some(name) = self.name() {
            facts.push(("Curve", name.into()));
        }
        facts.push(("Field", self.field_text()));
        if self.field_kind() == FieldKind::Prime {
            facts.push(("P", format!("{:#x}", field.p)));
        } else {
            facts.push(("Polynomial", field_polynomial_text(field)));
        }

        facts.push(("Equation", equation_text(*equation).into()));
        facts.push(("A", self.element_text(a)));
        facts.push(("B", self.element_text(b)));
        if *equation == Equation::Supersingular {
            facts.push(("C", self.element_text(c)));
        }
        facts.push(("Q", format!("{q:#x} ({} bits)", q.bits())));
        facts.push(("G", self.element_text(g)));

        facts.push(("Strength", format!("about {} bits", self.security_bits())));
        for weakness in self.weaknesses() {
            facts.push(("Weakness", weakness.to_string()));
        }
        facts
    }

    fn field_text(&self) -> String {
        let FieldSpec { p, degree, .. } = &self.domain.parameters.field;
        let bits = self.field_bits();
        match self.field_kind() {
            FieldKind::Prime => format!("GF(P), prime, {bits} bits"),
            FieldKind::Binary => format!("GF(2^{degree}), binary, {bits} bits"),
            FieldKind::Extension => format!("GF({p}^{degree}), extension, {bits} bits"),
        }
    }

    fn element_text(&self, element: &BigUint) -> String {
        if self.field_kind() != FieldKind::Extension {
            return format!("{element:#x}");
        }
        let coefficients = format::digits(element, &self.domain.parameters.field.p);
        polynomial_text(coefficients.into_iter().enumerate())
    }
}

/// The size of Q, when it is written as short as can be.
fn shortest_scalar_len(domain: &Domain) -> Result<usize> {
    let mut length_and_q = Vec::new();
    format::write_number(&mut length_and_q, &domain.parameters.q, "Q")?;
    Ok(length_and_q.len() - 1)
}

fn equation_text(equation: Equation) -> &'static str {
    match equation {
        Equation::Short => "Z^2 = W^3 + A*W + B",
        Equation::Ternary => "Z^2 = W^3 + A*W^2 + B",
        Equation::Binary => "Z^2 + W*Z = W^3 + A*W^2 + B",
        Equation::Supersingular => "Z^2 + C*Z = W^3 + A*W + B",
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Curve({}, {} bits)", self.name().unwrap_or("unnamed"), self.field_bits())
    }
}
