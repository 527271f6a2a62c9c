//! The curve that users hold.

use super::equation::{field_polynomial_text, polynomial_text};
use super::{format, read::Syntax, write};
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
    pub(super) predefined: Option<u8>,
    /// FMT 2 or 5, and its fields.
    pub(super) polynomial: Option<(u8, Vec<u16>)>,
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
        Self { domain, spelling: Spelling::default(), scalar_len: 0 }.shortest()
    }

    pub(super) fn allowed_by(self, policy: &Policy) -> Result<Self> {
        policy.check_strength(|| self.security_bits()).map(|()| self)
    }

    /// This curve as it would be read back from [`Self::to_wire`].
    pub(super) fn shortest(&self) -> Result<Self> {
        let mut q = Vec::new();
        format::write_number(&mut q, &self.domain.parameters.q, "Q")?;
        let scalar_len = self.spelling.predefined.map_or(q.len() - 1, |_| self.scalar_len);
        Ok(Self { scalar_len, ..self.clone() })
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
        self.domain.parameters.strength().0
    }

    /// What lowers [`Self::security_bits`] below half of the bits of Q.
    pub fn weaknesses(&self) -> Vec<Weakness> {
        self.domain.parameters.strength().1
    }

    /// Labels and values that explain the curve.
    pub(in crate::key) fn facts(&self) -> Vec<(&'static str, String)> {
        let Parameters { field, equation, a, b, c, q, g } = &self.domain.parameters;
        let element = |value: &BigUint| match self.field_kind() {
            FieldKind::Extension => {
                polynomial_text(format::digits(value, &field.p).into_iter().enumerate())
            }
            _ => format!("{value:#x}"),
        };
        let (p, degree, bits) = (&field.p, field.degree, self.field_bits());
        let mut facts = Vec::from_iter(self.name().map(|name| ("Curve", name.into())));
        facts.extend(match self.field_kind() {
            FieldKind::Prime => {
                [("Field", format!("GF(P), prime, {bits} bits")), ("P", element(p))]
            }
            kind => {
                let kind = if kind == FieldKind::Binary { "binary" } else { "extension" };
                let summary = format!("GF({p}^{degree}), {kind}, {bits} bits");
                [("Field", summary), ("Polynomial", field_polynomial_text(field))]
            }
        });
        let text = match equation {
            Equation::Short => "Z^2 = W^3 + A*W + B",
            Equation::Ternary => "Z^2 = W^3 + A*W^2 + B",
            Equation::Binary => "Z^2 + W*Z = W^3 + A*W^2 + B",
            Equation::Supersingular => "Z^2 + C*Z = W^3 + A*W + B",
        };
        facts.extend([("Equation", text.into()), ("A", element(a)), ("B", element(b))]);
        facts.extend((*equation == Equation::Supersingular).then(|| ("C", element(c))));
        facts.extend([("Q", format!("{q:#x} ({} bits)", q.bits())), ("G", element(g))]);
        facts.push(("Strength", format!("about {} bits", self.security_bits())));
        facts.extend(self.weaknesses().iter().map(|weakness| ("Weakness", weakness.to_string())));
        facts
    }
}

impl fmt::Debug for Curve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Curve({}, {} bits)", self.name().unwrap_or("unnamed"), self.field_bits())
    }
}
