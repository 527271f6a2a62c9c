//! Putting keys into the store, finding them, and ending them.

use super::{MAX_VALUE_LEN, PRESENT, SharedStore, failed, is_reserved, key_note_name, note_name};
use crate::auth::Credential;
use crate::auth::keyring::format::{Contents, SavedKey};
use crate::auth::keyring::room::Member;
use crate::auth::keyring::taken;
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use crate::wire::Name;
use sha2::{Digest, Sha256};

/// A secret above this size goes into values of its own, of this size. That leaves room in a key's
/// value for its terms. A GSS context can be several times as large as its client's token.
const PART_LEN: usize = MAX_VALUE_LEN - 4096;
const MAX_PARTS: usize = 16;
/// If a server dies while it holds a lock, the lock lasts this long. It allows for the store's
/// clock being ahead of ours.
const LOCK_SECONDS: u64 = 360;

/// `digest` is that of the whole secret.
fn part_name(digest: &[u8], index: u8) -> Name {
    note_name("part", &[digest, &[index]])
}

impl SharedStore {
    /// Adds a key, unless a live one has its name.
    pub(in crate::auth::keyring) fn put(&self, mut key: SavedKey, now: u64) -> Result<()> {
        let name = key.name.clone();
        let expiration = key.grant.period.expiration;
        if key.secret.len() > PART_LEN {
            self.put_parts(&mut key)?;
        }
        let value = Contents { keys: vec![key], marks: Vec::new() }.encode();
        if self.claim(&name, &value, expiration)? {
            return Ok(());
        }
        // A key that has been revoked or has expired may still be there.
        if let Some(holder) = self.read(&name, now)? {
            if self.is_live(&holder, now)? {
                return Err(taken(&name));
            }
            self.remove_exactly(&holder.member(), now)?;
        }
        if self.claim(&name, &value, expiration)? { Ok(()) } else { Err(taken(&name)) }
    }

    /// Stores the secret in parts, and leaves its digest in its place.
    fn put_parts(&self, key: &mut SavedKey) -> Result<()> {
        let parts = key.secret.len().div_ceil(PART_LEN);
        ensure!(parts <= MAX_PARTS, Io, "key {} is too large for a store", key.name);
        let digest = Sha256::digest(&*key.secret);
        for (index, part) in (0..).zip(key.secret.chunks(PART_LEN)) {
            self.add(&part_name(&digest, index), part, key.grant.period.expiration)?;
        }
        key.parts = parts as u8;
        key.secret = Secret::new(digest.to_vec());
        Ok(())
    }

    /// Whatever key is stored under a name.
    fn read(&self, name: &Name, now: u64) -> Result<Option<SavedKey>> {
        if is_reserved(name) {
            return Ok(None);
        }
        let Some(value) = self.get(&name.to_lowercase())? else { return Ok(None) };
        let key = Contents::decode(&value, now).map_err(failed)?.keys.pop();
        let is_right = key.as_ref().is_some_and(|key| key.name == *name);
        ensure!(is_right, Io, "the key store: {name} has another's value");
        Ok(key)
    }

    fn is_live(&self, key: &SavedKey, now: u64) -> Result<bool> {
        Ok(!key.grant.has_expired(now) && !self.is_revoked(&key.grant.creator, key.generation)?)
    }

    /// The key of a name, unless it has expired or been revoked.
    pub(in crate::auth::keyring) fn find(&self, name: &Name, now: u64) -> Result<Option<SavedKey>> {
        match self.read(name, now)? {
            Some(key) if self.is_live(&key, now)? => Ok(Some(key)),
            _ => Ok(None),
        }
    }

    /// Makes a key that was found usable.
    pub(in crate::auth::keyring) fn open(&self, mut key: SavedKey) -> Result<Credential> {
        if key.parts > 0 {
            let mut parts = Vec::new();
            for index in 0..key.parts {
                parts.push(self.get(&part_name(&key.secret, index))?.unwrap_or_default());
            }
            let parts: Vec<&[u8]> = parts.iter().map(|part| part.as_slice()).collect();
            let secret = Secret::new(parts.concat());
            let is_whole = Sha256::digest(&*secret)[..] == key.secret[..];
            ensure!(is_whole, Io, "the key store: a part of key {} is missing", key.name);
            key.parts = 0;
            key.secret = secret;
        }
        key.open().map_err(failed)
    }

    /// Whether this very key is stored and has not expired.
    pub(in crate::auth::keyring) fn has(&self, key: &Member, now: u64) -> Result<bool> {
        if now >= key.place.expiration {
            return Ok(false);
        }
        Ok(self.read(&key.name, now)?.is_some_and(|stored| key.is(&stored.grant)))
    }

    /// Removes this very key, and leaves a note so that no saved file brings it back. Says whether
    /// it was there.
    pub(in crate::auth::keyring) fn end(&self, key: &Member, now: u64) -> Result<bool> {
        self.add(&key_note_name("ended", key), PRESENT, key.place.expiration)?;
        self.remove_exactly(key, now)
    }

    /// Like [`Self::end`], for whatever has the name, even a value that does not parse.
    pub(in crate::auth::keyring) fn end_by_name(&self, name: &Name) -> Result<bool> {
        if is_reserved(name) {
            return Ok(false);
        }
        let name = &name.to_lowercase();
        let Some(value) = self.get(name)? else { return Ok(false) };
        let key = Contents::decode(&value, 0).ok().and_then(|mut contents| contents.keys.pop());
        let Some(key) = key else { return self.remove(name) };
        self.add(&key_note_name("ended", &key.member()), PRESENT, key.grant.period.expiration)?;
        self.remove_with_parts(name, &key)
    }

    pub(in crate::auth::keyring) fn has_ended(&self, key: &Member) -> Result<bool> {
        Ok(self.get(&key_note_name("ended", key))?.is_some())
    }

    /// Removes this very key, and no other that has taken its name.
    pub(in crate::auth::keyring) fn remove_exactly(&self, key: &Member, now: u64) -> Result<bool> {
        let removed = self.with_lock_on(key, now, || match self.read(&key.name, now)? {
            Some(stored) if key.is(&stored.grant) => self.remove_with_parts(&key.name, &stored),
            _ => Ok(false),
        })?;
        removed.ok_or_else(|| error!(Io, "the key store: another server is removing {}", key.name))
    }

    fn remove_with_parts(&self, name: &Name, key: &SavedKey) -> Result<bool> {
        let was_there = self.remove(name)?;
        for index in 0..key.parts {
            // A part that is left behind expires with its key.
            let _ = self.remove(&part_name(&key.secret, index));
        }
        Ok(was_there)
    }

    /// Runs `action` unless another caller holds the lock on `key`.
    ///
    /// A store removes by name, whatever the value. So "remove it if it is still this key's" takes a
    /// get and a remove. Only the holder of the lock does that, so nobody frees the name in between
    /// for a newer value to take.
    pub(super) fn with_lock_on<R>(
        &self,
        key: &Member,
        now: u64,
        action: impl FnOnce() -> Result<R>,
    ) -> Result<Option<R>> {
        let lock = key_note_name("lock", key);
        if !self.claim_name(&lock, now.saturating_add(LOCK_SECONDS))? {
            return Ok(None);
        }
        let result = action();
        // If this fails twice, the lock expires.
        let _ = self.remove(&lock).or_else(|_| self.remove(&lock));
        result.map(Some)
    }
}
