//! What a family of algorithms provides to a key.

use crate::error::{Error, Result, error};
use std::{any::Any, sync::Arc};
use zeroize::Zeroizing;

/// Secret octets, wiped when dropped.
pub(crate) type Secret = Zeroizing<Vec<u8>>;

/// A fresh key pair, and the key field that goes into its RDATA.
pub(crate) type Generated = (Arc<dyn Material>, Vec<u8>);

/// The named numbers of a private key file, as BIND calls them.
pub(crate) type Fields = Vec<(&'static str, Secret)>;

/// A checked public key, perhaps with its private half. It never changes, but for cached tables.
pub(crate) trait Material: Any + Send + Sync {
    /// The size of the modulus or field.
    fn bits(&self) -> u32;

    /// The base-2 logarithm of the work that the best known attack takes.
    fn security_bits(&self) -> u32;

    fn has_secret(&self) -> bool;

    /// The scalar, exponent or seed that [`Self::with_secret`] takes.
    fn secret(&self) -> Option<Secret>;

    /// This key with `secret`, once that is shown to belong to it.
    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>>;

    /// What a private key file needs to have for [`Self::with_fields`].
    fn field_names(&self) -> &'static [&'static str] {
        &["PrivateKey"]
    }

    /// What goes into a private key file.
    fn fields(&self) -> Result<Fields> {
        Ok(vec![(self.field_names()[0], self.secret().ok_or_else(no_secret)?)])
    }

    /// Like [`Self::with_secret`], given a value for each of [`Self::field_names`].
    fn with_fields(&self, values: &[Secret]) -> Result<Arc<dyn Material>> {
        self.with_secret(&values[0])
    }

    /// A fresh pair on the same curve or group, or of the same size.
    fn generate_like(&self) -> Result<Generated>;

    /// Builds tables that speed up later calls.
    fn prepare(&self) {}

    /// The size of every signature by this key.
    fn signature_len(&self) -> Result<usize> {
        Err(cannot_sign())
    }

    /// Writes [`Self::signature_len`] octets.
    fn sign(&self, _data: &[u8], _out: &mut [u8]) -> Result<()> {
        Err(cannot_sign())
    }

    /// Writes one signature for each message, end to end.
    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let slots = out.chunks_exact_mut(self.signature_len()?);
        messages.iter().zip(slots).try_for_each(|(data, slot)| self.sign(data, slot))
    }

    /// Turns an external signer's signature into the one form that verifies.
    fn normalize(&self, _signature: &mut [u8]) {}

    /// Whether a signature of [`Self::signature_len`] octets is right.
    fn verify(&self, _data: &[u8], _signature: &[u8]) -> bool {
        false
    }
}

fn cannot_sign() -> Error {
    error!(Unsupported, "keyrr has no signatures for the key's algorithm")
}

pub(crate) fn wrong_secret() -> Error {
    error!(KeyMismatch, "the private key does not belong to the public key")
}

pub(crate) fn no_secret() -> Error {
    error!(NoSecret, "the key has no private half")
}
