//! TSIG keys by name, for many threads to read at once.

use super::entry::Entry;
use crate::auth::held;
use crate::wire::Name;
use hashbrown::HashTable;
use std::hash::{BuildHasher, RandomState};
use std::sync::RwLock;

const SHARDS: usize = 64;

/// With the hash of its name, so that a look-up reads no key but the one that it wants.
struct Slot {
    hash: u64,
    entry: Entry,
}

impl Slot {
    fn is(&self, hash: u64, name: &Name) -> bool {
        self.hash == hash && self.entry.credential.name() == name
    }
}

/// On cache lines of its own.
#[derive(Default)]
#[repr(align(128))]
struct Shard(RwLock<HashTable<Slot>>);

pub(super) enum Change {
    /// Takes the place of any key of its name.
    Put(Entry),
    Remove(Name),
}

impl Change {
    pub(super) fn name(&self) -> &Name {
        match self {
            Self::Put(entry) => entry.credential.name(),
            Self::Remove(name) => name,
        }
    }
}

pub(super) struct Shards {
    hasher: RandomState,
    shards: Box<[Shard]>,
}

/// The table inside a shard uses the lowest and the highest bits of the hash.
fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

impl Shards {
    pub(super) fn new() -> Self {
        let shards = std::iter::repeat_with(Shard::default).take(SHARDS).collect();
        Self { hasher: RandomState::new(), shards }
    }

    pub(super) fn get(&self, name: &Name) -> Option<Entry> {
        let hash = self.hasher.hash_one(name);
        let shard = held(self.shards[shard_of(hash)].0.read());
        let slot = shard.find(hash, |slot| slot.is(hash, name))?;
        Some(slot.entry.clone())
    }

    pub(super) fn all(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for shard in &self.shards {
            entries.extend(held(shard.0.read()).iter().map(|slot| slot.entry.clone()));
        }
        entries
    }

    /// Makes the changes in order, and in one step: no shard is let go until all are changed.
    pub(super) fn apply(&self, changes: Vec<Change>) {
        let mut hashed = Vec::with_capacity(changes.len());
        for change in changes {
            hashed.push((self.hasher.hash_one(change.name()), change));
        }
        // The sort is stable, and makes every caller take the locks in one order.
        hashed.sort_by_key(|(hash, _)| shard_of(*hash));

        let mut locked = Vec::new();
        let mut last_shard = None;
        for (hash, change) in hashed {
            if last_shard != Some(shard_of(hash)) {
                last_shard = Some(shard_of(hash));
                locked.push(held(self.shards[shard_of(hash)].0.write()));
            }
            let shard = locked.last_mut().expect("one has just been locked");
            if let Ok(old) = shard.find_entry(hash, |slot| slot.is(hash, change.name())) {
                old.remove();
            }
            if let Change::Put(entry) = change {
                shard.insert_unique(hash, Slot { hash, entry }, |slot| slot.hash);
            }
        }
    }
}
