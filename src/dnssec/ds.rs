//! The DS record of a key (RFC 4034, section 5).

use crate::error::{Result, error};
use crate::key::Key;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384};

impl Key {
    /// DS RDATA with digest type 1 (SHA-1), 2 (SHA-256) or 4 (SHA-384).
    pub fn ds(&self, digest_type: u8) -> Result<Vec<u8>> {
        let data = [self.owner().to_lowercase().as_wire(), self.rdata()].concat();
        let digest = match digest_type {
            1 => Sha1::digest(data).to_vec(),
            2 => Sha256::digest(data).to_vec(),
            4 => Sha384::digest(data).to_vec(),
            _ => return Err(error!(Unsupported, "digest type {digest_type} is not 1, 2 or 4")),
        };
        Ok([&self.tag().to_be_bytes()[..], &[self.algorithm(), digest_type], &digest].concat())
    }
}
