//! Signing and verifying with a key, whoever holds its secret.

use super::ecdsa::{self, EcdsaKey};
use super::{Key, material::no_secret};
use crate::curve::Digests;
use crate::error::{Error, Result, ensure, error};
use std::sync::Arc;

/// No signature is longer. ML-DSA-44's has this size.
pub(crate) const MAX_SIGNATURE_LEN: usize = 2420;
/// DER adds at most this to R and S: three tags, three lengths of three octets, and two zeros.
const DER_OVERHEAD: usize = 14;

/// Gets the data, not hashed, and fills in the signature as the DNS carries it.
pub(super) type ExternalSigner = dyn Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync;

pub(crate) fn bad_signature() -> Error {
    error!(BadSignature, "the signature does not verify")
}

impl Key {
    /// This key with its signing done by `sign`, which gets the data, not hashed, and fills in the
    /// signature as the DNS carries it. Each signature is checked before it is used.
    pub fn with_signer(
        &self,
        sign: impl Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.check_can_verify()?;
        self.edited(|parts| {
            parts.signer = Some(Arc::new(sign));
            Ok(())
        })
    }

    /// Like [`Self::with_signer`], for an ECDSA signer that answers in DER. `sign` writes to the
    /// start of its buffer, which holds any such signature, and returns how many octets it wrote.
    pub fn with_der_signer(
        &self,
        sign: impl Fn(&[u8], &mut [u8]) -> Result<usize> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.ecdsa()?;
        self.with_signer(move |data, signature| {
            let mut buffer = [0; MAX_SIGNATURE_LEN];
            let cap = signature.len() + DER_OVERHEAD;
            let len = sign(data, &mut buffer[..cap])?;
            ensure!(len <= cap, Io, "the external signer says that it put {len} octets into {cap}");
            ecdsa::from_der(&buffer[..len], signature)
                .map_err(|cause| cause.within("the external signer"))
        })
    }

    /// This key with signatures that depend on the key and the data alone. For ECDSA they are
    /// those of RFC 6979. RSA and EdDSA signatures always are.
    pub fn with_deterministic_nonces(&self) -> Result<Self> {
        ensure!(self.0.signer.is_none(), Unsupported, "an external signer picks its own nonces");
        self.check_can_verify()?;
        self.edited(|parts| {
            if let Some(material) = parts.material.with_deterministic_nonces() {
                parts.material = material;
            }
            Ok(())
        })
    }

    fn ecdsa(&self) -> Result<&EcdsaKey> {
        let algorithm = self.algorithm();
        self.material().ok_or_else(|| {
            error!(Unsupported, "the key, of algorithm {algorithm}, is not for ECDSA")
        })
    }

    /// The size of every signature by this key.
    pub fn signature_len(&self) -> Result<usize> {
        let known = self.0.material.signature_len();
        known.map_err(|cause| cause.within(format_args!("algorithm {}", self.algorithm())))
    }

    /// Refuses a record with no key in it, and an algorithm for which keyrr has no signatures.
    pub(crate) fn check_can_verify(&self) -> Result<()> {
        self.signature_len()?;
        Ok(())
    }

    /// The size of a signature, if this key can make one.
    pub(crate) fn signing_len(&self) -> Result<usize> {
        let len = self.signature_len()?;
        if self.has_secret() { Ok(len) } else { Err(no_secret()) }
    }

    /// The size of a signature, if this key can make one from a bare digest.
    pub(crate) fn digest_signing_len(&self) -> Result<usize> {
        self.ecdsa()?;
        ensure!(
            self.0.signer.is_none(),
            Unsupported,
            "an external signer takes data, not a digest"
        );
        self.signing_len()
    }

    /// Hashes and signs `data` as the key's algorithm says.
    pub fn sign(&self, data: &[u8]) -> Result<Vec<u8>> {
        let mut signature = vec![0; self.signing_len()?];
        self.sign_into(&[data], &mut signature)?;
        Ok(signature)
    }

    /// Fills `out` with one signature of [`Self::signing_len`] octets for each message, end to end.
    /// There is at least one message.
    pub(crate) fn sign_into(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let Some(signer) = &self.0.signer else {
            return self.0.material.sign_many(messages, out);
        };
        let slots = out.chunks_exact_mut(out.len() / messages.len());
        for (data, signature) in messages.iter().zip(slots) {
            signer(data, signature)?;
            self.0.material.normalize(signature);
            self.verify(data, signature).map_err(|cause| cause.within("the external signer"))?;
        }
        Ok(())
    }

    /// Signs a digest of any size with ECDSA, which uses as many leading bits as Q has.
    pub fn sign_digest(&self, digest: &[u8]) -> Result<Vec<u8>> {
        let mut signature = vec![0; self.digest_signing_len()?];
        self.sign_digest_into(digest, &mut signature)?;
        Ok(signature)
    }

    /// `out` has [`Self::digest_signing_len`] octets.
    pub(crate) fn sign_digest_into(&self, digest: &[u8], out: &mut [u8]) -> Result<()> {
        self.ecdsa()?.sign_digests(Digests::one(digest), out)
    }

    /// Refuses a signature that cannot be by this key, for its size.
    pub(crate) fn check_signature_len(&self, signature: &[u8]) -> Result<()> {
        let len = signature.len();
        let expected = self.signature_len()?;
        ensure!(len == expected, BadSignature, "the signature has {len} octets and not {expected}");
        Ok(())
    }

    /// Checks a signature over `data`.
    pub fn verify(&self, data: &[u8], signature: &[u8]) -> Result<()> {
        self.check_signature_len(signature)?;
        let is_right = self.0.material.verify(data, signature);
        self.count_verifications(1);
        if is_right { Ok(()) } else { Err(bad_signature()) }
    }

    /// Says of each message whether its signature, which passed [`Self::check_signature_len`], is
    /// right. There is at least one.
    pub(crate) fn verify_each(
        &self,
        messages: &[&[u8]],
        signatures: &[&[u8]],
        verdicts: &mut [bool],
    ) {
        self.0.material.verify_many(messages, signatures, verdicts);
        self.count_verifications(messages.len());
    }

    /// Checks an ECDSA signature over a digest of any size.
    pub fn verify_digest(&self, digest: &[u8], signature: &[u8]) -> Result<()> {
        let key = self.ecdsa()?;
        self.check_signature_len(signature)?;
        let mut verdict = [false];
        key.verify_digests(Digests::one(digest), &[signature], &mut verdict);
        self.count_verifications(1);
        if verdict[0] { Ok(()) } else { Err(bad_signature()) }
    }

    fn count_verifications(&self, count: usize) {
        if let Some(entry) = &self.0.cached {
            entry.count_uses(count);
        }
    }
}
