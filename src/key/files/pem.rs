//! An unencrypted private key in PEM (RFC 7468), as Knot, OpenSSL and certtool write it.

use super::der::PrivateKey;
use super::private;
use crate::error::{Error, Result, ensure, error};
use crate::key::{Key, Secret};
use crate::wire::kind::Kind;
use crate::wire::text;

/// The first private key of a file. Curve parameters and certificates may stand around it.
pub(super) struct PemKey {
    /// That of its BEGIN line.
    line: usize,
    pub(super) key: PrivateKey,
}

impl PemKey {
    pub(super) fn parse(text: &[u8]) -> Result<Self> {
        let mut lines = text::lines(text);
        while let Some((line, content)) = lines.next() {
            let Some(label) = label_after(content, b"-----BEGIN ") else { continue };
            if label.ends_with(b"PRIVATE KEY") {
                let body = lines.by_ref().map(|(_, content)| content);
                let key = decode(label, body).map_err(|cause| in_block(line, cause))?;
                return Ok(Self { line, key });
            }
        }
        Err(Kind::Foreign("a certificate or a public key in PEM").lacks("private key"))
    }

    /// Says that this block is the cause.
    pub(super) fn blame(&self, cause: Error) -> Error {
        in_block(self.line, cause)
    }

    /// `key` with this secret.
    pub(super) fn join(&self, key: &Key) -> Result<Key> {
        let own = key.algorithm();
        if !self.key.algorithms.contains(&own) {
            return Err(self.blame(error!(KeyMismatch, "it is not a key of algorithm {own}")));
        }
        let values = &self.key.values;
        let whole = key.edited(|parts| {
            parts.material = parts.material.with_fields(values)?;
            Ok(())
        });
        whole.map_err(|cause| match private::wrong_value(key, values) {
            Some(name) => self.blame(cause.within(name)),
            None => self.blame(cause),
        })
    }
}

fn in_block(line: usize, cause: Error) -> Error {
    cause.within("the PEM block").at_line(line)
}

/// The label of a BEGIN or END line.
fn label_after<'a>(line: &'a [u8], start: &[u8]) -> Option<&'a [u8]> {
    line.strip_prefix(start)?.strip_suffix(b"-----")
}

fn decode<'a>(label: &[u8], lines: impl Iterator<Item = &'a [u8]>) -> Result<PrivateKey> {
    let parse = match label {
        b"PRIVATE KEY" => PrivateKey::from_pkcs8,
        b"RSA PRIVATE KEY" => PrivateKey::from_pkcs1,
        b"EC PRIVATE KEY" => PrivateKey::from_sec1,
        b"ENCRYPTED PRIVATE KEY" => return Err(encrypted()),
        b"OPENSSH PRIVATE KEY" => return Err(error!(Unsupported, "it looks like an SSH key")),
        _ => return Err(error!(Unsupported, "it is not a key in PKCS #8, PKCS #1 or SEC 1")),
    };
    let mut body = Vec::new();
    for line in lines {
        if let Some(end_label) = label_after(line, b"-----END ") {
            ensure!(end_label == label, Malformed, "the END line has another label");
            return parse(&text::from_base64(&Secret::new(body.concat()))?);
        }
        if line.starts_with(b"Proc-Type:") {
            return Err(encrypted());
        }
        body.push(line);
    }
    Err(error!(Malformed, "the END line is missing"))
}

fn encrypted() -> Error {
    error!(Unsupported, "it is encrypted: `openssl pkey` writes an unencrypted copy")
}
