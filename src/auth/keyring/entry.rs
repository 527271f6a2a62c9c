//! A TSIG key as a keyring holds it.

use crate::auth::{Credential, Grant};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) credential: Credential,
    /// A key has one if it is a copy of what a store holds.
    pub(super) lease: Option<Arc<Lease>>,
}

impl Entry {
    pub(super) fn local(credential: &Credential) -> Self {
        Self { credential: credential.clone(), lease: None }
    }

    /// For a key that the store has just been seen to hold.
    pub(super) fn leased(credential: &Credential, generation: u32, now: u64) -> Self {
        let lease = Lease { generation, confirmed: now.into(), failed: u64::MAX.into() };
        Self { credential: credential.clone(), lease: Some(Arc::new(lease)) }
    }

    pub(super) fn has_expired(&self, now: u64) -> bool {
        self.credential.grant().is_some_and(|grant| grant.has_expired(now))
    }

    /// How many revocations of its creator a store had on record when the key's chain began.
    pub(super) fn generation(&self) -> u32 {
        self.lease.as_ref().map_or(0, |lease| lease.generation)
    }
}

/// The terms of a key that the caller knows to be negotiated.
pub(super) fn grant_of(key: &Credential) -> &Grant {
    key.grant().expect("the key was negotiated")
}

/// How recent our knowledge of a stored key is.
pub(super) struct Lease {
    generation: u32,
    /// The last second in which the store had the key.
    confirmed: AtomicU64,
    /// The last second in which asking the store for it failed.
    failed: AtomicU64,
}

impl Lease {
    pub(super) fn is_younger_than(&self, seconds: u32, now: u64) -> bool {
        now.abs_diff(self.confirmed.load(Relaxed)) < seconds.into()
    }

    pub(super) fn renew(&self, now: u64) {
        self.confirmed.store(now, Relaxed);
    }

    pub(super) fn has_just_failed(&self, now: u64) -> bool {
        self.failed.load(Relaxed) == now
    }

    pub(super) fn note_failure(&self, now: u64) {
        self.failed.store(now, Relaxed);
    }
}

/// The key of a request.
#[derive(Clone)]
pub(in crate::auth) struct Found {
    pub(super) entry: Entry,
    /// The epoch of the keyring that it came from, at the time.
    pub(super) epoch: Option<u64>,
}

impl Found {
    pub(in crate::auth) fn outside_keyring(key: &Credential) -> Self {
        Self { entry: Entry::local(key), epoch: None }
    }

    pub(in crate::auth) fn credential(&self) -> &Credential {
        &self.entry.credential
    }
}
