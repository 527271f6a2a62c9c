//! RSA keys (RFC 3110), and signatures of algorithms 5, 7, 8 and 10.

mod block;
mod damage;
mod generate;
mod public;
mod signature;
mod transport;

pub(super) use public::PublicNumbers;

use super::algorithm::{RSAMD5, RSASHA256, RSASHA512};
use super::awslc::{RsaPrivate, RsaPublic};
use super::material::{Fields, Generated, Material, Secret, no_secret, wrong_secret};
use crate::curve::modulus_security;
use crate::error::{Result, ensure, error};
use public::MAX_BITS;
use std::sync::Arc;

const MIN_NEW_BITS: u32 = 2048;
/// The octets of the longest modulus.
const MAX_LEN: usize = MAX_BITS as usize / 8;
/// New moduli come in steps of this many bits, so that each prime fills its limbs.
const SIZE_STEP: u32 = 128;
/// How many leading zeros a number may have beyond the size of the modulus.
const EXCESS_LEN: usize = 8;

/// In the order of PKCS #1, and of [`RsaPrivate::parts`].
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
    in_aws_lc: RsaPublic,
    private: Option<RsaPrivate>,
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
    let generate::Numbers { n, e, d, p, q, d_mod_p, d_mod_q, coefficient } =
        generate::numbers(bits)?;
    let public = PublicNumbers::new(&n, &e);
    let field = public.to_field()?;
    let secrets: [&[u8]; 6] = [&d, &p, &q, &d_mod_p, &d_mod_q, &coefficient];
    let material = RsaKey::new(algorithm, public)?.with_secrets(&secrets)?;
    Ok(Generated { material, field })
}

impl RsaKey {
    fn parse(algorithm: u8, field: &[u8]) -> Result<Self> {
        Self::new(algorithm, PublicNumbers::from_field(field)?)
    }

    fn new(algorithm: u8, public: PublicNumbers) -> Result<Self> {
        public.check()?;
        let Some(in_aws_lc) = RsaPublic::new(&public.n.to_bytes_be(), &public.e.to_bytes_be())
        else {
            return Err(error!(Internal, "aws-lc has no memory for an RSA key"));
        };
        Ok(Self { algorithm, public, in_aws_lc, private: None })
    }

    /// The octets of the modulus, and so of a signature or block.
    fn len(&self) -> usize {
        self.public.bits().div_ceil(8) as usize
    }

    fn private(&self) -> Result<&RsaPrivate> {
        self.private.as_ref().ok_or_else(no_secret)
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
        let private = RsaPrivate::new(&numbers).ok_or_else(wrong_secret)?;
        let public_half = Self::new(self.algorithm, self.public.clone())?;
        Ok(Arc::new(Self { private: Some(private), ..public_half }))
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
        self.private.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        let [_n, _e, d, ..] = &self.private.as_ref()?.parts()[..] else { return None };
        Some(d.clone())
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        self.with_secrets(&[secret])
    }

    fn field_names(&self) -> &'static [&'static str] {
        &FIELD_NAMES
    }

    fn fields(&self) -> Result<Fields> {
        let parts = self.private()?.parts();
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
        Ok(self.len())
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        self.sign_pkcs1(data, out)
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        self.verify_pkcs1(data, signature)
    }
}
