//! Bounded reads and atomic writes of files that hold secrets.

use crate::arith::random;
use crate::error::{Error, Result, ensure, error};
use crate::key::Secret;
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

pub(super) fn missing(path: &Path) -> Error {
    error!(Io, "{}: No such file or directory", show(path))
}

pub(crate) fn read(path: &Path, limit: usize) -> Result<Secret> {
    read_if_present(path, limit)?.ok_or_else(|| missing(path))
}

/// Reads a regular file of at most `limit` octets. A pipe or a device could block, and is refused.
pub(crate) fn read_if_present(path: &Path, limit: usize) -> Result<Option<Secret>> {
    let failed = |cause| failure(path, cause);
    let file = match OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file.map_err(failed)?,
    };
    let metadata = file.metadata().map_err(failed)?;
    ensure!(metadata.is_file(), Io, "{}: not a regular file", show(path));
    let len = metadata.len();
    ensure!(len <= limit as u64, Limit, "{}: the file is above {limit} octets", show(path));
    let mut data = Secret::new(Vec::with_capacity(len as usize));
    file.take(len).read_to_end(&mut data).map_err(failed)?;
    Ok(Some(data))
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
        let file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&temporary);
        let (mut file, draft) = (file.map_err(failed)?, Self { path, temporary });
        file.write_all(data).and_then(|()| file.sync_all()).map_err(failed)?;
        Ok(draft)
    }

    /// Gives the file its name in one step. Unless `replace` is set, the name must be free.
    pub(crate) fn publish(self, replace: bool) -> Result<()> {
        let link = if replace { fs::rename } else { fs::hard_link };
        link(&self.temporary, self.path).map_err(|cause| failure(self.path, cause))?;
        // The name is in place, and some file systems cannot sync a directory.
        let _ = File::open(self.path.with_file_name(".")).and_then(|parent| parent.sync_all());
        Ok(())
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}
