//! Negotiated keys as octets, for a file or a store. `docs/several-servers.md` has the format.

use super::copies::Kind;
use super::room::Member;
use super::seen::{FILTER_LEN, Recollection, Sender};
use crate::auth::{Algorithm, Credential, Grant, KeyId, Origin, Period, Root, Side};
use crate::auth::{Mark, ShortHash, USUAL_SKEW, next_serial};
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use crate::wire::{Name, Reader, put_counted};
use sha2::{Digest, Sha256};

const MAGIC: &[u8; 8] = b"keyrr-kr";
/// The version that is written. Every earlier one is read too.
const VERSION: u16 = 2;
const CHECKSUM_LEN: usize = 32;

const SIDE_SERVER: u8 = 1;
const SIDE_CLIENT: u8 = 2;

const ROOT_UNKNOWN: u8 = 0;
const ROOT_SECRET: u8 = 1;
const ROOT_PUBLIC_KEY: u8 = 2;
const ROOT_KERBEROS: u8 = 3;

const ITEM_MARK: u8 = 1;
const ITEM_FLOOR: u8 = 2;
const ITEM_FILTER: u8 = 3;

/// A negotiated key as plain data.
pub(super) struct SavedKey {
    pub(super) name: Name,
    algorithm: Algorithm,
    pub(super) grant: Grant,
    /// How many revocations of its creator a store had on record when the key's chain began.
    pub(super) generation: u32,
    /// How many other values of a store hold the secret. If any do, `secret` is its SHA-256.
    pub(super) parts: u8,
    /// The HMAC's secret, or the exported GSS context.
    pub(super) secret: Secret,
}

impl SavedKey {
    /// Nothing for a GSS context whose mechanism cannot export it.
    pub(super) fn of(key: &Credential, generation: u32) -> Result<Option<Self>> {
        let (Some(tsig), Some(grant)) = (key.tsig_key(), key.grant()) else { return Ok(None) };
        let Some(secret) = tsig.export()? else { return Ok(None) };
        Ok(Some(Self {
            name: key.name().clone(),
            algorithm: tsig.algorithm,
            grant: grant.clone(),
            generation,
            parts: 0,
            secret,
        }))
    }

    pub(super) fn member(&self) -> Member {
        Member::new(&self.name, &self.grant)
    }

    pub(super) fn open(&self) -> Result<Credential> {
        ensure!(self.parts == 0, Malformed, "the secret of key {} is in a store", self.name);
        Credential::negotiated(&self.name, self.algorithm, &self.secret, self.grant.clone())
    }

    /// All that comes before the octets of the secret.
    fn head(&self) -> Vec<u8> {
        let grant = &self.grant;
        let mut head = [self.name.as_wire(), self.algorithm.wire()].concat();
        put_counted(&mut head, grant.creator.as_bytes());
        head.extend(grant.id.0);
        put_optional_hash(&mut head, grant.parent.map(|parent| parent.0));
        head.push(match grant.side {
            Side::Server => SIDE_SERVER,
            Side::Client => SIDE_CLIENT,
        });
        put_root(&mut head, grant.origin.root);
        head.extend(grant.origin.time.to_be_bytes());
        head.extend(grant.period.inception.to_be_bytes());
        head.extend(grant.period.expiration.to_be_bytes());
        head.extend(self.generation.to_be_bytes());
        head.push(self.parts);
        head.extend((self.secret.len() as u32).to_be_bytes());
        head
    }

    fn read(reader: &mut Reader<'_>, version: u16, now: u64) -> Result<Self> {
        let name = Name::from_wire(reader.name("the name")?)?;
        let algorithm = Algorithm::from_wire(reader.name("the algorithm")?);
        let algorithm = algorithm.ok_or_else(|| error!(Unsupported, "the algorithm is unknown"))?;
        let creator = std::str::from_utf8(reader.counted("the creator")?);
        let creator = creator.map_err(|_| error!(Malformed, "the creator is not UTF-8"))?;
        let mut generation = 0;
        let mut parts = 0;
        let grant;
        if version == 1 {
            grant = read_grant_of_version_1(reader, &name, algorithm, creator, now)?;
        } else {
            grant = read_grant(reader, creator)?;
            generation = reader.u32("the generation")?;
            parts = reader.u8("the number of parts")?;
        }
        let len = reader.u32("the secret")?;
        let secret = Secret::new(reader.bytes(len as usize, "the secret")?.to_vec());
        Ok(Self { name, algorithm, grant, generation, parts, secret })
    }
}

