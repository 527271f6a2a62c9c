//! The trust anchors in a resolver's configuration. Those that are DS records are passed over.

use super::KeyRecord;
use crate::error::{Error, Result, error};
use crate::wire::Name;
use crate::wire::conf::{Fault, Lexer, Syntax, Token};
use crate::wire::text::{self, is_any};
use crate::wire::zone::{Item, Word, Zone};

/// An anchor has six words, unless its base 64 is in pieces.
const MAX_WORDS: usize = 1024;

/// What the releases of BIND call a list of trust anchors.
const LIST_NAMES: [&str; 5] =
    ["trust-anchors", "builtin-trust-anchors", "dnssec-keys", "managed-keys", "trusted-keys"];

/// Finds the next key in the configuration of BIND or Unbound.
pub(super) struct Anchors<'a> {
    lexer: Lexer<'a>,
    /// Whether the lexer is between the braces of `trust-anchors { ... }`.
    is_in_list: bool,
}

impl<'a> Anchors<'a> {
    pub(super) fn new(syntax: Syntax, text: &'a [u8]) -> Self {
        Self { lexer: Lexer::new(syntax, text), is_in_list: false }
    }

    pub(super) fn next(&mut self) -> Result<Option<KeyRecord>> {
        loop {
            let record = match self.token()? {
                Token::End if self.is_in_list => {
                    return Err(self.malformed("the list of trust anchors is not closed"));
                }
                Token::End => return Ok(None),
                Token::Mark(b'}') => {
                    self.is_in_list = false;
                    None
                }
                token if self.is_in_list => self.bind_anchor(token)?,
                token if token.is_label(&["trust-anchor"]) => self.unbound_anchor()?,
                token if names_list(token) => {
                    self.is_in_list = self.token()? == Token::Mark(b'{');
                    None
                }
                _ => None,
            };
            if record.is_some() {
                return Ok(record);
            }
        }
    }

    fn token(&mut self) -> Result<Token<'a>> {
        self.lexer.next().map_err(Fault::into_error)
    }

    fn malformed(&self, message: &str) -> Error {
        self.lexer.malformed(message).into_error()
    }

    /// Reads `name initial-key 257 3 8 "base64";`. In `trusted-keys` the second word is missing.
    fn bind_anchor(&mut self, name: Token<'a>) -> Result<Option<KeyRecord>> {
        let line = self.lexer.line();
        let Some(name) = name.text() else { return Ok(None) };
        let owner = Name::from_text(name).map_err(|cause| cause.at_line(line))?;
        let words = self.words_to_semicolon()?;
        let rdata = match &words[..] {
            [kind, ..] if is_any(kind.text, &["initial-ds", "static-ds"]) => return Ok(None),
            [kind, rest @ ..] if is_any(kind.text, &["initial-key", "static-key"]) => rest,
            all => all,
        };
        KeyRecord::from_words(owner, line, rdata).map(Some)
    }

    fn words_to_semicolon(&mut self) -> Result<Vec<Word<'a>>> {
        let mut words = Vec::new();
        while words.len() < MAX_WORDS {
            match self.token()? {
                Token::Mark(b';') => return Ok(words),
                Token::Word(text) | Token::Quoted(text) => {
                    words.push(Word { line: self.lexer.line(), text });
                }
                _ => return Err(self.malformed("expected `;` after the trust anchor")),
            }
        }
        let cause = error!(Limit, "the trust anchor has {MAX_WORDS} words or more");
        Err(cause.at_line(self.lexer.line()))
    }

    /// Reads `"name DNSKEY 257 3 8 base64"`, which is a line of a zone file.
    fn unbound_anchor(&mut self) -> Result<Option<KeyRecord>> {
        let value = self.token()?.text().unwrap_or_default();
        let one_line = text::words(value).collect::<Vec<_>>().join(&b' ');
        match Zone::starting_at(self.lexer.line(), &one_line).next()? {
            Some(Item::Record(record)) => KeyRecord::from_zone(&record),
            _ => Ok(None),
        }
    }
}

fn names_list(token: Token<'_>) -> bool {
    LIST_NAMES.iter().any(|name| token.is(name))
}
