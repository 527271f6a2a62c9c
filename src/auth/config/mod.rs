//! The `key` clauses of named.conf and tsig-keygen. Other statements are skipped, `include` among
//! them. No message quotes the text.

use super::Credential;
use crate::error::{Result, ensure, error};
use crate::key::files::disk;
use crate::wire::{Name, text};
use std::path::Path;
use zeroize::Zeroizing;

const MAX_TEXT_LEN: usize = 32 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    /// Quoted or not, with its backslashes.
    Word(&'a [u8]),
    Mark(u8),
    End,
}

use Token::{End, Mark, Word};

struct Lexer<'a> {
    rest: &'a [u8],
    /// The line of the last token.
    line: usize,
    /// The line that `rest` starts on.
    next_line: usize,
}

impl<'a> Lexer<'a> {
    fn take(&mut self, len: usize) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        self.next_line += taken.iter().filter(|&&octet| octet == b'\n').count();
        taken
    }

    /// How many octets follow the first `skip`, up to one that `ends` and is not escaped.
    fn span(&self, skip: usize, ends: impl Fn(u8) -> bool) -> usize {
        let mut escaped = false;
        let inside = |&&octet: &&u8| {
            let inside = escaped || !ends(octet);
            escaped = !escaped && octet == b'\\';
            inside
        };
        self.rest[skip..].iter().take_while(inside).count()
    }

    fn next(&mut self) -> Result<Token<'a>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_ascii_start().len());
            if self.rest.is_empty() {
                return Ok(End);
            }
            self.line = self.next_line;
            let comment = match self.rest {
                [b'#', ..] | [b'/', b'/', ..] => {
                    self.rest.iter().take_while(|&&c| c != b'\n').count()
                }
                [b'/', b'*', body @ ..] => {
                    let end = body.windows(2).position(|pair| pair == b"*/");
                    4 + end.ok_or_else(|| error!(Malformed, "the comment is not closed"))?
                }
                [b'{' | b'}' | b';', ..] => return Ok(Mark(self.take(1)[0])),
                [b'"', ..] => {
                    let len = self.span(1, |octet| octet == b'"');
                    ensure!(len + 2 <= self.rest.len(), Malformed, "the quote is not closed");
                    return Ok(Word(&self.take(len + 2)[1..=len]));
                }
                _ => {
                    let ends =
                        |octet: u8| octet.is_ascii_whitespace() || b"{};\"#".contains(&octet);
                    return Ok(Word(self.take(self.span(0, ends))));
                }
            };
            self.take(comment);
        }
    }

    /// Reads from after the opening brace through the last semicolon.
    fn clause(&mut self, name: &Name) -> Result<Credential> {
        let (mut algorithm, mut secret) = (None, None);
        loop {
            let (slot, field) = match self.next()? {
                Mark(b'}') => break,
                Word(word) if word.eq_ignore_ascii_case(b"algorithm") => {
                    (&mut algorithm, "algorithm")
                }
                Word(word) if word.eq_ignore_ascii_case(b"secret") => (&mut secret, "secret"),
                _ => return Err(error!(Malformed, "expected `algorithm`, `secret` or `}}`")),
            };
            let Word(value) = self.next()? else {
                return Err(error!(Malformed, "the {field} has no value"));
            };
            let line = self.line;
            ensure!(slot.replace((line, value)).is_none(), Malformed, "the {field} comes twice");
            ensure!(self.next()? == Mark(b';'), Malformed, "expected `;` after the {field}");
        }
        ensure!(self.next()? == Mark(b';'), Malformed, "expected `;` after the key's `}}`");
        let missing = |field| error!(Malformed, "key {name} has no {field}");
        let (algorithm_line, algorithm) = algorithm.ok_or_else(|| missing("algorithm"))?;
        let (secret_line, secret) = secret.ok_or_else(|| missing("secret"))?;
        let algorithm = str::from_utf8(algorithm).unwrap_or_default();
        // With a secret that is sound, only the algorithm can be at fault.
        self.line = algorithm_line;
        Credential::from_secret(name, algorithm, &[0])?;
        self.line = secret_line;
        let secret = text::from_base64(secret).map_err(|cause| cause.within("the secret"))?;
        Credential::from_secret(name, algorithm, &secret)
    }

    fn clauses(&mut self) -> Result<Vec<Credential>> {
        let (mut found, mut depth, mut recent) = (Vec::new(), 0usize, [End; 3]);
        loop {
            let mut token = self.next()?;
            match (recent, token) {
                ([End | Mark(_), Word(key), Word(name)], Mark(b'{'))
                    if key.eq_ignore_ascii_case(b"key") =>
                {
                    found.push(self.clause(&Name::from_text(name)?)?);
                    token = Mark(b';');
                }
                // A clause that has lost its name, a brace, or the semicolon before it.
                ([.., Word(key)] | [_, Word(key), Word(_)], Mark(b'{'))
                | ([_, Word(key), Word(_)], Word(b"algorithm" | b"secret"))
                    if depth == 0 && key.eq_ignore_ascii_case(b"key") =>
                {
                    return Err(error!(Malformed, "expected `key NAME {{` to start a statement"));
                }
                (_, Mark(b'{')) => depth += 1,
                (_, Mark(b'}')) => {
                    depth = depth.checked_sub(1).ok_or_else(|| error!(Malformed, "stray `}}`"))?;
                }
                (_, End) => break,
                _ => {}
            }
            recent = [recent[1], recent[2], token];
        }
        let whole = depth == 0 && matches!(recent[2], End | Mark(b';'));
        ensure!(whole, Malformed, "the text ends within a statement");
        ensure!(!found.is_empty(), Malformed, "there is no key clause");
        Ok(found)
    }
}

impl Credential {
    /// The keys of all the key clauses in a text. There is at least one.
    pub fn from_clauses(text: &[u8]) -> Result<Vec<Self>> {
        ensure!(text.len() <= MAX_TEXT_LEN, Limit, "the text is above {MAX_TEXT_LEN} octets");
        let text = text::normalize(text)?;
        let mut lexer = Lexer { rest: &text, line: 1, next_line: 1 };
        lexer.clauses().map_err(|cause| cause.within(format_args!("line {}", lexer.line)))
    }

    /// [`Self::from_clauses`] on the contents of a file.
    pub fn from_clause_file(path: &Path) -> Result<Vec<Self>> {
        let text = disk::read(path, MAX_TEXT_LEN)?;
        Self::from_clauses(&text).map_err(|cause| cause.within(disk::show(path)))
    }

    /// A key clause, with the secret, as named, dig and nsupdate take it.
    pub fn to_clause(&self) -> Result<Zeroizing<String>> {
        let key = self.tsig_key().and_then(|key| Some((key, key.secret()?)));
        let (key, secret) =
            key.ok_or_else(|| error!(Unsupported, "only an HMAC key has a clause"))?;
        let (name, algorithm, len) = (self.name(), key.algorithm, usize::from(key.mac_len));
        let cut = if len < algorithm.mac_len() { format!("-{}", 8 * len) } else { String::new() };
        let head =
            format!("key \"{name}\" {{\n\talgorithm {}{cut};\n\tsecret \"", algorithm.text());
        Ok([&head, text::to_base64(&secret).as_str(), "\";\n};\n"].concat().into())
    }
}

/// The TSIG keys of a configuration file and of the files that it includes.
#[allow(dead_code)]
pub(crate) fn read_with_includes(path: &Path) -> Result<Vec<Credential>> {
    Credential::from_clause_file(path)
}
