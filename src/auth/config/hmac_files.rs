//! A TSIG key in the `K*+157` to `K*+165` files of ldns-keygen and of dnssec-keygen before 9.13.
//!
//! The `.key` file has the name and the secret. The `.private` file has the secret, and perhaps the
//! number of bits that MACs are cut to.

use super::File;
use crate::auth::Credential;
use crate::error::{Result, ensure, error};
use crate::key::Secret;
use crate::key::files::{MAX_FILE_LEN, Pair, PrivateFile, PublicFile, disk, hmac};
use crate::wire::Name;
use crate::wire::kind::Kind;
use std::num::NonZeroU16;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// What the `.private` file says.
struct PrivateHalf {
    algorithm: &'static str,
    secret: Secret,
    /// The size that MACs are cut to, unless they are sent whole.
    mac_bits: Option<NonZeroU16>,
}

impl PrivateHalf {
    fn to_credential(&self, name: &Name) -> Result<Credential> {
        let algorithm = match self.mac_bits {
            None => self.algorithm.into(),
            Some(bits) => format!("{}-{bits}", self.algorithm),
        };
        Credential::from_secret(name, &algorithm, &self.secret)
    }
}

/// The key in the text of a `.key` file.
pub(super) fn from_public_text(text: &[u8]) -> Result<Credential> {
    let not_tsig = || Kind::Records.lacks("TSIG key");
    let record = match PublicFile::parse(text) {
        Ok(file) => file.record,
        Err(cause) => return Err(cause.within(not_tsig())),
    };
    let algorithm = hmac::algorithm_name(record.algorithm()).ok_or_else(not_tsig)?;
    Credential::from_secret(record.owner(), algorithm, record.field())
}

/// The key in either file, and in the other one if that is there.
pub(super) fn read(file: &File) -> Result<Credential> {
    let pair = Pair::of(&file.path);
    let in_file = |cause| file.blame(cause);
    if file.text.len() > MAX_FILE_LEN {
        return Err(in_file(file.kind.lacks("TSIG key")));
    }
    if file.kind == Kind::Records {
        let public = from_public_text(&file.text).map_err(in_file)?;
        let Some(private_path) = pair.private else { return Ok(public) };
        let private = disk::parse_text(&private_path, MAX_FILE_LEN, private_half)?;
        return join(&public, &private).map_err(in_file);
    }

    let private = private_half(&file.text).map_err(in_file)?;
    if pair.public == file.path || !pair.public.exists() {
        let name = name_in_path(&file.path).map_err(in_file)?;
        return private.to_credential(&name).map_err(in_file);
    }
    let public = disk::parse_text(&pair.public, MAX_FILE_LEN, from_public_text)?;
    join(&public, &private).map_err(in_file)
}

/// The key of the `.key` file, with its MACs cut as the `.private` file says.
fn join(public: &Credential, private: &PrivateHalf) -> Result<Credential> {
    let name = public.name();
    let uncut = Credential::from_secret(name, private.algorithm, &private.secret)?;
    let is_one_key = uncut.is_same_key(public);
    ensure!(is_one_key, KeyMismatch, "the .key and .private files hold different keys");
    private.to_credential(name)
}

fn private_half(text: &[u8]) -> Result<PrivateHalf> {
    let file = PrivateFile::parse(text)?;
    let not_tsig = || Kind::Foreign("the .private file of a key pair").lacks("TSIG key");
    let algorithm = hmac::algorithm_name(file.algorithm()?).ok_or_else(not_tsig)?;
    let secret = file.require("Key")?.octets()?;
    let mac_bits = match file.find("Bits") {
        None => None,
        Some(field) => match field.octets()?[..] {
            [high, low] => NonZeroU16::new(u16::from_be_bytes([high, low])),
            _ => return Err(field.blame(error!(Malformed, "it is not two octets"))),
        },
    };
    Ok(PrivateHalf { algorithm, secret, mac_bits })
}

/// Reads the name in `Kname.+157+12345.private`.
fn name_in_path(path: &Path) -> Result<Name> {
    let file_name = path.file_name().unwrap_or_default().as_bytes();
    let pieces: Vec<_> = file_name.rsplitn(3, |&octet| octet == b'+').collect();
    match pieces[..] {
        [_tag, _algorithm, [b'K', name @ ..]] if !name.contains(&b'%') => Name::from_text(name),
        _ => Err(error!(Malformed, "the key's name is in its .key file, which is missing")),
    }
}
