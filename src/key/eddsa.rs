//! Algorithms 15 and 16 (RFC 8080).

use super::awslc;
use super::material::{Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::ct::declassify;
use crate::arith::{Cpu, random};
use crate::edwards::{Curve, KeyTable, SigningKey, TableSize};
use crate::error::{Result, ensure, error};
use crrl::ed448;
use once_cell::race::OnceBox;
use std::sync::Arc;
use zeroize::Zeroizing;

pub(super) use crate::edwards::{Ed448, Ed25519};

pub(super) trait Scheme: Curve {
    const BITS: u32;

    /// Makes a signature that is not part of a batch.
    fn sign_alone(key: &Private<Self>, data: &[u8], out: &mut [u8]) -> Result<()> {
        key.expanded.sign(&[data], out);
        Ok(())
    }

    /// Verifies without a table. The key and the signature have the right lengths.
    fn verify_unprepared(public: &[u8], data: &[u8], signature: &[u8]) -> bool;
}

impl Scheme for Ed25519 {
    const BITS: u32 = 256;

    /// With no lanes and no batch to share the inversion, aws-lc's assembly is faster than ours.
    fn sign_alone(key: &Private<Self>, data: &[u8], out: &mut [u8]) -> Result<()> {
        if key.expanded.has_lanes() {
            key.expanded.sign(&[data], out);
            return Ok(());
        }
        let mut pair = Zeroizing::new([0; 64]);
        pair[..Self::LEN].copy_from_slice(&key.seed);
        pair[Self::LEN..].copy_from_slice(key.expanded.public());
        let Some(signature) = awslc::ed25519_sign(&pair, data) else {
            return Err(error!(Internal, "Ed25519 signing failed"));
        };
        out.copy_from_slice(&signature);
        declassify(out);
        Ok(())
    }

    fn verify_unprepared(public: &[u8], data: &[u8], signature: &[u8]) -> bool {
        let (Ok(public), Ok(signature)) = (public.try_into(), signature.try_into()) else {
            return false;
        };
        awslc::ed25519_verify(public, data, signature).is_some()
    }
}

impl Scheme for Ed448 {
    const BITS: u32 = 448;

    fn verify_unprepared(public: &[u8], data: &[u8], signature: &[u8]) -> bool {
        ed448::PublicKey::decode(public).is_some_and(|key| key.verify_raw(signature, data))
    }
}

pub(super) struct Private<S: Scheme> {
    seed: Secret,
    expanded: SigningKey<S>,
}

/// A table that is built on request. A key that is not the canonical encoding of a point gets
/// none, and so keeps the verdicts of the unprepared path.
type LazyTable<S> = OnceBox<Option<KeyTable<S>>>;

struct EdKey<S: Scheme> {
    public: Vec<u8>,
    private: Option<Box<Private<S>>>,
    full: LazyTable<S>,
    compact: LazyTable<S>,
}

pub(super) fn parse<S: Scheme>(field: &[u8]) -> Result<Arc<dyn Material>> {
    let len = field.len();
    ensure!(len == S::LEN, Malformed, "the public key has {len} octets and not {}", S::LEN);
    Ok(EdKey::<S>::shared(field, None))
}

pub(super) fn from_seed<S: Scheme>(seed: &[u8]) -> Result<Generated> {
    let len = seed.len();
    ensure!(len == S::LEN, BadKey, "the seed has {len} octets and not {}", S::LEN);
    let expanded = SigningKey::<S>::new(seed, Cpu::detect());
    let public = expanded.public().to_vec();
    let private = Box::new(Private { seed: seed.to_vec().into(), expanded });
    Ok(Generated { material: EdKey::shared(&public, Some(private)), field: public })
}

pub(super) fn generate<S: Scheme>() -> Result<Generated> {
    from_seed::<S>(&random::secret(S::LEN)?)
}

impl<S: Scheme> EdKey<S> {
    fn shared(public: &[u8], private: Option<Box<Private<S>>>) -> Arc<dyn Material> {
        Arc::new(Self {
            public: public.into(),
            private,
            full: OnceBox::new(),
            compact: OnceBox::new(),
        })
    }

    fn build(&self, table: &LazyTable<S>, size: TableSize) {
        table.get_or_init(|| Box::new(KeyTable::new(&self.public, size, Cpu::detect())));
    }

    fn best_table(&self) -> Option<&KeyTable<S>> {
        self.full.get().or_else(|| self.compact.get())?.as_ref()
    }
}

impl<S: Scheme> Material for EdKey<S> {
    fn bits(&self) -> u32 {
        S::BITS
    }

    fn security_bits(&self) -> u32 {
        S::BITS / 2
    }

    fn has_secret(&self) -> bool {
        self.private.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.private.as_ref().map(|private| private.seed.clone())
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let Generated { material, field } = from_seed::<S>(secret)?;
        if field == self.public { Ok(material) } else { Err(wrong_secret()) }
    }

    fn generate_like(&self) -> Result<Generated> {
        generate::<S>()
    }

    fn prepare(&self) {
        self.build(&self.full, TableSize::Full);
    }

    fn prepare_compact(&self) {
        if self.full.get().is_none() {
            self.build(&self.compact, TableSize::Compact);
        }
    }

    fn compact_table_octets(&self) -> usize {
        KeyTable::<S>::octets(TableSize::Compact)
    }

    fn signature_len(&self) -> Result<usize> {
        Ok(2 * S::LEN)
    }

    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()> {
        self.sign_many(&[data], out)
    }

    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let private = self.private.as_ref().ok_or_else(no_secret)?;
        if let [data] = messages {
            return S::sign_alone(private, data, out);
        }
        private.expanded.sign(messages, out);
        Ok(())
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> bool {
        let mut verdict = [false];
        self.verify_many(&[data], &[signature], &mut verdict);
        verdict[0]
    }

    fn verify_many(&self, messages: &[&[u8]], signatures: &[&[u8]], verdicts: &mut [bool]) {
        if let Some(table) = self.best_table() {
            return table.verify(messages, signatures, verdicts);
        }
        for ((verdict, data), signature) in verdicts.iter_mut().zip(messages).zip(signatures) {
            *verdict = S::verify_unprepared(&self.public, data, signature);
        }
    }
}
