//! GSS negotiations between two queries. They are the only state that a stranger can leave behind.

use crate::auth::gss::Unfinished;
use crate::auth::{Credential, ShortHash, held};
use crate::key::Secret;
use crate::wire::Name;
use std::collections::VecDeque;
use std::sync::Mutex;

/// One more pushes out the oldest.
const MAX_NEGOTIATIONS: usize = 256;
/// The seconds that a whole negotiation may take.
const PATIENCE: u64 = 60;

/// What the GSS-API library made of one token.
pub(super) struct Step {
    /// A hash of the token and of the algorithm that came with it.
    pub(super) input: ShortHash,
    /// The token that answers it.
    pub(super) output: Secret,
    /// Nothing while more rounds are needed.
    pub(super) key: Option<Credential>,
}

pub(super) struct Negotiation {
    name: Name,
    started: u64,
    pub(super) context: Unfinished,
    pub(super) rounds: u8,
    /// A step whose reply could not be sent, as when it was too long for UDP. Kerberos takes a
    /// token only once, so this is what answers the same query when it comes again.
    pub(super) undelivered: Option<Step>,
}

impl Negotiation {
    pub(super) fn new(name: &Name, now: u64) -> Self {
        let context = Unfinished::default();
        Self { name: name.clone(), started: now, context, rounds: 0, undelivered: None }
    }
}

#[derive(Default)]
pub(super) struct Negotiations(Mutex<VecDeque<Negotiation>>);

impl Negotiations {
    pub(super) fn expire(&self, now: u64) {
        held(self.0.lock()).retain(|own| now.abs_diff(own.started) < PATIENCE);
    }

    /// Takes a negotiation out, so that every path but [`Self::put_back`] releases its context.
    pub(super) fn take(&self, name: &Name) -> Option<Negotiation> {
        let mut all = held(self.0.lock());
        let index = all.iter().position(|own| own.name == *name)?;
        all.remove(index)
    }

    pub(super) fn put_back(&self, negotiation: Negotiation) {
        let mut all = held(self.0.lock());
        if all.len() == MAX_NEGOTIATIONS {
            all.pop_front();
        }
        all.push_back(negotiation);
    }
}
