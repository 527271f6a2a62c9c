//! Algorithm 18: pure ML-DSA-44 with an empty context (draft-westerbaan-dnssec-mldsa). The secret
//! is the seed.

use super::awslc::mldsa::{self, PUBLIC_LEN, Private, Public, SEED_LEN, SIGNATURE_LEN};
use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::ct::declassify;
use crate::arith::random;
use crate::error::{Result, error};
use std::sync::Arc;
use zeroize::Zeroizing;

#[derive(Clone)]
struct MlDsaKey {
    public: Public,
    private: Option<Arc<PrivateHalf>>,
    /// Whether signing takes zeros for its randomness, as FIPS 204 allows.
    deterministic: bool,
}

struct PrivateHalf {
    seed: Secret,
    expanded: Private,
}

/// Any 1312 octets are a key.
pub(super) fn parse(field: &[u8]) -> Result<Arc<dyn Material>> {
    let Ok(public) = field.try_into() else {
        return Err(error!(
            Malformed,
            "the public key has {} octets and not {PUBLIC_LEN}",
            field.len()
        ));
    };
    Ok(Arc::new(MlDsaKey { public, private: None, deterministic: false }))
}

pub(super) fn from_seed(seed: &[u8]) -> Result<Generated> {
    let key = MlDsaKey::from_seed(seed)?;
    let field = key.public.to_vec();
    Ok(Generated { material: Arc::new(key), field })
}

pub(super) fn generate() -> Result<Generated> {
    from_seed(&random::secret(SEED_LEN)?)
}

impl MlDsaKey {
    fn from_seed(seed: &[u8]) -> Result<Self> {
        let Ok(sized) = seed.try_into() else {
            return Err(error!(BadKey, "the seed has {} octets and not {SEED_LEN}", seed.len()));
        };
        let Some((mut public, expanded)) = mldsa::expand(sized) else {
            return Err(error!(Internal, "ML-DSA key generation failed"));
        };
        declassify(&mut public);
        let private = PrivateHalf { seed: seed.to_vec().into(), expanded };
        Ok(Self { public, private: Some(Arc::new(private)), deterministic: false })
    }
}

impl Material for MlDsaKey {
    /// The size of the public key, for want of a modulus or field.
    fn bits(&self) -> u32 {
        8 * PUBLIC_LEN as u32
    }

    /// NIST's category 2: as hard as a collision of SHA-256.
    fn security_bits(&self) -> u32 {
        128
    }

    fn has_secret(&self) -> bool {
        self.private.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.private.as_ref().map(|private| private.seed.clone())
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let pair = Self::from_seed(secret)?;
        if pair.public != self.public {
            return Err(wrong_secret());
        }
        Ok(Arc::new(Self { deterministic: self.deterministic, ..pair }))
    }

    fn with_deterministic_nonces(&self) -> Option<Arc<dyn Material>> {
        Some(Arc::new(Self { deterministic: true, ..self.clone() }))
    }

    fn generate_like(&self) -> Result<Generated> {
        generate()
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(SIGNATURE_LEN)
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        let private = self.private.as_ref().ok_or_else(no_secret)?;
        let mut randomness = Zeroizing::new([0; 32]);
        if !self.deterministic {
            random::fill(&mut *randomness)?;
        }
        mldsa::sign(&private.expanded, data, &randomness, out)
            .ok_or_else(|| error!(Internal, "ML-DSA signing failed"))?;
        declassify(out);
        Ok(())
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        mldsa::verify(&self.public, data, signature)
    }
}
