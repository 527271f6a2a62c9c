//! A zone file as entries, and each entry as words.

use crate::error::{Result, error};
use crate::wire::kind;
use crate::wire::text::{self, malformed_at};
use std::ops::Range;

/// More than a record has if each of its 65535 octets is a word.
const MAX_WORDS: usize = 1 << 17;

#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) line: usize,
    /// With its backslashes, and without quotes around it.
    pub(crate) text: &'a [u8],
}

/// A record or a directive. It ends with its line, unless a parenthesis is open.
pub(super) struct Entry<'a> {
    /// There is at least one.
    pub(super) words: Vec<Word<'a>>,
    pub(super) is_indented: bool,
    /// From the start of the first line to the last word or parenthesis.
    pub(super) span: Range<usize>,
}

pub(super) struct Entries<'a> {
    text: &'a [u8],
    position: usize,
    line: usize,
}

impl<'a> Entries<'a> {
    pub(super) fn new(text: &'a [u8], first_line: usize) -> Self {
        Self { text, position: 0, line: first_line }
    }

    pub(super) fn next(&mut self) -> Result<Option<Entry<'a>>> {
        while let Some(first) = self.text.get(self.position) {
            let is_indented = first.is_ascii_whitespace();
            let mut entry =
                Entry { words: Vec::new(), is_indented, span: self.position..self.position };
            self.fill(&mut entry)?;
            if !entry.words.is_empty() {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Reads through the end of the entry's last line.
    fn fill(&mut self, entry: &mut Entry<'a>) -> Result<()> {
        // The line of the parenthesis that is open.
        let mut open = None;
        while let Some(&octet) = self.text.get(self.position) {
            let rest = &self.text[self.position..];
            match octet {
                b'\n' => {
                    self.position += 1;
                    self.line += 1;
                    if open.is_none() {
                        break;
                    }
                }
                _ if octet.is_ascii_whitespace() => self.position += 1,
                _ if octet == b';' || (entry.words.is_empty() && is_foreign_comment(rest)) => {
                    self.position += text::before_any(rest, b"\n").len();
                }
                b'(' | b')' => {
                    open = match (octet, open) {
                        (b'(', None) => Some(self.line),
                        (b')', Some(_)) => None,
                        _ => return Err(malformed_at(self.line, "stray parenthesis")),
                    };
                    self.position += 1;
                    entry.span.end = self.position;
                }
                _ if entry.words.len() == MAX_WORDS => {
                    let cause = error!(Limit, "the record has more than {MAX_WORDS} words");
                    return Err(cause.at_line(self.line));
                }
                _ => {
                    let word = &rest[..word_len(rest)];
                    entry.words.push(Word { line: self.line, text: without_quotes(word) });
                    self.position += word.len();
                    entry.span.end = self.position;
                }
            }
        }
        match open {
            Some(line) => Err(malformed_at(line, "the parenthesis is not closed")),
            None => Ok(()),
        }
    }
}

/// People write `# this` and `// this` in key files, where only `;` starts a comment. But an owner
/// may start with either mark, so a key record whose first word only begins with one is kept.
fn is_foreign_comment(text: &[u8]) -> bool {
    let Some(after_mark) = text.strip_prefix(b"#").or(text.strip_prefix(b"//")) else {
        return false;
    };
    let is_mark_alone = after_mark.first().is_none_or(u8::is_ascii_whitespace);
    is_mark_alone || !kind::is_key_record(text::before_any(text, b"\n"))
}

/// Quotes and backslashes hide what would end a word, apart from the end of the line.
fn word_len(text: &[u8]) -> usize {
    let mut is_quoted = false;
    let mut is_escaped = false;
    for (len, &octet) in text.iter().enumerate() {
        let is_separator = octet.is_ascii_whitespace() || matches!(octet, b'(' | b')' | b';');
        if octet == b'\n' || (is_separator && !is_quoted && !is_escaped) {
            return len;
        }
        if octet == b'"' && !is_escaped {
            is_quoted = !is_quoted;
        }
        is_escaped = octet == b'\\' && !is_escaped;
    }
    text.len()
}

fn without_quotes(word: &[u8]) -> &[u8] {
    match word {
        [b'"', contents @ .., b'"'] => contents,
        _ => word,
    }
}
