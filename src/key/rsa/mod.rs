//! RSA keys (RFC 3110), and signatures of algorithms 5, 7, 8 and 10.

mod transport;

use super::awslc::{self, Rsa};
use super::material::{Fields, Generated, Material, Secret, no_secret, wrong_secret};
use crate::curve::modulus_security;
use crate::error::{Result, ensure, error};
use crate::wire::Reader;
use num_bigint::BigUint;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512};
use std::sync::Arc;

const MIN_BITS: u32 = 1024;
const MIN_NEW_BITS: u32 = 2048;
const MAX_BITS: u32 = 4096;
/// A longer public exponent would let a stranger make verification slow.
const MAX_EXPONENT_BITS: u64 = 64;
/// aws-lc makes moduli in steps of this many bits.
const SIZE_STEP: u32 = 128;

const FIELD_NAMES: [&str; 8] = [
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
    n: BigUint,
    e: BigUint,
    rsa: Rsa,
    private: bool,
}

pub(super) fn parse(algorithm: u8, field: &[u8]) -> Result<Arc<dyn Material>> {
    Ok(Arc::new(RsaKey::parse(algorithm, field)?))
}

pub(super) fn generate(algorithm: u8, bits: u32) -> Result<Generated> {
    let current = matches!(algorithm, 8 | 10);
    ensure!(current, Unsupported, "algorithm {algorithm} is obsolete: keyrr makes no new keys");
    let possible = (MIN_NEW_BITS..=MAX_BITS).contains(&bits) && bits.is_multiple_of(SIZE_STEP);
    ensure!(
        possible,
        Argument,
        "new RSA keys have {MIN_NEW_BITS} to {MAX_BITS} bits, in steps of {SIZE_STEP}, not {bits}"
    );
    let rsa = Rsa::generate(bits).ok_or_else(|| error!(Internal, "RSA key generation failed"))?;
    let parts = rsa.parts();
    let field = [&[parts[1].len() as u8][..], &parts[1], &parts[0]].concat();
    let key = RsaKey { rsa, private: true, ..RsaKey::parse(algorithm, &field)? };
    Ok((Arc::new(key), field))
}

impl RsaKey {
    fn parse(algorithm: u8, field: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(field);
        let exponent = match reader.u8("the exponent's length")? {
            0 => reader.counted("the exponent")?,
            len => reader.bytes(len.into(), "the exponent")?,
        };
        let (e, n) = (BigUint::from_bytes_be(exponent), BigUint::from_bytes_be(reader.rest()));
        let bits = n.bits() as u32;
        ensure!(bits > 0, Malformed, "the modulus is missing");
        let in_range = (MIN_BITS..=MAX_BITS).contains(&bits);
        ensure!(in_range, Limit, "the modulus has {bits} bits, not {MIN_BITS} to {MAX_BITS}");
        let short = e.bits() <= MAX_EXPONENT_BITS;
        ensure!(short, Limit, "the exponent has more than {MAX_EXPONENT_BITS} bits");
        ensure!(n.bit(0), BadKey, "the modulus is even");
        ensure!(e.bit(0) && e.bits() > 1, BadKey, "the exponent is even or 1");
        let rsa = Rsa::new(&[reader.rest(), exponent]);
        let rsa = rsa.ok_or_else(|| error!(BadKey, "the modulus and exponent are no RSA key"))?;
        Ok(Self { algorithm, n, e, rsa, private: false })
    }

    /// Whether the two have one modulus and exponent.
    pub(crate) fn same_key(&self, other: &Self) -> bool {
        self.n == other.n && self.e == other.e
    }

    /// `secrets` is d, or d and all that follows it in [`FIELD_NAMES`].
    fn with_secrets(&self, secrets: &[&[u8]]) -> Result<Arc<dyn Material>> {
        let (n, e) = (self.n.to_bytes_be(), self.e.to_bytes_be());
        let fits = secrets.iter().all(|secret| secret.len() <= n.len() + 8);
        let rsa = fits.then(|| Rsa::new(&[&[&n[..], &e], secrets].concat())).flatten();
        let rsa = rsa.ok_or_else(wrong_secret)?;
        // aws-lc checks each signature that it makes, which is the only test of a d alone.
        rsa.sign(awslc::NID_sha256, &[1; 32], &mut vec![0; n.len()]).ok_or_else(wrong_secret)?;
        let (algorithm, n, e) = (self.algorithm, self.n.clone(), self.e.clone());
        Ok(Arc::new(Self { algorithm, n, e, rsa, private: true }))
    }

    fn digest(&self, data: &[u8]) -> (i32, Vec<u8>) {
        match self.algorithm {
            8 => (awslc::NID_sha256, Sha256::digest(data).to_vec()),
            10 => (awslc::NID_sha512, Sha512::digest(data).to_vec()),
            _ => (awslc::NID_sha1, Sha1::digest(data).to_vec()),
        }
    }
}

impl Material for RsaKey {
    fn bits(&self) -> u32 {
        self.n.bits() as u32
    }

    fn security_bits(&self) -> u32 {
        modulus_security(self.bits())
    }

    fn has_secret(&self) -> bool {
        self.private
    }

    fn secret(&self) -> Option<Secret> {
        self.rsa.parts().into_iter().nth(2)
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        self.with_secrets(&[secret])
    }

    fn field_names(&self) -> &'static [&'static str] {
        &FIELD_NAMES
    }

    fn fields(&self) -> Result<Fields> {
        let fields: Fields = FIELD_NAMES.into_iter().zip(self.rsa.parts()).collect();
        match fields.len() {
            2 => Err(no_secret()),
            3 => Err(error!(Unsupported, "a private key file needs the primes, not d alone")),
            _ => Ok(fields),
        }
    }

    fn with_fields(&self, values: &[Secret]) -> Result<Arc<dyn Material>> {
        let [n, e] = [0, 1].map(|i| BigUint::from_bytes_be(&values[i]));
        if n != self.n || e != self.e {
            return Err(wrong_secret());
        }
        self.with_secrets(&values[2..].iter().map(|value| &value[..]).collect::<Vec<_>>())
    }

    /// A model below 2048 bits, or between two steps, gives the next size that keyrr makes.
    fn generate_like(&self) -> Result<Generated> {
        generate(self.algorithm, self.bits().next_multiple_of(SIZE_STEP).max(MIN_NEW_BITS))
    }

    fn signature_len(&self) -> Result<usize> {
        ensure!(self.algorithm != 1, Unsupported, "keyrr has no signatures with MD5");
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
