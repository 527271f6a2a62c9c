//! Algorithms 15 and 16 (RFC 8080).

use super::awslc;
use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::ct::declassify;
use crate::arith::random;
use crate::error::{Result, ensure, error};
use crrl::ed448;
use std::{marker::PhantomData, sync::Arc};

/// Seeds and public keys have `LEN` octets, and signatures twice that.
pub(super) trait Scheme: Send + Sync + 'static {
    const LEN: usize;
    const BITS: u32;

    fn public(seed: &[u8]) -> Option<Vec<u8>>;

    /// `pair` is the seed and then the public key.
    fn sign(pair: &[u8], data: &[u8]) -> Option<Vec<u8>>;

    fn verify(public: &[u8], data: &[u8], signature: &[u8]) -> Option<()>;
}

pub(super) struct Ed25519;

impl Scheme for Ed25519 {
    const LEN: usize = 32;
    const BITS: u32 = 256;

    fn public(seed: &[u8]) -> Option<Vec<u8>> {
        Some(awslc::ed25519_public(seed.try_into().ok()?).into())
    }

    fn sign(pair: &[u8], data: &[u8]) -> Option<Vec<u8>> {
        awslc::ed25519_sign(pair.try_into().ok()?, data).map(Vec::from)
    }

    fn verify(public: &[u8], data: &[u8], signature: &[u8]) -> Option<()> {
        awslc::ed25519_verify(public.try_into().ok()?, data, signature.try_into().ok()?)
    }
}

/// crrl's private key cannot be wiped, so one lives only for a call.
pub(super) struct Ed448;

impl Scheme for Ed448 {
    const LEN: usize = 57;
    const BITS: u32 = 448;

    fn public(seed: &[u8]) -> Option<Vec<u8>> {
        Some(ed448::PrivateKey::decode(seed)?.public_key.encode().into())
    }

    fn sign(pair: &[u8], data: &[u8]) -> Option<Vec<u8>> {
        Some(ed448::PrivateKey::decode(&pair[..Self::LEN])?.sign_raw(data).into())
    }

    fn verify(public: &[u8], data: &[u8], signature: &[u8]) -> Option<()> {
        ed448::PublicKey::decode(public)?.verify_raw(signature, data).then_some(())
    }
}

struct EdKey<S> {
    public: Vec<u8>,
    pair: Option<Secret>,
    scheme: PhantomData<S>,
}

pub(super) fn parse<S: Scheme>(field: &[u8]) -> Result<Arc<dyn Material>> {
    let len = field.len();
    ensure!(len == S::LEN, Malformed, "the public key has {len} octets and not {}", S::LEN);
    Ok(Arc::new(EdKey::<S> { public: field.into(), pair: None, scheme: PhantomData }))
}

pub(super) fn from_seed<S: Scheme>(seed: &[u8]) -> Result<Generated> {
    let wrong_size = || error!(BadKey, "the seed has {} octets and not {}", seed.len(), S::LEN);
    let mut public = S::public(seed).ok_or_else(wrong_size)?;
    declassify(&mut public[..]);
    let pair = Some([seed, &public].concat().into());
    let material = Arc::new(EdKey::<S> { public: public.clone(), pair, scheme: PhantomData });
    Ok(Generated { material, field: public })
}

pub(super) fn generate<S: Scheme>() -> Result<Generated> {
    from_seed::<S>(&random::secret(S::LEN)?)
}

impl<S: Scheme> Material for EdKey<S> {
    fn bits(&self) -> u32 {
        S::BITS
    }

    fn security_bits(&self) -> u32 {
        S::BITS / 2
    }

    fn has_secret(&self) -> bool {
        self.pair.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.pair.as_ref().map(|pair| pair[..S::LEN].to_vec().into())
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let Generated { material, field: public } = from_seed::<S>(secret)?;
        if public == self.public { Ok(material) } else { Err(wrong_secret()) }
    }

    fn generate_like(&self) -> Result<Generated> {
        generate::<S>()
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(2 * S::LEN)
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        let signature = S::sign(self.pair.as_ref().ok_or_else(no_secret)?, data);
        out.copy_from_slice(&signature.ok_or_else(|| error!(Internal, "EdDSA signing failed"))?);
        Ok(())
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        S::verify(&self.public, data, signature).is_some()
    }
}
