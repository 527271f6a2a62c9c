//! The hash functions that ECDSA is used with, chosen at run time.

use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;
use sha2::{Digest, Sha224, Sha256, Sha384, Sha512};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hash {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

/// Evaluates `$body` with `$type` naming the type that implements `$hash`.
macro_rules! with_type {
    ($hash:expr, $type:ident => $body:expr) => {
        with_type!($hash, $type => $body; Sha1 Sha224 Sha256 Sha384 Sha512)
    };
    ($hash:expr, $type:ident => $body:expr; $($name:ident)+) => {
        match $hash {
            $(Hash::$name => {
                type $type = $name;
                $body
            })+
        }
    };
}

impl Hash {
    /// The size of the longest digest.
    pub(crate) const MAX_LEN: usize = 64;

    /// The function whose digests have `len` octets.
    pub(crate) fn with_len(len: usize) -> Option<Self> {
        let all = [Self::Sha1, Self::Sha224, Self::Sha256, Self::Sha384, Self::Sha512];
        all.into_iter().find(|hash| hash.len() == len)
    }

    /// The size of a digest.
    pub(crate) fn len(self) -> usize {
        with_type!(self, H => H::output_size())
    }

    /// Fills `out`, which has [`Self::len`] octets, with the digest of `data`.
    pub(crate) fn digest(self, data: &[u8], out: &mut [u8]) {
        with_type!(self, H => out.copy_from_slice(&H::digest(data)))
    }

    /// Fills `out`, which has [`Self::len`] octets, with the HMAC of `parts` end to end.
    pub(super) fn hmac(self, key: &[u8], parts: &[&[u8]], out: &mut [u8]) {
        with_type!(self, H => {
            let mut mac = Hmac::<H>::new_from_slice(key).expect("HMAC takes a key of any size");
            for part in parts {
                mac.update(part);
            }
            out.copy_from_slice(mac.finalize().as_bytes())
        })
    }
}

/// Digests of one size, end to end. The size may be anything, 0 included.
#[derive(Clone, Copy)]
pub(crate) struct Digests<'a> {
    pub(crate) octets: &'a [u8],
    /// At least 1.
    pub(crate) count: usize,
}

impl<'a> Digests<'a> {
    pub(crate) fn one(digest: &'a [u8]) -> Self {
        Self { octets: digest, count: 1 }
    }

    pub(crate) fn iter(self) -> impl ExactSizeIterator<Item = &'a [u8]> {
        let len = self.octets.len() / self.count;
        (0..self.count).map(move |i| &self.octets[i * len..][..len])
    }
}
