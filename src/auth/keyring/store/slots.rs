//! The cap on a creator's keys, across all servers.
//!
//! A creator has as many *slots* as its cap, each a note, and every key of its takes one. A slot is
//! free if it is absent, or if the key that it names is gone. So deleting a key need not touch its
//! slot, and a server that fails half way leaves nothing to repair.

use super::{SharedStore, failed, note_name};
use crate::arith::random;
use crate::auth::keyring::format::{put_optional_hash, read_optional_hash};
use crate::auth::keyring::room::{self, Member, Place};
use crate::auth::{Grant, KeyId};
use crate::error::{Result, error};
use crate::wire::{Name, Reader};

/// How often a server tries again when others take the room that it has made.
const MAX_ATTEMPTS: usize = 4;

/// A slot that a live key has.
struct Taken {
    slot: Name,
    holder: Member,
}

enum Search {
    /// The key has a slot now.
    Done,
    /// Each slot had a live key, or was lost to another server.
    Full(Vec<Taken>),
}

pub(in crate::auth::keyring) struct Slots<'a> {
    store: &'a SharedStore,
    creator: &'a str,
    /// Each generation has slots of its own, so a revocation frees them all.
    generation: u32,
    count: u64,
}

impl SharedStore {
    pub(in crate::auth::keyring) fn slots<'a>(
        &'a self,
        creator: &'a str,
        generation: u32,
        cap: usize,
    ) -> Slots<'a> {
        Slots { store: self, creator, generation, count: cap as u64 }
    }
}

impl Slots<'_> {
    /// Gives a slot to a key that is already stored. If none is free, [`room::choose`] says which
    /// key is ended for it, and `on_end` is told.
    pub(in crate::auth::keyring) fn take(
        &self,
        key: &Member,
        signer: Option<&Grant>,
        now: u64,
        on_end: impl Fn(&Member),
    ) -> Result<()> {
        for _ in 0..MAX_ATTEMPTS {
            let Search::Full(mut taken) = self.search(key, now)? else { return Ok(()) };
            if (taken.len() as u64) < self.count {
                continue;
            }
            taken.sort_by_key(|own| own.holder.place);
            let members: Vec<Member> = taken.iter().map(|own| own.holder.clone()).collect();
            let chosen =
                room::choose(&members, signer).ok_or_else(|| room::no_room(self.creator))?;
            let Taken { slot, holder } = &taken[chosen];
            self.store.end(holder, now)?;
            on_end(holder);
            if self.take_over(slot, holder, key, now)? {
                return Ok(());
            }
        }
        Err(error!(Io, "the key store: other servers keep taking the room of {}", self.creator))
    }

    pub(in crate::auth::keyring) fn take_if_free(&self, key: &Member, now: u64) -> Result<()> {
        self.search(key, now)?;
        Ok(())
    }

    /// Looks at each slot once, from a random one on, and takes the first that is free. That costs a
    /// few look-ups, unless the creator is near its cap. At the cap it costs two for each slot.
    fn search(&self, key: &Member, now: u64) -> Result<Search> {
        let start = u64::from(u32::from_be_bytes(random::public()?));
        let mut taken = Vec::new();
        for step in 0..self.count {
            let slot = self.slot_name((start + step) % self.count);
            let is_ours = match self.store.get(&slot)? {
                None => self.store.claim(&slot, &encode(key), key.place.expiration)?,
                Some(value) => {
                    let holder = decode(&value).map_err(failed)?;
                    if self.store.has(&holder, now)? {
                        taken.push(Taken { slot, holder });
                        continue;
                    }
                    self.take_over(&slot, &holder, key, now)?
                }
            };
            if is_ours {
                return Ok(Search::Done);
            }
        }
        Ok(Search::Full(taken))
    }

    /// Takes the slot of a key that is gone, unless another server is quicker.
    fn take_over(&self, slot: &Name, gone: &Member, key: &Member, now: u64) -> Result<bool> {
        let store = self.store;
        let taken = store.with_lock_on(gone, now, || {
            if store.holds(slot, &encode(gone))? {
                store.remove(slot)?;
            }
            store.claim(slot, &encode(key), key.place.expiration)
        })?;
        Ok(taken == Some(true))
    }

    fn slot_name(&self, index: u64) -> Name {
        let generation = self.generation.to_be_bytes();
        note_name("slot", &[self.creator.as_bytes(), &generation, &index.to_be_bytes()])
    }
}

fn encode(key: &Member) -> Vec<u8> {
    let mut value = key.name.as_wire().to_vec();
    value.extend(key.id.0);
    put_optional_hash(&mut value, key.parent.map(|parent| parent.0));
    value.extend(key.place.expiration.to_be_bytes());
    value.extend(key.place.serial.to_be_bytes());
    value
}

fn decode(value: &[u8]) -> Result<Member> {
    let mut reader = Reader::new(value);
    let key = Member {
        name: Name::from_wire(reader.name("a slot's key")?)?,
        id: KeyId(reader.array("a slot's ID")?),
        parent: read_optional_hash(&mut reader, "a slot's parent")?.map(KeyId),
        place: Place {
            expiration: reader.u64("a slot's expiration")?,
            serial: reader.u64("a slot's serial")?,
        },
    };
    reader.finish("a slot")?;
    Ok(key)
}
