//! Algorithm 4: keys that carry their own curve (draft-ietf-dnsext-ecc-key).

mod check;
mod curve;
mod equation;
mod format;
mod read;
mod write;

pub use curve::{Curve, FieldKind};
pub use equation::CurveEquation;

use super::Policy;
use super::ecdsa::{EcdsaKey, Family};
use super::material::{Generated, Material};
use crate::curve::{Point, Scalar};
use crate::error::Result;
use crate::wire::Reader;
use std::sync::Arc;

pub(super) fn parse(policy: &Policy, field: &[u8]) -> Result<Arc<dyn Material>> {
    let mut reader = Reader::new(field);
    let syntax = read::Syntax::read(&mut reader)?;
    let y = format::read_number(&mut reader, "Y")?;
    reader.finish("Y")?;
    let curve = syntax.check(policy)?;
    let y = format::unpack(&curve.domain.parameters.field, &y, "Y")?;
    let y = curve.domain.public_key(&y)?;
    Ok(key(curve, y, None))
}

pub(super) fn generate(curve: &Curve) -> Result<Generated> {
    let domain = &curve.domain;
    let mut x = domain.order.random()?;
    let mut y = domain.order.public_key(&*domain.g, &x);
    // The record gives only the point's W, and means the positive point with it.
    if !y.is_positive() {
        x = domain.order.negate(&x);
        y = y.negated();
    }
    let curve = curve.shortest()?;
    let mut field = curve.to_wire()?;
    let w = format::pack(&domain.parameters.field, &y.coordinates().x);
    format::write_number(&mut field, &w, "Y")?;
    Ok(Generated { material: key(curve, y, Some(x)), field })
}

fn key(curve: Curve, y: Box<dyn Point>, x: Option<Scalar>) -> Arc<dyn Material> {
    let domain = curve.domain.clone();
    Arc::new(EcdsaKey::new(Family::Explicit(curve), domain, y, x))
}
