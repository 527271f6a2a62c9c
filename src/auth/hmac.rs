//! A shared secret, with the hash states that its padded blocks lead to.

use super::Algorithm;
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use hmac::digest::block_api::CoreProxy;
use hmac::{EagerHash, Hmac, KeyInit, Mac, block_api::HmacCore};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

/// What Diffie-Hellman gives in the largest group.
pub(super) const MAX_SECRET_LEN: usize = 1024;

/// The states of the two widest hashes would take a key past 512 octets, so they are not kept.
enum Keyed {
    Md5(HmacCore<Md5>),
    Sha1(HmacCore<Sha1>),
    Sha224(HmacCore<Sha224>),
    Sha256(HmacCore<Sha256>),
    Sha384,
    Sha512,
}

fn core<D: EagerHash>(secret: &[u8]) -> HmacCore<D> {
    HmacCore::new_from_slice(secret).expect("any key fits")
}

fn with_mac<D: EagerHash, R>(core: HmacCore<D>, data: &[u8], take: impl FnOnce(&[u8]) -> R) -> R {
    let mut hmac = Hmac::compose(core, Default::default());
    hmac.update(data);
    take(hmac.finalize().as_bytes())
}

/// `secret`, or its hash if it is longer than `limit`. HMAC hashes a key that is longer than its
/// block, of 128 octets at most, so for a `limit` above that the two are the same key.
pub(super) fn shortened(algorithm: Algorithm, secret: &[u8], limit: usize) -> Secret {
    if secret.len() <= limit {
        return Secret::new(secret.to_vec());
    }
    Secret::new(match algorithm {
        Algorithm::Md5 => Md5::digest(secret).to_vec(),
        Algorithm::Sha1 => Sha1::digest(secret).to_vec(),
        Algorithm::Sha224 => Sha224::digest(secret).to_vec(),
        Algorithm::Sha256 => Sha256::digest(secret).to_vec(),
        Algorithm::Sha384 => Sha384::digest(secret).to_vec(),
        Algorithm::Sha512 => Sha512::digest(secret).to_vec(),
        Algorithm::Gss | Algorithm::GssMicrosoft => secret.to_vec(),
    })
}

pub(super) struct HmacKey {
    keyed: Keyed,
    pub(super) secret: Secret,
}

impl HmacKey {
    pub(super) fn new(algorithm: Algorithm, secret: &[u8]) -> Result<Self> {
        ensure!(!secret.is_empty(), BadKey, "the secret is empty");
        ensure!(
            secret.len() <= MAX_SECRET_LEN,
            Limit,
            "the secret is above {MAX_SECRET_LEN} octets"
        );
        let keyed = match algorithm {
            Algorithm::Md5 => Keyed::Md5(core(secret)),
            Algorithm::Sha1 => Keyed::Sha1(core(secret)),
            Algorithm::Sha224 => Keyed::Sha224(core(secret)),
            Algorithm::Sha256 => Keyed::Sha256(core(secret)),
            Algorithm::Sha384 => Keyed::Sha384,
            Algorithm::Sha512 => Keyed::Sha512,
            Algorithm::Gss | Algorithm::GssMicrosoft => {
                return Err(error!(Unsupported, "a GSS key comes only from TKEY"));
            }
        };
        Ok(Self { keyed, secret: secret.to_vec().into() })
    }

    /// Lends the whole MAC of `data` to `take`, and then wipes it.
    pub(super) fn with_mac<R>(&self, data: &[u8], take: impl FnOnce(&[u8]) -> R) -> R {
        match &self.keyed {
            Keyed::Md5(core) => with_mac(core.clone(), data, take),
            Keyed::Sha1(core) => with_mac(core.clone(), data, take),
            Keyed::Sha224(core) => with_mac(core.clone(), data, take),
            Keyed::Sha256(core) => with_mac(core.clone(), data, take),
            Keyed::Sha384 => with_mac(core::<Sha384>(&self.secret), data, take),
            Keyed::Sha512 => with_mac(core::<Sha512>(&self.secret), data, take),
        }
    }
}
