//! What is remembered of a message, to know a second copy of it.

use super::{ShortHash, USUAL_SKEW, short_hash};
use crate::arith::ct::declassify;

/// Marks sort by the time until which they matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark {
    /// The last second in which the message passes the check of its time.
    pub(super) valid_until: u64,
    pub(super) hash: ShortHash,
}

impl Mark {
    /// `protected` holds only octets that nobody can change without the key. The message's ID,
    /// the spelling of the TSIG's names, the length of its MAC and an ECDSA signature are not such.
    pub(crate) fn new(protected: &[&[u8]], valid_until: u64) -> Self {
        let mut hash = short_hash(protected);
        // Whoever has seen the message can compute it.
        declassify(&mut hash);
        Self { valid_until, hash }
    }

    /// When the mark may be dropped. That is a while after it stops mattering, since the next
    /// thread or server to see a copy may have a clock that is behind.
    pub(super) fn expiration(valid_until: u64) -> u64 {
        valid_until.saturating_add(u64::from(USUAL_SKEW) + 1)
    }
}
