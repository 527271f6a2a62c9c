//! The `tsig-keys` of Kea's DHCP-DDNS server:
//!
//! ```text
//! "tsig-keys": [ { "name": "name", "algorithm": "HMAC-SHA256", "secret": "base64" } ]
//! ```
//!
//! Brackets must match. Commas are not checked, since Kea allows extra ones, and an include that
//! is skipped leaves gaps.

use super::Includes;
use super::draft::{Draft, Keys, Part};
use crate::error::error;
use crate::key::Secret;
use crate::key::files::disk;
use crate::wire::conf::{Fault, Lexer, Syntax, Token};
use crate::wire::text;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

const MAX_DEPTH: usize = 64;
/// The base 64 of the longest secret fits, in UTF-16.
const MAX_SECRET_FILE_LEN: usize = 4096;

/// Whether the text is the configuration of the DHCP-DDNS server, and not just any JSON.
pub(super) fn is_configuration(text: &[u8]) -> bool {
    let mut strings = text.split(|&octet| octet == b'"');
    strings.any(|string| string == b"DhcpDdns" || string == b"tsig-keys")
}

pub(super) fn read(text: &[u8], includes: Includes) -> Result<Keys, Fault> {
    let lexer = Lexer::new(Syntax::Json, text);
    let mut parser = Parser { lexer, includes, keys: Keys::default(), depth: 0 };
    // A file that is meant to be included has keys with nothing around them.
    let place = if is_configuration(text) { Place::Elsewhere } else { Place::KeyList };
    parser.contents(Token::End, place)?;
    Ok(parser.keys)
}

/// What the brackets around a token mean.
enum Place<'d> {
    KeyList,
    Key(&'d mut Draft),
    Elsewhere,
}

impl Place<'_> {
    /// Whether a list here, which is the value of `member`, is one of keys with no name around it.
    fn is_bare_list(&self, member: &[u8]) -> bool {
        matches!(self, Self::KeyList) && member.is_empty()
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    includes: Includes,
    keys: Keys,
    depth: usize,
}

impl Parser<'_> {
    /// Reads the members of an object or the items of a list, through `closer`.
    fn contents(&mut self, closer: Token<'_>, mut place: Place<'_>) -> Result<(), Fault> {
        if self.depth == MAX_DEPTH {
            let cause = error!(Limit, "the brackets are more than {MAX_DEPTH} deep");
            return Err(Fault::new(self.lexer.line(), cause));
        }
        self.depth += 1;
        // The name of the member whose value comes next.
        let mut member: &[u8] = b"";
        loop {
            let token = self.lexer.next()?;
            match token {
                _ if token == closer => break,
                Token::End => return Err(self.lexer.malformed("the text ends within brackets")),
                Token::Mark(b'}' | b']') => return Err(self.lexer.malformed("stray bracket")),
                Token::Quoted(name) if self.lexer.peek()? == Token::Mark(b':') => {
                    let _colon = self.lexer.next()?;
                    member = name;
                    continue;
                }
                Token::Mark(b'{') if matches!(place, Place::KeyList) => self.key()?,
                Token::Mark(b'{') => self.contents(Token::Mark(b'}'), Place::Elsewhere)?,
                Token::Mark(b'[') if member == b"tsig-keys" || place.is_bare_list(member) => {
                    self.contents(Token::Mark(b']'), Place::KeyList)?;
                }
                Token::Mark(b'[') => self.contents(Token::Mark(b']'), Place::Elsewhere)?,
                Token::Mark(_) | Token::Label(_) => {}
                Token::Word(value) | Token::Quoted(value) => {
                    if let Place::Key(draft) = &mut place {
                        self.key_member(draft, member, value)?;
                    }
                }
            }
            member = b"";
        }
        self.depth -= 1;
        Ok(())
    }

    fn key(&mut self) -> Result<(), Fault> {
        let mut draft = Draft::new(self.lexer.line());
        self.contents(Token::Mark(b'}'), Place::Key(&mut draft))?;
        self.keys.add(draft)
    }

    fn key_member(&self, draft: &mut Draft, member: &[u8], value: &[u8]) -> Result<(), Fault> {
        let line = self.lexer.line();
        let value =
            || unescape(value).ok_or_else(|| self.lexer.malformed("a string has a bad escape"));
        match member {
            b"name" => draft.set(Part::Name, line, &value()?),
            b"algorithm" => draft.set(Part::Algorithm, line, &value()?),
            b"digest-bits" => draft.set(Part::MacBits, line, &value()?),
            b"secret" => draft.set(Part::Secret, line, &value()?),
            b"secret-file" => draft.set(Part::Secret, line, &self.secret_file(&value()?)?),
            _ => Ok(()),
        }
    }

    fn secret_file(&self, path: &[u8]) -> Result<Secret, Fault> {
        let contents = match self.includes {
            Includes::Follow => {
                disk::read_text(OsStr::from_bytes(path).as_ref(), MAX_SECRET_FILE_LEN)
            }
            Includes::Skip => Err(error!(Unsupported, "only a reload opens a `secret-file`")),
        };
        contents.map_err(|cause| Fault::new(self.lexer.line(), cause))
    }
}

/// Undoes the escapes that a name, a path or base 64 can need. Some JSON writers escape `/` or `=`.
fn unescape(mut string: &[u8]) -> Option<Secret> {
    let mut out = Secret::new(Vec::with_capacity(string.len()));
    loop {
        let (octet, rest) = match string {
            [] => return Some(out),
            [b'\\', b'u', b'0', b'0', high, low, rest @ ..] => {
                (text::from_hex(&[*high, *low]).ok()?[0], rest)
            }
            [b'\\', octet @ (b'"' | b'\\' | b'/'), rest @ ..] => (*octet, rest),
            [b'\\', ..] => return None,
            [octet, rest @ ..] => (*octet, rest),
        };
        out.push(octet);
        string = rest;
    }
}
