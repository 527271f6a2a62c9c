//! Which of a creator's keys makes room for a new one.

use super::entry::grant_of;
use crate::auth::{Credential, Grant, KeyId};
use crate::error::{Error, error};
use crate::wire::Name;
use std::collections::{HashMap, HashSet};

/// A key's place in line. The first to expire comes first, and of those the oldest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) expiration: u64,
    pub(super) serial: u64,
}

impl Place {
    pub(super) fn of(grant: &Grant) -> Self {
        Self { expiration: grant.period.expiration, serial: grant.serial }
    }
}

/// One of a creator's keys, without its secret.
#[derive(Clone, PartialEq)]
pub(super) struct Member {
    pub(super) name: Name,
    pub(super) id: KeyId,
    pub(super) parent: Option<KeyId>,
    pub(super) place: Place,
}

impl Member {
    pub(super) fn of(key: &Credential) -> Self {
        Self::new(key.name(), grant_of(key))
    }

    pub(super) fn new(name: &Name, grant: &Grant) -> Self {
        Self { name: name.clone(), id: grant.id, parent: grant.parent, place: Place::of(grant) }
    }

    pub(super) fn is(&self, grant: &Grant) -> bool {
        self.id == grant.id && self.place.expiration == grant.period.expiration
    }
}

/// Picks the key that goes, and returns its index. `members` are in the order of their places.
///
/// The creator itself may push out any of its keys. A negotiated key, the `signer`, may push out
/// only its own line: the keys that it descends from, those that were made under it, and failing
/// those, itself. It has no say over its siblings, which may be in other hands.
pub(super) fn choose(members: &[Member], signer: Option<&Grant>) -> Option<usize> {
    let Some(signer) = signer else {
        return if members.is_empty() { None } else { Some(0) };
    };
    let ancestors = ancestors(members, signer);
    let is_kin = |key: &Member| ancestors.contains(&key.id) || key.parent == Some(signer.id);
    members.iter().position(is_kin).or_else(|| members.iter().position(|key| key.is(signer)))
}

/// The signer's parent, that key's parent, and so on while they are among the `members`.
fn ancestors(members: &[Member], signer: &Grant) -> HashSet<KeyId> {
    let mut parents: HashMap<_, _> = members.iter().map(|key| (key.id, key.parent)).collect();
    let mut ancestors = HashSet::new();
    let mut next = signer.parent;
    // Each turn uses up a member.
    while let Some(id) = next {
        ancestors.insert(id);
        next = parents.remove(&id).flatten();
    }
    ancestors
}

pub(super) fn no_room(creator: &str) -> Error {
    error!(Limit, "the keyring is at a limit on keys, and no key of {creator} may make room")
}
