//! The tokens of servers' configuration files.
//!
//! Knot's files only resemble YAML, since sections repeat and `[ ::1@53 ]` is a list. Kea's only
//! resemble JSON, since they have three styles of comment and `<?include "file"?>`. A parser of
//! either standard would refuse them, and would leave copies of their secrets unwiped. A token
//! here is a slice of the text.

use super::kind::Kind;
use super::text;
use crate::error::{Error, ErrorKind};

/// An error whose line is still a number. The line may turn out to be in an included file.
pub(crate) struct Fault {
    pub(crate) line: usize,
    pub(crate) cause: Error,
}

impl Fault {
    pub(crate) fn new(line: usize, cause: Error) -> Self {
        Self { line, cause }
    }

    pub(crate) fn malformed(line: usize, message: impl Into<String>) -> Self {
        Self::new(line, Error::new(ErrorKind::Malformed, message))
    }

    pub(crate) fn into_error(self) -> Error {
        self.cause.at_line(self.line)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    /// named.conf and dhcpd.conf.
    Statements,
    /// Knot, NSD and Unbound.
    Sections,
    /// Kea.
    Json,
}

impl Syntax {
    /// A text of no known kind gets BIND's syntax, in which a statement may start with anything.
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Statements | Kind::Unknown => Some(Self::Statements),
            Kind::Sections => Some(Self::Sections),
            Kind::Json => Some(Self::Json),
            _ => None,
        }
    }

    /// The characters that are tokens by themselves.
    fn marks(self) -> &'static [u8] {
        match self {
            Self::Statements => b"{};",
            Self::Sections => b"",
            Self::Json => b"{}[]:,",
        }
    }

    fn starts_comment(self, text: &[u8]) -> bool {
        match text {
            [b'#', ..] => true,
            [b'/', b'/' | b'*', ..] => self != Self::Sections,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Word(&'a [u8]),
    /// What stands between double quotes, with its backslashes.
    Quoted(&'a [u8]),
    /// The name of a section or an attribute in [`Syntax::Sections`], without its colon.
    Label(&'a [u8]),
    Mark(u8),
    End,
}

impl<'a> Token<'a> {
    /// Whether this is the word `keyword`, in any letter case and without quotes.
    pub(crate) fn is(self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    /// Whether this is one of the labels `names`, in any letter case.
    pub(crate) fn is_label(self, names: &[&str]) -> bool {
        matches!(self, Self::Label(label) if text::is_any(label, names))
    }

    /// The text of a word, quoted or not.
    pub(crate) fn text(self) -> Option<&'a [u8]> {
        match self {
            Self::Word(text) | Self::Quoted(text) => Some(text),
            Self::Label(_) | Self::Mark(_) | Self::End => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    syntax: Syntax,
    text: &'a [u8],
    /// How much of the text has been read, and the line that this leads to.
    position: usize,
    position_line: usize,
    last_token: Token<'a>,
    token_start: usize,
    token_line: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(syntax: Syntax, text: &'a [u8]) -> Self {
        Self {
            syntax,
            text,
            position: 0,
            position_line: 1,
            last_token: Token::End,
            token_start: 0,
            token_line: 1,
        }
    }

    /// The line on which the last token starts.
    pub(crate) fn line(&self) -> usize {
        self.token_line
    }

    /// Where in the text the last token is.
    pub(crate) fn span(&self) -> std::ops::Range<usize> {
        self.token_start..self.position
    }

    /// A syntax error at the last token. The message must not quote the text.
    pub(crate) fn malformed(&self, message: impl Into<String>) -> Fault {
        Fault::malformed(self.token_line, message)
    }

    pub(crate) fn peek(&self) -> Result<Token<'a>, Fault> {
        self.clone().next()
    }

    pub(crate) fn next(&mut self) -> Result<Token<'a>, Fault> {
        self.last_token = self.read_token()?;
        Ok(self.last_token)
    }

    fn read_token(&mut self) -> Result<Token<'a>, Fault> {
        loop {
            self.take(self.rest().len() - self.rest().trim_ascii_start().len());
            let Some(&first) = self.rest().first() else { return Ok(Token::End) };
            self.token_start = self.position;
            self.token_line = self.position_line;

            if let Some(len) = self.bare_secret_len() {
                return Ok(Token::Word(self.take(len)));
            } else if self.syntax.starts_comment(self.rest()) {
                self.skip_comment()?;
            } else if self.syntax.marks().contains(&first) {
                self.take(1);
                return Ok(Token::Mark(first));
            } else if first == b'"' {
                return self.quoted();
            } else {
                return Ok(self.word());
            }
        }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    fn take(&mut self, len: usize) -> &'a [u8] {
        let taken = &self.rest()[..len];
        self.position += len;
        self.position_line += text::count_line_ends(taken);
        taken
    }

    /// dhcpd's secrets have no quotes, and base 64 may hold `//`. So in `secret ab//cd;` the
    /// slashes start no comment, provided that the semicolon is on the same line.
    fn bare_secret_len(&self) -> Option<usize> {
        if self.syntax != Syntax::Statements || !self.last_token.is("secret") {
            return None;
        }
        let len = self.rest().iter().take_while(|&&octet| text::is_base64_digit(octet)).count();
        let following = self.rest()[len..].iter().find(|octet| !matches!(octet, b' ' | b'\t'));
        (len > 0 && following == Some(&b';')).then_some(len)
    }

    fn skip_comment(&mut self) -> Result<(), Fault> {
        let len = match self.rest().strip_prefix(b"/*") {
            None => text::before_any(self.rest(), b"\n").len(),
            Some(body) => match body.windows(2).position(|pair| pair == b"*/") {
                Some(body_len) => body_len + b"/**/".len(),
                None => return Err(self.malformed("the comment is not closed")),
            },
        };
        self.take(len);
        Ok(())
    }

    fn quoted(&mut self) -> Result<Token<'a>, Fault> {
        self.take(1);
        let contents = self.take(len_until(self.rest(), |rest| rest[0] == b'"'));
        if self.rest().is_empty() {
            return Err(self.malformed("the quote is not closed"));
        }
        self.take(1);
        Ok(Token::Quoted(contents))
    }

    fn word(&mut self) -> Token<'a> {
        let syntax = self.syntax;
        let ends_word = |rest: &[u8]| {
            rest[0].is_ascii_whitespace()
                || rest[0] == b'"'
                || syntax.marks().contains(&rest[0])
                || syntax.starts_comment(rest)
        };
        let word = self.take(len_until(self.rest(), ends_word));
        if syntax != Syntax::Sections {
            return Token::Word(word);
        }
        if let Some(label) = word.strip_suffix(b":") {
            return Token::Label(label);
        }
        // Knot also takes `id : name`.
        let spaces = self.rest().iter().take_while(|&&octet| octet == b' ').count();
        if let [b':'] | [b':', b' ' | b'\n', ..] = self.rest()[spaces..] {
            self.take(spaces + 1);
            return Token::Label(word);
        }
        Token::Word(word)
    }
}

/// How many octets come before the first tail of `text` that `is_end` accepts. A backslash hides
/// the octet after it. `is_end` never sees an empty tail.
fn len_until(text: &[u8], is_end: impl Fn(&[u8]) -> bool) -> usize {
    let mut len = 0;
    while len < text.len() && !is_end(&text[len..]) {
        len += if text[len] == b'\\' { 2 } else { 1 };
    }
    len.min(text.len())
}
