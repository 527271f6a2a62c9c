//! A keyring that has a store. The store is then the authority on negotiated keys, and the table
//! a cache of it. No lock is held while the store is called.

use super::entry::{Entry, grant_of};
use super::format::SavedKey;
use super::revocation::Source;
use super::room::Member;
use super::store::{self, SharedStore, Store};
use super::{Applicant, Keyring};
use crate::auth::{Credential, gss};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::wire::Name;

fn exported(key: &Credential, generation: u32) -> Result<SavedKey> {
    let saved = SavedKey::of(key, generation)?;
    saved.ok_or_else(|| error!(Io, "the context of key {} cannot be exported", key.name()))
}

impl Keyring {
    /// Keeps negotiated keys in `store` from now on, and puts those that are already held into it.
    /// A keyring takes one store, once.
    pub fn set_store(&self, store: impl Store + 'static) -> Result<()> {
        let has_one = || error!(State, "the keyring already has a store");
        if self.0.store.get().is_some() {
            return Err(has_one());
        }
        let store = SharedStore::new(Box::new(store));
        // This call is not given the time. With 0, no key counts as expired.
        let now = 0;
        for entry in self.0.table.negotiated() {
            match self.put_back(&store, &entry.credential, entry.generation(), now) {
                Err(cause) if cause.kind() == ErrorKind::Exists => {}
                other => other?,
            }
        }
        self.0.store.set(store).map_err(|_| has_one())
    }

    /// Puts a new key into the store, within its creator's cap, and holds a copy.
    pub(super) fn publish(
        &self,
        store: &SharedStore,
        key: &Credential,
        applicant: &Applicant,
        now: u64,
    ) -> Result<()> {
        let creator = &grant_of(key).creator;
        let generation = match &applicant.signer {
            None => store.current_generation(creator)?,
            // Our copy of the signer may be a few seconds old.
            Some(signer) => {
                let is_revoked = store.is_revoked(creator, signer.generation())?;
                ensure!(!is_revoked, Policy, "{creator} has been revoked");
                signer.generation()
            }
        };
        store.put(exported(key, generation)?, now)?;
        let result = self.count_and_hold(store, key, generation, applicant, now);
        if result.is_err() {
            // If this fails too, the key expires in the store, and its client is told of no key.
            let _ = store.remove_exactly(&Member::of(key), now);
        }
        result
    }

    fn count_and_hold(
        &self,
        store: &SharedStore,
        key: &Credential,
        generation: u32,
        applicant: &Applicant,
        now: u64,
    ) -> Result<()> {
        let caps = self.0.limits.caps();
        let signer = applicant.signer.as_ref().map(|signer| grant_of(&signer.credential));
        let slots = store.slots(&grant_of(key).creator, generation, caps.per_creator);
        slots.take(&Member::of(key), signer, now, |ended| {
            self.0
                .table
                .remove_if(&ended.name, |held| held.grant().is_some_and(|own| ended.is(own)));
        })?;
        self.0.table.cache(Entry::leased(key, generation, now), applicant.since, caps, now)?;
        Ok(())
    }

    /// Puts a key from a file into the store, and holds what the store then has under its name.
    pub(super) fn adopt(
        &self,
        store: &SharedStore,
        key: &Credential,
        generation: u32,
        now: u64,
    ) -> Result<()> {
        self.check_free(key.name(), now)?;
        let result = self.put_back(store, key, generation, now);
        self.fetch(store, key.name(), now)?;
        result
    }

    /// Puts a key that is not new into the store, unless the store has seen its end. It counts
    /// against its creator's cap if there is room, and pushes out no other key.
    fn put_back(
        &self,
        store: &SharedStore,
        key: &Credential,
        generation: u32,
        now: u64,
    ) -> Result<()> {
        let creator = &grant_of(key).creator;
        let member = Member::of(key);
        // A key that is still there has its slot, and must not take a second.
        if store.has(&member, now)? {
            return Ok(());
        }
        if store.has_ended(&member)? || store.is_revoked(creator, generation)? {
            return Ok(());
        }
        store.put(exported(key, generation)?, now)?;
        let cap = self.0.limits.caps().per_creator;
        store.slots(creator, generation, cap).take_if_free(&member, now)
    }

    /// A configured key, or else what the store has now.
    pub(super) fn fetch(
        &self,
        store: &SharedStore,
        name: &Name,
        now: u64,
    ) -> Result<Option<Entry>> {
        let table = &self.0.table;
        let since = table.epoch();
        let held = table.get(name);
        if held.as_ref().is_some_and(|entry| entry.credential.grant().is_none()) {
            return Ok(held);
        }
        let stored = store.find(name, now)?;
        let Some(saved) = stored.filter(|own| !table.has_revoked(&own.grant, Source::Store)) else {
            if let Some(stale) = held {
                table.remove(&stale.credential);
            }
            return Ok(None);
        };

        let generation = saved.generation;
        // The copy that is held comes first, since a GSS context changes as it is used.
        let credential = match held {
            Some(entry) if grant_of(&entry.credential).is_same_key(&saved.grant) => {
                if let Some(lease) = &entry.lease {
                    lease.renew(now);
                    return Ok(Some(entry));
                }
                entry.credential
            }
            _ => store.open(saved)?,
        };
        let entry = Entry::leased(&credential, generation, now);
        // A key that finds no room in the table still serves this message.
        Ok(Some(table.cache(entry.clone(), since, self.0.limits.caps(), now).unwrap_or(entry)))
    }

    /// Brings `held`, which is what the table has for `name`, up to date for a request that is not
    /// authenticated yet. A stranger picks the name, so what that can make the store do is bounded.
    pub(super) fn confirm(
        &self,
        store: &SharedStore,
        held: Option<Entry>,
        name: &Name,
        now: u64,
    ) -> Result<Option<Entry>> {
        let limits = &self.0.limits;
        let Some(entry) = held else {
            if store::is_reserved(name) {
                return Ok(None);
            }
            store.spend_lookup(limits.store_lookups.get(), now)?;
            return self.fetch(store, name, now);
        };
        if entry.credential.grant().is_none() {
            return Ok(Some(entry));
        }
        let Some(lease) = &entry.lease else {
            // It has been held since before there was a store.
            return self.fetch(store, name, now);
        };
        if lease.is_younger_than(limits.store_seconds.get(), now) {
            return Ok(Some(entry));
        }
        // Every thread that meets an old lease asks, outside the budget: the first answer renews
        // the lease or ends it. Only after a failure could the asking go on.
        if lease.has_just_failed(now) {
            store.spend_lookup(limits.store_lookups.get(), now)?;
        }
        let fetched = self.fetch(store, name, now);
        if fetched.is_err() {
            lease.note_failure(now);
        }
        fetched
    }

    /// Call it for each authentic request under a GSS key, with its MAC. See `Context::catch_up`.
    pub(in crate::auth) fn keep_replies_in_step(&self, key: &Credential, mac: &[u8]) {
        let Some(store) = self.0.store.get() else { return };
        let Some(context) = key.tsig_key().and_then(|key| key.gss_context()) else { return };
        let Some(request) = gss::token::mic_number(mac) else { return };
        // Without the store's answer the replies are still authentic, if out of sequence.
        let first_request = || store.first_request(&Member::of(key), request).unwrap_or(request);
        context.catch_up(request, first_request);
    }
}
