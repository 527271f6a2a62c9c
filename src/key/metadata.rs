//! What key files say about a key besides its owner and RDATA.

use crate::error::{Result, ensure};
use crate::wire::{date, rtype, text};
use std::collections::BTreeMap;
use zeroize::Zeroizing;

/// A number that is kept in a key's files. The events are times in Unix seconds, with the
/// meanings that BIND gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Setting {
    /// 25 for KEY, 48 for DNSKEY or 60 for CDNSKEY. If unset, a zone key is a DNSKEY.
    RecordType,
    /// The TTL in the public key file.
    Ttl,
    /// When the key was made.
    Created,
    /// When it enters the zone.
    Publish,
    /// When it starts to sign.
    Activate,
    /// When it is revoked.
    Revoke,
    /// When it stops signing.
    Inactive,
    /// When it leaves the zone.
    Delete,
    /// When its CDS and CDNSKEY enter the zone.
    SyncPublish,
    /// When they leave.
    SyncDelete,
    /// The tag of the key that this one replaces.
    Predecessor,
    /// The tag of the key that replaces this one.
    Successor,
}

/// A setting that a `.private` file has a field for.
#[derive(Clone, Copy)]
pub(super) struct SettingField {
    pub(super) setting: Setting,
    pub(super) name: &'static str,
}

/// The settings that are times.
pub(super) const EVENTS: [SettingField; 8] = [
    SettingField { setting: Setting::Created, name: "Created" },
    SettingField { setting: Setting::Publish, name: "Publish" },
    SettingField { setting: Setting::Activate, name: "Activate" },
    SettingField { setting: Setting::Revoke, name: "Revoke" },
    SettingField { setting: Setting::Inactive, name: "Inactive" },
    SettingField { setting: Setting::Delete, name: "Delete" },
    SettingField { setting: Setting::SyncPublish, name: "SyncPublish" },
    SettingField { setting: Setting::SyncDelete, name: "SyncDelete" },
];

/// The settings that are tags of other keys.
pub(super) const LINKS: [SettingField; 2] = [
    SettingField { setting: Setting::Predecessor, name: "Predecessor" },
    SettingField { setting: Setting::Successor, name: "Successor" },
];

pub(super) fn setting_fields() -> impl Iterator<Item = SettingField> {
    EVENTS.into_iter().chain(LINKS)
}

/// The settings, and the lines of the files that they came from. A key is written back with those
/// lines, so that nothing is lost which keyrr does not understand.
#[derive(Clone, Default)]
pub(super) struct Metadata {
    pub(super) settings: BTreeMap<Setting, u64>,
    /// The lines of the `.key` file above the record.
    pub(super) before_record: Vec<String>,
    /// The rest of that file, from the end of the record on.
    pub(super) after_record: String,
    pub(super) private_lines: Vec<Zeroizing<String>>,
}

impl Metadata {
    /// Changes a setting, and forgets the lines that gave its old value.
    pub(super) fn set(&mut self, setting: Setting, value: Option<u64>) -> Result<()> {
        let old_value = match value {
            Some(value) => {
                ensure!(is_possible(setting, value), Argument, "{setting:?} cannot be {value}");
                self.settings.insert(setting, value)
            }
            None => self.settings.remove(&setting),
        };
        if value == old_value {
            return Ok(());
        }
        if let Some(field) = setting_fields().find(|field| field.setting == setting) {
            self.before_record.retain(|line| !is_comment_on(line, field.name));
            self.private_lines.retain(|line| !is_field(line, field.name));
        }
        Ok(())
    }

    /// The name and the text of each event that is set.
    pub(super) fn events(&self) -> Vec<(&'static str, String)> {
        let mut events = Vec::new();
        for event in EVENTS {
            if let Some(&time) = self.settings.get(&event.setting) {
                events.push((event.name, date::to_text(time)));
            }
        }
        events
    }

    /// Whether the `.private` file had a line for this field.
    pub(super) fn has_private_field(&self, name: &str) -> bool {
        self.private_lines.iter().any(|line| is_field(line, name))
    }
}

fn is_possible(setting: Setting, value: u64) -> bool {
    match setting {
        Setting::RecordType => rtype::KEY_TYPES.iter().any(|&(rtype, _)| u64::from(rtype) == value),
        Setting::Ttl => value <= u32::MAX.into(),
        Setting::Predecessor | Setting::Successor => value <= u16::MAX.into(),
        _ => value <= date::MAX,
    }
}

/// Whether a line has the form `name: value`.
pub(super) fn is_field(line: &str, name: &str) -> bool {
    let rest = text::after_prefix(line.as_bytes(), name);
    rest.is_some_and(|rest| rest.trim_ascii_start().starts_with(b":"))
}

/// Whether a line has the form `; name: value`, in which a `.key` file repeats an event.
pub(super) fn is_comment_on(line: &str, name: &str) -> bool {
    line.strip_prefix(';').is_some_and(|comment| is_field(comment.trim_start(), name))
}