pub(super) fn put_optional_hash(out: &mut Vec<u8>, hash: Option<ShortHash>) {
    put_counted(out, hash.as_ref().map_or(&[], |hash| hash));
}

pub(super) fn read_optional_hash(
    reader: &mut Reader<'_>,
    field: &str,
) -> Result<Option<ShortHash>> {
    let octets = reader.counted(field)?;
    if octets.is_empty() {
        return Ok(None);
    }
    let hash = octets.try_into().map_err(|_| error!(Malformed, "{field} has the wrong size"))?;
    Ok(Some(hash))
}

fn put_root(out: &mut Vec<u8>, root: Root) {
    match root {
        Root::Unknown => out.push(ROOT_UNKNOWN),
        Root::Secret(hash) => {
            out.push(ROOT_SECRET);
            out.extend(hash);
        }
        Root::PublicKey(hash) => {
            out.push(ROOT_PUBLIC_KEY);
            out.extend(hash);
        }
        Root::Kerberos { ticket_end } => {
            out.push(ROOT_KERBEROS);
            out.extend(ticket_end.to_be_bytes());
        }
    }
}

fn read_root(reader: &mut Reader<'_>) -> Result<Root> {
    match reader.u8("the root")? {
        ROOT_UNKNOWN => Ok(Root::Unknown),
        ROOT_SECRET => Ok(Root::Secret(reader.array("the root")?)),
        ROOT_PUBLIC_KEY => Ok(Root::PublicKey(reader.array("the root")?)),
        ROOT_KERBEROS => Ok(Root::Kerberos { ticket_end: reader.u64("the root")? }),
        other => Err(error!(Malformed, "the root is of the unknown kind {other}")),
    }
}

fn read_period(reader: &mut Reader<'_>) -> Result<Period> {
    Ok(Period {
        inception: reader.u64("the inception")?,
        expiration: reader.u64("the expiration")?,
    })
}

fn read_grant(reader: &mut Reader<'_>, creator: &str) -> Result<Grant> {
    Ok(Grant {
        creator: creator.into(),
        id: KeyId(reader.array("the ID")?),
        parent: read_optional_hash(reader, "the parent")?.map(KeyId),
        side: match reader.u8("the side")? {
            SIDE_SERVER => Side::Server,
            SIDE_CLIENT => Side::Client,
            other => return Err(error!(Malformed, "the side cannot be {other}")),
        },
        origin: Origin { root: read_root(reader)?, time: reader.u64("the root's time")? },
        period: read_period(reader)?,
        serial: next_serial(),
    })
}

/// Version 1 has only the parent's name and the period.
fn read_grant_of_version_1(
    reader: &mut Reader<'_>,
    name: &Name,
    algorithm: Algorithm,
    creator: &str,
    now: u64,
) -> Result<Grant> {
    let parent = match reader.counted("the parent")? {
        [] => None,
        wire => Some(KeyId::from_name(&Name::from_wire(wire)?)),
    };
    let mut period = read_period(reader)?;
    // A key that was valid at once has the time of its granting here, by another server's clock.
    if period.inception <= now.saturating_add(USUAL_SKEW.into()) {
        period = Period::until(period.expiration);
    }
    let mut root = Root::Unknown;
    if algorithm.is_gss() {
        root = Root::Kerberos { ticket_end: period.expiration };
    }
    Ok(Grant {
        id: KeyId::from_name(name),
        creator: creator.into(),
        parent,
        side: Side::Server,
        origin: Origin { root, time: 0 },
        period,
        serial: next_serial(),
    })
}

