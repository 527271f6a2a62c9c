//! Second copies of messages: which are remembered, and where.

use super::Keyring;
use super::seen::{Recollection, Seen, Sender};
use crate::auth::{Mark, held};
use crate::error::Result;
use std::sync::Mutex;

/// How many marks are held exactly. [`Seen`] says what happens beyond that.
const TKEY_QUERY_MARKS: usize = 8192;
const GSS_MARKS: usize = 32_768;

/// A kind of authentic request that may act only once. Its number is its code in a saved file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    TkeyQuery = 1,
    /// GSS-API detects copies only if the client asks for that, and only within one process.
    GssQuery = 2,
    GssUpdate = 3,
    /// An UPDATE under an HMAC or SIG(0), if the host has set the limit.
    Update = 4,
}

impl Kind {
    pub(super) const ALL: [Self; 4] =
        [Self::TkeyQuery, Self::GssQuery, Self::GssUpdate, Self::Update];
}

#[derive(Default)]
pub(super) struct Memory {
    tkey_queries: Mutex<Seen>,
    gss_queries: Mutex<Seen>,
    gss_updates: Mutex<Seen>,
    updates: Mutex<Seen>,
}

impl Memory {
    fn of(&self, kind: Kind) -> &Mutex<Seen> {
        match kind {
            Kind::TkeyQuery => &self.tkey_queries,
            Kind::GssQuery => &self.gss_queries,
            Kind::GssUpdate => &self.gss_updates,
            Kind::Update => &self.updates,
        }
    }

    pub(super) fn recollections(&self, now: u64) -> Vec<(Kind, Recollection)> {
        let mut all = Vec::new();
        for kind in Kind::ALL {
            for item in held(self.of(kind).lock()).recollections(now) {
                all.push((kind, item));
            }
        }
        all
    }

    pub(super) fn recall(&self, kind: Kind, item: Recollection) {
        held(self.of(kind).lock()).recall(item);
    }
}

impl Keyring {
    /// Remembers an authentic request of `identity`, and says whether this is its first copy.
    /// TKEY queries and GSS-signed updates are remembered in the store too, for all its servers.
    pub(crate) fn note(&self, kind: Kind, identity: &str, mark: Mark, now: u64) -> Result<bool> {
        let capacity = match kind {
            Kind::TkeyQuery => TKEY_QUERY_MARKS,
            Kind::GssQuery | Kind::GssUpdate => GSS_MARKS,
            Kind::Update => self.0.limits.replay_records.get() as usize,
        };
        let seen = self.0.copies.of(kind);
        let sender = Sender::of(identity);
        if !held(seen.lock()).note(sender, mark, capacity, now) {
            return Ok(false);
        }
        let is_shared = matches!(kind, Kind::TkeyQuery | Kind::GssUpdate);
        let Some(store) = self.0.store.get().filter(|_| is_shared) else { return Ok(true) };
        let is_first = store.note(mark);
        if !matches!(is_first, Ok(true)) {
            // This server has not acted, and the one that has may yet take its mark back.
            held(seen.lock()).forget(sender, mark);
        }
        is_first
    }

    /// Takes back the mark of a TKEY query that had no effect, so that it may be sent again.
    pub(crate) fn forget_tkey_query(&self, identity: &str, mark: Mark) {
        if let Some(store) = self.0.store.get() {
            // If this fails, the client has to make a new query.
            let _ = store.forget(mark);
        }
        held(self.0.copies.of(Kind::TkeyQuery).lock()).forget(Sender::of(identity), mark);
    }
}
