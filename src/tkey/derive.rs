//! The keying material of a Diffie-Hellman exchange (section 4.1).

use crate::error::{Result, error};
use crate::key::{Key, Secret, dh::DhKey};
use md5::{Digest, Md5};
use zeroize::Zeroizing;

/// The DH value XOR (MD5(query data | DH value) | MD5(server data | DH value)), with the shorter
/// of the two padded on the right.
pub(super) fn keying_material(ours: &DhKey, theirs: &DhKey, nonces: [&[u8]; 2]) -> Result<Secret> {
    let value = ours.agree(theirs)?;
    let digest = |nonce| Md5::new_with_prefix(nonce).chain_update(&*value).finalize().into();
    let digests = Zeroizing::<[[u8; 16]; 2]>::new(nonces.map(digest));
    let digests = digests.as_flattened();
    let octet = |i| value.get(i).unwrap_or(&0) ^ digests.get(i).unwrap_or(&0);
    Ok(Vec::from_iter((0..value.len().max(digests.len())).map(octet)).into())
}

impl Key {
    pub(super) fn dh(&self) -> Result<&DhKey> {
        self.material().ok_or_else(|| error!(KeyMismatch, "{self:?} is not a Diffie-Hellman key"))
    }

    /// The keying material of a TKEY Diffie-Hellman exchange. This key has its secret.
    pub fn tkey_derive(
        &self,
        theirs: &Key,
        query_data: &[u8],
        server_data: &[u8],
    ) -> Result<Zeroizing<Vec<u8>>> {
        keying_material(self.dh()?, theirs.dh()?, [query_data, server_data])
    }
}
