//! Algorithm numbers, their names, and the family that serves each.

use super::material::{Generated, Material};
use super::{Policy, dh, ecc, ecdsa::nist, eddsa, mldsa, opaque::Opaque, rsa};
use crate::error::{Result, ensure, error};
use crate::wire::text::is_any;
use std::sync::Arc;

pub(super) const RSAMD5: u8 = 1;
pub(super) const DH: u8 = 2;
const DSA: u8 = 3;
pub(super) const ECC: u8 = 4;
pub(super) const RSASHA1: u8 = 5;
const NSEC3DSA: u8 = 6;
pub(super) const NSEC3RSASHA1: u8 = 7;
pub(super) const RSASHA256: u8 = 8;
pub(super) const RSASHA512: u8 = 10;
const ECCGOST: u8 = 12;
pub(super) const P256: u8 = 13;
pub(super) const P384: u8 = 14;
pub(super) const ED25519: u8 = 15;
pub(super) const ED448: u8 = 16;
pub(super) const MLDSA44: u8 = 18;

const DEFAULT_MODULUS_BITS: u32 = 2048;

/// The mnemonics of an algorithm. The first is the one that BIND writes.
fn names(algorithm: u8) -> &'static [&'static str] {
    match algorithm {
        RSAMD5 => &["RSAMD5"],
        DH => &["DH"],
        DSA => &["DSA"],
        ECC => &["ECC"],
        RSASHA1 => &["RSASHA1"],
        NSEC3DSA => &["NSEC3DSA", "DSA-NSEC3-SHA1"],
        NSEC3RSASHA1 => &["NSEC3RSASHA1", "RSASHA1-NSEC3-SHA1", "RSASHA1_NSEC3"],
        RSASHA256 => &["RSASHA256"],
        RSASHA512 => &["RSASHA512"],
        ECCGOST => &["ECCGOST", "ECC-GOST"],
        P256 => &["ECDSAP256SHA256", "ECDSA256"],
        P384 => &["ECDSAP384SHA384", "ECDSA384"],
        ED25519 => &["ED25519"],
        ED448 => &["ED448"],
        MLDSA44 => &["MLDSA44", "ML-DSA-44"],
        _ => &[],
    }
}

pub(super) fn name(algorithm: u8) -> &'static str {
    names(algorithm).first().unwrap_or(&"unknown")
}

/// Reads an algorithm's number, or its mnemonic in any letter case.
pub fn algorithm_from_text(text: &str) -> Result<u8> {
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    for number in 0..=u8::MAX {
        if is_any(text.as_bytes(), names(number)) {
            return Ok(number);
        }
    }
    Err(error!(Malformed, "the algorithm is neither a number up to 255 nor a name such as ED25519"))
}

pub(super) fn is_rsa(algorithm: u8) -> bool {
    matches!(algorithm, RSAMD5 | RSASHA1 | NSEC3RSASHA1 | RSASHA256 | RSASHA512)
}

/// Whether a scalar or seed alone determines the public key, so that [`from_secret`] works.
pub(super) fn is_determined_by_secret(algorithm: u8) -> bool {
    matches!(algorithm, P256 | P384 | ED25519 | ED448 | MLDSA44)
}

/// Whether validators know the algorithm, and keyrr checks its signatures.
pub(super) fn is_for_validators(algorithm: u8) -> bool {
    let is_signing_rsa = is_rsa(algorithm) && algorithm != RSAMD5;
    is_signing_rsa || matches!(algorithm, P256 | P384 | ED25519 | ED448 | MLDSA44)
}

/// Reads and checks the key field of a record.
pub(super) fn parse(policy: &Policy, algorithm: u8, field: &[u8]) -> Result<Arc<dyn Material>> {
    Ok(match algorithm {
        // It signs nothing, so any key loads. A sound one can still carry TKEY secrets.
        RSAMD5 => rsa::parse(algorithm, field).unwrap_or_else(|_| Arc::new(Opaque)),
        DH => Arc::new(dh::DhKey::parse(field)?.checked()?),
        ECC => ecc::parse(policy, field)?,
        _ if is_rsa(algorithm) => rsa::parse(algorithm, field)?,
        P256 => nist::P256.parse(field)?,
        P384 => nist::P384.parse(field)?,
        ED25519 => eddsa::parse::<eddsa::Ed25519>(field)?,
        ED448 => eddsa::parse::<eddsa::Ed448>(field)?,
        MLDSA44 => mldsa::parse(field)?,
        _ => Arc::new(Opaque),
    })
}

/// A fresh pair. If `bits` is given, it must be a size that the algorithm has.
pub(super) fn generate(algorithm: u8, bits: Option<u32>) -> Result<Generated> {
    let modulus_bits = bits.unwrap_or(DEFAULT_MODULUS_BITS);
    let generated = match algorithm {
        DH => dh::generate(modulus_bits)?,
        ECC => return Err(error!(Argument, "an algorithm 4 key needs a curve")),
        _ if is_rsa(algorithm) => rsa::generate(algorithm, modulus_bits)?,
        P256 => nist::P256.generate()?,
        P384 => nist::P384.generate()?,
        ED25519 => eddsa::generate::<eddsa::Ed25519>()?,
        ED448 => eddsa::generate::<eddsa::Ed448>()?,
        MLDSA44 => mldsa::generate()?,
        _ => return Opaque.generate_like(),
    };
    if let Some(wanted) = bits {
        let own = generated.material.bits();
        ensure!(wanted == own, Argument, "{} keys have {own} bits", name(algorithm));
    }
    Ok(generated)
}

/// The pair that has this scalar or seed.
pub(super) fn from_secret(algorithm: u8, secret: &[u8]) -> Result<Generated> {
    match algorithm {
        P256 => nist::P256.pair_from(secret),
        P384 => nist::P384.pair_from(secret),
        ED25519 => eddsa::from_seed::<eddsa::Ed25519>(secret),
        ED448 => eddsa::from_seed::<eddsa::Ed448>(secret),
        MLDSA44 => mldsa::from_seed(secret),
        _ => Err(error!(Unsupported, "no secret alone makes a key of algorithm {algorithm}")),
    }
}
