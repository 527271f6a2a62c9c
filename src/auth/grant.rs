//! The terms of a negotiated key: whose it is, where it comes from, and how long it lasts.

use super::{Credential, ShortHash, next_serial, short_hash};
use crate::arith::random;
use crate::error::{Result, ensure};
use crate::wire::Name;

/// Tells a negotiated key from every other, even from one that had its name before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KeyId(pub(super) ShortHash);

impl KeyId {
    /// Version 1 of the saved format knows a key, and its parent, only by name.
    pub(super) fn from_name(name: &Name) -> Self {
        Self(short_hash(&[name.to_lowercase().as_wire()]))
    }
}

/// From the first second in which a key is valid to the first in which it is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Period {
    pub(crate) inception: u64,
    pub(crate) expiration: u64,
}

impl Period {
    /// For a key that is valid at once. It has no start, so that a server whose clock is behind
    /// takes it too.
    pub(crate) fn until(expiration: u64) -> Self {
        Self { inception: 0, expiration }
    }

    pub(super) fn check(&self, name: &Name, now: u64) -> Result<()> {
        let Self { inception, expiration } = *self;
        ensure!(now >= inception, NotYetValid, "key {name} starts in {} seconds", inception - now);
        ensure!(now < expiration, Expired, "key {name} expired {} seconds ago", now - expiration);
        Ok(())
    }
}

/// Which end of the exchange we were.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Server,
    Client,
}

/// What authenticated the first exchange of a chain of keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    /// The key comes from version 1 of the saved format.
    Unknown,
    /// A configured TSIG key, by the hash of its algorithm and secret.
    Secret(ShortHash),
    /// The other end's SIG(0) key, by the hash of its RDATA.
    PublicKey(ShortHash),
    /// A ticket that ends at this time. No key of the chain may outlast it.
    Kerberos { ticket_end: u64 },
}

/// The start of a chain of keys, which each key of the chain inherits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) root: Root,
    /// When the root was shown.
    pub(crate) time: u64,
}

#[derive(Clone)]
pub(crate) struct Grant {
    pub(crate) id: KeyId,
    /// The identity of the other end of the exchange.
    pub(crate) creator: Box<str>,
    /// The negotiated key that authenticated the exchange, if one did.
    pub(crate) parent: Option<KeyId>,
    pub(crate) side: Side,
    pub(crate) origin: Origin,
    pub(crate) period: Period,
    /// Orders the keys of one process by age. It is not saved.
    pub(super) serial: u64,
}

impl Grant {
    /// The terms of the first key of a chain.
    pub(crate) fn new(creator: &str, side: Side, origin: Origin, period: Period) -> Result<Self> {
        Ok(Self {
            id: KeyId(random::public()?),
            creator: creator.into(),
            parent: None,
            side,
            origin,
            period,
            serial: next_serial(),
        })
    }

    /// The terms of a key from an exchange that `authority` authenticated. The key inherits its
    /// identity, so a whole chain counts against one cap and ends with one revocation.
    pub(crate) fn under(
        authority: &Credential,
        side: Side,
        period: Period,
        now: u64,
    ) -> Result<Self> {
        let Some(parent) = authority.grant() else {
            let origin = Origin { root: authority.root(), time: now };
            return Self::new(&authority.identity(), side, origin, period);
        };
        let mut grant = Self::new(&parent.creator, side, parent.origin, period)?;
        grant.parent = Some(parent.id);
        Ok(grant)
    }

    pub(super) fn has_expired(&self, now: u64) -> bool {
        now >= self.period.expiration
    }

    /// Whether both are the terms of one key, which may have been loaded twice.
    pub(crate) fn is_same_key(&self, other: &Self) -> bool {
        self.id == other.id && self.period.expiration == other.period.expiration
    }
}
