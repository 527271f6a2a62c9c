//! The command line: `-a 13`, `-a13`, `--curve P-256`, `--curve=P-256`, and `--` to end options.

use crate::Result;
use keyrr::{Key, Policy};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::{fmt, str::FromStr};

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

#[derive(Default)]
pub struct Arguments {
    options: Vec<(&'static str, OsString)>,
    pub operands: Vec<OsString>,
}

impl Arguments {
    pub fn parse(
        mut words: impl Iterator<Item = OsString>,
        (valued, plain): (&[&'static str], &[&'static str]),
    ) -> Result<Self> {
        let mut arguments = Self::default();
        while let Some(word) = words.next() {
            let attached = |name: &'static str| {
                let rest = word.as_bytes().strip_prefix(name.as_bytes())?;
                let value = if name.len() == 2 { rest } else { rest.strip_prefix(b"=")? };
                Some((name, OsStr::from_bytes(value).into()))
            };
            if word == "--" {
                arguments.operands.extend(&mut words);
            } else if let Some(name) =
                plain.iter().chain(&["-h", "--help"]).find(|name| word == **name)
            {
                arguments.options.push((name, OsString::new()));
            } else if let Some(name) = valued.iter().find(|name| word == **name) {
                let Some(value) = words.next() else {
                    return usage(format!("{name} needs a value"));
                };
                arguments.options.push((name, value));
            } else if let Some(option) = valued.iter().copied().find_map(attached) {
                arguments.options.push(option);
            } else if word.as_bytes().starts_with(b"-") {
                return usage(format!("there is no option {word:?}"));
            } else {
                arguments.operands.push(word);
            }
        }
        Ok(arguments)
    }

    pub fn has(&self, name: &str) -> bool {
        self.raw(name).is_some()
    }

    /// The last value of an option.
    pub fn raw(&self, name: &str) -> Option<&OsStr> {
        self.options.iter().rfind(|(own, _)| *own == name).map(|(_, value)| &**value)
    }

    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        let values = self.options.iter().filter(|(own, _)| *own == name);
        values.map(|(_, value)| text(value)).collect()
    }

    pub fn text(&self, name: &str) -> Result<Option<&str>> {
        self.raw(name).map(text).transpose()
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.text(name)?.map_or_else(|| usage(format!("{name} is missing")), Ok)
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let parse =
            |text: &str| text.parse().or_else(|_| usage(format!("{name} cannot be {text:?}")));
        self.text(name)?.map(parse).transpose()
    }

    /// The one operand, if there is any.
    pub fn operand(&self) -> Result<Option<&str>> {
        match &self.operands[..] {
            [_, second, ..] => usage(format!("{second:?} is one argument too many")),
            operands => operands.first().map(|operand| text(operand)).transpose(),
        }
    }

    pub fn policy(&self) -> Result<Policy> {
        let mut policy = Policy::new();
        if let Some(bits) = self.number("--max-field-bits")? {
            policy.set_max_field_bits(bits)?;
        }
        Ok(policy)
    }

    /// The keys whose files the operands name.
    pub fn keys(&self) -> Result<Vec<Key>> {
        if self.operands.is_empty() {
            return usage("a key file is missing");
        }
        let policy = self.policy()?;
        self.operands.iter().map(|path| Ok(Key::from_files(&policy, path.as_ref())?)).collect()
    }
}

fn text(word: &OsStr) -> Result<&str> {
    word.to_str().map_or_else(|| usage(format!("{word:?} is not UTF-8")), Ok)
}

/// What `word` stands for, in any letter case.
pub fn choose<T: Copy>(option: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
        Some((_, value)) => Ok(*value),
        None => {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            usage(format!("{option} takes one of {}, not {word:?}", names.join(", ")))
        }
    }
}
