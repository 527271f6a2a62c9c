//! ECDSA keys, of algorithms 4, 13 and 14. [`super::ecc`] and [`nist`] read and write them.

mod der;
pub(super) mod nist;

use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use super::{Curve, ecc};
use crate::arith::limbs;
use crate::curve::{Digests, Domain, Hash, Nonces, Point, Scalar, SignRule, Signer, Verifier};
use crate::error::Result;
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::sync::Arc;

pub(super) use der::from_der;

/// What differs between the algorithms.
pub(super) enum Family {
    /// Algorithm 4: the key's own curve, SHA-1, and the lower of the two values of S.
    Explicit(Curve),
    /// Algorithms 13 and 14.
    Nist(nist::NistKey),
}

/// The public half. Handles with and without the secret share it, and so its tables.
struct Public {
    family: Family,
    domain: Arc<Domain>,
    y: Box<dyn Point>,
}

#[derive(Clone)]
pub(super) struct EcdsaKey {
    public: Arc<Public>,
    x: Option<Scalar>,
    /// Whether nonces are those of RFC 6979.
    deterministic: bool,
}

impl EcdsaKey {
    /// `y` is a point of order Q, and `x` belongs to it.
    pub(super) fn new(
        family: Family,
        domain: Arc<Domain>,
        y: Box<dyn Point>,
        x: Option<Scalar>,
    ) -> Self {
        Self { public: Arc::new(Public { family, domain, y }), x, deterministic: false }
    }

    /// The curve of an algorithm 4 key.
    pub(super) fn curve(&self) -> Option<&Curve> {
        match &self.public.family {
            Family::Explicit(curve) => Some(curve),
            Family::Nist(_) => None,
        }
    }

    fn hash(&self) -> Hash {
        match &self.public.family {
            Family::Explicit(_) => Hash::Sha1,
            Family::Nist(key) => key.suite.hash,
        }
    }

    fn rule(&self) -> SignRule {
        match &self.public.family {
            Family::Explicit(_) => SignRule::LowS,
            Family::Nist(_) => SignRule::AnyS,
        }
    }

    /// The octets of R, and of S, in a signature.
    fn scalar_len(&self) -> usize {
        match &self.public.family {
            Family::Explicit(curve) => curve.scalar_len,
            Family::Nist(key) => key.suite.len,
        }
    }

    fn q(&self) -> &BigUint {
        &self.public.domain.parameters.q
    }

    /// The digests of `messages`, end to end.
    fn digests(&self, messages: &[&[u8]]) -> SmallVec<[u8; Hash::MAX_LEN]> {
        let hash = self.hash();
        let mut octets = SmallVec::from_elem(0, hash.len() * messages.len());
        for (message, digest) in messages.iter().zip(octets.chunks_exact_mut(hash.len())) {
            hash.digest(message, digest);
        }
        octets
    }

    /// Fills `out` with one signature for each digest, end to end.
    pub(super) fn sign_digests(&self, digests: Digests<'_>, out: &mut [u8]) -> Result<()> {
        let nonces = if self.deterministic {
            // RFC 6979 uses the hash that made the digest, and only its size tells which that was.
            let maker = Hash::with_len(digests.octets.len() / digests.count);
            Nonces::Deterministic(maker.unwrap_or(self.hash()))
        } else {
            Nonces::Hedged
        };
        let domain = &self.public.domain;
        let x = self.x.as_ref().ok_or_else(no_secret)?;
        domain.order.sign(&Signer { g: &*domain.g, x, rule: self.rule(), nonces }, digests, out)
    }

    /// Takes one signature for each digest, and says of each whether it is right.
    pub(super) fn verify_digests(
        &self,
        digests: Digests<'_>,
        signatures: &[&[u8]],
        verdicts: &mut [bool],
    ) {
        let Public { family, domain, y } = &*self.public;
        match family {
            // Without a table, aws-lc's code for these two curves is faster than ours for any.
            Family::Nist(key) if !y.is_prepared() => {
                for (i, digest) in digests.iter().enumerate() {
                    verdicts[i] = key.verify_unprepared(digest, signatures[i]);
                }
            }
            _ => {
                let verifier = Verifier { g: &*domain.g, y: &**y, rule: self.rule() };
                domain.order.verify(&verifier, digests, signatures, verdicts);
            }
        }
    }
}

impl Material for EcdsaKey {
    fn bits(&self) -> u32 {
        match &self.public.family {
            Family::Explicit(curve) => curve.field_bits(),
            Family::Nist(key) => 8 * key.suite.len as u32,
        }
    }

    fn security_bits(&self) -> u32 {
        match &self.public.family {
            Family::Explicit(curve) => curve.security_bits(),
            Family::Nist(_) => self.bits() / 2,
        }
    }

    fn has_secret(&self) -> bool {
        self.x.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.x.as_ref().map(|x| self.public.domain.secret_to_octets(x))
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let Public { domain, y, .. } = &*self.public;
        let x = domain.secret(secret)?;
        if domain.order.public_key(&*domain.g, &x).coordinates() != y.coordinates() {
            return Err(wrong_secret());
        }
        Ok(Arc::new(Self { x: Some(x), ..self.clone() }))
    }

    fn with_deterministic_nonces(&self) -> Option<Arc<dyn Material>> {
        Some(Arc::new(Self { deterministic: true, ..self.clone() }))
    }

    fn generate_like(&self) -> Result<Generated> {
        match &self.public.family {
            Family::Explicit(curve) => ecc::generate(curve),
            Family::Nist(key) => key.suite.generate(),
        }
    }

    fn prepare(&self) {
        self.public.domain.prepare(&*self.public.y);
    }

    fn prepare_compact(&self) {
        self.public.domain.g.prepare(self.q());
        self.public.y.prepare_compact(self.q());
    }

    fn compact_table_octets(&self) -> usize {
        self.public.y.compact_table_octets(self.q())
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(2 * self.scalar_len())
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        self.sign_many(&[data], out)
    }

    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let octets = self.digests(messages);
        self.sign_digests(Digests { octets: &octets, count: messages.len() }, out)
    }

    /// A plain ECDSA signer leaves S above Q/2 half of the time, which algorithm 4 forbids.
    fn normalize(&self, signature: &mut [u8]) {
        if self.rule() == SignRule::AnyS {
            return;
        }
        let q = self.q();
        let s_octets = &mut signature[self.scalar_len()..];
        let s = BigUint::from_bytes_be(s_octets);
        if s < *q && s > q >> 1 {
            limbs::write_be(&(q - s).to_u64_digits(), s_octets);
        }
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        let mut verdict = [false];
        self.verify_many(&[data], &[signature], &mut verdict);
        verdict[0]
    }

    fn verify_many(&self, messages: &[&[u8]], signatures: &[&[u8]], verdicts: &mut [bool]) {
        let octets = self.digests(messages);
        let digests = Digests { octets: &octets, count: messages.len() };
        self.verify_digests(digests, signatures, verdicts);
    }
}
