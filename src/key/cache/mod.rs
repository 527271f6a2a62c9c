//! A cache of public keys, for validators that make a key anew for each signature.
//!
//! A key counts its own verifications. Once it has made [`PRICE`] of them it asks for a place among
//! the busy keys, and builds its compact table if it gets one. [`shelves`] decides who stays.
//!
//! No call here waits for a lock, which a `fork` could leave held for ever. One that cannot get
//! the lock does without the cache, and has the same result.

mod shelves;

use super::handle::{KeyField, Parts, read_key_field};
use super::material::Material;
use super::{Key, Policy, algorithm};
use crate::error::{Result, ensure, error};
use crate::wire::Name;
use shelves::Shelves;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, RwLock, TryLockResult, Weak};

/// The verifications that pay for a table. One costs ten at most, so keys that go away as soon as
/// they have paid take less than 1.2 times as long as they would without the cache.
const PRICE: usize = 64;
/// Counting stops here, so that threads on a busy key seldom write to memory that they share.
const MAX_USES: usize = 4 * PRICE;
/// The smallest cache holds one prepared key.
const MIN_OCTETS: usize = 64 << 10;
/// A key without a table is charged this, and [`OCTETS_PER_FIELD_OCTET`] for its numbers. That is
/// more than any algorithm takes.
const OCTETS_PER_KEY: usize = 1024;
const OCTETS_PER_FIELD_OCTET: usize = 8;
/// A lock is held for about a microsecond, so it is worth this many tries.
const LOCK_TRIES: usize = 64;

/// Keeps public keys, and prepares those that verify often. Threads may share it.
pub struct KeyCache(Arc<RwLock<Shelves>>);

/// What a [`KeyCache`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyCacheUsage {
    /// All keys.
    pub keys: usize,
    /// Those that have earned a lasting place, and a table if their algorithm has one.
    pub busy_keys: usize,
    /// The octets that they are charged, which are more than they take.
    pub octets: usize,
}

/// One key field, shared by the cache and by every handle that was loaded with it.
pub(super) struct Entry {
    /// The algorithm and then the key field. Many zones may use one key, so the owner is no part.
    id: Arc<[u8]>,
    material: Arc<dyn Material>,
    cache: Weak<RwLock<Shelves>>,
    /// Verifications. For a busy key, each time that its place is wanted halves them.
    uses: AtomicUsize,
    /// Whether it has verified since the cache last looked for a newcomer to drop.
    used_lately: AtomicBool,
    /// Whether it has been given a place among the busy keys. Set under the write lock.
    promoted: AtomicBool,
}

impl KeyCache {
    /// An empty cache that holds at most `max_octets`, which is 65536 or more.
    pub fn new(max_octets: usize) -> Result<Self> {
        ensure!(max_octets >= MIN_OCTETS, Argument, "a cache needs at least {MIN_OCTETS} octets");
        Ok(Self(Arc::new(RwLock::new(Shelves::new(max_octets)))))
    }

    /// What [`Key::from_rdata`] gives, without the work if the cache has seen the key field.
    pub fn load(&self, policy: &Policy, owner: &Name, rdata: &[u8]) -> Result<Key> {
        // The others are left out. What an algorithm 4 key means depends on the policy.
        let field = read_key_field(policy, rdata)?;
        let Some(field) = field.filter(|field| algorithm::is_for_validators(field.algorithm))
        else {
            return Key::from_rdata(policy, owner, rdata);
        };
        let id = &rdata[rdata.len() - field.octets.len() - 1..];
        let known = briefly(|| self.0.try_read()).and_then(|shelves| shelves.find(id));
        let entry = match known {
            Some(entry) => entry,
            None => self.add(policy, id, &field)?,
        };
        policy.check_key(&*entry.material)?;

        let mut parts = Parts::new(owner, rdata.into(), entry.material.clone());
        parts.cached = Some(entry);
        Ok(Key(Arc::new(parts)))
    }

    fn add(&self, policy: &Policy, id: &[u8], field: &KeyField<'_>) -> Result<Arc<Entry>> {
        let entry = Arc::new(Entry {
            id: id.into(),
            material: algorithm::parse(policy, field.algorithm, field.octets)?,
            cache: Arc::downgrade(&self.0),
            uses: AtomicUsize::new(0),
            used_lately: AtomicBool::new(false),
            promoted: AtomicBool::new(false),
        });
        match briefly(|| self.0.try_write()) {
            Some(mut shelves) => Ok(shelves.add_newcomer(entry)),
            None => Ok(entry),
        }
    }

    /// What the cache holds now. The error is `State` while another thread is changing it.
    pub fn usage(&self) -> Result<KeyCacheUsage> {
        let shelves = briefly(|| self.0.try_read());
        Ok(shelves.ok_or_else(|| error!(State, "another thread is changing the cache"))?.usage())
    }
}

impl Entry {
    /// The octets that it is charged without a table.
    fn bare_octets(&self) -> usize {
        OCTETS_PER_KEY + OCTETS_PER_FIELD_OCTET * self.id.len()
    }

    fn prepared_octets(&self) -> usize {
        self.bare_octets() + self.material.compact_table_octets()
    }

    /// Notes `count` verifications, and builds the table if they complete its price.
    pub(super) fn count_uses(self: &Arc<Self>, count: usize) {
        let mut uses = self.uses.load(Relaxed);
        if uses < MAX_USES {
            uses = self.uses.fetch_add(count, Relaxed) + count;
        }
        if self.promoted.load(Relaxed) {
            return;
        }
        // One use says nothing: every key of a flood has that.
        if uses > 1 {
            self.used_lately.store(true, Relaxed);
        }
        if uses >= PRICE && self.ask_for_promotion() {
            self.material.prepare_compact();
        }
    }

    /// True for one caller at most. A key that is refused pays again before it asks again.
    fn ask_for_promotion(self: &Arc<Self>) -> bool {
        let Some(cache) = self.cache.upgrade() else { return false };
        let Some(mut shelves) = briefly(|| cache.try_write()) else { return false };
        if self.promoted.load(Relaxed) {
            return false;
        }
        if shelves.promote(self) {
            self.promoted.store(true, Relaxed);
            return true;
        }
        self.uses.store(0, Relaxed);
        false
    }
}

/// The guard of a lock, if it comes free within [`LOCK_TRIES`] tries.
fn briefly<Guard>(try_lock: impl Fn() -> TryLockResult<Guard>) -> Option<Guard> {
    for _ in 0..LOCK_TRIES {
        if let Ok(guard) = try_lock() {
            return Some(guard);
        }
        std::hint::spin_loop();
    }
    None
}
