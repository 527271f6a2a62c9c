//! The keying material of a Diffie-Hellman exchange (section 4.1).

use crate::error::{Result, error};
use crate::key::{Key, Secret, dh::DhKey};
use md5::{Digest, Md5};
use zeroize::Zeroizing;

const MD5_LEN: usize = 16;

/// The key data of the two TKEY records.
pub(super) struct Nonces<'a> {
    pub(super) query: &'a [u8],
    pub(super) server: &'a [u8],
}

/// The DH value XOR (MD5(query data | DH value) | MD5(server data | DH value)), with the shorter
/// of the two padded on the right.
pub(super) fn keying_material(ours: &DhKey, theirs: &DhKey, nonces: Nonces<'_>) -> Result<Secret> {
    let value = ours.agree(theirs)?;
    let digest = |nonce| {
        let hash = Md5::new_with_prefix(nonce).chain_update(&*value);
        Zeroizing::<[u8; MD5_LEN]>::new(hash.finalize().into())
    };
    let mut material = Secret::new(vec![0; value.len().max(2 * MD5_LEN)]);
    material[..MD5_LEN].copy_from_slice(&*digest(nonces.query));
    material[MD5_LEN..2 * MD5_LEN].copy_from_slice(&*digest(nonces.server));
    for (octet, of_value) in material.iter_mut().zip(value.iter()) {
        *octet ^= of_value;
    }
    Ok(material)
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
        let nonces = Nonces { query: query_data, server: server_data };
        keying_material(self.dh()?, theirs.dh()?, nonces)
    }
}
