//! Revocations that every server sees, whatever its clock says.
//!
//! The revocations of an identity are numbered from 1, and each leaves a note. A chain of keys
//! belongs to the *generation* in which it began: the number of notes that there were. It is revoked
//! once there is one more.

use super::{PRESENT, SharedStore, note_name};
use crate::error::{Result, error};
use crate::wire::{Name, serial};

/// A note has to outlast every key that it ends, and leave no gap below later notes. So it is
/// kept for as long as any key can last, which is 68 years.
const NOTE_SECONDS: u32 = serial::MAX_PERIOD;

/// The note that ends a generation.
fn ending(identity: &str, generation: u32) -> Name {
    note_name("revoked", &[identity.as_bytes(), &generation.to_be_bytes()])
}

impl SharedStore {
    pub(in crate::auth::keyring) fn is_revoked(
        &self,
        identity: &str,
        generation: u32,
    ) -> Result<bool> {
        Ok(self.get(&ending(identity, generation))?.is_some())
    }

    /// The first generation that is not revoked. It takes one look-up for an identity that has never
    /// been revoked, and at most 64.
    pub(in crate::auth::keyring) fn current_generation(&self, identity: &str) -> Result<u32> {
        // All below `low` are revoked, and at the end of this loop `high` is not.
        let mut low = 0;
        let mut high = 0u32;
        while self.is_revoked(identity, high)? {
            let too_many = || error!(Io, "the key store has too many revocations of {identity}");
            low = high.checked_add(1).ok_or_else(too_many)?;
            high = high.saturating_add(low);
        }
        while low < high {
            let middle = low + (high - low) / 2;
            if self.is_revoked(identity, middle)? {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(high)
    }

    pub(in crate::auth::keyring) fn revoke(&self, identity: &str, now: u64) -> Result<()> {
        let generation = self.current_generation(identity)?;
        // If the name is taken, another server has just done the same.
        self.add(&ending(identity, generation), PRESENT, now.saturating_add(NOTE_SECONDS.into()))?;
        Ok(())
    }
}
