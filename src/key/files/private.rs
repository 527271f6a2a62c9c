//! A key's private half, to and from BIND's `.private` file.

use super::fields::{ALGORITHM, FORMAT, PrivateFile};
use crate::error::{Result, error};
use crate::key::material::{Material, no_secret, wrong_secret};
use crate::key::metadata::{EVENTS, LINKS, Metadata, SettingField, is_field, setting_fields};
use crate::key::rsa::RsaKey;
use crate::key::{Key, Secret, algorithm};
use crate::wire::date;
use crate::wire::text;
use num_bigint::BigUint;
use std::sync::Arc;
use zeroize::Zeroizing;

/// The first version that has times.
const VERSION: &str = "v1.3";

/// Each of these says that the secret is in an HSM, or with another signer.
const ELSEWHERE_FIELDS: [&str; 3] = ["Engine", "Label", "External"];

/// `key` with the secret, the settings and the lines of its file.
pub(super) fn read(key: &Key, file: &PrivateFile<'_>) -> Result<Key> {
    let found = file.algorithm()?;
    let own = key.algorithm();
    if found != own {
        let cause = error!(KeyMismatch, "it is {found}, and the public key's is {own}");
        return Err(file.require(ALGORITHM)?.blame(cause));
    }

    let mut known_names = vec![FORMAT, ALGORITHM];
    known_names.extend(key.0.material.field_names());
    known_names.extend(setting_fields().map(|field| field.name));
    key.edited(|parts| {
        parts.metadata.private_lines = file.lines_to_keep(&known_names);
        if key.is_opaque() {
            return Ok(());
        }
        if is_kept_elsewhere(key, file) {
            check_public_values(key, file)?;
        } else {
            parts.material = read_secret(key, file)?;
        }
        read_settings(&mut parts.metadata, file)
    })
}

/// Whether the file has no secret, and says why not.
fn is_kept_elsewhere(key: &Key, file: &PrivateFile<'_>) -> bool {
    let has_all_values = key.0.material.field_names().iter().all(|name| file.has_value(name));
    !has_all_values && says_elsewhere(file)
}

pub(super) fn says_elsewhere(file: &PrivateFile<'_>) -> bool {
    ELSEWHERE_FIELDS.iter().any(|name| file.find(name).is_some())
}

/// The file of an RSA key in an HSM repeats its public numbers.
fn check_public_values(key: &Key, file: &PrivateFile<'_>) -> Result<()> {
    let Some(rsa) = key.material::<RsaKey>() else { return Ok(()) };
    for (name, own) in rsa.public().named() {
        let Some(field) = file.find(name) else { continue };
        if BigUint::from_bytes_be(&field.octets()?) != *own {
            return Err(field.blame(wrong_secret()));
        }
    }
    Ok(())
}

fn read_secret(key: &Key, file: &PrivateFile<'_>) -> Result<Arc<dyn Material>> {
    let names = key.0.material.field_names();
    let mut values = Vec::new();
    for name in names {
        values.push(file.require(name)?.octets()?);
    }
    let cause = match key.0.material.with_fields(&values) {
        Ok(material) => return Ok(material),
        Err(cause) => cause,
    };
    match wrong_value(key, &values) {
        Some(name) => Err(file.require(name)?.blame(cause)),
        None => Err(cause),
    }
}

/// The name of the value for which a key refused its secret, where that can be told.
pub(super) fn wrong_value(key: &Key, values: &[Secret]) -> Option<&'static str> {
    match (key.material::<RsaKey>(), key.0.material.field_names()) {
        (Some(rsa), _) => Some(rsa.first_wrong_value(values)),
        (None, [only]) => Some(only),
        (None, _) => None,
    }
}

fn read_settings(metadata: &mut Metadata, file: &PrivateFile<'_>) -> Result<()> {
    for SettingField { setting, name } in EVENTS {
        if let Some(field) = file.find(name) {
            metadata.settings.insert(setting, field.word(date::time_from_text)?);
        }
    }
    for SettingField { setting, name } in LINKS {
        if let Some(field) = file.find(name) {
            let tag =
                field.word(|word| word.parse().map_err(|_| error!(Malformed, "not a number")))?;
            metadata.settings.insert(setting, tag);
        }
    }
    Ok(())
}

/// Whether the key has anything to put into a `.private` file.
pub(super) fn has_contents(key: &Key) -> bool {
    key.0.material.has_secret() || !key.0.metadata.private_lines.is_empty()
}

/// The lines that the key came with, and after them each field that those lack.
pub(super) fn write(key: &Key) -> Result<Zeroizing<String>> {
    if !has_contents(key) {
        return Err(no_secret());
    }
    let metadata = &key.0.metadata;
    let mut lines = metadata.private_lines.clone();
    for (name, value) in fields(key)? {
        if !metadata.has_private_field(name) {
            lines.push(field_line(name, &value));
        }
    }
    if lines.len() > metadata.private_lines.len() {
        // BIND ignores the times of a file that has an older version.
        for line in lines.iter_mut().filter(|line| is_field(line, FORMAT)) {
            *line = field_line(FORMAT, VERSION);
        }
    }
    // One allocation, so that no copy is left unwiped.
    let pieces: Vec<&str> = lines.iter().flat_map(|line| [line, "\n"]).collect();
    Ok(pieces.concat().into())
}

fn field_line(name: &str, value: &str) -> Zeroizing<String> {
    [name, ": ", value].concat().into()
}

/// What a new file for this key would have, in BIND's order.
fn fields(key: &Key) -> Result<Vec<(&'static str, Zeroizing<String>)>> {
    let number = key.algorithm();
    let mut fields = vec![
        (FORMAT, String::from(VERSION).into()),
        (ALGORITHM, format!("{number} ({})", algorithm::name(number)).into()),
    ];
    if key.0.material.has_secret() {
        for (name, value) in key.0.material.fields()? {
            fields.push((name, text::to_base64(&value)));
        }
    }
    for SettingField { setting, name } in LINKS {
        if let Some(tag) = key.setting(setting) {
            fields.push((name, tag.to_string().into()));
        }
    }
    for (name, time) in key.0.metadata.events() {
        fields.push((name, time.into()));
    }
    Ok(fields)
}
