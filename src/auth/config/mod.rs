//! TSIG keys in the configuration of other programs. No message quotes a secret.
//!
//! The contents of a file say which format it has, and one module reads each format.

mod draft;
mod hmac_files;
mod include;
mod kea;
mod lines;
mod sections;
mod statements;
#[cfg(test)]
mod tests;

use super::Credential;
use super::credential::parse_algorithm;
use crate::arith::random;
use crate::error::{Error, Result, ensure, error};
use crate::key::Secret;
use crate::key::files::{Pair, disk};
use crate::wire::Name;
use crate::wire::conf::{Fault, Syntax};
use crate::wire::kind::Kind;
use crate::wire::text;
use draft::Keys;
use include::Joined;
use std::path::{Path, PathBuf};
use zeroize::Zeroizing;

/// Of a text, or of a file and all that it includes.
const MAX_TEXT_LEN: usize = 32 << 20;

/// Whether a text may have other files opened.
#[derive(Clone, Copy)]
enum Includes {
    Skip,
    Follow,
}

impl Credential {
    /// The TSIG keys in a text, of which there is at least one. It may be the configuration of
    /// BIND, dhcpd, Knot, NSD or Kea, lines of `algorithm:name:secret`, or an old HMAC `.key`
    /// file. Includes are skipped.
    pub fn from_clauses(text: &[u8]) -> Result<Vec<Self>> {
        ensure!(text.len() <= MAX_TEXT_LEN, Limit, "the text is above {MAX_TEXT_LEN} octets");
        let text = text::normalize(text)?;
        read_alone(Kind::of(&text), &text)
    }

    /// [`Self::from_clauses`] on the contents of a file. An old HMAC key may be named by either of
    /// its two files, or by their stem.
    pub fn from_clause_file(path: &Path) -> Result<Vec<Self>> {
        let file = File::open(path)?;
        match file.kind {
            Kind::Records | Kind::Private => file.hmac_key(),
            _ => read_alone(file.kind, &file.text).map_err(|cause| file.blame(cause)),
        }
    }

    /// A TSIG key with a random secret that is as long as the hash of `algorithm`.
    pub fn generate(name: &Name, algorithm: &str) -> Result<Self> {
        let (hash, _sent_mac_len) = parse_algorithm(algorithm)?;
        Self::from_secret(name, algorithm, &random::secret(hash.mac_len())?)
    }

    /// A key clause, with the secret, as named, dig and nsupdate take it.
    pub fn to_clause(&self) -> Result<Zeroizing<String>> {
        let not_hmac = || error!(Unsupported, "only an HMAC key has a clause");
        let key = self.tsig_key().ok_or_else(not_hmac)?;
        let secret = text::to_base64(&key.secret().ok_or_else(not_hmac)?);

        let mut algorithm = key.algorithm.text().to_owned();
        let mac_len = usize::from(key.mac_len);
        if mac_len < key.algorithm.mac_len() {
            algorithm += &format!("-{}", 8 * mac_len);
        }
        let head = format!("key \"{}\" {{\n\talgorithm {algorithm};\n\tsecret \"", self.name());
        // One allocation, so that no copy is left unwiped.
        Ok([&head, secret.as_str(), "\";\n};\n"].concat().into())
    }
}

/// The TSIG keys of a file and of the files that it includes. No two have one name.
///
/// A server's configuration may have no key. An empty file or one of another kind is an error, so
/// that a wrong path never passes for the removal of every key.
pub(crate) fn read_with_includes(path: &Path) -> Result<Vec<Credential>> {
    let file = File::open(path)?;
    match file.kind {
        Kind::Records | Kind::Private => file.hmac_key(),
        Kind::KeyLines => {
            let keys = lines::read(&file.text).and_then(Keys::distinct);
            keys.map_err(|fault| file.blame(fault.into_error()))
        }
        _ => file.configuration(),
    }
}

/// The file that a caller named.
struct File {
    path: PathBuf,
    text: Secret,
    kind: Kind,
}

impl File {
    /// `path` may also be the stem of a `.private` file, as `nsupdate -k` takes it.
    fn open(path: &Path) -> Result<Self> {
        let path = match Pair::of(path).private {
            Some(private) if !path.exists() && private.with_extension("") == path => private,
            _ => path.into(),
        };
        let text = disk::read_text(&path, MAX_TEXT_LEN)?;
        let kind = Kind::of(&text);
        Ok(Self { path, text, kind })
    }

    fn blame(&self, cause: Error) -> Error {
        cause.within(disk::show(&self.path))
    }

    fn hmac_key(&self) -> Result<Vec<Credential>> {
        Ok(vec![hmac_files::read(self)?])
    }

    fn configuration(&self) -> Result<Vec<Credential>> {
        let has_no_key = || self.blame(self.kind.lacks("key clause"));
        let syntax = Syntax::of(self.kind).ok_or_else(has_no_key)?;
        let joined = Joined::new(syntax, &self.path, &self.text)?;
        match parse(syntax, &joined.text(), Includes::Follow).and_then(Keys::distinct) {
            Ok(keys) if keys.is_empty() && !self.is_configuration() => Err(has_no_key()),
            Ok(keys) => Ok(keys),
            Err(_) if self.kind == Kind::Unknown => Err(has_no_key()),
            Err(fault) => Err(joined.place(fault)),
        }
    }

    /// Whether the text is recognisable as a server's configuration, even without a key.
    fn is_configuration(&self) -> bool {
        match self.kind {
            Kind::Statements => true,
            Kind::Sections => sections::is_configuration(&self.text),
            Kind::Json => kea::is_configuration(&self.text),
            _ => false,
        }
    }
}

/// Reads a text without opening any file.
fn read_alone(kind: Kind, text: &[u8]) -> Result<Vec<Credential>> {
    let keys = match (kind, Syntax::of(kind)) {
        (Kind::Records, _) => vec![hmac_files::from_public_text(text)?],
        (Kind::KeyLines, _) => lines::read(text).map_err(Fault::into_error)?.all(),
        // A syntax error says nothing useful about a text of another kind.
        (Kind::Unknown, _) => statements::read(text).map(Keys::all).unwrap_or_default(),
        (_, Some(syntax)) => parse(syntax, text, Includes::Skip).map_err(Fault::into_error)?.all(),
        (_, None) => Vec::new(),
    };
    if keys.is_empty() {
        return Err(kind.lacks("key clause"));
    }
    Ok(keys)
}

fn parse(syntax: Syntax, text: &[u8], includes: Includes) -> Result<Keys, Fault> {
    match syntax {
        Syntax::Statements => statements::read(text),
        Syntax::Sections => sections::read(text),
        Syntax::Json => kea::read(text, includes),
    }
}
