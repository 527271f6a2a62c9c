//! The `key` clauses of named.conf, rndc.conf, dhcpd.conf and tsig-keygen:
//!
//! ```text
//! key "name" { algorithm hmac-sha256; secret "base64"; };
//! ```

use super::draft::{Draft, Keys, Part};
use crate::wire::conf::{Fault, Lexer, Syntax, Token};

/// Finds the clauses at any depth, since views and subnets have their own.
pub(super) fn read(text: &[u8]) -> Result<Keys, Fault> {
    let mut lexer = Lexer::new(Syntax::Statements, text);
    let mut keys = Keys::default();
    let mut depth = 0usize;
    let mut is_within_statement = false;
    let mut has_keys_of_knot_1 = false;
    loop {
        let token = lexer.next()?;
        match token {
            Token::End => break,
            Token::Mark(b'{') => depth += 1,
            Token::Mark(b'}') if depth == 0 => return Err(lexer.malformed("stray `}`")),
            Token::Mark(b'}') => depth -= 1,
            _ if depth == 0 && token.is("keys") && lexer.peek()? == Token::Mark(b'{') => {
                has_keys_of_knot_1 = true;
            }
            _ if token.is("key") => match after_key(&lexer)? {
                AfterKey::Body if !is_within_statement => {
                    keys.add(clause(&mut lexer)?)?;
                    continue;
                }
                AfterKey::Body | AfterKey::BrokenBody if depth == 0 => {
                    return Err(lexer.malformed("expected `key NAME {` to start a statement"));
                }
                _ => {}
            },
            _ => {}
        }
        is_within_statement = token.text().is_some();
    }
    if depth > 0 || is_within_statement {
        return Err(lexer.malformed("the text ends within a statement"));
    }
    if has_keys_of_knot_1 && keys.is_empty() {
        return Err(lexer.malformed("this looks like Knot 1, whose keys keyrr does not read"));
    }
    Ok(keys)
}

enum AfterKey {
    /// A name and a brace.
    Body,
    /// A body that has lost its name or its brace.
    BrokenBody,
    /// The word only refers to a key, as in `allow-update { key name; }`.
    Other,
}

fn after_key(lexer: &Lexer<'_>) -> Result<AfterKey, Fault> {
    let mut ahead = lexer.clone();
    let first = ahead.next()?;
    if first == Token::Mark(b'{') {
        return Ok(AfterKey::BrokenBody);
    }
    Ok(match (first.text(), ahead.next()?) {
        (Some(_), Token::Mark(b'{')) => AfterKey::Body,
        (Some(_), second) if second.is("algorithm") || second.is("secret") => AfterKey::BrokenBody,
        _ => AfterKey::Other,
    })
}

/// Reads from the name through the closing brace. dhcpd needs no semicolon after that.
fn clause(lexer: &mut Lexer<'_>) -> Result<Draft, Fault> {
    let mut draft = Draft::new(lexer.line());
    let name = lexer.next()?.text().unwrap_or_default();
    draft.set(Part::Name, lexer.line(), name)?;
    let _brace = lexer.next()?;
    loop {
        let part = match lexer.next()? {
            Token::Mark(b'}') => return Ok(draft),
            token if token.is("algorithm") => Part::Algorithm,
            token if token.is("secret") => Part::Secret,
            _ => return Err(lexer.malformed("expected `algorithm`, `secret` or `}`")),
        };
        let label = part.label();
        let Some(value) = lexer.next()?.text() else {
            return Err(lexer.malformed(format!("the {label} has no value")));
        };
        draft.set(part, lexer.line(), value)?;
        if lexer.next()? != Token::Mark(b';') {
            return Err(lexer.malformed(format!("expected `;` after the {label}")));
        }
    }
}
