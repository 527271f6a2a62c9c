//! Algorithm numbers, their names, and the family that serves each.

use super::material::{Generated, Material};
use super::{Policy, dh, ecc, ecdsa::nist, eddsa, mldsa, opaque::Opaque, rsa};
use crate::error::{Result, ensure, error};
use std::sync::Arc;

pub(super) const RSAMD5: u8 = 1;
pub(super) const DH: u8 = 2;
pub(super) const ECC: u8 = 4;
const P256: u8 = 13;
const P384: u8 = 14;
const ED25519: u8 = 15;
const ED448: u8 = 16;
const MLDSA44: u8 = 18;

const DEFAULT_MODULUS_BITS: u32 = 2048;

/// The first name of each is the one that BIND writes.
const NAMES: &[(u8, &[&str])] = &[
    (1, &["RSAMD5"]),
    (2, &["DH"]),
    (3, &["DSA"]),
    (4, &["ECC"]),
    (5, &["RSASHA1"]),
    (6, &["NSEC3DSA", "DSA-NSEC3-SHA1"]),
    (7, &["NSEC3RSASHA1", "RSASHA1-NSEC3-SHA1", "RSASHA1_NSEC3"]),
    (8, &["RSASHA256"]),
    (10, &["RSASHA512"]),
    (12, &["ECCGOST", "ECC-GOST"]),
    (13, &["ECDSAP256SHA256", "ECDSA256"]),
    (14, &["ECDSAP384SHA384", "ECDSA384"]),
    (15, &["ED25519"]),
    (16, &["ED448"]),
    (18, &["MLDSA44", "ML-DSA-44"]),
];

pub(super) fn is_rsa(algorithm: u8) -> bool {
    matches!(algorithm, RSAMD5 | 5 | 7 | 8 | 10)
}

/// Whether validators know the algorithm, and keyrr checks its signatures.
pub(super) fn is_for_validators(algorithm: u8) -> bool {
    matches!(algorithm, 5 | 7 | 8 | 10 | P256 | P384 | ED25519 | ED448 | MLDSA44)
}

pub(super) fn name(algorithm: u8) -> &'static str {
    NAMES.iter().find(|(number, _)| *number == algorithm).map_or("unknown", |(_, names)| names[0])
}

/// Reads an algorithm's number, or its mnemonic in any letter case.
pub fn algorithm_from_text(text: &str) -> Result<u8> {
    let known = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    let named = NAMES.iter().find(|(_, names)| known(names)).map(|(number, _)| *number);
    named.or(text.parse().ok()).ok_or_else(|| {
        error!(Malformed, "the algorithm is neither a number up to 255 nor a name such as ED25519")
    })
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

/// `bits` is 0 for the default size.
pub(super) fn generate(algorithm: u8, bits: u32) -> Result<Generated> {
    let bits_or_default = if bits == 0 { DEFAULT_MODULUS_BITS } else { bits };
    let (material, field) = match algorithm {
        DH => dh::generate(bits_or_default),
        ECC => Err(error!(Argument, "an algorithm 4 key needs a curve")),
        _ if is_rsa(algorithm) => rsa::generate(algorithm, bits_or_default),
        P256 => nist::P256.generate(),
        P384 => nist::P384.generate(),
        ED25519 => eddsa::generate::<eddsa::Ed25519>(),
        ED448 => eddsa::generate::<eddsa::Ed448>(),
        MLDSA44 => mldsa::generate(),
        _ => Opaque.generate_like(),
    }?;
    let own = material.bits();
    ensure!(bits == 0 || bits == own, Argument, "{} keys have {own} bits", name(algorithm));
    Ok((material, field))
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
