//! TSIG keys by name, and the caps on those that were negotiated.
//!
//! A look-up takes one shard's read lock. A change takes the ledger first, and then the shard.

use super::taken;
use crate::auth::credential::{Credential, Grant, unique};
use crate::auth::held;
use crate::error::{Result, ensure};
use crate::wire::Name;
use hashbrown::HashTable;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, RwLock};

const SHARDS: usize = 64;
/// Each new key clears away up to this many expired ones, so that no call has much to do.
const SWEEP: usize = 4;

/// On cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Padded<T>(T);

#[derive(Clone, Copy)]
pub(super) struct Caps {
    pub(super) total: usize,
    pub(super) per_creator: usize,
}

/// A negotiated key's place in line: its expiration, and then its age.
type Place = (u64, u64);

fn place(grant: &Grant) -> Place {
    (grant.expiration, grant.serial)
}

/// With the hash of its name, so that a look-up reads no key but the one that it wants.
type Entry = (u64, Credential);

#[derive(Default)]
struct Ledger {
    keys: BTreeMap<Place, Credential>,
    creators: HashMap<Box<str>, BTreeSet<Place>>,
}

pub(super) struct Table {
    hasher: RandomState,
    shards: Box<[Padded<RwLock<HashTable<Entry>>>]>,
    ledger: Padded<Mutex<Ledger>>,
    epoch: AtomicU64,
}

impl Table {
    pub(super) fn new() -> Self {
        let shards = std::iter::repeat_with(Padded::default).take(SHARDS).collect();
        Self {
            hasher: RandomState::new(),
            shards,
            ledger: Padded::default(),
            epoch: unique().into(),
        }
    }

    /// A number that changes whenever a key is removed, and that no other table has.
    pub(super) fn epoch(&self) -> u64 {
        self.epoch.load(Ordering::Acquire)
    }

    /// The table inside a shard uses the lowest and the highest bits of the hash.
    fn shard(&self, name: &Name) -> (&RwLock<HashTable<Entry>>, u64) {
        let hash = self.hasher.hash_one(name);
        (&self.shards[(hash >> 40) as usize % SHARDS].0, hash)
    }

    pub(super) fn get(&self, name: &Name) -> Option<Credential> {
        let (shard, hash) = self.shard(name);
        let found = |(own, key): &Entry| *own == hash && key.name() == name;
        held(shard.read()).find(hash, found).map(|(_, key)| key.clone())
    }

    /// The name is free.
    fn link(&self, ledger: &mut Ledger, key: &Credential) {
        let (shard, hash) = self.shard(key.name());
        held(shard.write()).insert_unique(hash, (hash, key.clone()), |entry| entry.0);
        if let Some(grant) = key.grant() {
            ledger.keys.insert(place(grant), key.clone());
            ledger.creators.entry(grant.creator.clone()).or_default().insert(place(grant));
        }
    }

    fn unlink(&self, ledger: &mut Ledger, key: &Credential) -> bool {
        let (shard, hash) = self.shard(key.name());
        if held(shard.write())
            .find_entry(hash, |own| own.1.is(key))
            .map(|entry| entry.remove().0)
            .is_err()
        {
            return false;
        }
        self.epoch.store(unique(), Ordering::Release);
        if let Some(grant) = key.grant() {
            ledger.keys.remove(&place(grant));
            let own = ledger.creators.get_mut(&grant.creator);
            if own.is_some_and(|own| own.remove(&place(grant)) && own.is_empty()) {
                ledger.creators.remove(&grant.creator);
            }
        }
        true
    }

    fn sweep(&self, ledger: &mut Ledger, most: usize, now: u64) {
        let expired = ledger.keys.range(..=(now, u64::MAX)).take(most);
        for key in Vec::from_iter(expired.map(|(_, key)| key.clone())) {
            self.unlink(ledger, &key);
        }
    }

    pub(super) fn add_configured(&self, keys: &[Credential]) -> Result<()> {
        let (mut ledger, mut names) = (held(self.ledger.0.lock()), HashSet::new());
        let clash =
            keys.iter().find(|key| !names.insert(key.name()) || self.get(key.name()).is_some());
        clash.map_or(Ok(()), |key| Err(taken(key.name())))?;
        keys.iter().for_each(|key| self.link(&mut ledger, key));
        Ok(())
    }

    /// At a cap, the creator's own key that expires first makes room, and is returned.
    pub(super) fn add_negotiated(
        &self,
        key: &Credential,
        caps: Caps,
        now: u64,
    ) -> Result<Option<Credential>> {
        let ledger = &mut *held(self.ledger.0.lock());
        self.sweep(ledger, SWEEP, now);
        if let Some(old) = self.get(key.name()) {
            old.expiration().filter(|&end| end <= now).ok_or_else(|| taken(key.name()))?;
            self.unlink(ledger, &old);
        }
        let (own, mut evicted) = (ledger.creators.get(&*key.identity()), None);
        if ledger.keys.len() >= caps.total || own.is_some_and(|own| own.len() >= caps.per_creator) {
            evicted =
                own.and_then(BTreeSet::first).and_then(|first| ledger.keys.get(first)).cloned();
            let made_room = evicted.as_ref().is_some_and(|old| self.unlink(ledger, old));
            ensure!(made_room, Limit, "the keyring is at its limit of {} keys", caps.total);
        }
        self.link(ledger, key);
        Ok(evicted)
    }

    pub(super) fn remove(&self, key: &Credential) -> bool {
        let mut ledger = held(self.ledger.0.lock());
        self.unlink(&mut ledger, key)
    }

    pub(super) fn expire(&self, now: u64) -> usize {
        let mut ledger = held(self.ledger.0.lock());
        self.sweep(&mut ledger, usize::MAX, now);
        ledger.keys.len()
    }

    /// The negotiated keys, those that expire first in front.
    pub(super) fn negotiated(&self) -> Vec<Credential> {
        held(self.ledger.0.lock()).keys.values().cloned().collect()
    }
}
