//! What a family of algorithms provides to a key.

use crate::error::{Result, error};
use std::{any::Any, sync::Arc};
use zeroize::Zeroizing;

/// Secret octets, wiped when dropped.
pub(crate) type Secret = Zeroizing<Vec<u8>>;

/// A fresh key pair, and the key field that goes into its RDATA.
pub(crate) type Generated = (Arc<dyn Material>, Vec<u8>);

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

    /// A fresh pair on the same curve or group, or of the same size.
    fn generate_like(&self) -> Result<Generated>;

    /// Builds tables that speed up later calls.
    fn prepare(&self) {}

    /// The size of every signature by this key.
    fn signature_len(&self) -> Result<usize>;

    /// Writes [`Self::signature_len`] octets.
    fn sign(&self, data: &[u8], out: &mut [u8]) -> Result<()>;

    /// Writes one signature for each message, end to end.
    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let slots = out.chunks_exact_mut(self.signature_len()?);
        messages.iter().zip(slots).try_for_each(|(data, slot)| self.sign(data, slot))
    }

    fn verify(&self, data: &[u8], signature: &[u8]) -> Result<()>;
}

pub(crate) fn no_secret() -> crate::Error {
    error!(NoSecret, "the key has no private half")
}
