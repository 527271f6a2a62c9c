//! Writing a key's pair of files, without harm to any other key's.

use super::disk::{self, Draft};
use super::fields::FORMAT;
use super::pair::with_suffix;
use super::{MAX_FILE_LEN, PrivateFile, PublicFile, hmac, private};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::key::Key;
use crate::key::metadata::{is_field, setting_fields};
use std::path::Path;

impl Key {
    /// BIND's name for the key's files, without the suffix. It is one path component.
    pub fn file_name(&self) -> String {
        let mut name = String::from(if self.owner().is_root() { "K." } else { "K" });
        for label in self.owner().to_lowercase().labels() {
            for &octet in label {
                match octet {
                    b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' => name.push(octet.into()),
                    _ => name += &format!("%{octet:02X}"),
                }
            }
            name.push('.');
        }
        format!("{name}+{:03}+{:05}", self.algorithm(), self.tag())
    }

    /// Writes the `.key` file, and the `.private` file if the key holds its secret or came with
    /// one. Files of this same key are replaced; any others of those names are left, and the error
    /// is `Exists`.
    pub fn to_files(&self, directory: &Path) -> Result<()> {
        hmac::refuse(self.algorithm())?;
        let stem = directory.join(self.file_name());
        let public_path = with_suffix(&stem, "key");
        let private_path = with_suffix(&stem, "private");
        let private_text =
            if private::has_contents(self) { Some(self.private_text()?) } else { None };

        let replace_public = exists_as_ours(&public_path, |text| self.check_public(text))?;
        let replace_private = exists_as_ours(&private_path, |text| self.check_private(text))?;

        // Both are whole on disk before either has its name.
        let public = Draft::new(&public_path, self.public_text().as_bytes(), 0o644)?;
        if let Some(text) = private_text {
            Draft::new(&private_path, text.as_bytes(), 0o600)?.publish(replace_private)?;
        }
        public.publish(replace_public)
    }

    fn check_public(&self, text: &[u8]) -> Result<()> {
        let is_same = PublicFile::parse(text)?.record.rdata() == self.rdata();
        ensure!(is_same, KeyMismatch, "it holds another key");
        Ok(())
    }

    /// Fails unless the file is this key's, and writing ours in its place loses no secret.
    fn check_private(&self, text: &[u8]) -> Result<()> {
        let without_lines = self.edited(|parts| {
            parts.metadata.private_lines.clear();
            Ok(())
        })?;
        let on_disk = without_lines.with_private_text(text)?;
        if !private::has_contents(self) {
            // The file stays as it is.
            return Ok(());
        }
        let names_hsm = PrivateFile::parse(text).is_ok_and(|file| private::says_elsewhere(&file));
        if self.0.material.has_secret() && !names_hsm {
            // The file has the secret of our public key, and so have we.
            return Ok(());
        }
        let ours = &self.0.metadata.private_lines;
        let theirs = &on_disk.0.metadata.private_lines;
        let loses_nothing = theirs.iter().all(|line| is_replaceable(line) || ours.contains(line));
        ensure!(!theirs.is_empty() && loses_nothing, KeyMismatch, "it holds another private half");
        Ok(())
    }
}

/// Whether a line of a `.private` file is one that a change of settings rewrites.
fn is_replaceable(line: &str) -> bool {
    let is_setting = setting_fields().any(|field| is_field(line, field.name));
    is_setting || is_field(line, FORMAT)
}

/// Whether the file exists. If it does and `check` refuses it, the error is `Exists`.
fn exists_as_ours(path: &Path, check: impl FnOnce(&[u8]) -> Result<()>) -> Result<bool> {
    if !path.exists() {
        return Ok(false);
    }
    match disk::parse_text(path, MAX_FILE_LEN, check) {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == ErrorKind::Io => Err(cause),
        Err(cause) => Err(error!(Exists, "{cause}")),
    }
}
