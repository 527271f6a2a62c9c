//! Algorithms 13 and 14 (RFC 6605).
//!
//! aws-lc checks the key, and verifies until the key is prepared. Signing and prepared keys use
//! [`crate::curve`], whose tables and batches are faster.

use super::awslc::{self, EcPublic};
use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::limbs;
use crate::curve::{Domain, Point, Scalar, SignRule};
use crate::error::{Result, ensure, error};
use num_bigint::BigUint;
use once_cell::race::OnceBox;
use sha2::{Digest, Sha256, Sha384};
use std::sync::Arc;

pub(super) struct Suite {
    /// Its standard generator is the positive point, so the named curve is the same group.
    curve: &'static str,
    nid: i32,
    /// The size of a coordinate, a scalar and a digest.
    len: usize,
    hash: fn(&[u8], &mut [u8]),
}

fn hash<D: Digest>(data: &[u8], out: &mut [u8]) {
    out.copy_from_slice(&D::digest(data));
}

pub(super) static P256: Suite =
    Suite { curve: "P-256", nid: awslc::NID_X9_62_prime256v1, len: 32, hash: hash::<Sha256> };
pub(super) static P384: Suite =
    Suite { curve: "P-384", nid: awslc::NID_secp384r1, len: 48, hash: hash::<Sha384> };

impl Suite {
    pub(super) fn parse(&'static self, field: &[u8]) -> Result<Arc<dyn Material>> {
        let (len, own) = (field.len(), 2 * self.len);
        ensure!(len == own, Malformed, "the public key has {len} octets and not {own}");
        self.key(field, None)
    }

    fn key(&'static self, field: &[u8], secret: Option<Scalar>) -> Result<Arc<dyn Material>> {
        let public = EcPublic::new(self.nid, field)
            .ok_or_else(|| error!(BadKey, "the public key is not a point of {}", self.curve))?;
        let (domain, field, prepared) = (Domain::named(self.curve)?, field.into(), OnceBox::new());
        Ok(Arc::new(EcdsaKey { suite: self, domain, field, public, prepared, secret }))
    }

    fn pair(&'static self, domain: &Domain, secret: Scalar) -> Result<Generated> {
        let (x, y) = domain.order.public_key(&*domain.g, &secret).coordinates();
        let mut field = vec![0; 2 * self.len];
        for (number, out) in [x, y].iter().zip(field.chunks_mut(self.len)) {
            limbs::write_be(&number.to_u64_digits(), out);
        }
        Ok((self.key(&field, Some(secret))?, field))
    }

    pub(super) fn generate(&'static self) -> Result<Generated> {
        let domain = Domain::named(self.curve)?;
        self.pair(&domain, domain.order.random()?)
    }
}

struct EcdsaKey {
    suite: &'static Suite,
    domain: Arc<Domain>,
    field: Box<[u8]>,
    public: EcPublic,
    prepared: OnceBox<Box<dyn Point>>,
    secret: Option<Scalar>,
}

impl EcdsaKey {
    fn prepared_point(&self) -> Result<Box<dyn Point>> {
        let (x, y) = self.field.split_at(self.suite.len);
        let mut point = self.domain.public_key(&BigUint::from_bytes_be(x))?;
        if point.coordinates().1 != BigUint::from_bytes_be(y) {
            point = point.negated();
        }
        self.domain.prepare(&*point);
        Ok(point)
    }
}

impl Material for EcdsaKey {
    fn bits(&self) -> u32 {
        8 * self.suite.len as u32
    }

    fn security_bits(&self) -> u32 {
        self.bits() / 2
    }

    fn has_secret(&self) -> bool {
        self.secret.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.secret.as_ref().map(|secret| self.domain.secret_to_octets(secret))
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let (key, field) = self.suite.pair(&self.domain, self.domain.secret(secret)?)?;
        if *field == *self.field { Ok(key) } else { Err(wrong_secret()) }
    }

    fn generate_like(&self) -> Result<Generated> {
        self.suite.generate()
    }

    fn prepare(&self) {
        // Only the system's random generator can fail here, and then aws-lc keeps verifying.
        let _ = self.prepared.get_or_try_init(|| self.prepared_point().map(Box::new));
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(2 * self.suite.len)
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        self.sign_many(&[data], out)
    }

    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let (secret, len) = (self.secret.as_ref().ok_or_else(no_secret)?, self.suite.len);
        let mut digests = vec![0; len * messages.len()];
        for (data, digest) in messages.iter().zip(digests.chunks_mut(len)) {
            (self.suite.hash)(data, digest);
        }
        let digests: Vec<_> = digests.chunks(len).collect();
        self.domain.order.sign(&*self.domain.g, secret, SignRule::AnyS, &digests, out)
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        let digest = &mut [0; 48][..self.suite.len];
        (self.suite.hash)(data, digest);
        let Some(y) = self.prepared.get() else {
            return self.public.verify(digest, signature).is_some();
        };
        self.domain.order.verify([&*self.domain.g, &**y], SignRule::AnyS, digest, signature)
    }
}
