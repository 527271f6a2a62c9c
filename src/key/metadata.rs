//! What key files say about a key besides its owner and RDATA.

use crate::error::{Result, ensure};
use crate::wire::{date, rtype};
use std::collections::BTreeMap;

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
}

/// The settings that are times, with their names in a private key file.
pub(super) const EVENTS: [(Setting, &str); 8] = [
    (Setting::Created, "Created"),
    (Setting::Publish, "Publish"),
    (Setting::Activate, "Activate"),
    (Setting::Revoke, "Revoke"),
    (Setting::Inactive, "Inactive"),
    (Setting::Delete, "Delete"),
    (Setting::SyncPublish, "SyncPublish"),
    (Setting::SyncDelete, "SyncDelete"),
];

/// Numeric lines of a private key file that keyrr keeps without reading.
pub(super) const CARRIED: [&str; 6] =
    ["Predecessor", "Successor", "MaxTTL", "RollPeriod", "DSPublish", "DSRemoved"];

#[derive(Clone, Default)]
pub(super) struct Metadata {
    pub(super) settings: BTreeMap<Setting, u64>,
    pub(super) carried: BTreeMap<&'static str, u64>,
}

impl Metadata {
    pub(super) fn set(&mut self, setting: Setting, value: Option<u64>) -> Result<()> {
        let Some(value) = value else {
            self.settings.remove(&setting);
            return Ok(());
        };
        let possible = match setting {
            Setting::RecordType => rtype::KEY_TYPES.iter().any(|(t, _)| u64::from(*t) == value),
            Setting::Ttl => value <= u32::MAX.into(),
            _ => value <= date::MAX,
        };
        ensure!(possible, Argument, "{setting:?} cannot be {value}");
        self.settings.insert(setting, value);
        Ok(())
    }
}
