//! Algorithm numbers, their names, and the family that serves each.

use super::material::{Generated, Material};
use super::{Policy, dh, ecc, ecdsa, eddsa, opaque::Opaque, rsa};
use crate::error::{Result, ensure, error};
use std::sync::Arc;

pub(super) const RSAMD5: u8 = 1;
pub(super) const DH: u8 = 2;
pub(super) const ECC: u8 = 4;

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
];

pub(super) fn is_rsa(algorithm: u8) -> bool {
    matches!(algorithm, RSAMD5 | 5 | 7 | 8 | 10)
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
        13 => ecdsa::P256.parse(field)?,
        14 => ecdsa::P384.parse(field)?,
        15 => eddsa::parse::<eddsa::Ed25519>(field)?,
        16 => eddsa::parse::<eddsa::Ed448>(field)?,
        _ => Arc::new(Opaque),
    })
}

/// `bits` is 0 for the default size.
pub(super) fn generate(algorithm: u8, bits: u32) -> Result<Generated> {
    let sized = if bits == 0 { 2048 } else { bits };
    let generated = match algorithm {
        DH => dh::generate(sized),
        ECC => Err(error!(Argument, "an algorithm 4 key needs a curve")),
        _ if is_rsa(algorithm) => rsa::generate(algorithm, sized),
        13 => ecdsa::P256.generate(),
        14 => ecdsa::P384.generate(),
        15 => eddsa::generate::<eddsa::Ed25519>(),
        16 => eddsa::generate::<eddsa::Ed448>(),
        _ => Opaque.generate_like(),
    }?;
    let own = generated.0.bits();
    ensure!(bits == 0 || bits == own, Argument, "{} keys have {own} bits", name(algorithm));
    Ok(generated)
}
