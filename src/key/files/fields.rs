//! The syntax of a `.private` file: lines of the form `Field: value`. No message quotes the file.

use crate::error::{Error, Result, ensure, error};
use crate::key::{Secret, algorithm_from_text};
use crate::wire::text::{self, before_any, is_any, malformed_at};
use zeroize::Zeroizing;

const MAX_FIELDS: usize = 64;

pub(super) const FORMAT: &str = "Private-key-format";
pub(super) const ALGORITHM: &str = "Algorithm";

enum Line<'a> {
    Comment(&'a [u8]),
    Field(RawField<'a>),
}

struct RawField<'a> {
    number: usize,
    name: &'a [u8],
    /// What follows the colon, remarks included.
    rest: &'a [u8],
    may_continue: bool,
    /// The further lines of a long value, which the RFCs' examples wrap.
    continuation: Vec<&'a [u8]>,
}

/// A field that was asked for by its name.
pub(crate) struct Field<'f> {
    name: &'static str,
    raw: &'f RawField<'f>,
}

pub(crate) struct PrivateFile<'a> {
    lines: Vec<Line<'a>>,
}

fn without_comment(line: &[u8]) -> &[u8] {
    before_any(line, b";#").trim_ascii()
}

impl<'a> PrivateFile<'a> {
    pub(crate) fn parse(text: &'a [u8]) -> Result<Self> {
        let mut file = Self { lines: Vec::new() };
        for (number, line) in text::lines(text) {
            if !line.is_empty() {
                file.add_line(number, line).map_err(|cause| cause.at_line(number))?;
            }
        }
        file.require(FORMAT)?.word(|version| {
            ensure!(version.starts_with("v1."), Unsupported, "the version is not v1.x");
            Ok(())
        })?;
        Ok(file)
    }

    fn add_line(&mut self, number: usize, line: &'a [u8]) -> Result<()> {
        let content = without_comment(line);
        if content.is_empty() {
            self.lines.push(Line::Comment(line));
            return Ok(());
        }
        let Some(colon) = content.iter().position(|&octet| octet == b':') else {
            return self.continue_value(content);
        };
        let name = content[..colon].trim_ascii();
        let mut count = 0;
        for field in self.raw_fields() {
            let is_repeated = field.name.eq_ignore_ascii_case(name);
            ensure!(!is_repeated, Malformed, "repeats the field of line {}", field.number);
            count += 1;
        }
        ensure!(count < MAX_FIELDS, Limit, "more than {MAX_FIELDS} fields");
        let rest = line[colon + 1..].trim_ascii();
        self.lines.push(Line::Field(RawField::new(number, name, rest)));
        Ok(())
    }

    fn continue_value(&mut self, content: &'a [u8]) -> Result<()> {
        let is_base64 = content.iter().copied().all(text::is_base64_digit);
        match self.lines.last_mut() {
            Some(Line::Field(field)) if is_base64 && field.may_continue => {
                field.continuation.push(content);
                Ok(())
            }
            _ => Err(error!(Malformed, "expected `Field: value`")),
        }
    }

    fn raw_fields(&self) -> impl Iterator<Item = &RawField<'a>> {
        self.lines.iter().filter_map(|line| match line {
            Line::Field(field) => Some(field),
            Line::Comment(_) => None,
        })
    }

    pub(crate) fn find(&self, name: &'static str) -> Option<Field<'_>> {
        let raw = self.raw_fields().find(|field| is_any(field.name, &[name]))?;
        Some(Field { name, raw })
    }

    /// Whether the field is there, and is not empty.
    pub(super) fn has_value(&self, name: &'static str) -> bool {
        let Some(Field { raw, .. }) = self.find(name) else { return false };
        !without_comment(raw.rest).is_empty() || !raw.continuation.is_empty()
    }

    pub(crate) fn require(&self, name: &'static str) -> Result<Field<'_>> {
        self.find(name).ok_or_else(|| {
            let last_line = self.raw_fields().last().map_or(1, |field| field.number);
            malformed_at(last_line, format!("the file ends without {name}"))
        })
    }

    pub(crate) fn algorithm(&self) -> Result<u8> {
        self.require(ALGORITHM)?.word(algorithm_from_text)
    }

    /// The lines to write back. BIND is strict, so each field goes on one line, and one that is
    /// among the `known_names` is spelt as it is there.
    pub(super) fn lines_to_keep(&self, known_names: &[&str]) -> Vec<Zeroizing<String>> {
        let mut kept = Vec::new();
        for line in &self.lines {
            let octets = match line {
                Line::Comment(comment) => Secret::new(comment.to_vec()),
                Line::Field(field) => field.to_line(known_names),
            };
            kept.push(String::from_utf8_lossy(&octets).into_owned().into());
        }
        kept
    }
}

impl<'a> RawField<'a> {
    fn new(number: usize, name: &'a [u8], rest: &'a [u8]) -> Self {
        // Only base 64 is wrapped. The other values start with a number or a version.
        let is_number = !rest.is_empty() && rest.iter().all(u8::is_ascii_digit);
        let is_base64 = rest.iter().copied().all(text::is_base64_digit);
        let may_continue = is_base64 && !is_number;
        Self { number, name, rest, may_continue, continuation: Vec::new() }
    }

    fn to_line(&self, known_names: &[&str]) -> Secret {
        let known_name = known_names.iter().find(|name| is_any(self.name, &[name]));
        let name = known_name.map_or(self.name, |name| name.as_bytes());
        let separator: &[u8] = if self.rest.is_empty() { b":" } else { b": " };
        let mut pieces = vec![name, separator, self.rest];
        pieces.extend(&self.continuation);
        pieces.concat().into()
    }
}

impl Field<'_> {
    /// Says that this field is the cause.
    pub(crate) fn blame(&self, cause: Error) -> Error {
        cause.within(self.name).at_line(self.raw.number)
    }

    /// Parses the value's first word. Tools add a remark after it.
    pub(super) fn word<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let word = text::words(without_comment(self.raw.rest)).next().unwrap_or_default();
        parse(text::as_str(word)).map_err(|cause| self.blame(cause))
    }

    /// The value, from base 64.
    pub(crate) fn octets(&self) -> Result<Secret> {
        let mut pieces = vec![without_comment(self.raw.rest)];
        pieces.extend(&self.raw.continuation);
        text::from_base64(&Secret::new(pieces.concat())).map_err(|cause| self.blame(cause))
    }
}
