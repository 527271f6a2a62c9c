//! What makes and checks the MAC of a TSIG: a shared secret, or a GSS context.

use super::algorithm::{Algorithm, MAX_MAC_LEN};
use super::gss;
use super::hmac::{self, HmacKey};
use crate::arith::ct::{Mask, declassify};
use crate::error::{Result, ensure};
use crate::key::Secret;
use smallvec::SmallVec;

/// The longest secret that goes into a key clause. dig cannot read one of 768 octets.
const MAX_CLAUSE_SECRET_LEN: usize = 512;

/// A MAC that has been sent or received, and so is no secret. Every HMAC fits without the heap.
#[derive(Clone)]
pub(super) struct Mac(SmallVec<[u8; 64]>);

impl Mac {
    pub(super) fn new(octets: &[u8]) -> Self {
        Self(SmallVec::from_slice(octets))
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

/// What a key can tell of a message whose MAC is right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Novelty {
    /// The key has no record of it. An HMAC key keeps none.
    NotSeen,
    /// The GSS context has seen it, or cannot rule that out.
    Repeated,
}

pub(super) struct TsigKey {
    pub(super) algorithm: Algorithm,
    /// The size of the HMACs that the key sends, and the least that it accepts.
    pub(super) mac_len: u8,
    mechanism: Mechanism,
}

enum Mechanism {
    Hmac(HmacKey),
    Gss(gss::Context),
}

impl TsigKey {
    pub(super) fn hmac(algorithm: Algorithm, mac_len: usize, secret: &[u8]) -> Result<Self> {
        let mechanism = Mechanism::Hmac(HmacKey::new(algorithm, secret)?);
        Ok(Self { algorithm, mac_len: mac_len as u8, mechanism })
    }

    pub(super) fn gss(algorithm: Algorithm, context: gss::Context) -> Self {
        Self { algorithm, mac_len: MAX_MAC_LEN as u8, mechanism: Mechanism::Gss(context) }
    }

    /// A key from the keying material of a TKEY exchange, or from what [`Self::export`] gave.
    ///
    /// No secret is too long. In mode 4 its length comes out of a decryption, so a refusal would
    /// tell the sender about the padding.
    pub(super) fn import(algorithm: Algorithm, secret: &[u8]) -> Result<Self> {
        if algorithm.is_gss() {
            return Ok(Self::gss(algorithm, gss::Context::import(secret)?));
        }
        let secret = hmac::shortened(algorithm, secret, hmac::MAX_SECRET_LEN);
        Self::hmac(algorithm, algorithm.mac_len(), &secret)
    }

    /// The secret, or the exported context if its mechanism has such a thing.
    pub(super) fn export(&self) -> Result<Option<Secret>> {
        match &self.mechanism {
            Mechanism::Hmac(key) => Ok(Some(key.secret.clone())),
            Mechanism::Gss(context) => context.export(),
        }
    }

    /// The secret of an HMAC key, in a form that other programs can read.
    pub(super) fn secret(&self) -> Option<Secret> {
        let Mechanism::Hmac(key) = &self.mechanism else { return None };
        Some(hmac::shortened(self.algorithm, &key.secret, MAX_CLAUSE_SECRET_LEN))
    }

    pub(super) fn gss_context(&self) -> Option<&gss::Context> {
        match &self.mechanism {
            Mechanism::Hmac(_) => None,
            Mechanism::Gss(context) => Some(context),
        }
    }

    /// Whether a TSIG that names `algorithm` can be by this key. GSS-TSIG has two names.
    pub(super) fn serves(&self, algorithm: Algorithm) -> bool {
        algorithm == self.algorithm || (algorithm.is_gss() && self.algorithm.is_gss())
    }

    /// The MAC of `data`: an HMAC cut to `len` octets, or a GSS MAC of at most that many.
    pub(super) fn sign(&self, data: &[u8], len: usize) -> Result<Mac> {
        let mut mac = match &self.mechanism {
            Mechanism::Hmac(key) => key.with_mac(data, |whole| Mac::new(&whole[..len])),
            Mechanism::Gss(context) => {
                let mic = context.sign(data)?;
                ensure!(mic.len() <= len, Limit, "the GSS mechanism's MAC is above {len} octets");
                Mac::new(&mic)
            }
        };
        declassify(mac.0.as_mut_slice());
        Ok(mac)
    }

    /// Checks the size of a MAC, and then the MAC.
    pub(super) fn verify(&self, data: &[u8], mac: &[u8]) -> Result<Novelty> {
        let len = mac.len();
        let least = self.algorithm.min_mac_len();
        let most = self.algorithm.mac_len();
        let well_formed = (least..=most).contains(&len);
        ensure!(well_formed, Malformed, "the MAC has {len} octets and not {least} to {most}");
        match &self.mechanism {
            Mechanism::Gss(context) => context.verify(data, mac),
            Mechanism::Hmac(key) => {
                let equal = key.with_mac(data, |whole| Mask::equal(&whole[..len], mac));
                ensure!(equal.reveal(), BadSignature, "the MAC does not verify");
                Ok(Novelty::NotSeen)
            }
        }
    }

    /// Fails if a MAC that is right was cut shorter than this key allows.
    pub(super) fn check_truncation(&self, mac: &[u8]) -> Result<()> {
        let len = mac.len();
        let least = usize::from(self.mac_len);
        let enough = self.algorithm.is_gss() || len >= least;
        ensure!(enough, ShortMac, "the MAC has {len} octets, and the key wants {least}");
        Ok(())
    }
}
