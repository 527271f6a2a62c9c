//! Bounded reads and atomic writes of files that hold secrets.

use crate::arith::random;
use crate::error::{Error, Result, ensure, error};
use crate::key::Secret;
use crate::wire::text;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// A path for a message, with its control characters escaped.
pub(crate) fn show(path: &Path) -> String {
    path.to_string_lossy().escape_debug().collect()
}

fn failure(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::AlreadyExists => error!(Exists, "{}: {cause}", show(path)),
        _ => error!(Io, "{}: {cause}", show(path)),
    }
}

/// [`read_if_present`] for a file that must be there.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Secret> {
    let file = read_if_present(path, limit)?;
    file.ok_or_else(|| error!(Io, "{}: No such file or directory", show(path)))
}

/// Reads a regular file of at most `limit` octets. A pipe or a device could block, and is refused.
pub(crate) fn read_if_present(path: &Path, limit: usize) -> Result<Option<Secret>> {
    let failed = |cause| failure(path, cause);
    let file = match OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path) {
        Ok(file) => file,
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        Err(cause) => return Err(failed(cause)),
    };
    let metadata = file.metadata().map_err(failed)?;
    ensure!(metadata.is_file(), Io, "{}: not a regular file", show(path));
    let len = metadata.len();
    ensure!(len <= limit as u64, Limit, "{}: the file is above {limit} octets", show(path));
    let mut data = Secret::new(Vec::with_capacity(len as usize));
    file.take(len).read_to_end(&mut data).map_err(failed)?;
    Ok(Some(data))
}

/// Reads a text file and parses it. An error names the file.
pub(crate) fn parse_text<T>(
    path: &Path,
    limit: usize,
    parse: impl FnOnce(&[u8]) -> Result<T>,
) -> Result<T> {
    let text = read_text(path, limit)?;
    parse(&text).map_err(|cause| cause.within(show(path)))
}

/// Reads a file, and gives it to [`text::normalize`].
pub(crate) fn read_text(path: &Path, limit: usize) -> Result<Secret> {
    let file = read(path, limit)?;
    text::normalize(&file).map_err(|cause| cause.within(show(path)))
}

/// A file that is whole on disk under a temporary name, beside its path.
pub(crate) struct Draft<'a> {
    path: &'a Path,
    temporary: PathBuf,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(path: &'a Path, data: &[u8], mode: u32) -> Result<Self> {
        let failed = |cause| failure(path, cause);
        let name = format!(".keyrr-{:016x}.tmp", u64::from_le_bytes(random::public()?));
        let temporary = path.with_file_name(name);
        let mut file = create_new(&temporary, mode).map_err(failed)?;
        // From here on, a failure removes the file.
        let draft = Self { path, temporary };
        file.write_all(data).map_err(failed)?;
        file.sync_all().map_err(failed)?;
        Ok(draft)
    }

    /// Gives the file its name in one step. Unless `replace` is set, the name must be free.
    pub(crate) fn publish(self, replace: bool) -> Result<()> {
        let outcome =
            if replace { fs::rename(&self.temporary, self.path) } else { self.take_free_name() };
        outcome.map_err(|cause| failure(self.path, cause))?;
        // The name is in place, and some file systems cannot sync a directory.
        if let Ok(directory) = File::open(self.path.with_file_name(".")) {
            let _ = directory.sync_all();
        }
        Ok(())
    }

    /// A link, unlike a rename, fails if its name is taken.
    fn take_free_name(&self) -> io::Result<()> {
        match fs::hard_link(&self.temporary, self.path) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => self.reserve_and_rename(),
            outcome => outcome,
        }
    }

    /// For file systems without links, such as FAT. An empty file holds the name for a moment.
    fn reserve_and_rename(&self) -> io::Result<()> {
        create_new(self.path, 0o600)?;
        let outcome = fs::rename(&self.temporary, self.path);
        if outcome.is_err() {
            let _ = fs::remove_file(self.path);
        }
        outcome
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    OpenOptions::new().write(true).create_new(true).mode(mode).open(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_links_a_free_name_is_taken_and_no_other() {
        let path = std::env::temp_dir().join(format!("keyrr-draft-{}", std::process::id()));
        Draft::new(&path, b"first", 0o600).unwrap().reserve_and_rename().unwrap();
        let second = Draft::new(&path, b"second", 0o600).unwrap().reserve_and_rename();
        assert_eq!(second.unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"first");
        fs::remove_file(&path).unwrap();
    }
}
