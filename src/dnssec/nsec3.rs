//! The hash of a name in NSEC3 (RFC 5155, section 5).

use crate::error::{Result, ensure};
use crate::wire::Name;
use sha1::{Digest, Sha1};

/// The most that RFC 5155, section 10.3 allows with a key of any size.
const MAX_ITERATIONS: u16 = 2500;
/// The record has one octet for the salt's length.
const MAX_SALT_LEN: usize = 255;

impl Name {
    /// The hash of NSEC3's algorithm 1. `iterations` is the record's field, so 0 hashes once, and
    /// is at most 2500. The salt has at most 255 octets.
    pub fn nsec3_hash(&self, salt: &[u8], iterations: u16) -> Result<[u8; 20]> {
        ensure!(salt.len() <= MAX_SALT_LEN, Argument, "the salt is above {MAX_SALT_LEN} octets");
        ensure!(
            iterations <= MAX_ITERATIONS,
            Limit,
            "{iterations} iterations are more than {MAX_ITERATIONS}"
        );
        let salted = |data: &[u8]| Sha1::new_with_prefix(data).chain_update(salt).finalize();
        let mut hash = salted(self.to_lowercase().as_wire());
        for _ in 0..iterations {
            hash = salted(&hash);
        }
        Ok(hash.into())
    }
}
