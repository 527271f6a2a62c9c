//! RSA keys (RFC 3110), and signatures of algorithms 5, 7, 8 and 10.

mod damage;
mod public;
mod transport;

pub(super) use public::PublicNumbers;

use super::algorithm::RSAMD5;
use super::awslc::{self, Rsa};
use super::material::{Fields, Generated, Material, Secret, no_secret, wrong_secret};
use crate::curve::modulus_security;
use crate::error::{Result, ensure, error};
use public::MAX_BITS;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512};
use std::sync::Arc;

const RSASHA256: u8 = 8;
const RSASHA512: u8 = 10;

const MIN_NEW_BITS: u32 = 2048;
/// aws-lc makes moduli in steps of this many bits.
const SIZE_STEP: u32 = 128;
/// How many leading zeros a number may have beyond the size of the modulus.
const EXCESS_LEN: usize = 8;

/// In the order of PKCS #1, and of [`Rsa::parts`].
pub(super) const FIELD_NAMES: [&str; 8] = [
    "Modulus",
    "PublicExponent",
    "PrivateExponent",
    "Prime1",
    "Prime2",
    "Exponent1",
    "Exponent2",
    "Coefficient",
];

pub(crate) struct RsaKey {
    algorithm: u8,
    public: PublicNumbers,
    rsa: Rsa,
    is_private: bool,
}

pub(super) fn parse(algorithm: u8, field: &[u8]) -> Result<Arc<dyn Material>> {
    Ok(Arc::new(RsaKey::parse(algorithm, field)?))
}

pub(super) fn generate(algorithm: u8, bits: u32) -> Result<Generated> {
    let is_current = matches!(algorithm, RSASHA256 | RSASHA512);
    ensure!(is_current, Unsupported, "algorithm {algorithm} is obsolete: keyrr makes no new keys");
    ensure!(
        (MIN_NEW_BITS..=MAX_BITS).contains(&bits) && bits.next_multiple_of(SIZE_STEP) == bits,
        Argument,
        "new RSA keys have {MIN_NEW_BITS} to {MAX_BITS} bits, in steps of {SIZE_STEP}, not {bits}"
    );
    let failed = || error!(Internal, "RSA key generation failed");
    let rsa = Rsa::generate(bits).ok_or_else(failed)?;
    let [n, e, ..] = &rsa.parts()[..] else { return Err(failed()) };
    let public = PublicNumbers::new(n, e);
    let field = public.to_field()?;
    Ok((Arc::new(RsaKey { algorithm, public, rsa, is_private: true }), field))
}

impl RsaKey {
    fn parse(algorithm: u8, field: &[u8]) -> Result<Self> {
        let public = PublicNumbers::from_field(field)?;
        public.check()?;
        let rsa = Rsa::new(&[&public.n.to_bytes_be(), &public.e.to_bytes_be()]);
        let rsa = rsa.ok_or_else(|| error!(BadKey, "the modulus and exponent are no RSA key"))?;
        Ok(Self { algorithm, public, rsa, is_private: false })
    }

    pub(super) fn public(&self) -> &PublicNumbers {
        &self.public
    }

    /// Whether the two have one modulus and exponent.
    pub(crate) fn same_key(&self, other: &Self) -> bool {
        self.public == other.public
    }

    /// `secrets` is d, or d and all that follows it in [`FIELD_NAMES`].
    fn with_secrets(&self, secrets: &[&[u8]]) -> Result<Arc<dyn Material>> {
        let n = self.public.n.to_bytes_be();
        let e = self.public.e.to_bytes_be();
        if secrets.iter().any(|secret| secret.len() > n.len() + EXCESS_LEN) {
            return Err(wrong_secret());
        }
        let mut numbers = vec![&n[..], &e[..]];
        numbers.extend(secrets);
        let rsa = Rsa::new(&numbers).ok_or_else(wrong_secret)?;

        // aws-lc checks each signature that it makes, which is the only test of a d alone.
        let mut signature = vec![0; n.len()];
        rsa.sign(awslc::NID_sha256, &[1; 32], &mut signature).ok_or_else(wrong_secret)?;
        let public = self.public.clone();
        Ok(Arc::new(Self { algorithm: self.algorithm, public, rsa, is_private: true }))
    }

    /// aws-lc's number for the algorithm's hash, and the digest of `data`.
    fn digest(&self, data: &[u8]) -> (i32, Vec<u8>) {
        match self.algorithm {
            RSASHA256 => (awslc::NID_sha256, Sha256::digest(data).to_vec()),
            RSASHA512 => (awslc::NID_sha512, Sha512::digest(data).to_vec()),
            _ => (awslc::NID_sha1, Sha1::digest(data).to_vec()),
        }
    }
}

impl Material for RsaKey {
    fn bits(&self) -> u32 {
        self.public.bits()
    }

    fn security_bits(&self) -> u32 {
        modulus_security(self.bits())
    }

    fn has_secret(&self) -> bool {
        self.is_private
    }

    fn secret(&self) -> Option<Secret> {
        let [_n, _e, d, ..] = &self.rsa.parts()[..] else { return None };
        Some(d.clone())
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        self.with_secrets(&[secret])
    }

    fn field_names(&self) -> &'static [&'static str] {
        &FIELD_NAMES
    }

    fn fields(&self) -> Result<Fields> {
        if !self.is_private {
            return Err(no_secret());
        }
        let parts = self.rsa.parts();
        let has_primes = parts.len() == FIELD_NAMES.len();
        ensure!(has_primes, Unsupported, "a private key file needs the primes, not d alone");
        Ok(FIELD_NAMES.into_iter().zip(parts).collect())
    }

    fn with_fields(&self, values: &[Secret]) -> Result<Arc<dyn Material>> {
        let [n, e, secrets @ ..] = values else { return Err(wrong_secret()) };
        if PublicNumbers::new(n, e) != self.public {
            return Err(wrong_secret());
        }
        let secrets: Vec<&[u8]> = secrets.iter().map(|secret| secret.as_slice()).collect();
        self.with_secrets(&secrets)
    }

    /// A model below 2048 bits, or between two steps, gives the next size that keyrr makes.
    fn generate_like(&self) -> Result<Generated> {
        generate(self.algorithm, self.bits().next_multiple_of(SIZE_STEP).max(MIN_NEW_BITS))
    }

    fn signature_len(&self) -> Result<usize> {
        ensure!(self.algorithm != RSAMD5, Unsupported, "keyrr has no signatures with MD5");
        Ok(self.rsa.size())
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        let (hash, digest) = self.digest(data);
        self.rsa.sign(hash, &digest, out).ok_or_else(|| error!(Internal, "RSA signing failed"))
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        let (hash, digest) = self.digest(data);
        self.rsa.verify(hash, &digest, signature)
    }
}
