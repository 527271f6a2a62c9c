//! The keys that a server knows, shared by its threads.

mod copies;
mod entry;
mod format;
mod limits;
mod revocation;
mod room;
mod saved;
mod seen;
mod shards;
mod sharing;
mod signers;
mod store;
mod table;

pub(crate) use copies::Kind;
pub(in crate::auth) use entry::Found;
pub use limits::KeyringLimit;
pub(crate) use signers::MAX_KEYS_PER_OWNER;
pub(crate) use store::MAX_VALUE_LEN;
pub use store::Store;

use super::credential::{Credential, Means};
use crate::error::{Error, Result, ensure, error};
use crate::wire::Name;
use entry::Entry;
use std::sync::{Arc, Mutex, OnceLock};

/// Configured TSIG keys, trusted SIG(0) keys and negotiated keys. A clone is the same keyring.
#[derive(Clone)]
pub struct Keyring(Arc<Shared>);

struct Shared {
    table: table::Table,
    signers: signers::Signers,
    copies: copies::Memory,
    store: OnceLock<store::SharedStore>,
    limits: limits::Limits,
    /// Held from a save's snapshot until its file is in place.
    saving: Mutex<()>,
}

/// Who asks for a key to be kept.
pub(crate) struct Applicant {
    /// The keyring's epoch before the applicant was authenticated. A revocation since then may
    /// have missed it.
    since: u64,
    /// The negotiated key that it signed with. Without one it is the creator itself.
    signer: Option<Entry>,
}

impl Applicant {
    pub(in crate::auth) fn signing_with(self, key: &Found) -> Self {
        let is_negotiated = key.credential().grant().is_some();
        Self { signer: is_negotiated.then(|| key.entry.clone()), ..self }
    }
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
            copies: copies::Memory::default(),
            store: OnceLock::new(),
            limits: limits::Limits::new(),
            saving: Mutex::default(),
        }))
    }

    /// Adds a TSIG key whose name is free, or trusts the `theirs` of a SIG(0) credential. A
    /// configured key takes its name from a negotiated one.
    pub fn add(&self, credential: &Credential, now: u64) -> Result<()> {
        match (credential.means(), credential.grant()) {
            (Means::Sig0(_), _) => self.0.signers.add(credential),
            (Means::Tsig(_), None) => self.add_configured(std::slice::from_ref(credential)),
            (Means::Tsig(_), Some(_)) => self.add_negotiated(credential, &self.applicant(), now),
        }
    }

    /// Adds all the keys of [`Credential::from_clauses`], or none.
    pub fn add_configured(&self, credentials: &[Credential]) -> Result<()> {
        for key in credentials {
            let is_configured = key.tsig_key().is_some() && key.grant().is_none();
            ensure!(is_configured, Argument, "a key is not a configured TSIG key");
        }
        self.0.table.add_configured(credentials)
    }

    /// Call it before the applicant is authenticated.
    pub(crate) fn applicant(&self) -> Applicant {
        Applicant { since: self.0.table.epoch(), signer: None }
    }

    /// Keeps a new key, in the store too. At a cap, [`room::choose`] says which key makes room.
    pub(crate) fn add_negotiated(
        &self,
        key: &Credential,
        applicant: &Applicant,
        now: u64,
    ) -> Result<()> {
        self.check_free(key.name(), now)?;
        match self.0.store.get() {
            Some(store) => self.publish(store, key, applicant, now),
            None => self.0.table.add_negotiated(key, applicant, self.0.limits.caps(), now),
        }
    }

    /// Fails if this process knows that `name` cannot be granted.
    pub(crate) fn check_free(&self, name: &Name, now: u64) -> Result<()> {
        ensure!(!store::is_reserved(name), Exists, "the name {name} is reserved");
        let Some(holder) = self.0.table.get(name) else { return Ok(()) };
        let is_taken = match holder.credential.grant() {
            None => true,
            // The key may have been deleted elsewhere, so the store decides.
            Some(_) if self.0.store.get().is_some() => false,
            Some(grant) => !grant.has_expired(now),
        };
        if is_taken { Err(taken(name)) } else { Ok(()) }
    }

    /// The TSIG key of this name, if it has not expired.
    pub fn find(&self, name: &Name, now: u64) -> Result<Credential> {
        let entry = match self.0.store.get() {
            Some(store) => self.fetch(store, name, now)?,
            None => self.0.table.get(name),
        };
        match entry {
            Some(entry) if !entry.has_expired(now) => Ok(entry.credential),
            _ => Err(not_found(name)),
        }
    }

    /// Looks up a stranger's choice of name. `last` is what the caller found last time. If that is
    /// the key, and none has been removed since, nothing that threads share is written.
    pub(in crate::auth) fn find_for_request(
        &self,
        last: Option<Found>,
        name: &Name,
        now: u64,
    ) -> Result<Found> {
        let epoch = Some(self.0.table.epoch());
        let mut entry = match last {
            Some(last) if last.epoch == epoch && last.credential().name() == name => {
                Some(last.entry)
            }
            _ => self.0.table.get(name),
        };
        if let Some(store) = self.0.store.get() {
            entry = self.confirm(store, entry, name, now)?;
        }
        let entry = entry.ok_or_else(|| not_found(name))?;
        Ok(Found { entry, epoch })
    }

    /// Every configured key, trusted SIG(0) key and unexpired negotiated key, by name. With a
    /// store, the negotiated keys are those that this keyring has granted or used.
    pub fn list(&self, now: u64) -> Vec<Credential> {
        let mut keys = self.0.signers.all();
        for entry in self.0.table.all() {
            if !entry.has_expired(now) {
                keys.push(entry.credential);
            }
        }
        keys.sort_by_cached_key(|key| key.name().to_string());
        keys
    }

    /// Removes the TSIG key and the SIG(0) keys of this name. Those in use finish that use, and
    /// keys that were negotiated under them stay. The SIG(0) keys go even if the store is down.
    pub fn remove(&self, name: &Name) -> Result<()> {
        let had_signers = self.0.signers.remove_owner(name);
        let entry = self.0.table.get(name);
        let is_configured = entry.as_ref().is_some_and(|own| own.credential.grant().is_none());
        let mut was_stored = false;
        if let Some(store) = self.0.store.get().filter(|_| !is_configured) {
            match store.end_by_name(name) {
                Ok(found) => was_stored = found,
                // Nothing says that a negotiated key has this name too.
                Err(_) if had_signers && entry.is_none() => {}
                Err(cause) => return Err(cause),
            }
        }
        let was_held = entry.is_some_and(|own| self.0.table.remove(&own.credential));
        if had_signers || was_stored || was_held { Ok(()) } else { Err(not_found(name)) }
    }

    /// Removes this very key, from the store too, and no other that has taken its name.
    pub(crate) fn delete(&self, key: &Credential, now: u64) -> Result<()> {
        let was_stored = match self.0.store.get() {
            Some(store) => store.end(&room::Member::of(key), now)?,
            None => false,
        };
        let was_held = self.0.table.remove(key);
        if was_stored || was_held { Ok(()) } else { Err(not_found(key.name())) }
    }

    /// Drops the negotiated keys that have expired, and counts the rest.
    pub fn expire(&self, now: u64) -> usize {
        self.0.table.expire(now)
    }
}

fn not_found(name: &Name) -> Error {
    error!(NotFound, "there is no key named {name}")
}

fn taken(name: &Name) -> Error {
    error!(Exists, "there is already a key named {name}")
}
