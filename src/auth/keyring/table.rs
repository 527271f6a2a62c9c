//! The TSIG keys that this process holds, and every change to them.
//!
//! A look-up takes one shard's read lock. A change takes the ledger first, and then the shards.

use super::entry::{Entry, grant_of};
use super::limits::Caps;
use super::revocation::{Revocations, Source};
use super::room::{self, Member, Place};
use super::shards::{Change, Shards};
use super::{Applicant, taken};
use crate::auth::{Credential, Grant, held, next_serial};
use crate::error::{Result, ensure};
use crate::wire::Name;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard};

/// Each new key clears away up to this many expired ones, so that no call has much to do.
const SWEEP: usize = 4;

/// The negotiated keys, by their places and by their creators. It is on cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Ledger {
    keys: BTreeMap<Place, Credential>,
    creators: HashMap<Box<str>, BTreeSet<Place>>,
    revocations: Revocations,
}

impl Ledger {
    fn enter(&mut self, key: &Credential) {
        let Some(grant) = key.grant() else { return };
        self.keys.insert(Place::of(grant), key.clone());
        self.creators.entry(grant.creator.clone()).or_default().insert(Place::of(grant));
    }

    fn strike(&mut self, key: &Credential) {
        let Some(grant) = key.grant() else { return };
        self.keys.remove(&Place::of(grant));
        let Some(places) = self.creators.get_mut(&grant.creator) else { return };
        places.remove(&Place::of(grant));
        if places.is_empty() {
            self.creators.remove(&grant.creator);
        }
    }

    /// In the order of their places.
    fn keys_of(&self, creator: &str) -> impl Iterator<Item = &Credential> {
        self.creators.get(creator).into_iter().flatten().map(|place| &self.keys[place])
    }

    fn is_full(&self, creator: &str, caps: Caps) -> bool {
        let own = self.creators.get(creator).map_or(0, BTreeSet::len);
        self.keys.len() >= caps.total || own >= caps.per_creator
    }

    /// The key that has to go before `creator` gets another, if one has to.
    fn make_room(&self, creator: &str, signer: Option<&Grant>, caps: Caps) -> Result<Option<Name>> {
        if !self.is_full(creator, caps) {
            return Ok(None);
        }
        // Without a signer the first in line goes, so the rest need not be listed.
        let considered = if signer.is_some() { usize::MAX } else { 1 };
        let members: Vec<Member> = self.keys_of(creator).take(considered).map(Member::of).collect();
        let chosen = room::choose(&members, signer).ok_or_else(|| room::no_room(creator))?;
        Ok(Some(members[chosen].name.clone()))
    }
}

pub(super) struct Table {
    shards: Shards,
    ledger: Mutex<Ledger>,
    epoch: AtomicU64,
}

/// Looking.
impl Table {
    pub(super) fn new() -> Self {
        Self { shards: Shards::new(), ledger: Mutex::default(), epoch: next_serial().into() }
    }

    /// A number that grows whenever a key is removed or replaced, and that no other table has.
    pub(super) fn epoch(&self) -> u64 {
        self.epoch.load(Ordering::Acquire)
    }

    pub(super) fn get(&self, name: &Name) -> Option<Entry> {
        self.shards.get(name)
    }

    pub(super) fn configured(&self, name: &Name) -> Option<Credential> {
        self.get(name).map(|entry| entry.credential).filter(|key| key.grant().is_none())
    }

    pub(super) fn all(&self) -> Vec<Entry> {
        let _no_changes = self.lock();
        self.shards.all()
    }

    /// The negotiated keys, in the order of their places.
    pub(super) fn negotiated(&self) -> Vec<Entry> {
        let ledger = self.lock();
        ledger.keys.values().filter_map(|key| self.get(key.name())).collect()
    }

    /// Whether a key that comes from a file or a store is one that this keyring has revoked.
    pub(super) fn has_revoked(&self, grant: &Grant, source: Source) -> bool {
        self.lock().revocations.covers(grant, source, self)
    }

    /// The configured keys that `keys` lacks, or has with another algorithm or secret.
    pub(super) fn outdated_by(&self, keys: &[Credential]) -> Vec<Credential> {
        let new: HashMap<&Name, &Credential> = keys.iter().map(|key| (key.name(), key)).collect();
        let mut outdated = Vec::new();
        for Entry { credential: old, .. } in self.shards.all() {
            let is_kept = new.get(old.name()).is_some_and(|key| key.is_same_key(&old));
            if old.grant().is_none() && !is_kept {
                outdated.push(old);
            }
        }
        outdated
    }
}

