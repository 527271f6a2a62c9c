//! One key on each line: `algorithm:name:secret`, as dig -y and Knot's tools take it, or
//! `name algorithm secret`, as `pdnsutil list-tsig-keys` prints it.

use super::draft::{Draft, Keys, Part};
use crate::wire::conf::Fault;
use crate::wire::text;

struct Line<'a> {
    algorithm: &'a [u8],
    name: &'a [u8],
    secret: &'a [u8],
}

pub(super) fn read(text: &[u8]) -> Result<Keys, Fault> {
    let mut keys = Keys::default();
    for (line, content) in text::lines(text) {
        let words: Vec<_> = text::words(text::before_any(content, b"#;")).take(4).collect();
        let Line { algorithm, name, secret } = match words[..] {
            [] => continue,
            [name, algorithm, secret] => Line { algorithm, name, secret },
            [word] => split_at_colons(word).ok_or_else(|| wrong_form(line))?,
            _ => return Err(wrong_form(line)),
        };
        let mut draft = Draft::new(line);
        draft.set(Part::Algorithm, line, algorithm)?;
        draft.set(Part::Name, line, name)?;
        draft.set(Part::Secret, line, secret)?;
        keys.add(draft)?;
    }
    Ok(keys)
}

/// At the first and the last, since a name may have colons of its own.
fn split_at_colons(word: &[u8]) -> Option<Line<'_>> {
    let first = word.iter().position(|&octet| octet == b':')?;
    let last = word.iter().rposition(|&octet| octet == b':')?;
    let name = word.get(first + 1..last)?;
    Some(Line { algorithm: &word[..first], name, secret: &word[last + 1..] })
}

/// `name:secret` is refused too: dig takes it for hmac-md5, and kdig for hmac-sha256.
fn wrong_form(line: usize) -> Fault {
    Fault::malformed(line, "expected algorithm:name:secret")
}
