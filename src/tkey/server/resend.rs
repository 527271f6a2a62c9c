//! The latest replies that granted a key, for a client that did not get one and asks again.

use crate::auth::{Credential, KeyId, Keyring, Mark, held};
use crate::wire::Name;
use std::collections::VecDeque;
use std::sync::Mutex;

/// Each has at most two KEYs that have been checked, so a few KiB.
const MAX_REPLIES: usize = 256;

/// It has nothing but what has been sent.
#[derive(Clone)]
pub(super) struct Granted {
    query: Mark,
    pub(super) name: Name,
    id: KeyId,
    pub(super) body: Vec<u8>,
}

#[derive(Default)]
pub(super) struct RecentGrants(Mutex<VecDeque<Granted>>);

impl RecentGrants {
    pub(super) fn add(&self, query: Mark, key: &Credential, body: Vec<u8>) {
        let Some(grant) = key.grant() else { return };
        let mut recent = held(self.0.lock());
        if recent.len() == MAX_REPLIES {
            recent.pop_front();
        }
        recent.push_back(Granted { query, name: key.name().clone(), id: grant.id, body });
    }

    /// What the first copy of a query got, if the keyring still has that key.
    pub(super) fn find(&self, query: Mark, keyring: &Keyring, now: u64) -> Option<Granted> {
        let granted = held(self.0.lock()).iter().find(|own| own.query == query).cloned()?;
        let key = keyring.find(&granted.name, now).ok()?;
        let is_the_same = key.grant()?.id == granted.id;
        is_the_same.then_some(granted)
    }
}
