//! Private keys in DER: PKCS #8 (RFC 5958), SEC 1 (RFC 5915) and PKCS #1 (RFC 8017, A.1.2).
//!
//! aws-lc's parser would not do: it has no Ed448, and Knot's scalars may be an octet short or long.
//! Nothing here nests to a depth that the input chooses.

use crate::error::{Result, ensure, error};
use crate::key::{Secret, algorithm, rsa};
use crate::wire::Reader;

const INTEGER: u8 = 0x02;
const OCTET_STRING: u8 = 0x04;
const OBJECT_IDENTIFIER: u8 = 0x06;
const SEQUENCE: u8 = 0x30;
/// `[0]`, around other elements and around bare octets.
const EXPLICIT_0: u8 = 0xa0;
const IMPLICIT_0: u8 = 0x80;

/// 1.2.840.113549.1.1.1
const RSA_ENCRYPTION: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";
/// 1.2.840.10045.2.1
const EC_PUBLIC_KEY: &[u8] = b"\x2a\x86\x48\xce\x3d\x02\x01";
/// 1.2.840.10045.3.1.7
const P256: &[u8] = b"\x2a\x86\x48\xce\x3d\x03\x01\x07";
/// 1.3.132.0.34
const P384: &[u8] = b"\x2b\x81\x04\x00\x22";
/// 1.3.101.112
const ED25519: &[u8] = b"\x2b\x65\x70";
/// 1.3.101.113
const ED448: &[u8] = b"\x2b\x65\x71";
/// 2.16.840.1.101.3.4.3.17
const ML_DSA_44: &[u8] = b"\x60\x86\x48\x01\x65\x03\x04\x03\x11";

// The DNSSEC algorithms that each type of key may have, the usual one first.
const RSA_ALGORITHMS: &[u8] = &[
    algorithm::RSASHA256,
    algorithm::RSASHA512,
    algorithm::NSEC3RSASHA1,
    algorithm::RSASHA1,
    algorithm::RSAMD5,
];
const ECDSA_ALGORITHMS: &[u8] = &[algorithm::P256, algorithm::P384];

pub(super) struct PrivateKey {
    /// The DNSSEC algorithms that the key may have, the usual one first.
    pub(super) algorithms: &'static [u8],
    /// Whether the file gave the numbers of its curve, or nothing, in place of the curve's name.
    pub(super) has_unnamed_curve: bool,
    /// The values that a `.private` file would have.
    pub(super) values: Vec<Secret>,
}

impl PrivateKey {
    fn new(algorithms: &'static [u8], value: Reader<'_>) -> Self {
        Self { algorithms, has_unnamed_curve: false, values: vec![value.rest().to_vec().into()] }
    }

    pub(super) fn from_pkcs8(der: &[u8]) -> Result<Self> {
        let mut info = versioned_sequence(der)?;
        let mut identifier = element(&mut info, SEQUENCE)?;
        let key_type = element(&mut identifier, OBJECT_IDENTIFIER)?.rest();
        let mut key = element(&mut info, OCTET_STRING)?;
        match key_type {
            RSA_ENCRYPTION => Self::from_pkcs1(key.rest()),
            EC_PUBLIC_KEY => {
                let scalar = element(&mut versioned_sequence(key.rest())?, OCTET_STRING)?;
                Self::on_curve(identifier, scalar)
            }
            ED25519 => Ok(Self::new(&[algorithm::ED25519], element(&mut key, OCTET_STRING)?)),
            ED448 => Ok(Self::new(&[algorithm::ED448], element(&mut key, OCTET_STRING)?)),
            ML_DSA_44 => Ok(Self::new(&[algorithm::MLDSA44], ml_dsa_seed(key)?)),
            _ => Err(error!(Unsupported, "the key is not RSA, ECDSA, EdDSA or ML-DSA-44")),
        }
    }

    pub(super) fn from_pkcs1(der: &[u8]) -> Result<Self> {
        let mut numbers = versioned_sequence(der)?;
        let mut values = Vec::new();
        for _ in rsa::FIELD_NAMES {
            values.push(element(&mut numbers, INTEGER)?.rest().to_vec().into());
        }
        ensure!(numbers.rest().is_empty(), Unsupported, "the RSA key has more than two primes");
        Ok(Self { algorithms: RSA_ALGORITHMS, has_unnamed_curve: false, values })
    }

    pub(super) fn from_sec1(der: &[u8]) -> Result<Self> {
        let mut key = versioned_sequence(der)?;
        let scalar = element(&mut key, OCTET_STRING)?;
        let parameters = optional_element(&mut key, EXPLICIT_0)?.unwrap_or(Reader::new(&[]));
        Self::on_curve(parameters, scalar)
    }

    fn on_curve(mut parameters: Reader<'_>, scalar: Reader<'_>) -> Result<Self> {
        let Some(curve) = optional_element(&mut parameters, OBJECT_IDENTIFIER)? else {
            return Ok(Self { has_unnamed_curve: true, ..Self::new(ECDSA_ALGORITHMS, scalar) });
        };
        match curve.rest() {
            P256 => Ok(Self::new(&[algorithm::P256], scalar)),
            P384 => Ok(Self::new(&[algorithm::P384], scalar)),
            _ => Err(error!(Unsupported, "the curve is not P-256 or P-384")),
        }
    }
}

/// The key is its seed alone, the seed and the expanded key in a sequence, or the expanded key.
fn ml_dsa_seed(mut key: Reader<'_>) -> Result<Reader<'_>> {
    if let Some(seed) = optional_element(&mut key, IMPLICIT_0)? {
        return Ok(seed);
    }
    match optional_element(&mut key, SEQUENCE)? {
        Some(mut both) => element(&mut both, OCTET_STRING),
        None => Err(error!(Unsupported, "the ML-DSA key lacks its seed")),
    }
}

/// The contents of a sequence, after the version that it starts with.
fn versioned_sequence(der: &[u8]) -> Result<Reader<'_>> {
    let mut sequence = element(&mut Reader::new(der), SEQUENCE)?;
    element(&mut sequence, INTEGER)?;
    Ok(sequence)
}

fn optional_element<'a>(reader: &mut Reader<'a>, tag: u8) -> Result<Option<Reader<'a>>> {
    if reader.rest().first() != Some(&tag) {
        return Ok(None);
    }
    element(reader, tag).map(Some)
}

/// The contents of the next element, which are at most 65535 octets.
fn element<'a>(reader: &mut Reader<'a>, tag: u8) -> Result<Reader<'a>> {
    const WHAT: &str = "an element";
    ensure!(reader.u8(WHAT)? == tag, Malformed, "an element has the wrong type");
    let len = match reader.u8(WHAT)? {
        short @ ..=0x7f => short.into(),
        0x81 => reader.u8(WHAT)?.into(),
        0x82 => reader.u16(WHAT)?,
        _ => return Err(error!(Malformed, "an element has a bad length")),
    };
    reader.bytes(len.into(), WHAT).map(Reader::new)
}
