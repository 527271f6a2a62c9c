//! The key that users hold: a record, checked, with or without its private half.

use super::material::{Generated, Material, no_secret};
use super::metadata::{Metadata, Setting};
use super::signature::ExternalSigner;
use super::{Curve, Policy, algorithm, cache, ecc, ecdsa::EcdsaKey, opaque::Opaque};
use crate::error::{Result, ensure};
use crate::wire::{Name, Reader};
use std::{any::Any, fmt, sync::Arc};
use zeroize::Zeroizing;

const ZONE_FLAG: u16 = 0x0100;
/// Both bits mark a KEY record with no key field.
const NO_KEY_FLAGS: u16 = 0xc000;
const PROTOCOL: u8 = 3;
/// Flags, protocol and algorithm.
const HEADER_LEN: usize = 4;

/// A KEY or DNSKEY record, perhaps with its private half. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Key(pub(super) Arc<Parts>);

#[derive(Clone)]
pub(super) struct Parts {
    owner: Name,
    rdata: Box<[u8]>,
    tag: u16,
    pub(super) material: Arc<dyn Material>,
    pub(super) signer: Option<Arc<ExternalSigner>>,
    /// Set if the key came from a cache, which wants to hear of its use.
    pub(super) cached: Option<Arc<cache::Entry>>,
    pub(super) metadata: Metadata,
}

impl Parts {
    pub(super) fn new(owner: &Name, rdata: Box<[u8]>, material: Arc<dyn Material>) -> Self {
        Self {
            owner: owner.clone(),
            tag: tag(&rdata),
            rdata,
            material,
            signer: None,
            cached: None,
            metadata: Metadata::default(),
        }
    }
}

/// The part of a record that a [`Material`] is made from.
pub(super) struct KeyField<'a> {
    pub(super) algorithm: u8,
    pub(super) octets: &'a [u8],
}

/// RFC 4034, appendix B.
fn tag(rdata: &[u8]) -> u16 {
    // Algorithm 1 takes two octets from near the end of its modulus.
    if let [_, _, _, algorithm::RSAMD5, .., high, low, _] = *rdata {
        return u16::from_be_bytes([high, low]);
    }
    // The sum of at most 32768 big-endian words, of which the last may lack its low octet.
    let mut sum = 0u32;
    for (i, &octet) in rdata.iter().enumerate() {
        let is_high_octet = i % 2 == 0;
        sum += if is_high_octet { u32::from(octet) << 8 } else { octet.into() };
    }
    let carries = sum >> 16;
    (sum + carries) as u16
}

fn rdata(flags: u16, algorithm: u8, field: &[u8]) -> Vec<u8> {
    [&flags.to_be_bytes()[..], &[PROTOCOL, algorithm], field].concat()
}

/// The algorithm and key field of RDATA that the policy lets through, unless it says "no key".
pub(super) fn read_key_field<'a>(policy: &Policy, rdata: &'a [u8]) -> Result<Option<KeyField<'a>>> {
    ensure!(rdata.len() <= u16::MAX.into(), Limit, "the RDATA is above 65535 octets");
    let mut reader = Reader::new(rdata);
    let flags = reader.u16("the flags field")?;
    let [_protocol, algorithm] = reader.array("the protocol or algorithm field")?;
    policy.check_algorithm(algorithm)?;
    let octets = reader.rest();
    if flags & NO_KEY_FLAGS == NO_KEY_FLAGS && octets.is_empty() {
        return Ok(None);
    }
    Ok(Some(KeyField { algorithm, octets }))
}

impl Key {
    /// Reads and checks KEY or DNSKEY RDATA. A key of an unknown algorithm loads, for its tag and
    /// DS.
    pub fn from_rdata(policy: &Policy, owner: &Name, rdata: &[u8]) -> Result<Self> {
        let material = match read_key_field(policy, rdata)? {
            Some(field) => algorithm::parse(policy, field.algorithm, field.octets)?,
            None => Arc::new(Opaque),
        };
        policy.check_key(&*material)?;
        Ok(Self::assemble(owner, rdata.into(), material))
    }

    /// Reads a key field that came without the first four octets of the RDATA.
    pub fn from_field(
        policy: &Policy,
        owner: &Name,
        flags: u16,
        algorithm: u8,
        field: &[u8],
    ) -> Result<Self> {
        Self::from_rdata(policy, owner, &rdata(flags, algorithm, field))
    }

    /// The pair of algorithm 13 to 16 or 18 that has this big-endian scalar, or this seed.
    pub fn from_secret(owner: &Name, flags: u16, algorithm: u8, secret: &[u8]) -> Result<Self> {
        Ok(Self::generated(owner, flags, algorithm, algorithm::from_secret(algorithm, secret)?))
    }

