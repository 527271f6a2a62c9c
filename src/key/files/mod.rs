//! Keys to and from BIND's pair of files, and from Knot's PEM file.

pub(crate) mod disk;
mod pem;
mod private;
mod public;

use super::{Key, Policy, opaque::Opaque};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::wire::text;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

/// The base 64 of the largest RDATA fits, in UTF-16.
const MAX_FILE_LEN: usize = 256 << 10;

fn normalized(file: &[u8]) -> Result<Zeroizing<Vec<u8>>> {
    ensure!(file.len() <= MAX_FILE_LEN, Limit, "the key file is above {MAX_FILE_LEN} octets");
    text::normalize(file)
}

/// `base.suffix`. A key's base name has dots of its own.
fn with_suffix(base: &Path, suffix: &str) -> PathBuf {
    let mut path = base.as_os_str().to_owned();
    path.extend([".".as_ref(), std::ffi::OsStr::new(suffix)]);
    path.into()
}

/// Parses a file, if it exists.
fn load<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<Option<T>> {
    let file = disk::read_if_present(path, MAX_FILE_LEN)?;
    file.map(|file| parse(&file).map_err(|cause| cause.within(disk::show(path)))).transpose()
}

impl Key {
    /// Reads the contents of a `.key` file, and of a `.private` or `.pem` file if there is one.
    pub fn from_text(policy: &Policy, public: &[u8], private: Option<&[u8]>) -> Result<Self> {
        let key = public::read(policy, &normalized(public)?)?;
        private.map_or(Ok(key.clone()), |private| key.with_private_text(private))
    }

    fn with_private_text(&self, file: &[u8]) -> Result<Self> {
        // keyrr could neither check nor write again the private file of an unknown algorithm.
        if self.material::<Opaque>().is_some() {
            return Ok(self.clone());
        }
        let text = normalized(file)?;
        if pem::is_pem(&text) { pem::read(self, &text) } else { private::read(self, &text) }
    }

    /// `path` names X.key, X.private, X.pem or just X. Reads X.key, and the private half if it is
    /// there.
    pub fn from_files(policy: &Policy, path: &Path) -> Result<Self> {
        let suffix = path.extension().and_then(|suffix| suffix.to_str());
        let suffix = suffix.filter(|suffix| ["key", "private", "pem"].contains(suffix));
        let base = if suffix.is_some() { path.with_extension("") } else { path.into() };
        let public = with_suffix(&base, "key");
        let key = load(&public, |file| Self::from_text(policy, file, None))?;
        let key = key.ok_or_else(|| disk::missing(&public))?;
        let whole = |path: &Path| load(path, |file| key.with_private_text(file));
        if suffix.is_some_and(|suffix| suffix != "key") {
            return whole(path)?.ok_or_else(|| disk::missing(path));
        }
        let mut halves = ["private", "pem"].iter().map(|suffix| whole(&with_suffix(&base, suffix)));
        halves.find_map(Result::transpose).unwrap_or(Ok(key.clone()))
    }

    /// The contents of the `.key` file.
    pub fn public_text(&self) -> String {
        public::write(self)
    }

    /// The contents of the `.private` file.
    pub fn private_text(&self) -> Result<Zeroizing<String>> {
        private::write(self)
    }

    /// BIND's name for the key's files, without the suffix. It is one path component.
    pub fn file_name(&self) -> String {
        let mut name = String::from(if self.owner().is_root() { "K." } else { "K" });
        for label in self.owner().to_lowercase().labels() {
            for &octet in label {
                let _ = match octet {
                    b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' => name.write_char(octet.into()),
                    _ => write!(name, "%{octet:02X}"),
                };
            }
            name.push('.');
        }
        format!("{name}+{:03}+{:05}", self.algorithm(), self.tag())
    }

    /// Writes the `.key` file, and the `.private` file if the key holds its secret. Files of this
    /// same key are replaced; any others of those names are left, and the error is `Exists`.
    pub fn to_files(&self, directory: &Path) -> Result<()> {
        let base = directory.join(self.file_name());
        let [public, private] = ["key", "private"].map(|suffix| with_suffix(&base, suffix));
        let secret = self.0.material.has_secret().then(|| self.private_text()).transpose()?;

        let same_record = |file: &[u8]| {
            let same = public::Line::read(&normalized(file)?)?.rdata == self.rdata();
            same.then_some(()).ok_or_else(|| error!(KeyMismatch, "it holds another key"))
        };
        let is_ours = |found: Result<Option<()>>| match found {
            Err(cause) if cause.kind() != ErrorKind::Io => Err(error!(Exists, "{cause}")),
            found => found.map(|found| found.is_some()),
        };
        let replace_public = is_ours(load(&public, same_record))?;
        let replace_private =
            is_ours(load(&private, |file| self.with_private_text(file).map(drop)))?;

        // Both are whole on disk before either has its name.
        let public = disk::Draft::new(&public, self.public_text().as_bytes(), 0o644)?;
        if let Some(secret) = secret {
            disk::Draft::new(&private, secret.as_bytes(), 0o600)?.publish(replace_private)?;
        }
        public.publish(replace_public)
    }
}
