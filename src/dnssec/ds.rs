//! The DS record of a key (RFC 4034, section 5).

use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::Reader;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha384};

// The digest types (RFC 4034, RFC 4509 and RFC 6605).
const SHA1: u8 = 1;
const SHA256: u8 = 2;
const SHA384: u8 = 4;

impl Key {
    /// DS RDATA with digest type 1 (SHA-1), 2 (SHA-256) or 4 (SHA-384).
    pub fn ds(&self, digest_type: u8) -> Result<Vec<u8>> {
        let mut rdata = self.tag().to_be_bytes().to_vec();
        rdata.extend([self.algorithm(), digest_type]);
        rdata.extend(self.ds_digest(digest_type)?);
        Ok(rdata)
    }

    /// Checks that DS RDATA is of this key, under its owner. The error is `KeyMismatch` if not,
    /// `Unsupported` for a digest type that [`Self::ds`] does not know, or `Malformed`.
    pub fn match_ds(&self, rdata: &[u8]) -> Result<()> {
        let mut reader = Reader::new(rdata);
        let tag = reader.u16("the key tag")?;
        let algorithm = reader.u8("the algorithm")?;
        let digest_type = reader.u8("the digest type")?;
        let digest = reader.rest();
        ensure!(!digest.is_empty(), Malformed, "the digest is missing");

        let own = self.ds_digest(digest_type)?;
        let len = digest.len();
        ensure!(len == own.len(), Malformed, "the digest has {len} octets and not {}", own.len());
        let names_this_key = tag == self.tag() && algorithm == self.algorithm();
        ensure!(
            names_this_key,
            KeyMismatch,
            "the DS is of another key, algorithm {algorithm} tag {tag}"
        );
        ensure!(digest == own, KeyMismatch, "the DS has the digest of another key or owner");
        Ok(())
    }

    fn ds_digest(&self, digest_type: u8) -> Result<Vec<u8>> {
        let data = [self.owner().to_lowercase().as_wire(), self.rdata()].concat();
        match digest_type {
            SHA1 => Ok(Sha1::digest(data).to_vec()),
            SHA256 => Ok(Sha256::digest(data).to_vec()),
            SHA384 => Ok(Sha384::digest(data).to_vec()),
            _ => Err(error!(Unsupported, "digest type {digest_type} is not 1, 2 or 4")),
        }
    }
}
