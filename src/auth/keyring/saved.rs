//! Negotiated keys across a restart.

use super::Keyring;
use super::entry::grant_of;
use super::format::{Contents, SavedKey};
use super::limits::Caps;
use super::revocation::Source;
use crate::auth::{Credential, held};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::key::files::disk;
use std::path::Path;

const MAX_FILE_LEN: usize = 1 << 30;

impl Keyring {
    /// Writes the negotiated keys that have not expired, and the marks by which second copies of
    /// messages are refused, atomically and with mode 0600. Calls take turns, so the file that
    /// stays is the latest.
    pub fn save(&self, path: &Path, now: u64) -> Result<()> {
        let _turn = held(self.0.saving.lock());
        self.expire(now);
        let mut contents = Contents::default();
        for entry in self.0.table.negotiated() {
            if let Some(key) = SavedKey::of(&entry.credential, entry.generation())? {
                contents.keys.push(key);
            }
        }
        // A query is marked before it acts, so every key above has its mark by now.
        contents.marks = self.0.copies.recollections(now);
        let data = contents.encode();
        ensure!(data.len() <= MAX_FILE_LEN, Limit, "the keys take more than {MAX_FILE_LEN} octets");
        disk::Draft::new(path, &data, 0o600)?.publish(true)
    }

    /// Adds what [`Self::save`] wrote, whatever the caps, but for keys that have expired or been
    /// revoked, or whose names are taken. A damaged file adds nothing. A missing one is `NotFound`.
    ///
    /// With a store, the keys go into it unless they were deleted there. If it is down, some may
    /// have gone in, and the call can be made again.
    pub fn load(&self, path: &Path, now: u64) -> Result<()> {
        let applicant = self.applicant();
        let data = disk::read_if_present(path, MAX_FILE_LEN)?;
        let data =
            data.ok_or_else(|| error!(NotFound, "{}: there is no such file", disk::show(path)))?;
        let in_file = |cause: crate::Error| cause.within(disk::show(path));
        let contents = Contents::decode(&data, now).map_err(in_file)?;
        let mut keys: Vec<(Credential, u32)> = Vec::new();
        for saved in &contents.keys {
            if !saved.grant.has_expired(now) {
                keys.push((saved.open().map_err(in_file)?, saved.generation));
            }
        }

        for (kind, item) in contents.marks {
            self.0.copies.recall(kind, item);
        }
        for (key, generation) in keys {
            if self.0.table.has_revoked(grant_of(&key), Source::File) {
                continue;
            }
            let added = match self.0.store.get() {
                Some(store) => self.adopt(store, &key, generation, now),
                None => self.0.table.add_negotiated(&key, &applicant, Caps::NONE, now),
            };
            match added {
                // Its name is taken, or it has been revoked during this call.
                Err(cause) if matches!(cause.kind(), ErrorKind::Exists | ErrorKind::Policy) => {}
                other => other?,
            }
        }
        Ok(())
    }
}
