//! Algorithm 4: keys that carry their own curve (draft-ietf-dnsext-ecc-key).

mod curve;
mod equation;
mod format;
mod read;
mod write;

pub use curve::{Curve, FieldKind};
pub use equation::CurveEquation;

use super::Policy;
use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::limbs;
use crate::curve::{Point, Scalar, SignRule};
use crate::error::Result;
use crate::wire::Reader;
use num_bigint::BigUint;
use sha1::{Digest, Sha1};
use std::sync::Arc;

pub(super) struct EccKey {
    curve: Curve,
    y: Arc<dyn Point>,
    x: Option<Scalar>,
}

pub(super) fn parse(policy: &Policy, field: &[u8]) -> Result<Arc<dyn Material>> {
    let mut reader = Reader::new(field);
    let syntax = read::Syntax::read(&mut reader)?;
    let y = format::read_number(&mut reader, "Y")?;
    reader.finish("Y")?;
    let curve = syntax.check(policy)?;
    let y = format::unpack(&curve.domain.parameters.field, &y, "Y")?;
    let y = curve.domain.public_key(&y)?.into();
    Ok(Arc::new(EccKey { curve, y, x: None }))
}

pub(super) fn generate(curve: &Curve) -> Result<Generated> {
    let (curve, domain) = (curve.shortest()?, &curve.domain);
    let mut x = domain.order.random()?;
    let mut y = domain.order.public_key(&*domain.g, &x);
    if !y.is_positive() {
        (x, y) = (domain.order.negate(&x), y.negated());
    }
    let mut field = curve.to_wire()?;
    let w = format::pack(&domain.parameters.field, &y.coordinates().0);
    format::write_number(&mut field, &w, "Y")?;
    Ok((Arc::new(EccKey { curve, y: y.into(), x: Some(x) }), field))
}

impl EccKey {
    pub(super) fn curve(&self) -> &Curve {
        &self.curve
    }
}

impl Material for EccKey {
    fn bits(&self) -> u32 {
        self.curve.field_bits()
    }

    fn security_bits(&self) -> u32 {
        self.curve.security_bits()
    }

    fn has_secret(&self) -> bool {
        self.x.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.x.as_ref().map(|x| self.curve.domain.secret_to_octets(x))
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let domain = &self.curve.domain;
        let x = domain.secret(secret)?;
        if domain.order.public_key(&*domain.g, &x).coordinates() != self.y.coordinates() {
            return Err(wrong_secret());
        }
        Ok(Arc::new(Self { curve: self.curve.clone(), y: self.y.clone(), x: Some(x) }))
    }

    fn generate_like(&self) -> Result<Generated> {
        generate(&self.curve)
    }

    fn prepare(&self) {
        self.curve.domain.prepare(&*self.y);
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(2 * self.curve.scalar_len)
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        self.sign_many(&[data], out)
    }

    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let (x, domain) = (self.x.as_ref().ok_or_else(no_secret)?, &self.curve.domain);
        let digests: Vec<_> = messages.iter().map(Sha1::digest).collect();
        let digests: Vec<_> = digests.iter().map(|digest| &digest[..]).collect();
        domain.order.sign(&*domain.g, x, SignRule::LowS, &digests, out)
    }

    /// A plain ECDSA signer leaves S above Q/2 half of the time.
    fn normalize(&self, signature: &mut [u8]) {
        let (q, out) = (&self.curve.domain.parameters.q, &mut signature[self.curve.scalar_len..]);
        let s = BigUint::from_bytes_be(out);
        if s < *q && s > q >> 1 {
            limbs::write_be(&(q - s).to_u64_digits(), out);
        }
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        let domain = &self.curve.domain;
        domain.order.verify([&*domain.g, &*self.y], SignRule::LowS, &Sha1::digest(data), signature)
    }
}