fn put_recollection(out: &mut Vec<u8>, kind: Kind, item: &Recollection) {
    out.push(kind as u8);
    match item {
        Recollection::Mark { sender, mark } => {
            out.extend([ITEM_MARK, sender.0]);
            out.extend(mark.valid_until.to_be_bytes());
            out.extend(mark.hash);
        }
        Recollection::Floor { sender, valid_until } => {
            out.extend([ITEM_FLOOR, sender.0]);
            out.extend(valid_until.to_be_bytes());
        }
        Recollection::Filter(filter) => {
            out.push(ITEM_FILTER);
            out.extend_from_slice(filter);
        }
    }
}

fn read_recollection(reader: &mut Reader<'_>) -> Result<(Kind, Recollection)> {
    let code = reader.u8("a mark's kind")?;
    let kind = Kind::ALL.into_iter().find(|kind| *kind as u8 == code);
    let kind = kind.ok_or_else(|| error!(Malformed, "a mark is of the unknown kind {code}"))?;
    let item = match reader.u8("a mark's form")? {
        ITEM_MARK => Recollection::Mark {
            sender: Sender(reader.u8("a mark's sender")?),
            mark: Mark {
                valid_until: reader.u64("a mark's time")?,
                hash: reader.array("a mark's hash")?,
            },
        },
        ITEM_FLOOR => Recollection::Floor {
            sender: Sender(reader.u8("a floor's sender")?),
            valid_until: reader.u64("a floor's time")?,
        },
        ITEM_FILTER => Recollection::Filter(reader.bytes(FILTER_LEN, "a filter")?.to_vec()),
        other => return Err(error!(Malformed, "a mark has the unknown form {other}")),
    };
    Ok((kind, item))
}

/// What a file holds. A value in a store is the same, with one key and no marks.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) keys: Vec<SavedKey>,
    pub(super) marks: Vec<(Kind, Recollection)>,
}

impl Contents {
    pub(super) fn encode(&self) -> Secret {
        let mut header = MAGIC.to_vec();
        header.extend(VERSION.to_be_bytes());
        header.extend((self.keys.len() as u32).to_be_bytes());
        let heads: Vec<Vec<u8>> = self.keys.iter().map(SavedKey::head).collect();
        let mut marks = (self.marks.len() as u32).to_be_bytes().to_vec();
        for (kind, item) in &self.marks {
            put_recollection(&mut marks, *kind, item);
        }

        let mut pieces: Vec<&[u8]> = vec![&header];
        for (head, key) in heads.iter().zip(&self.keys) {
            pieces.push(head);
            pieces.push(&key.secret);
        }
        pieces.push(&marks);
        let mut checksum = Sha256::new();
        for piece in &pieces {
            checksum.update(piece);
        }
        let checksum = checksum.finalize();
        pieces.push(&checksum);
        // One allocation, so that no copy of a secret is left unwiped.
        Secret::new(pieces.concat())
    }

    pub(super) fn decode(data: &[u8], now: u64) -> Result<Self> {
        ensure!(data.starts_with(MAGIC), Malformed, "this is not a saved keyring");
        let (body, checksum) = data.split_at(data.len().saturating_sub(CHECKSUM_LEN));
        let is_intact = Sha256::digest(body)[..] == *checksum;
        ensure!(is_intact, Malformed, "the saved keyring is damaged: its checksum is wrong");
        let mut reader = Reader::new(body);
        reader.bytes(MAGIC.len(), "the header")?;
        let version = reader.u16("the header")?;
        let is_known = (1..=VERSION).contains(&version);
        ensure!(
            is_known,
            Unsupported,
            "the saved keyring has version {version}, not 1 to {VERSION}"
        );

        // Each turn of these loops uses up octets, which bounds them.
        let mut contents = Self::default();
        for index in 0..reader.u32("the header")? {
            let key = SavedKey::read(&mut reader, version, now);
            contents.keys.push(key.map_err(|cause| cause.within(format_args!("key {index}")))?);
        }
        if version > 1 {
            for _ in 0..reader.u32("the number of marks")? {
                contents.marks.push(read_recollection(&mut reader)?);
            }
        }
        reader.finish("the last key or mark")?;
        Ok(contents)
    }
}
