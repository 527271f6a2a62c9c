//! A key as a parser gathers it from any syntax, and the keys that have been gathered.

use crate::auth::Credential;
use crate::error::{Result, error};
use crate::key::Secret;
use crate::wire::Name;
use crate::wire::conf::Fault;
use crate::wire::text;
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Name,
    Algorithm,
    /// In base 64.
    Secret,
    /// How many bits of each MAC are sent, or 0 for all.
    MacBits,
}

impl Part {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Algorithm => "algorithm",
            Self::Secret => "secret",
            Self::MacBits => "number of bits",
        }
    }
}

struct Value {
    line: usize,
    text: Secret,
}

pub(super) struct Draft {
    line: usize,
    name: Option<Value>,
    algorithm: Option<Value>,
    secret: Option<Value>,
    mac_bits: Option<Value>,
}

impl Draft {
    /// A key that starts on this line.
    pub(super) fn new(line: usize) -> Self {
        Self { line, name: None, algorithm: None, secret: None, mac_bits: None }
    }

    fn slot(&mut self, part: Part) -> &mut Option<Value> {
        match part {
            Part::Name => &mut self.name,
            Part::Algorithm => &mut self.algorithm,
            Part::Secret => &mut self.secret,
            Part::MacBits => &mut self.mac_bits,
        }
    }

    pub(super) fn set(&mut self, part: Part, line: usize, text: &[u8]) -> Result<(), Fault> {
        let slot = self.slot(part);
        if slot.is_some() {
            return Err(Fault::malformed(line, format!("the {} comes twice", part.label())));
        }
        *slot = Some(Value { line, text: text.to_vec().into() });
        Ok(())
    }

    /// Sets a part unless it is set.
    pub(super) fn set_default(&mut self, part: Part, text: &[u8]) {
        let line = self.line;
        self.slot(part).get_or_insert_with(|| Value { line, text: text.to_vec().into() });
    }

    fn finish(self) -> Result<Credential, Fault> {
        let missing = |what: &str| Fault::malformed(self.line, format!("the key has no {what}"));
        let name = self.name.ok_or_else(|| missing("name"))?;
        let algorithm = self.algorithm.ok_or_else(|| missing("algorithm"))?;
        let secret = self.secret.ok_or_else(|| missing("secret"))?;

        let name = Name::from_text(&name.text).map_err(|cause| Fault::new(name.line, cause))?;
        let mut algorithm_name = with_hmac_prefix(text::as_str(&algorithm.text));
        if let Some(bits) = self.mac_bits.filter(|bits| *bits.text != b"0") {
            if !bits.text.iter().all(u8::is_ascii_digit) {
                return Err(Fault::malformed(
                    bits.line,
                    "the number of bits is not a whole number",
                ));
            }
            algorithm_name = format!("{algorithm_name}-{}", text::as_str(&bits.text));
        }
        // With a secret that is sound, only the algorithm can be at fault.
        Credential::from_secret(&name, &algorithm_name, &[0])
            .map_err(|cause| Fault::new(algorithm.line, cause))?;
        let octets = text::from_base64(&secret.text)
            .map_err(|cause| Fault::new(secret.line, cause.within("the secret")))?;
        Credential::from_secret(&name, &algorithm_name, &octets)
            .map_err(|cause| Fault::new(secret.line, cause))
    }
}

/// NSD calls hmac-sha256 just `sha256`.
fn with_hmac_prefix(name: &str) -> String {
    let starts_with = |prefix| text::after_prefix(name.as_bytes(), prefix).is_some();
    if starts_with("sha") || starts_with("md5") { format!("hmac-{name}") } else { name.into() }
}

/// Keys in the order of their text. One that is stated twice, as in two views, is one key.
#[derive(Default)]
pub(super) struct Keys {
    list: Vec<Credential>,
    first_of_name: HashMap<Name, Credential>,
    /// The first key that has the name of another.
    conflict: Option<Fault>,
}

impl Keys {
    pub(super) fn add(&mut self, draft: Draft) -> Result<(), Fault> {
        let line = draft.line;
        let key = draft.finish()?;
        match self.first_of_name.get(key.name()) {
            Some(first) if first.is_same_key(&key) => return Ok(()),
            Some(_) => {
                let cause = error!(Exists, "another key is already called {}", key.name());
                self.conflict.get_or_insert(Fault::new(line, cause));
            }
            None => {
                self.first_of_name.insert(key.name().clone(), key.clone());
            }
        }
        self.list.push(key);
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Every key, even if two have one name.
    pub(super) fn all(self) -> Vec<Credential> {
        self.list
    }

    /// Every key, provided that no two have one name.
    pub(super) fn distinct(self) -> Result<Vec<Credential>, Fault> {
        match self.conflict {
            Some(fault) => Err(fault),
            None => Ok(self.list),
        }
    }
}
