//! The `key:` sections of Knot, which are lists, and of NSD, which have one key each:
//!
//! ```text
//! key:                               key:
//!   - id: name                           name: "name"
//!     algorithm: hmac-sha256             algorithm: sha256
//!     secret: base64                     secret: "base64"
//! ```
//!
//! NSD gives no meaning to indentation or line ends, and Knot's keys can be read without them.

use super::draft::{Draft, Keys, Part};
use crate::wire::conf::{Fault, Lexer, Syntax, Token};
use crate::wire::text::{self, is_any};

const DASH: Token<'_> = Token::Word(b"-");
/// NSD's. Knot has none.
const DEFAULT_ALGORITHM: &[u8] = b"hmac-sha256";

/// A key's remark, and the directives that may follow a key. Each has one value.
const SKIPPED_LABELS: [&str; 4] = ["comment", "include", "include-toplevel", "clear"];

/// The configuration of either server has at least one of these.
const USUAL_SECTIONS: [&str; 8] =
    ["server", "key", "zone", "acl", "remote", "template", "pattern", "include"];

/// Whether the text is a server's configuration, and not just any YAML.
pub(super) fn is_configuration(text: &[u8]) -> bool {
    let mut labels = text::lines(text).map(|(_, line)| text::before_any(line, b":").trim_ascii());
    labels.any(|label| is_any(label, &USUAL_SECTIONS))
}

pub(super) fn read(text: &[u8]) -> Result<Keys, Fault> {
    let mut lexer = Lexer::new(Syntax::Sections, text);
    let mut keys = Keys::default();
    loop {
        let token = lexer.next()?;
        if token == Token::End {
            return Ok(keys);
        }
        if token.is_label(&["key"]) && has_key_ahead(&lexer)? {
            section(&mut lexer, &mut keys)?;
        } else if starts_hmac_algorithm(token, &lexer)? {
            // To pass over this key would have a reload revoke it.
            return Err(lexer.malformed("a key's algorithm stands outside a sound `key:` section"));
        }
    }
}

/// Whether `algorithm: hmac-` starts at `token`, with or without the space.
fn starts_hmac_algorithm(token: Token<'_>, lexer: &Lexer<'_>) -> Result<bool, Fault> {
    let value = match token {
        Token::Word(word) => text::after_prefix(word, "algorithm:"),
        _ if token.is_label(&["algorithm"]) => value_of(lexer.peek()?),
        _ => None,
    };
    Ok(value.is_some_and(|value| text::after_prefix(value, "hmac-").is_some()))
}

/// The part of a key whose value follows this token.
fn part_of(token: Token<'_>) -> Option<Part> {
    if token.is_label(&["id", "name"]) {
        Some(Part::Name)
    } else if token.is_label(&["algorithm"]) {
        Some(Part::Algorithm)
    } else if token.is_label(&["secret"]) {
        Some(Part::Secret)
    } else {
        None
    }
}

/// Tells a section from `key: name`, with which an ACL or a remote refers to a key.
fn has_key_ahead(lexer: &Lexer<'_>) -> Result<bool, Fault> {
    let mut ahead = lexer.clone();
    let mut token = ahead.next()?;
    if token == DASH {
        token = ahead.next()?;
    }
    Ok(matches!(token, Token::Label(_)))
}

/// Whether the label of another section comes next. Unlike an attribute, it has no value.
fn has_section_ahead(lexer: &Lexer<'_>) -> Result<bool, Fault> {
    let mut ahead = lexer.clone();
    let token = ahead.next()?;
    let may_be_section = matches!(token, Token::Label(_)) && part_of(token).is_none();
    Ok(may_be_section && value_of(ahead.next()?).is_none())
}

/// Reads from after `key:` up to the next section.
fn section(lexer: &mut Lexer<'_>, keys: &mut Keys) -> Result<(), Fault> {
    let mut draft = None;
    while lexer.peek()? != Token::End && !has_section_ahead(lexer)? {
        let token = lexer.next()?;
        let line = lexer.line();
        if token == DASH {
            finish(draft.take(), keys)?;
        } else if let Some(part) = part_of(token) {
            let Some(value) = value_of(lexer.next()?) else {
                return Err(Fault::malformed(line, format!("the {} has no value", part.label())));
            };
            draft.get_or_insert_with(|| Draft::new(line)).set(part, line, value)?;
        } else if token.is_label(&SKIPPED_LABELS) {
            let _value = lexer.next()?;
        } else {
            return Err(lexer.malformed("expected `id:`, `name:`, `algorithm:` or `secret:`"));
        }
    }
    finish(draft, keys)
}

/// The text of a token that can be a value. NSD also takes single quotes.
fn value_of(token: Token<'_>) -> Option<&[u8]> {
    match token {
        DASH => None,
        Token::Word([b'\'', text @ .., b'\'']) => Some(text),
        _ => token.text(),
    }
}

fn finish(draft: Option<Draft>, keys: &mut Keys) -> Result<(), Fault> {
    let Some(mut draft) = draft else { return Ok(()) };
    draft.set_default(Part::Algorithm, DEFAULT_ALGORITHM);
    keys.add(draft)
}
