//! Algorithms 13 and 14 (RFC 6605). The key field is the public point's x and then its y.

use super::{EcdsaKey, Family};
use crate::arith::limbs;
use crate::curve::{Domain, Hash, Scalar};
use crate::error::{Result, ensure, error};
use crate::key::awslc::{EcPublic, NistCurve};
use crate::key::material::{Generated, Material};
use num_bigint::BigUint;
use std::sync::Arc;

/// The curve and hash of one algorithm.
pub(in crate::key) struct Suite {
    /// Its standard generator is the positive point, so the named curve is the same group.
    curve: &'static str,
    in_aws_lc: NistCurve,
    /// The octets of a coordinate, and of a scalar.
    pub(super) len: usize,
    pub(super) hash: Hash,
}

pub(in crate::key) static P256: Suite =
    Suite { curve: "P-256", in_aws_lc: NistCurve::P256, len: 32, hash: Hash::Sha256 };
pub(in crate::key) static P384: Suite =
    Suite { curve: "P-384", in_aws_lc: NistCurve::P384, len: 48, hash: Hash::Sha384 };

/// What a key of these algorithms has beside its point.
pub(in crate::key) struct NistKey {
    pub(super) suite: &'static Suite,
    in_aws_lc: EcPublic,
}

impl NistKey {
    pub(super) fn verify_unprepared(&self, digest: &[u8], signature: &[u8]) -> bool {
        self.in_aws_lc.verify(digest, signature)
    }
}

impl Suite {
    pub(in crate::key) fn parse(&'static self, field: &[u8]) -> Result<Arc<dyn Material>> {
        let len = field.len();
        let expected = 2 * self.len;
        ensure!(len == expected, Malformed, "the public key has {len} octets and not {expected}");
        self.key(Domain::named(self.curve)?, field, None)
    }

    pub(in crate::key) fn generate(&'static self) -> Result<Generated> {
        let domain = Domain::named(self.curve)?;
        let secret = domain.order.random()?;
        self.pair(domain, secret)
    }

    /// The pair whose private key is the big-endian `secret`.
    pub(in crate::key) fn pair_from(&'static self, secret: &[u8]) -> Result<Generated> {
        let domain = Domain::named(self.curve)?;
        let secret = domain.secret(secret)?;
        self.pair(domain, secret)
    }

    fn pair(&'static self, domain: Arc<Domain>, secret: Scalar) -> Result<Generated> {
        let point = domain.order.public_key(&*domain.g, &secret).coordinates();
        let mut field = vec![0; 2 * self.len];
        limbs::write_be(&point.x.to_u64_digits(), &mut field[..self.len]);
        limbs::write_be(&point.y.to_u64_digits(), &mut field[self.len..]);
        Ok(Generated { material: self.key(domain, &field, Some(secret))?, field })
    }

    fn key(
        &'static self,
        domain: Arc<Domain>,
        field: &[u8],
        secret: Option<Scalar>,
    ) -> Result<Arc<dyn Material>> {
        // aws-lc checks that the point is on the curve, and there every point has order Q.
        let Some(in_aws_lc) = EcPublic::new(self.in_aws_lc, field) else {
            return Err(error!(BadKey, "the public key is not a point of {}", self.curve));
        };
        let (x, y) = field.split_at(self.len);
        let point = domain.g.sibling(&BigUint::from_bytes_be(x), &BigUint::from_bytes_be(y));
        let family = Family::Nist(NistKey { suite: self, in_aws_lc });
        Ok(Arc::new(EcdsaKey::new(family, domain, point, secret)))
    }
}
