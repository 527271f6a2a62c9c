//! Taking keys back: `revoke`, `reload`, and which keys stay out afterwards.
//!
//! A key could come back in four ways, and each has its check:
//!
//! | The key | Is kept out by |
//! |---|---|
//! | is being granted during the revocation | [`Revocations::has_one_since`] |
//! | is in a file that was saved before it | [`Revocations::covers`] |
//! | was negotiated under a secret that changed while the server was down | [`Revocations::is_orphan`] |
//! | is in the store, or held by another server | its generation, in `store::revocations` |

use super::table::Table;
use super::{Keyring, taken};
use crate::auth::{Grant, Root, Side, config};
use crate::error::{Result, ensure};
use crate::wire::Name;
use std::collections::{HashMap, HashSet};
use std::path::Path;

/// Where a negotiated key has been kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    File,
    Store,
}

/// The last revocation of one identity.
struct Revocation {
    /// The table's epoch right after it.
    epoch: u64,
    time: u64,
}

/// What this process has revoked. Only the host's own calls make it grow.
#[derive(Default)]
pub(super) struct Revocations {
    by_identity: HashMap<Box<str>, Revocation>,
    last_reload: Option<u64>,
}

impl Revocations {
    pub(super) fn add(&mut self, identity: &str, epoch: u64, now: u64) {
        let earlier = self.by_identity.get(identity).map_or(0, |revocation| revocation.time);
        self.by_identity.insert(identity.into(), Revocation { epoch, time: now.max(earlier) });
    }

    pub(super) fn note_reload(&mut self, now: u64) {
        self.last_reload = Some(now);
    }

    pub(super) fn has_one_since(&self, identity: &str, epoch: u64) -> bool {
        self.by_identity.get(identity).is_some_and(|revocation| revocation.epoch > epoch)
    }

    /// Whether a key that comes from outside this process must not be used.
    pub(super) fn covers(&self, grant: &Grant, source: Source, table: &Table) -> bool {
        // A store has its own record, which needs no clock.
        let revocation = self.by_identity.get(&grant.creator).filter(|_| source == Source::File);
        let was_revoked = revocation.is_some_and(|revocation| grant.origin.time <= revocation.time);
        was_revoked || self.is_orphan(grant, source, table)
    }

    /// Whether the key descends from a configured secret that is not the configured one any more.
    ///
    /// Only a reload says that the configured keys are all there are, so nothing is an orphan
    /// before the first.
    pub(super) fn is_orphan(&self, grant: &Grant, source: Source, table: &Table) -> bool {
        let Some(last_reload) = self.last_reload else { return false };
        if grant.side != Side::Server || !matches!(grant.origin.root, Root::Secret(_)) {
            return false;
        }
        let configured = grant.creator.parse().ok().and_then(|name| table.configured(&name));
        match (configured, source) {
            (Some(key), _) if key.root() == grant.origin.root => false,
            (_, Source::File) => true,
            // Another server may have keys that this one lacks,
            (None, Source::Store) => false,
            // or a newer secret, if it has reloaded since this one did.
            (Some(_), Source::Store) => grant.origin.time < last_reload,
        }
    }
}

/// The identity as a key has it: a name in lower case with its last dot, or a principal as it is.
fn canonical(identity: &str) -> Result<String> {
    ensure!(!identity.is_empty(), Argument, "the identity is empty");
    let is_principal = !identity.ends_with('.') && identity.contains(['@', '/']);
    if is_principal {
        return Ok(identity.into());
    }
    let name = identity.parse::<Name>().map_err(|cause| cause.within("the identity"))?;
    Ok(name.to_lowercase().to_string())
}

impl Keyring {
    /// Ends every key that `identity` has negotiated so far, through any chain and on every server
    /// of the store. It may negotiate again if it can still authenticate.
    pub fn revoke(&self, identity: &str, now: u64) -> Result<()> {
        let identity = canonical(identity)?;
        if let Some(store) = self.0.store.get() {
            store.revoke(&identity, now)?;
        }
        self.0.table.revoke(&identity, now);
        Ok(())
    }

    /// Makes the configured TSIG keys exactly those of the file and its includes, in one step. A
    /// key that is gone or has changed is revoked. If the file is bad, or a key has to be revoked
    /// while the store is down, the configured keys stay as they were.
    pub fn reload(&self, path: &Path, now: u64) -> Result<()> {
        let keys = config::read_with_includes(path)?;
        let mut names = HashSet::new();
        for key in &keys {
            if !names.insert(key.name()) {
                return Err(taken(key.name()));
            }
        }
        let Some(store) = self.0.store.get() else {
            self.0.table.replace_configured(&keys, now);
            return Ok(());
        };

        // The store comes first, so that a reload that fails can be tried again.
        for old in self.0.table.outdated_by(&keys) {
            store.revoke(&old.identity(), now)?;
        }
        // The old secrets worked until this moment, and may just have been used.
        for old in self.0.table.replace_configured(&keys, now) {
            let again = store.revoke(&old.identity(), now);
            let place = format!("the keys are reloaded, but revoke {} again", old.name());
            again.map_err(|cause| cause.within(place))?;
        }
        Ok(())
    }
}
