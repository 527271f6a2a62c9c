//! What servers keep in the store that they share.
//!
//! A store can only add a value if its name is absent, get one, and remove one. A key is kept
//! under its own name. All that the servers have to agree on besides is kept in *notes*, under
//! names below `keyrr.invalid.`, which no client can be granted.

mod keys;
mod revocations;
mod slots;

use super::room::Member;
use crate::arith::random;
use crate::auth::{Mark, held, short_hash};
use crate::error::{Error, Result, ensure, error};
use crate::key::Secret;
use crate::wire::Name;
use std::sync::Mutex;
use zeroize::Zeroizing;

/// The most octets in a value.
pub(crate) const MAX_VALUE_LEN: usize = 1 << 16;
const NOTES_DOMAIN: &[u8] = b"\x05keyrr\x07invalid\0";
/// The value of a note that says all by being there.
const PRESENT: &[u8] = &[1];

/// Where several servers keep their negotiated keys. Names are in lower case. Values hold secrets.
pub trait Store: Send + Sync {
    /// Adds a value if the name is absent, in one atomic step, and says whether it was. The value
    /// is of no use from `expiration` on, and the name should then become free.
    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool>;

    /// The value of a name.
    fn get(&self, name: &Name) -> Result<Option<Zeroizing<Vec<u8>>>>;

    /// Removes a name, and says whether it was there.
    fn remove(&self, name: &Name) -> Result<bool>;
}

/// Whether a name is one that a note could have.
pub(super) fn is_reserved(name: &Name) -> bool {
    name.suffix(2).eq_ignore_ascii_case(NOTES_DOMAIN)
}

/// `HASH.TOPIC.keyrr.invalid.`, where the hash is of what the note is about.
fn note_name(topic: &str, subject: &[&[u8]]) -> Name {
    let hash = u128::from_be_bytes(short_hash(subject));
    format!("{hash:032x}.{topic}.keyrr.invalid").parse().expect("it is a name")
}

/// The name of a note about one key.
fn key_note_name(topic: &str, key: &Member) -> Name {
    note_name(topic, &[&key.id.0, &key.place.expiration.to_be_bytes()])
}

/// Whatever goes wrong with a store, it is this server's failure and not the client's.
fn failed(cause: Error) -> Error {
    error!(Io, "the key store: {cause}")
}

/// The look-ups that strangers have caused in one second.
#[derive(Default)]
struct Spent {
    second: u64,
    lookups: u32,
}

pub(super) struct SharedStore {
    store: Box<dyn Store>,
    spent: Mutex<Spent>,
}

impl SharedStore {
    pub(super) fn new(store: Box<dyn Store>) -> Self {
        Self { store, spent: Mutex::default() }
    }

    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool> {
        self.store.add(name, value, expiration).map_err(failed)
    }

    fn get(&self, name: &Name) -> Result<Option<Secret>> {
        self.store.get(name).map_err(failed)
    }

    fn remove(&self, name: &Name) -> Result<bool> {
        self.store.remove(name).map_err(failed)
    }

    fn holds(&self, name: &Name, value: &[u8]) -> Result<bool> {
        Ok(self.get(name)?.is_some_and(|stored| *stored == value))
    }

    /// Adds a value that no other caller could have made, and says whether the name is now ours.
    ///
    /// A store's answer can get lost after the value went in. A store that then tries again finds
    /// the name taken, by this very value. One that gives up leaves a value that nobody knows of.
    fn claim(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool> {
        let claimed = match self.add(name, value, expiration) {
            Ok(false) => self.holds(name, value),
            other => other,
        };
        if claimed.is_err() && self.holds(name, value).unwrap_or(false) {
            let _ = self.remove(name);
        }
        claimed
    }

    /// Says whether we are the first to ask for a name.
    fn claim_name(&self, name: &Name, expiration: u64) -> Result<bool> {
        self.claim(name, &random::public::<16>()?, expiration)
    }

    /// Remembers a message, and says whether this is its first copy on any server.
    pub(super) fn note(&self, mark: Mark) -> Result<bool> {
        self.claim_name(&note_name("message", &[&mark.hash]), Mark::expiration(mark.valid_until))
    }

    pub(super) fn forget(&self, mark: Mark) -> Result<bool> {
        self.remove(&note_name("message", &[&mark.hash]))
    }

    /// The number of the first request that any server had under a GSS key. `own` is the first
    /// that this one has had.
    pub(super) fn first_request(&self, key: &Member, own: u64) -> Result<u64> {
        let name = key_note_name("first", key);
        if self.add(&name, &own.to_be_bytes(), key.place.expiration)? {
            return Ok(own);
        }
        let stored = self.get(&name)?.and_then(|value| value.as_slice().try_into().ok());
        Ok(stored.map_or(own, u64::from_be_bytes))
    }

    /// Counts a look-up that a stranger causes, unless this second's `budget` is spent.
    pub(super) fn spend_lookup(&self, budget: u32, now: u64) -> Result<()> {
        let mut spent = held(self.spent.lock());
        // Threads disagree a little on the time. Only a clock that was set back goes further.
        let was_set_back = spent.second.saturating_sub(now) > 2;
        if now > spent.second || was_set_back {
            *spent = Spent { second: now, lookups: 0 };
        }
        let is_left = spent.lookups < budget;
        ensure!(is_left, Limit, "this second's {budget} look-ups in the key store are spent");
        spent.lookups += 1;
        Ok(())
    }
}
