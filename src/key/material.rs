//! What a family of algorithms provides to a key.

use crate::error::{Error, Result, error};
use std::{any::Any, sync::Arc};
use zeroize::Zeroizing;

/// Secret octets, wiped when dropped.
pub(crate) type Secret = Zeroizing<Vec<u8>>;

/// A key pair that has no record yet.
pub(crate) struct Generated {
    pub(super) material: Arc<dyn Material>,
    /// The key field that goes into its RDATA.
    pub(super) field: Vec<u8>,
}

/// The named numbers of a private key file, as BIND calls them.
pub(crate) type Fields = Vec<(&'static str, Secret)>;

/// Lets a trait object be asked for its type.
pub(crate) trait AsAny {
    fn as_any(&self) -> &dyn Any;
}

impl<M: Material + Any> AsAny for M {
    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// A checked public key, perhaps with its private half. It never changes, but for cached tables.
pub(crate) trait Material: AsAny + Send + Sync {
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

    /// This key with signatures that use no randomness, or `None` if they never do.
    fn with_deterministic_nonces(&self) -> Option<Arc<dyn Material>> {
        None
    }

    /// Builds tables that speed up later calls. They take over from a compact table.
    fn prepare(&self) {}

    /// Builds a table of at most 32000 octets that speeds up verifying. That may cost as much as
    /// ten verifications without it.
    fn prepare_compact(&self) {}

    /// The octets that [`Self::prepare_compact`] takes.
    fn compact_table_octets(&self) -> usize {
        0
    }

    /// The size of every signature by this key.
    fn signature_len(&self) -> Result<usize> {
        Err(cannot_sign())
    }

    /// Writes [`Self::signature_len`] octets.
    fn sign(&self, _data: &[u8], _out: &mut [u8]) -> Result<()> {
        Err(cannot_sign())
    }

    /// Writes one signature for each message, end to end. There is at least one.
    fn sign_many(&self, messages: &[&[u8]], out: &mut [u8]) -> Result<()> {
        let slots = out.chunks_exact_mut(self.signature_len()?);
        for (data, slot) in messages.iter().zip(slots) {
            self.sign(data, slot)?;
        }
        Ok(())
    }

    /// Turns an external signer's signature into the one form that verifies.
    fn normalize(&self, _signature: &mut [u8]) {}

    /// Whether a signature of [`Self::signature_len`] octets is right.
    fn verify(&self, _data: &[u8], _signature: &[u8]) -> bool {
        false
    }

    /// What [`Self::verify`] says of each message and its signature. There is at least one.
    fn verify_many(&self, messages: &[&[u8]], signatures: &[&[u8]], verdicts: &mut [bool]) {
        for (i, verdict) in verdicts.iter_mut().enumerate() {
            *verdict = self.verify(messages[i], signatures[i]);
        }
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
