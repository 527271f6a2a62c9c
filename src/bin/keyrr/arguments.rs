//! The command line, read as getopt_long reads it.
//!
//! A value is the next word or is attached: `-a 13`, `-a13`, `--curve P-256`, `--curve=P-256`.
//! Short options may be bundled, so `-qfk` is `-q -f k`. Options and operands mix in any order,
//! `-` is an operand, and so is everything after `--`.

use crate::Result;
use keyrr::Policy;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::{fmt, str::FromStr};

/// The options that every command has. None takes a value.
const COMMON_OPTIONS: [&str; 4] = ["-h", "--help", "-V", "--version"];

/// A wrong command line.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Usage(message.into()).into())
}

/// The options of one command, with their dashes. Any of them may be repeated.
pub struct Options {
    /// A name of two words, such as `-P sync`, takes the word after those two.
    pub with_value: &'static [&'static str],
    pub without_value: &'static [&'static str],
}

impl Options {
    fn find_with_value(&self, name: &[u8]) -> Option<&'static str> {
        self.with_value.iter().copied().find(|own| own.as_bytes() == name)
    }

    fn find_without_value(&self, name: &[u8]) -> Option<&'static str> {
        let names = self.without_value.iter().chain(&COMMON_OPTIONS);
        names.copied().find(|own| own.as_bytes() == name)
    }
}

/// One use of an option. The value is empty if the option takes none.
struct Given {
    name: &'static str,
    value: OsString,
}

#[derive(Default)]
pub struct Arguments {
    given: Vec<Given>,
    pub operands: Vec<OsString>,
}

struct Parser<'a> {
    options: &'a Options,
    words: std::vec::IntoIter<OsString>,
    arguments: Arguments,
}

impl Parser<'_> {
    /// Reads `--name` or `--name=value`.
    fn long_option(&mut self, word: &[u8]) -> Result<()> {
        let mut halves = word.splitn(2, |&octet| octet == b'=');
        let name = halves.next().unwrap_or_default();
        let attached = halves.next();
        match (self.options.find_without_value(name), attached) {
            (Some(name), None) => self.add(name, OsString::new()),
            (Some(name), Some(_)) => return usage(format!("{name} takes no value")),
            (None, _) => self.option_with_value(name, attached)?,
        }
        Ok(())
    }

    /// Reads the letters after a dash. The first one that takes a value ends the bundle.
    fn bundle(&mut self, mut letters: &[u8]) -> Result<()> {
        while let Some((&letter, rest)) = letters.split_first() {
            let name = [b'-', letter];
            let Some(name) = self.options.find_without_value(&name) else {
                let attached = if rest.is_empty() { None } else { Some(rest) };
                return self.option_with_value(&name, attached);
            };
            self.add(name, OsString::new());
            letters = rest;
        }
        Ok(())
    }

    fn option_with_value(&mut self, name: &[u8], attached: Option<&[u8]>) -> Result<()> {
        let Some(mut name) = self.options.find_with_value(name) else {
            return usage(format!("there is no option {:?}", OsStr::from_bytes(name)));
        };
        let mut value = match attached {
            Some(value) => OsStr::from_bytes(value).to_owned(),
            None => self.next_value(name)?,
        };
        let two_words = format!("{name} {}", value.to_string_lossy().to_lowercase());
        if let Some(longer_name) = self.options.find_with_value(two_words.as_bytes()) {
            name = longer_name;
            value = self.next_value(name)?;
        }
        self.add(name, value);
        Ok(())
    }

    fn next_value(&mut self, name: &str) -> Result<OsString> {
        match self.words.next() {
            Some(value) => Ok(value),
            None => usage(format!("{name} needs a value")),
        }
    }

    fn add(&mut self, name: &'static str, value: OsString) {
        self.arguments.given.push(Given { name, value });
    }
}

impl Arguments {
    pub fn parse(words: Vec<OsString>, options: &Options) -> Result<Self> {
        let mut parser = Parser { options, words: words.into_iter(), arguments: Self::default() };
        while let Some(word) = parser.words.next() {
            match word.as_bytes() {
                b"--" => parser.arguments.operands.extend(&mut parser.words),
                [b'-', b'-', ..] => parser.long_option(word.as_bytes())?,
                [b'-', letters @ ..] if !letters.is_empty() => parser.bundle(letters)?,
                _ => parser.arguments.operands.push(word),
            }
        }
        Ok(parser.arguments)
    }

    /// The names of the options that were given, in their order.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.given.iter().map(|given| given.name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.names().any(|own| own == name)
    }

    /// Every value of an option that may be repeated.
    pub fn values(&self, name: &str) -> Vec<&OsStr> {
        let uses = self.given.iter().filter(|given| given.name == name);
        uses.map(|given| given.value.as_os_str()).collect()
    }

    /// [`Self::values`], as text.
    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        self.values(name).into_iter().map(to_text).collect()
    }

    /// The last value of an option.
    pub fn raw(&self, name: &str) -> Option<&OsStr> {
        self.values(name).pop()
    }

    /// The last value of an option, as text.
    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.raw(name).map(to_text).transpose()
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        match self.text(name)? {
            Some(text) => Ok(text),
            None => usage(format!("{name} is missing")),
        }
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let Some(text) = self.text(name)? else { return Ok(None) };
        match text.parse() {
            Ok(number) => Ok(Some(number)),
            Err(_) => usage(format!("{name} cannot be {text:?}")),
        }
    }

    /// The one operand, if there is any.
    pub fn operand(&self) -> Result<Option<&str>> {
        match &self.operands[..] {
            [] => Ok(None),
            [operand] => to_text(operand).map(Some),
            [_, second, ..] => usage(format!("{second:?} is one argument too many")),
        }
    }

    /// The default policy, with `--max-field-bits` if that was given.
    pub fn policy(&self) -> Result<Policy> {
        let mut policy = Policy::new();
        if let Some(bits) = self.number("--max-field-bits")? {
            policy.set_max_field_bits(bits)?;
        }
        Ok(policy)
    }
}

pub fn to_text(word: &OsStr) -> Result<&str> {
    match word.to_str() {
        Some(text) => Ok(text),
        None => usage(format!("{word:?} is not UTF-8")),
    }
}

/// What `word` stands for, in any letter case.
pub fn choose<T: Copy>(option: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    for &(name, value) in choices {
        if name.eq_ignore_ascii_case(word) {
            return Ok(value);
        }
    }
    let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
    usage(format!("{option} takes one of {}, not {word:?}", names.join(", ")))
}