    /// A fresh pair of algorithm 2, 8, 10, 13 to 16 or 18. `bits` is 0 for the default size.
    pub fn generate(owner: &Name, flags: u16, algorithm: u8, bits: u32) -> Result<Self> {
        let bits = if bits == 0 { None } else { Some(bits) };
        Ok(Self::generated(owner, flags, algorithm, algorithm::generate(algorithm, bits)?))
    }

    /// A fresh pair of algorithm 4.
    pub fn generate_on_curve(owner: &Name, flags: u16, curve: &Curve) -> Result<Self> {
        Ok(Self::generated(owner, flags, algorithm::ECC, ecc::generate(curve)?))
    }

    /// A fresh pair with this key's owner, flags, algorithm and curve, group or size.
    pub fn generate_like(&self) -> Result<Self> {
        let generated = self.0.material.generate_like()?;
        Ok(Self::generated(self.owner(), self.flags(), self.algorithm(), generated))
    }

    fn generated(owner: &Name, flags: u16, algorithm: u8, generated: Generated) -> Self {
        let Generated { material, field } = generated;
        Self::assemble(owner, rdata(flags, algorithm, &field).into(), material)
    }

    /// `rdata` is whole, and `material` is what its key field holds.
    pub(super) fn assemble(owner: &Name, rdata: Box<[u8]>, material: Arc<dyn Material>) -> Self {
        Self(Arc::new(Parts::new(owner, rdata, material)))
    }

    /// A copy with a change.
    pub(super) fn edited(&self, edit: impl FnOnce(&mut Parts) -> Result<()>) -> Result<Self> {
        let mut parts = Parts::clone(&self.0);
        edit(&mut parts)?;
        Ok(Self(Arc::new(parts)))
    }

    /// This key with its secret: a big-endian scalar or exponent, or the seed of EdDSA or ML-DSA.
    pub fn with_secret(&self, secret: &[u8]) -> Result<Self> {
        self.edited(|parts| {
            parts.material = parts.material.with_secret(secret)?;
            parts.signer = None;
            Ok(())
        })
    }

    pub(crate) fn with_owner(&self, owner: &Name) -> Result<Self> {
        self.edited(|parts| {
            parts.owner = owner.clone();
            Ok(())
        })
    }

    /// This key with a setting changed, or unset.
    pub fn with_setting(&self, setting: Setting, value: Option<u64>) -> Result<Self> {
        self.edited(|parts| parts.metadata.set(setting, value))
    }

    /// A setting from the key's files or from [`Self::with_setting`].
    pub fn setting(&self, setting: Setting) -> Option<u64> {
        self.0.metadata.settings.get(&setting).copied()
    }

    /// The owner of the record.
    pub fn owner(&self) -> &Name {
        &self.0.owner
    }

    /// The RDATA, exactly as it came.
    pub fn rdata(&self) -> &[u8] {
        &self.0.rdata
    }

    /// The RDATA without its first four octets.
    pub fn field(&self) -> &[u8] {
        &self.0.rdata[HEADER_LEN..]
    }

    /// The flags field.
    pub fn flags(&self) -> u16 {
        u16::from_be_bytes([self.0.rdata[0], self.0.rdata[1]])
    }

    pub(crate) fn is_zone_key(&self) -> bool {
        self.flags() & ZONE_FLAG != 0 && self.protocol() == PROTOCOL
    }

    pub(super) fn protocol(&self) -> u8 {
        self.0.rdata[2]
    }

    /// The algorithm's number.
    pub fn algorithm(&self) -> u8 {
        self.0.rdata[3]
    }

    /// The key tag.
    pub fn tag(&self) -> u16 {
        self.0.tag
    }

    /// The size of the modulus or field, or 0 for an unknown algorithm.
    pub fn bits(&self) -> u32 {
        self.0.material.bits()
    }

    /// An estimate of the base-2 logarithm of the work that finding the private key takes.
    pub fn security_bits(&self) -> u32 {
        self.0.material.security_bits()
    }

    /// Whether the key has its private half or an external signer.
    pub fn has_secret(&self) -> bool {
        self.0.signer.is_some() || self.0.material.has_secret()
    }

    /// What [`Self::with_secret`] takes.
    pub fn secret(&self) -> Result<Zeroizing<Vec<u8>>> {
        self.0.material.secret().ok_or_else(no_secret)
    }

    /// The curve of an algorithm 4 key.
    pub fn curve(&self) -> Option<&Curve> {
        self.material().and_then(EcdsaKey::curve)
    }

    /// The key's material, if it is of this family.
    pub(crate) fn material<M: Any>(&self) -> Option<&M> {
        self.0.material.as_any().downcast_ref()
    }

    /// Spends memory on tables for a key that will be used many times. Results do not change.
    /// A key from a [`super::KeyCache`] is left to the cache, which has a bound to keep.
    pub fn prepare(&self) {
        if self.0.cached.is_none() {
            self.0.material.prepare();
        }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({} algorithm {} tag {})", self.owner(), self.algorithm(), self.tag())
    }
}
