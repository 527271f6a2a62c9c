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
const FILTER_WORDS: usize = 1 << 14;

/// Senders are told apart by one octet of a hash of their identity, which bounds their number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sender(pub(super) u8);

impl Sender {
    pub(super) fn of(identity: &str) -> Self {
        Self(short_hash(&[identity.as_bytes()])[0])
    }
}

/// One item of the memory, as it is saved.
#[derive(Clone, Copy)]
pub(super) struct Recollection {
    pub(super) sender: Sender,
    pub(super) valid_until: u64,
    /// Without a hash, this is the sender's floor.
    pub(super) hash: Option<ShortHash>,
}

#[derive(Default)]
pub(super) struct Seen {
    hashes: BTreeSet<ShortHash>,
    /// The same marks, by sender and then by age.
    marks: BTreeMap<Sender, BTreeSet<Mark>>,
    /// For each sender that has lost marks, the latest `valid_until` among those.
    floors: BTreeMap<Sender, u64>,
    /// The marks that were lost. It is empty while there is no floor.
    filter: Vec<u64>,
    last_sweep: u64,
}

/// The word and the bit of each of a mark's places in the filter.
fn filter_places(hash: &ShortHash) -> impl Iterator<Item = (usize, u64)> {
    hash.chunks_exact(4).map(|octets| {
        let word = usize::from(u16::from_be_bytes([octets[0], octets[1]])) % FILTER_WORDS;
        (word, 1 << (octets[2] % 64))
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
        is_old_enough && filter_places(&mark.hash).all(|(word, bit)| self.filter[word] & bit != 0)
    }

    /// There is at least one mark.
    fn lose_one(&mut self) {
        let busiest = self.marks.iter_mut().max_by_key(|(_, own)| own.len());
        let (&sender, own) = busiest.expect("there is a mark");
        let oldest = own.pop_first().expect("there is a mark");
        self.hashes.remove(&oldest.hash);
        self.raise_floor(sender, oldest.valid_until);
        for (word, bit) in filter_places(&oldest.hash) {
            self.filter[word] |= bit;
        }
    }

    fn raise_floor(&mut self, sender: Sender, valid_until: u64) {
        self.filter.resize(FILTER_WORDS, 0);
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
            for &Mark { valid_until, hash } in own {
                all.push(Recollection { sender, valid_until, hash: Some(hash) });
            }
        }
        for (&sender, &valid_until) in &self.floors {
            all.push(Recollection { sender, valid_until, hash: None });
        }
        all
    }

    pub(super) fn recall(&mut self, item: Recollection) {
        let Recollection { sender, valid_until, hash } = item;
        match hash {
            Some(hash) => self.insert(sender, Mark { valid_until, hash }),
            // The filter is not saved, so any mark may have been in it.
            None => {
                self.raise_floor(sender, valid_until);
                self.filter.fill(u64::MAX);
            }
        }
    }
}
