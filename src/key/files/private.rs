//! The `.private` file: lines of the form `Field: value`. No message quotes the file.

use crate::error::{Result, ensure, error};
use crate::key::metadata::{CARRIED, EVENTS};
use crate::key::{Key, algorithm, algorithm_from_text};
use crate::wire::{date, text};
use zeroize::Zeroizing;

const MAX_FIELDS: usize = 64;

struct Field<'a> {
    line: usize,
    name: &'a [u8],
    value: &'a [u8],
}

impl Field<'_> {
    /// Parses the value's first word. Tools add a remark after it.
    fn word<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let word = self.value.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        self.placed(name, parse(str::from_utf8(word).unwrap_or_default()))
    }

    fn placed<T>(&self, name: &str, result: Result<T>) -> Result<T> {
        result.map_err(|cause| cause.within(format_args!("line {}: {name}", self.line)))
    }
}

fn fields(text: &[u8]) -> Result<Vec<Field<'_>>> {
    let mut fields = Vec::<Field<'_>>::new();
    for (line, content) in (1..).zip(text.split(|&octet| octet == b'\n')) {
        let content = content.split(|octet| b";#".contains(octet)).next().unwrap_or_default();
        if content.trim_ascii().is_empty() {
            continue;
        }
        let colon = content.iter().position(|&octet| octet == b':');
        let colon =
            colon.ok_or_else(|| error!(Malformed, "line {line}: expected `Field: value`"))?;
        let (name, value) = (content[..colon].trim_ascii(), content[colon + 1..].trim_ascii());
        if let Some(first) = fields.iter().find(|field| field.name.eq_ignore_ascii_case(name)) {
            return Err(error!(Malformed, "line {line}: repeats the field of line {}", first.line));
        }
        ensure!(fields.len() < MAX_FIELDS, Limit, "line {line}: more than {MAX_FIELDS} fields");
        fields.push(Field { line, name, value });
    }
    Ok(fields)
}

pub(super) fn read(key: &Key, text: &[u8]) -> Result<Key> {
    let fields = fields(text)?;
    let find = |name: &str| fields.iter().find(|f| f.name.eq_ignore_ascii_case(name.as_bytes()));
    let last = fields.last().map_or(1, |field| field.line);
    let need = |name| {
        find(name).ok_or_else(|| error!(Malformed, "line {last}: the file ends without {name}"))
    };
    need("Private-key-format")?.word("Private-key-format", |version| {
        ensure!(version.starts_with("v1."), Unsupported, "the version is not v1.x");
        Ok(())
    })?;
    need("Algorithm")?.word("Algorithm", |word| {
        let (found, own) = (algorithm_from_text(word)?, key.algorithm());
        ensure!(found == own, KeyMismatch, "it is {found}, and the public key's is {own}");
        Ok(())
    })?;

    key.edited(|parts| {
        let (names, mut values) = (parts.material.field_names(), Vec::new());
        for name in names {
            let field = need(name)?;
            values.push(field.placed(name, text::from_base64(field.value))?);
        }
        let material = parts.material.with_fields(&values);
        parts.material = match names {
            [name] => need(name)?.placed(name, material),
            _ => material,
        }?;
        for (event, name) in EVENTS {
            let time = find(name).map(|field| field.word(name, date::time_from_text));
            parts.metadata.set(event, time.transpose()?)?;
        }
        for (name, field) in CARRIED.iter().filter_map(|name| Some((name, find(name)?))) {
            let number = |word: &str| word.parse().map_err(|_| error!(Malformed, "not a number"));
            parts.metadata.carried.insert(name, field.word(name, number)?);
        }
        Ok(())
    })
}

pub(super) fn write(key: &Key) -> Result<Zeroizing<String>> {
    let number = key.algorithm();
    let mut lines = vec![
        ("Private-key-format", Zeroizing::new("v1.3".to_owned())),
        ("Algorithm", format!("{number} ({})", algorithm::name(number)).into()),
    ];
    let secrets = key.0.material.fields()?;
    lines.extend(secrets.iter().map(|(name, value)| (*name, text::to_base64(value))));
    let events = EVENTS.iter().filter_map(|&(event, name)| Some((name, key.setting(event)?)));
    lines.extend(events.map(|(name, time)| (name, date::to_text(time).into())));
    lines.extend(key.0.metadata.carried.iter().map(|(name, n)| (*name, n.to_string().into())));
    // One allocation, so that no copy is left unwiped.
    let pieces: Vec<_> = lines.iter().flat_map(|(name, value)| [name, ": ", value, "\n"]).collect();
    Ok(pieces.concat().into())
}
