//! Keys to and from files: BIND's pair, Knot's PEM, and any text that has key records in it.

mod anchors;
mod der;
pub(crate) mod disk;
mod fields;
pub(crate) mod hmac;
mod import;
mod pair;
mod pem;
mod private;
mod public;
mod record;
mod save;
mod search;

pub(crate) use fields::PrivateFile;
pub(crate) use pair::Pair;
pub(crate) use public::PublicFile;
pub use record::KeyRecord;

use super::{Key, Policy, Secret};
use crate::error::{Result, ensure, error};
use crate::wire::kind::Kind;
use crate::wire::text;
use pem::PemKey;
use std::path::Path;
use zeroize::Zeroizing;

/// The base 64 of the largest RDATA fits, in UTF-16.
pub(crate) const MAX_FILE_LEN: usize = 256 << 10;

fn normalized(file: &[u8]) -> Result<Secret> {
    ensure!(file.len() <= MAX_FILE_LEN, Limit, "the key file is above {MAX_FILE_LEN} octets");
    text::normalize(file)
}

impl Key {
    /// Reads the contents of a `.key` file, and of a `.private` or `.pem` file if there is one.
    pub fn from_text(policy: &Policy, public: &[u8], private: Option<&[u8]>) -> Result<Self> {
        let key = PublicFile::parse(&normalized(public)?)?.to_key(policy)?;
        match private {
            Some(private) => key.with_private_text(&normalized(private)?),
            None => Ok(key),
        }
    }

    /// `path` names X.key, X.private, X.pem or just X. Reads X.key, and the private half if it is
    /// there. Without an X.key, X itself may be the public file.
    pub fn from_files(policy: &Policy, path: &Path) -> Result<Self> {
        let pair = Pair::of(path);
        if !pair.public.exists() && pair.private.is_some_and(|private| private.exists()) {
            let public = disk::show(&pair.public);
            return Err(error!(Io, "{public}: No such file; `keyrr import` makes it again"));
        }
        let read_key = |text: &[u8]| PublicFile::parse(text)?.to_key(policy);
        disk::parse_text(&pair.public, MAX_FILE_LEN, read_key)?.with_private_file(path)
    }

    /// This key with the private half that [`Self::from_files`] would find for `path`, if any.
    pub fn with_private_file(&self, path: &Path) -> Result<Self> {
        match Pair::of(path).private {
            Some(path) => {
                disk::parse_text(&path, MAX_FILE_LEN, |text| self.with_private_text(text))
            }
            None => Ok(self.clone()),
        }
    }

    fn with_private_text(&self, text: &[u8]) -> Result<Self> {
        let kind = Kind::of(text);
        if self.is_opaque() {
            // keyrr cannot check the file of an unknown algorithm. It keeps the lines if it can.
            let with_lines = PrivateFile::parse(text).and_then(|file| private::read(self, &file));
            return Ok(with_lines.unwrap_or_else(|_| self.clone()));
        }
        match kind {
            Kind::Pem => PemKey::parse(text)?.join(self),
            // A file that has lost its first line looks like sections.
            Kind::Private | Kind::Sections | Kind::Unknown => {
                private::read(self, &PrivateFile::parse(text)?)
            }
            _ => Err(kind.lacks("private key")),
        }
    }

    /// The contents of the `.key` file.
    pub fn public_text(&self) -> String {
        public::write(self)
    }

    /// The contents of the `.private` file.
    pub fn private_text(&self) -> Result<Zeroizing<String>> {
        private::write(self)
    }
}