/// Changing.
impl Table {
    fn lock(&self) -> MutexGuard<'_, Ledger> {
        held(self.ledger.lock())
    }

    /// Every change goes through here, and threads see all of `changes` or none. No two of them
    /// put a key under one name.
    fn apply(&self, ledger: &mut Ledger, changes: Vec<Change>) {
        let mut removes_a_key = false;
        for change in &changes {
            if let Some(old) = self.get(change.name()) {
                ledger.strike(&old.credential);
                removes_a_key = true;
            }
        }
        for change in &changes {
            if let Change::Put(entry) = change {
                ledger.enter(&entry.credential);
            }
        }
        self.shards.apply(changes);
        if removes_a_key {
            self.start_epoch();
        }
    }

    fn start_epoch(&self) -> u64 {
        let epoch = next_serial();
        self.epoch.store(epoch, Ordering::Release);
        epoch
    }

    /// Only another configured key keeps a configured key out.
    pub(super) fn add_configured(&self, keys: &[Credential]) -> Result<()> {
        let mut ledger = self.lock();
        let mut names = HashSet::new();
        for key in keys {
            if !names.insert(key.name()) || self.configured(key.name()).is_some() {
                return Err(taken(key.name()));
            }
        }
        let changes = keys.iter().map(|key| Change::Put(Entry::local(key))).collect();
        self.apply(&mut ledger, changes);
        Ok(())
    }

    /// Makes the configured keys exactly `keys`, whose names differ. Revokes the identities of
    /// those that are gone or changed, and returns these.
    pub(super) fn replace_configured(&self, keys: &[Credential], now: u64) -> Vec<Credential> {
        let mut ledger = self.lock();
        let outdated = self.outdated_by(keys);
        let mut changes = Vec::new();
        for old in &outdated {
            changes.push(Change::Remove(old.name().clone()));
            changes.extend(removal_of(ledger.keys_of(&old.identity())));
        }
        for key in keys {
            if !self.configured(key.name()).is_some_and(|old| old.is_same_key(key)) {
                changes.push(Change::Put(Entry::local(key)));
            }
        }
        self.apply(&mut ledger, changes);

        let epoch = self.start_epoch();
        for old in &outdated {
            ledger.revocations.add(&old.identity(), epoch, now);
        }
        ledger.revocations.note_reload(now);

        // Keys that were loaded before the first reload may come from any earlier secret.
        let is_orphan =
            |key: &&Credential| ledger.revocations.is_orphan(grant_of(key), Source::File, self);
        let orphans = removal_of(ledger.keys.values().filter(is_orphan));
        self.apply(&mut ledger, orphans);
        outdated
    }

    /// Removes the keys of a creator, and refuses those that are being made for it.
    pub(super) fn revoke(&self, creator: &str, now: u64) {
        let mut ledger = self.lock();
        let changes = removal_of(ledger.keys_of(creator));
        self.apply(&mut ledger, changes);
        ledger.revocations.add(creator, self.start_epoch(), now);
    }

    /// Adds a key where there is no store.
    pub(super) fn add_negotiated(
        &self,
        key: &Credential,
        applicant: &Applicant,
        caps: Caps,
        now: u64,
    ) -> Result<()> {
        let mut ledger = self.lock();
        self.sweep(&mut ledger, SWEEP, now);
        if self.get(key.name()).is_some_and(|holder| !holder.has_expired(now)) {
            return Err(taken(key.name()));
        }
        self.insert(&mut ledger, Entry::local(key), applicant, caps)
    }

    /// Holds a copy of a key that the store has, in place of any older one of its name, and returns
    /// what is held. A key that makes room here stays in the store.
    pub(super) fn cache(&self, entry: Entry, since: u64, caps: Caps, now: u64) -> Result<Entry> {
        let mut ledger = self.lock();
        self.sweep(&mut ledger, SWEEP, now);
        if let Some(holder) = self.get(entry.credential.name()) {
            let Some(grant) = holder.credential.grant() else {
                return Err(taken(entry.credential.name()));
            };
            // Another thread was first, and its GSS context may have been used since.
            if holder.lease.is_some() && grant.is_same_key(grant_of(&entry.credential)) {
                return Ok(holder);
            }
        }
        self.insert(&mut ledger, entry.clone(), &Applicant { since, signer: None }, caps)?;
        Ok(entry)
    }

    /// The caller has checked that any key of the same name may be replaced.
    fn insert(
        &self,
        ledger: &mut Ledger,
        entry: Entry,
        applicant: &Applicant,
        caps: Caps,
    ) -> Result<()> {
        let creator = &grant_of(&entry.credential).creator;
        let is_revoked = ledger.revocations.has_one_since(creator, applicant.since);
        ensure!(!is_revoked, Policy, "{creator} has just been revoked");

        let name = entry.credential.name();
        if self.get(name).is_some() {
            self.apply(ledger, vec![Change::Remove(name.clone())]);
        }
        let signer = applicant.signer.as_ref().map(|signer| grant_of(&signer.credential));
        let mut changes = Vec::new();
        if let Some(name) = ledger.make_room(creator, signer, caps)? {
            changes.push(Change::Remove(name));
        }
        changes.push(Change::Put(entry));
        self.apply(ledger, changes);
        Ok(())
    }

    /// Removes this very key, and no other that has taken its name.
    pub(super) fn remove(&self, key: &Credential) -> bool {
        self.remove_if(key.name(), |holder| match (holder.grant(), key.grant()) {
            (Some(own), Some(other)) => own.is_same_key(other),
            (None, None) => holder.is_same_key(key),
            _ => false,
        })
    }

    pub(super) fn remove_if(&self, name: &Name, is_meant: impl Fn(&Credential) -> bool) -> bool {
        let mut ledger = self.lock();
        let is_held = self.get(name).is_some_and(|holder| is_meant(&holder.credential));
        if is_held {
            self.apply(&mut ledger, vec![Change::Remove(name.clone())]);
        } else {
            // A transaction may still have a key that found no room here.
            self.start_epoch();
        }
        is_held
    }

    fn sweep(&self, ledger: &mut Ledger, most: usize, now: u64) {
        let expired = ledger.keys.values().take_while(|key| grant_of(key).has_expired(now));
        let changes = removal_of(expired.take(most));
        self.apply(ledger, changes);
    }

    /// Drops the negotiated keys that have expired, and counts the rest.
    pub(super) fn expire(&self, now: u64) -> usize {
        let mut ledger = self.lock();
        self.sweep(&mut ledger, usize::MAX, now);
        ledger.keys.len()
    }
}

fn removal_of<'a>(keys: impl Iterator<Item = &'a Credential>) -> Vec<Change> {
    keys.map(|key| Change::Remove(key.name().clone())).collect()
}
