//! Which keys a cache keeps.
//!
//! Newcomers and busy keys have a shelf each, with a bound of its own. A flood of fresh keys goes
//! through the newcomers' shelf and never touches the other. A key that has paid for its table can
//! only take the place of one that has gone idle.

use super::{Entry, KeyCacheUsage};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Newcomers get one part in this many of the cache.
const NEWCOMERS_SHARE: usize = 4;
/// The most keys in use that one search for room passes over.
const MAX_PASSED: usize = 64;

pub(super) struct Shelves {
    /// The keys of both shelves. A tree has no hash for strangers to make collide.
    index: BTreeMap<Arc<[u8]>, Place>,
    /// Newcomers by the time that they came or were last passed over.
    newcomers: BTreeMap<u64, Arc<Entry>>,
    next_turn: u64,
    newcomers_room: Room,
    /// Busy keys, likewise oldest first.
    busy: VecDeque<Arc<Entry>>,
    busy_room: Room,
}

struct Place {
    entry: Arc<Entry>,
    /// A newcomer's key in [`Shelves::newcomers`], and `None` for a busy key.
    turn: Option<u64>,
}

/// The octets of a shelf.
struct Room {
    used: usize,
    max: usize,
}

impl Room {
    fn fits(&self, octets: usize) -> bool {
        octets <= self.max - self.used
    }
}

impl Shelves {
    pub(super) fn new(max_octets: usize) -> Self {
        let for_newcomers = max_octets / NEWCOMERS_SHARE;
        Self {
            index: BTreeMap::new(),
            newcomers: BTreeMap::new(),
            next_turn: 0,
            newcomers_room: Room { used: 0, max: for_newcomers },
            busy: VecDeque::new(),
            busy_room: Room { used: 0, max: max_octets - for_newcomers },
        }
    }

    pub(super) fn usage(&self) -> KeyCacheUsage {
        KeyCacheUsage {
            keys: self.index.len(),
            busy_keys: self.busy.len(),
            octets: self.newcomers_room.used + self.busy_room.used,
        }
    }

    pub(super) fn find(&self, id: &[u8]) -> Option<Arc<Entry>> {
        self.index.get(id).map(|place| place.entry.clone())
    }

    /// Keeps a fresh entry if it can. Returns it, or the one that another thread added meanwhile.
    pub(super) fn add_newcomer(&mut self, entry: Arc<Entry>) -> Arc<Entry> {
        if let Some(earlier) = self.find(&entry.id) {
            return earlier;
        }
        if self.make_room_for_newcomer(entry.bare_octets()) {
            self.shelve_newcomer(entry.clone());
        }
        entry
    }

    /// Drops the oldest newcomers. One that has been used lately goes to the back instead.
    fn make_room_for_newcomer(&mut self, octets: usize) -> bool {
        if octets > self.newcomers_room.max {
            return false;
        }
        let mut passed = 0;
        while !self.newcomers_room.fits(octets) {
            let Some(oldest) = self.newcomers.values().next().cloned() else { return false };
            self.remove_newcomer(&oldest.id);
            if passed < MAX_PASSED && oldest.used_lately.swap(false, Relaxed) {
                passed += 1;
                self.shelve_newcomer(oldest);
            }
        }
        true
    }

    fn shelve_newcomer(&mut self, entry: Arc<Entry>) {
        let turn = self.next_turn;
        self.next_turn += 1;
        self.newcomers_room.used += entry.bare_octets();
        self.newcomers.insert(turn, entry.clone());
        self.index.insert(entry.id.clone(), Place { entry, turn: Some(turn) });
    }

    fn remove_newcomer(&mut self, id: &[u8]) {
        if let Some(Place { entry, turn: Some(turn) }) = self.index.remove(id) {
            self.newcomers.remove(&turn);
            self.newcomers_room.used -= entry.bare_octets();
        }
    }

    /// Moves a key that has paid to the busy shelf, if there is room. A handle may have kept it
    /// after the cache dropped it, and then the cache may have a second entry for the same key.
    pub(super) fn promote(&mut self, entry: &Arc<Entry>) -> bool {
        let twin_is_busy = self.index.get(&entry.id).is_some_and(|place| place.turn.is_none());
        let octets = entry.prepared_octets();
        if twin_is_busy || !self.make_room_for_busy(octets) {
            return false;
        }
        self.remove_newcomer(&entry.id);
        self.busy_room.used += octets;
        self.busy.push_back(entry.clone());
        self.index.insert(entry.id.clone(), Place { entry: entry.clone(), turn: None });
        true
    }

    /// Looks at each busy key once at most, oldest first. One with no uses left is dropped, and any
    /// other loses half of them. So a key stays as long as it verifies between two such searches.
    fn make_room_for_busy(&mut self, octets: usize) -> bool {
        for _ in 0..self.busy.len().min(MAX_PASSED) {
            if self.busy_room.fits(octets) {
                break;
            }
            let Some(oldest) = self.busy.pop_front() else { break };
            let uses = oldest.uses.load(Relaxed);
            if uses == 0 {
                self.index.remove(&oldest.id);
                self.busy_room.used -= oldest.prepared_octets();
            } else {
                oldest.uses.store(uses / 2, Relaxed);
                self.busy.push_back(oldest);
            }
        }
        self.busy_room.fits(octets)
    }
}
