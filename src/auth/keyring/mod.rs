//! The keys that a server knows, shared by its threads.

mod saved;
mod signers;
mod store;
mod table;

pub(crate) use store::MAX_VALUE_LEN;
pub use store::Store;

use super::credential::{Credential, Means};
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::{Name, sig::SigHeader};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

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
}

/// Configured TSIG keys, trusted SIG(0) keys and negotiated keys. A clone is the same keyring.
#[derive(Clone)]
pub struct Keyring(Arc<Shared>);

struct Shared {
    table: table::Table,
    signers: signers::Signers,
    remote: OnceLock<store::Remote>,
    limits: [AtomicU32; 5],
}

impl Default for Keyring {
    fn default() -> Self {
        Self::new()
    }
}

impl Keyring {
    /// An empty keyring.
    pub fn new() -> Self {
        Self(Arc::new(Shared {
            table: table::Table::new(),
            signers: signers::Signers::default(),
            remote: OnceLock::new(),
            limits: [65_536, 1024, 2, 5, 100].map(AtomicU32::new),
        }))
    }

    /// Sets a limit to 1 or more. Keys that are already held stay.
    pub fn set_limit(&self, limit: KeyringLimit, value: u32) -> Result<()> {
        ensure!(value > 0, Argument, "the limit {limit:?} cannot be 0");
        self.0.limits[limit as usize].store(value, Relaxed);
        Ok(())
    }

    fn limit(&self, limit: KeyringLimit) -> u32 {
        self.0.limits[limit as usize].load(Relaxed)
    }

    fn caps(&self) -> table::Caps {
        let [total, each] =
            [KeyringLimit::Keys, KeyringLimit::KeysPerCreator].map(|cap| self.limit(cap));
        table::Caps { total: total as usize, per_creator: each as usize }
    }

    /// Adds a TSIG key whose name is free, or trusts the `theirs` of a SIG(0) credential.
    pub fn add(&self, credential: &Credential, now: u64) -> Result<()> {
        match (credential.means(), credential.grant(), self.0.remote.get()) {
            (Means::Sig0 { .. }, ..) => self.0.signers.add(credential),
            (_, None, _) => self.add_configured(std::slice::from_ref(credential)),
            (.., None) => self.0.table.add_negotiated(credential, self.caps(), now).map(drop),
            (.., Some(remote)) => self.publish(remote, credential, now),
        }
    }

    /// Adds all the keys of [`Credential::from_clauses`], or none.
    pub fn add_configured(&self, credentials: &[Credential]) -> Result<()> {
        let configured = |key: &Credential| key.tsig_key().is_some() && key.grant().is_none();
        ensure!(credentials.iter().all(configured), Argument, "a key is not a configured TSIG key");
        self.0.table.add_configured(credentials)
    }

    /// The TSIG key of this name, if it has not expired.
    pub fn find(&self, name: &Name, now: u64) -> Result<Credential> {
        let found = match self.0.remote.get() {
            Some(remote) => self.fetch(remote, name, now)?,
            None => self.0.table.get(name),
        };
        let current = |key: &Credential| key.expiration().is_none_or(|end| now < end);
        found.filter(current).ok_or_else(|| not_found(name))
    }

    /// Looks up a stranger's choice of name, and keeps the key in `last`. If that is the key
    /// already and none has been removed since `epoch`, nothing that threads share is written.
    pub(super) fn find_again<'a>(
        &self,
        last: &'a mut Option<Credential>,
        epoch: &mut u64,
        name: &Name,
        now: u64,
    ) -> Result<&'a Credential> {
        let current = self.0.table.epoch();
        if *epoch != current || last.as_ref().is_none_or(|key| key.name() != name) {
            (*last, *epoch) = (self.0.table.get(name), current);
        }
        if let Some(remote) = self.0.remote.get() {
            self.confirm(remote, last, name, now)?;
        }
        last.as_ref().ok_or_else(|| not_found(name))
    }

    /// Fails if this process holds an unexpired TSIG key that keeps `name` from being granted.
    pub(crate) fn check_free(&self, name: &Name, now: u64) -> Result<()> {
        // With a store, a negotiated key here may have been deleted elsewhere.
        let counts = |end| now < end && self.0.remote.get().is_none();
        let in_use = self.0.table.get(name).is_some_and(|key| key.expiration().is_none_or(counts));
        if in_use { Err(taken(name)) } else { Ok(()) }
    }

    /// The trusted keys that a SIG(0) names, as many as may be checked.
    pub(super) fn signers(&self, header: &SigHeader) -> Vec<(Credential, Key)> {
        self.0.signers.named_by(header, self.limit(KeyringLimit::Sig0Checks) as usize)
    }

    /// Removes the TSIG key and the SIG(0) keys of this name. Those in use finish that use.
    pub fn remove(&self, name: &Name) -> Result<()> {
        let held = self.0.table.get(name);
        let stored = match self.0.remote.get() {
            Some(remote) if held.as_ref().is_none_or(|key| key.grant().is_some()) => {
                remote.remove(name)?
            }
            _ => false,
        };
        let held = held.is_some_and(|key| self.0.table.remove(&key));
        if self.0.signers.remove(name) || held || stored { Ok(()) } else { Err(not_found(name)) }
    }

    /// Removes a negotiated key, from the store too.
    pub(crate) fn revoke(&self, credential: &Credential) -> Result<()> {
        let stored =
            self.0.remote.get().map(|remote| remote.remove(credential.name())).transpose()?;
        let removed = self.0.table.remove(credential) || stored == Some(true);
        if removed { Ok(()) } else { Err(not_found(credential.name())) }
    }

    /// Drops the negotiated keys that have expired, and counts the rest.
    pub fn expire(&self, now: u64) -> usize {
        self.0.table.expire(now)
    }
}

fn not_found(name: &Name) -> crate::Error {
    error!(NotFound, "there is no key named {name}")
}

fn taken(name: &Name) -> crate::Error {
    error!(Exists, "there is already a key named {name}")
}
