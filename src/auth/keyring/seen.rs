//! A memory of bounded size that never takes a second copy of a message for the first.
//!
//! While there is room, it holds each message's mark until the message is too old to pass anyway.
//! When it is full, the sender with the most marks loses its oldest. That mark goes into a Bloom
//! filter, and the sender's *floor* rises to its time. A message that is no later than its sender's
//! floor is then refused if the filter may hold it. So an overflow lets no copy through. At worst it
//! refuses late messages of whoever caused it.

use crate::auth::{Mark, ShortHash, short_hash};
use std::collections::{BTreeMap, BTreeSet};

/// The filter has 2^20 bits, and each mark sets four. With 10,000 marks in it, one other mark in
/// 500,000 seems to be there too.
pub(super) const FILTER_LEN: usize = 1 << 17;

/// Senders are told apart by one octet of a hash of their identity, which bounds their number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sender(pub(super) u8);

impl Sender {
    pub(super) fn of(identity: &str) -> Self {
        Self(short_hash(&[identity.as_bytes()])[0])
    }
}

/// One item of the memory, as it is saved.
pub(super) enum Recollection {
    Mark { sender: Sender, mark: Mark },
    Floor { sender: Sender, valid_until: u64 },
    Filter(Vec<u8>),
}

#[derive(Default)]
pub(super) struct Seen {
    hashes: BTreeSet<ShortHash>,
    /// The same marks, by sender and then by age.
    marks: BTreeMap<Sender, BTreeSet<Mark>>,
    /// For each sender that has lost marks, the latest `valid_until` among those.
    floors: BTreeMap<Sender, u64>,
    /// The marks that were lost. It is empty while there is no floor.
    filter: Vec<u8>,
    last_sweep: u64,
}

/// The octet and the bit of each of a mark's places in the filter.
fn filter_places(hash: &ShortHash) -> impl Iterator<Item = (usize, u8)> {
    hash.chunks_exact(4).map(|word| {
        let octet = u32::from_be_bytes([0, word[0], word[1], word[2]]) as usize % FILTER_LEN;
        (octet, 1 << (word[3] % 8))
    })
}

impl Seen {
    /// Remembers a message, and says whether this is its first copy.
    pub(super) fn note(&mut self, sender: Sender, mark: Mark, capacity: usize, now: u64) -> bool {
        self.sweep(now);
        if self.hashes.contains(&mark.hash) || self.may_have_lost(sender, mark) {
            return false;
        }
        self.insert(sender, mark);
        while self.hashes.len() > capacity {
            self.lose_one();
        }
        true
    }

    /// Lets a message be noted again.
    pub(super) fn forget(&mut self, sender: Sender, mark: Mark) {
        if self.marks.get_mut(&sender).is_some_and(|own| own.remove(&mark)) {
            self.hashes.remove(&mark.hash);
        }
    }

    fn insert(&mut self, sender: Sender, mark: Mark) {
        if self.hashes.insert(mark.hash) {
            self.marks.entry(sender).or_default().insert(mark);
        }
    }

    fn may_have_lost(&self, sender: Sender, mark: Mark) -> bool {
        let is_old_enough =
            self.floors.get(&sender).is_some_and(|&floor| mark.valid_until <= floor);
        is_old_enough && filter_places(&mark.hash).all(|(octet, bit)| self.filter[octet] & bit != 0)
    }

    /// There is at least one mark.
    fn lose_one(&mut self) {
        let busiest = self.marks.iter_mut().max_by_key(|(_, own)| own.len());
        let (&sender, own) = busiest.expect("there is a mark");
        let oldest = own.pop_first().expect("there is a mark");
        self.hashes.remove(&oldest.hash);
        self.raise_floor(sender, oldest.valid_until);
        for (octet, bit) in filter_places(&oldest.hash) {
            self.filter[octet] |= bit;
        }
    }

    fn raise_floor(&mut self, sender: Sender, valid_until: u64) {
        self.filter.resize(FILTER_LEN, 0);
        let floor = self.floors.entry(sender).or_default();
        *floor = valid_until.max(*floor);
    }

    /// Drops what has stopped mattering, once a second.
    fn sweep(&mut self, now: u64) {
        if std::mem::replace(&mut self.last_sweep, now) == now {
            return;
        }
        for own in self.marks.values_mut() {
            while let Some(&oldest) = own.first() {
                if now < Mark::expiration(oldest.valid_until) {
                    break;
                }
                own.remove(&oldest);
                self.hashes.remove(&oldest.hash);
            }
        }
        self.floors.retain(|_, floor| now < Mark::expiration(*floor));
        if self.floors.is_empty() {
            self.filter = Vec::new();
        }
    }

    pub(super) fn recollections(&mut self, now: u64) -> Vec<Recollection> {
        self.sweep(now);
        let mut all = Vec::new();
        for (&sender, own) in &self.marks {
            all.extend(own.iter().map(|&mark| Recollection::Mark { sender, mark }));
        }
        for (&sender, &valid_until) in &self.floors {
            all.push(Recollection::Floor { sender, valid_until });
        }
        if !self.filter.is_empty() {
            all.push(Recollection::Filter(self.filter.clone()));
        }
        all
    }

    pub(super) fn recall(&mut self, item: Recollection) {
        match item {
            Recollection::Mark { sender, mark } => self.insert(sender, mark),
            Recollection::Floor { sender, valid_until } => self.raise_floor(sender, valid_until),
            Recollection::Filter(saved) => {
                self.filter.resize(FILTER_LEN, 0);
                for (own, bits) in self.filter.iter_mut().zip(saved) {
                    *own |= bits;
                }
            }
        }
    }
}
