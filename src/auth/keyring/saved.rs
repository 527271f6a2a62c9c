//! Negotiated keys as octets, for a file or a store. `docs/several-servers.md` has the format.

use super::{Keyring, table::Caps};
use crate::auth::{Algorithm, Credential, Grant};
use crate::error::{ErrorKind, Result, ensure, error};
use crate::key::{Secret, files::disk};
use crate::wire::{Name, Reader, put_counted};
use sha2::{Digest, Sha256};
use std::path::Path;

const MAGIC: &[u8; 8] = b"keyrr-kr";
const VERSION: u16 = 1;
const CHECKSUM_LEN: usize = 32;
const MAX_FILE_LEN: usize = 1 << 30;

/// Leaves out a GSS context whose mechanism cannot export it, and says how many keys went in.
pub(super) fn encode(keys: &[Credential]) -> Result<(Secret, usize)> {
    let mut entries = Vec::new();
    for (key, tsig, grant) in
        keys.iter().filter_map(|key| Some((key, key.tsig_key()?, key.grant()?)))
    {
        let Some(secret) = tsig.export()? else { continue };
        let mut head = [key.name().as_wire(), tsig.algorithm.wire()].concat();
        put_counted(&mut head, grant.creator.as_bytes());
        put_counted(&mut head, grant.parent.as_ref().map_or(&[], Name::as_wire));
        head.extend([grant.inception, grant.expiration].map(u64::to_be_bytes).as_flattened());
        head.extend((secret.len() as u32).to_be_bytes());
        entries.push((head, secret));
    }
    let (version, count) = (VERSION.to_be_bytes(), (entries.len() as u32).to_be_bytes());
    let mut pieces = vec![&MAGIC[..], &version, &count];
    pieces.extend(entries.iter().flat_map(|(head, secret)| [&head[..], secret]));
    let checksum = pieces.iter().fold(Sha256::new(), Sha256::chain_update).finalize();
    pieces.push(&checksum);
    // One allocation, so that no copy is left unwiped.
    Ok((pieces.concat().into(), entries.len()))
}

/// An entry, unless it has expired.
fn entry(reader: &mut Reader<'_>, now: u64) -> Result<Option<Credential>> {
    let name = Name::from_wire(reader.name("the name")?)?;
    let algorithm = Algorithm::from_wire(reader.name("the algorithm")?);
    let algorithm = algorithm.ok_or_else(|| error!(Unsupported, "the algorithm is unknown"))?;
    let creator = str::from_utf8(reader.counted("the creator")?);
    let creator = creator.map_err(|_| error!(Malformed, "the creator is not UTF-8"))?;
    let parent = Some(reader.counted("the parent")?).filter(|wire| !wire.is_empty());
    let period = [reader.array("the inception")?, reader.array("the expiration")?];
    let grant = Grant::new(
        creator,
        parent.map(Name::from_wire).transpose()?,
        period.map(u64::from_be_bytes),
    );
    let len = reader.u32("the secret")?;
    let secret = reader.bytes(len as usize, "the secret")?;
    (now < grant.expiration)
        .then(|| Credential::granted(&name, algorithm, secret, grant))
        .transpose()
}

pub(super) fn decode(data: &[u8], now: u64) -> Result<Vec<Credential>> {
    let (body, checksum) = data.split_at(data.len().saturating_sub(CHECKSUM_LEN));
    ensure!(data.starts_with(MAGIC), Malformed, "this is not a saved keyring");
    let intact = Sha256::digest(body)[..] == *checksum;
    ensure!(intact, Malformed, "the saved keyring is damaged: its checksum is wrong");
    let mut reader = Reader::new(body);
    reader.bytes(MAGIC.len(), "the header")?;
    let version = reader.u16("the header")?;
    ensure!(
        version == VERSION,
        Unsupported,
        "the saved keyring has version {version}, not {VERSION}"
    );
    let mut keys = Vec::new();
    for i in 0..reader.u32("the header")? {
        keys.extend(
            entry(&mut reader, now).map_err(|cause| cause.within(format_args!("key {i}")))?,
        );
    }
    reader.finish("the last key")?;
    Ok(keys)
}

impl Keyring {
    /// Writes the negotiated keys that have not expired, atomically and with mode 0600.
    pub fn save(&self, path: &Path, now: u64) -> Result<()> {
        self.expire(now);
        let (data, _) = encode(&self.0.table.negotiated())?;
        ensure!(data.len() <= MAX_FILE_LEN, Limit, "the keys take more than {MAX_FILE_LEN} octets");
        disk::Draft::new(path, &data, 0o600)?.publish(true)
    }

    /// Adds what [`Self::save`] wrote, whatever the caps, but for keys that have expired or whose
    /// names are taken. A damaged file adds nothing. A missing one is `NotFound`.
    pub fn load(&self, path: &Path, now: u64) -> Result<()> {
        let data = disk::read_if_present(path, MAX_FILE_LEN)?;
        let data =
            data.ok_or_else(|| error!(NotFound, "{}: there is no such file", disk::show(path)))?;
        let caps = Caps { total: usize::MAX, per_creator: usize::MAX };
        for key in decode(&data, now).map_err(|cause| cause.within(disk::show(path)))? {
            match self.0.table.add_negotiated(&key, caps, now) {
                Err(cause) if cause.kind() != ErrorKind::Exists => return Err(cause),
                _ => {}
            }
        }
        Ok(())
    }
}
