//! The key that users hold: a record, checked, with or without its private half.

use super::material::{Generated, Material, no_secret};
use super::metadata::{Metadata, Setting};
use super::{Curve, Policy, algorithm, ecc, opaque::Opaque};
use crate::error::{Result, ensure, error};
use crate::wire::{Name, Reader};
use std::{any::Any, fmt, sync::Arc};
use zeroize::Zeroizing;

const ZONE_FLAG: u16 = 0x0100;
/// Both bits mark a KEY record with no key field.
const NO_KEY_FLAGS: u16 = 0xc000;
const PROTOCOL: u8 = 3;
/// Flags, protocol and algorithm.
const HEADER_LEN: usize = 4;

type Signer = dyn Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync;

/// A KEY or DNSKEY record, perhaps with its private half. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Key(pub(super) Arc<Parts>);

#[derive(Clone)]
pub(super) struct Parts {
    owner: Name,
    rdata: Box<[u8]>,
    tag: u16,
    pub(super) material: Arc<dyn Material>,
    signer: Option<Arc<Signer>>,
    pub(super) metadata: Metadata,
}

/// RFC 4034, appendix B.
fn tag(rdata: &[u8]) -> u16 {
    if let [_, _, _, algorithm::RSAMD5, .., high, low, _] = *rdata {
        return u16::from_be_bytes([high, low]);
    }
    let shifts = [8, 0].iter().cycle();
    let sum: u32 = rdata.iter().zip(shifts).map(|(&octet, shift)| u32::from(octet) << shift).sum();
    (sum + (sum >> 16)) as u16
}

fn rdata(flags: u16, protocol: u8, algorithm: u8, field: &[u8]) -> Vec<u8> {
    [&flags.to_be_bytes()[..], &[protocol, algorithm], field].concat()
}

impl Key {
    /// Reads and checks KEY or DNSKEY RDATA. A key of an unknown algorithm loads, for its tag and
    /// DS.
    pub fn from_rdata(policy: &Policy, owner: &Name, rdata: &[u8]) -> Result<Self> {
        ensure!(rdata.len() <= u16::MAX.into(), Limit, "the RDATA is above 65535 octets");
        let mut reader = Reader::new(rdata);
        let flags = reader.u16("the flags field")?;
        let [_, algorithm] = reader.array("the protocol or algorithm field")?;
        policy.check_algorithm(algorithm)?;
        let material = match flags & NO_KEY_FLAGS == NO_KEY_FLAGS && reader.rest().is_empty() {
            true => Arc::new(Opaque),
            false => algorithm::parse(policy, algorithm, reader.rest())?,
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
        Self::from_rdata(policy, owner, &rdata(flags, PROTOCOL, algorithm, field))
    }

    /// A fresh pair of algorithm 2, 8, 10 or 13 to 16. `bits` is 0 for the default size.
    pub fn generate(owner: &Name, flags: u16, algorithm: u8, bits: u32) -> Result<Self> {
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

    fn generated(owner: &Name, flags: u16, algorithm: u8, (material, field): Generated) -> Self {
        Self::assemble(owner, rdata(flags, PROTOCOL, algorithm, &field).into(), material)
    }

    fn assemble(owner: &Name, rdata: Box<[u8]>, material: Arc<dyn Material>) -> Self {
        let (owner, tag, metadata) = (owner.clone(), tag(&rdata), Metadata::default());
        Self(Arc::new(Parts { owner, rdata, tag, material, signer: None, metadata }))
    }

    /// A copy with a change.
    pub(super) fn edited(&self, edit: impl FnOnce(&mut Parts) -> Result<()>) -> Result<Self> {
        let mut parts = Parts::clone(&self.0);
        edit(&mut parts)?;
        Ok(Self(Arc::new(parts)))
    }

    /// This key with its secret: a big-endian scalar or exponent, or an EdDSA seed.
    pub fn with_secret(&self, secret: &[u8]) -> Result<Self> {
        self.edited(|parts| {
            (parts.material, parts.signer) = (parts.material.with_secret(secret)?, None);
            Ok(())
        })
    }

    /// This key with its signing done by `sign`, which gets the data, not hashed, and fills in the
    /// signature as the DNS carries it. Each signature is checked before it is used.
    pub fn with_signer(
        &self,
        sign: impl Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        self.signature_len()?;
        self.edited(|parts| {
            parts.signer = Some(Arc::new(sign));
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
        self.flags() & ZONE_FLAG != 0 && self.0.rdata[2] == PROTOCOL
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
        self.material().map(ecc::EccKey::curve)
    }

    /// The key's material, if it is of this family.
    pub(crate) fn material<M: Any>(&self) -> Option<&M> {
        (&*self.0.material as &dyn Any).downcast_ref()
    }

    /// Spends memory on tables for a key that will be used many times. Results do not change.
    pub fn prepare(&self) {
        self.0.material.prepare();
    }

    /// The size of every signature by this key.
    pub fn signature_len(&self) -> Result<usize> {
        let known = self.0.material.signature_len();
        known.map_err(|cause| cause.within(format_args!("algorithm {}", self.algorithm())))
    }

    /// The size of a signature, if this key can make one.
    pub(crate) fn signing_len(&self) -> Result<usize> {
        let len = self.signature_len()?;
        if self.has_secret() { Ok(len) } else { Err(no_secret()) }
    }

    /// Hashes and signs `data` as the key's algorithm says.
    pub fn sign(&self, data: &[u8]) -> Result<Vec<u8>> {
        self.sign_many(&[data])
    }

    /// One signature for each message, end to end.
    pub(crate) fn sign_many(&self, messages: &[&[u8]]) -> Result<Vec<u8>> {
        let len = self.signing_len()?;
        let mut out = vec![0; len * messages.len()];
        let Some(signer) = &self.0.signer else {
            if !messages.is_empty() {
                self.0.material.sign_many(messages, &mut out)?;
            }
            return Ok(out);
        };
        for (data, signature) in messages.iter().zip(out.chunks_exact_mut(len)) {
            signer(data, signature)?;
            self.0.material.normalize(signature);
            self.verify(data, signature).map_err(|cause| cause.within("the external signer"))?;
        }
        Ok(out)
    }

    /// Checks a signature over `data`.
    pub fn verify(&self, data: &[u8], signature: &[u8]) -> Result<()> {
        let (len, own) = (signature.len(), self.signature_len()?);
        ensure!(len == own, BadSignature, "the signature has {len} octets and not {own}");
        match self.0.material.verify(data, signature) {
            true => Ok(()),
            false => Err(error!(BadSignature, "the signature does not verify")),
        }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({} algorithm {} tag {})", self.owner(), self.algorithm(), self.tag())
    }
}
