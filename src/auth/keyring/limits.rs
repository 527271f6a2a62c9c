//! The bounds that a keyring keeps.

use super::Keyring;
use crate::auth::Algorithm;
use crate::error::{Result, ensure};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A bound that a keyring keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyringLimit {
    /// Negotiated keys in all: 65536 by default. A creator that has none is then refused.
    Keys,
    /// Negotiated keys of one creator: 1024 by default. The one that expires first makes room.
    KeysPerCreator,
    /// Public-key checks for one SIG(0): 2 by default.
    Sig0Checks,
    /// Seconds for which a key from the store is used without asking again: 5 by default.
    StoreSeconds,
    /// Store look-ups a second for names that are not held: 100 by default.
    StoreLookups,
    /// How many authentic UPDATEs to remember, to refuse a second copy. Off until it is set.
    ReplayRecords,
    /// Seconds between the signing of a request and our clock, whatever fudge or SIG(0) period it
    /// claims. Off until it is set.
    ClockSkew,
    /// The least size in bits of an HMAC's hash: 160 refuses HMAC-MD5, and 224 HMAC-SHA1 too. Off
    /// until it is set.
    MinHashBits,
}

/// A limit that any thread may set. 0, which cannot be set, stands for "off".
#[derive(Default)]
pub(super) struct Limit(AtomicU32);

impl Limit {
    pub(super) fn get(&self) -> u32 {
        self.0.load(Relaxed)
    }

    fn if_set(&self) -> Option<u32> {
        Some(self.get()).filter(|&value| value != 0)
    }
}

pub(super) struct Limits {
    keys: Limit,
    keys_per_creator: Limit,
    pub(super) sig0_checks: Limit,
    pub(super) store_seconds: Limit,
    pub(super) store_lookups: Limit,
    pub(super) replay_records: Limit,
    clock_skew: Limit,
    min_hash_bits: Limit,
}

/// How many negotiated keys there may be.
#[derive(Clone, Copy)]
pub(super) struct Caps {
    pub(super) total: usize,
    pub(super) per_creator: usize,
}

impl Caps {
    pub(super) const NONE: Self = Self { total: usize::MAX, per_creator: usize::MAX };
}

impl Limits {
    pub(super) fn new() -> Self {
        Self {
            keys: Limit(65_536.into()),
            keys_per_creator: Limit(1024.into()),
            sig0_checks: Limit(2.into()),
            store_seconds: Limit(5.into()),
            store_lookups: Limit(100.into()),
            replay_records: Limit::default(),
            clock_skew: Limit::default(),
            min_hash_bits: Limit::default(),
        }
    }

    pub(super) fn caps(&self) -> Caps {
        Caps { total: self.keys.get() as usize, per_creator: self.keys_per_creator.get() as usize }
    }
}

impl Keyring {
    /// Sets a limit to 1 or more. Keys that are already held stay.
    pub fn set_limit(&self, limit: KeyringLimit, value: u32) -> Result<()> {
        ensure!(value > 0, Argument, "the limit {limit:?} cannot be 0");
        let limits = &self.0.limits;
        let field = match limit {
            KeyringLimit::Keys => &limits.keys,
            KeyringLimit::KeysPerCreator => &limits.keys_per_creator,
            KeyringLimit::Sig0Checks => &limits.sig0_checks,
            KeyringLimit::StoreSeconds => &limits.store_seconds,
            KeyringLimit::StoreLookups => &limits.store_lookups,
            KeyringLimit::ReplayRecords => &limits.replay_records,
            KeyringLimit::ClockSkew => &limits.clock_skew,
            KeyringLimit::MinHashBits => &limits.min_hash_bits,
        };
        field.0.store(value, Relaxed);
        Ok(())
    }

    pub(in crate::auth) fn max_skew(&self) -> Option<u32> {
        self.0.limits.clock_skew.if_set()
    }

    pub(in crate::auth) fn remembers_updates(&self) -> bool {
        self.0.limits.replay_records.if_set().is_some()
    }

    /// Fails for an HMAC whose hash is too small. Kerberos has its own rules.
    pub(crate) fn check_algorithm(&self, algorithm: Algorithm) -> Result<()> {
        let least = self.0.limits.min_hash_bits.get() as usize;
        let allowed = algorithm.is_gss() || 8 * algorithm.mac_len() >= least;
        ensure!(allowed, Policy, "{} is refused: a hash needs {least} bits", algorithm.text());
        Ok(())
    }
}
