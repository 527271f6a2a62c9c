//! A shared secret, with the hash states that its padded blocks lead to.

use super::Algorithm;
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use hmac::digest::block_api::CoreProxy;
use hmac::{Hmac, KeyInit, Mac, block_api::HmacCore};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

/// What Diffie-Hellman gives in the largest group.
const MAX_SECRET_LEN: usize = 1024;

macro_rules! keyed {
    ($($hash:ident),+) => {
        enum Keyed {
            $($hash(HmacCore<$hash>),)+
        }

        impl Keyed {
            fn new(algorithm: Algorithm, secret: &[u8]) -> Option<Self> {
                match algorithm {
                    $(Algorithm::$hash => HmacCore::new_from_slice(secret).ok().map(Self::$hash),)+
                    _ => None,
                }
            }

            fn digest(&self, data: &[u8]) -> Secret {
                match self {
                    $(Self::$hash(_) => $hash::digest(data).to_vec().into(),)+
                }
            }

            fn with_mac<R>(&self, data: &[u8], take: impl FnOnce(&[u8]) -> R) -> R {
                match self {
                    $(Self::$hash(core) => {
                        let mut hmac = Hmac::<$hash>::compose(core.clone(), Default::default());
                        hmac.update(data);
                        take(hmac.finalize().as_bytes())
                    })+
                }
            }
        }
    };
}

keyed!(Md5, Sha1, Sha224, Sha256, Sha384, Sha512);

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
        let keyed = Keyed::new(algorithm, secret);
        let keyed = keyed.ok_or_else(|| error!(Unsupported, "a GSS key comes only from TKEY"))?;
        Ok(Self { keyed, secret: secret.to_vec().into() })
    }

    /// The secret, or for a very long one its hash, which is the same key to HMAC. dig cannot
    /// read a secret of 768 octets.
    pub(super) fn portable_secret(&self) -> Secret {
        if self.secret.len() > 512 { self.keyed.digest(&self.secret) } else { self.secret.clone() }
    }

    /// Lends the whole MAC of `data` to `take`, and then wipes it.
    pub(super) fn with_mac<R>(&self, data: &[u8], take: impl FnOnce(&[u8]) -> R) -> R {
        self.keyed.with_mac(data, take)
    }
}
