//! The settings of a new key: its TTL, and when it is published, signs and goes.

use crate::arguments::{Arguments, usage};
use crate::record::DNSKEY;
use crate::time::{self, DAY, When};
use crate::{Result, now, warn};
use keyrr::{Key, Setting};
use std::collections::BTreeMap;

/// How long before it signs a successor is published, unless `-i` says otherwise.
const SUCCESSOR_INTERVAL: u64 = 30 * DAY;

/// The options whose times depend on no other.
const LATER_EVENTS: [(&str, Setting); 5] = [
    ("-R", Setting::Revoke),
    ("-I", Setting::Inactive),
    ("-D", Setting::Delete),
    ("-P sync", Setting::SyncPublish),
    ("-D sync", Setting::SyncDelete),
];

pub struct Schedule {
    now: u64,
    /// `None` unsets a setting.
    settings: BTreeMap<Setting, Option<u64>>,
}

impl Schedule {
    /// For a key that follows no other.
    pub fn new(arguments: &Arguments, record_type: u16) -> Result<Self> {
        let mut schedule = Self::without_start(arguments, record_type.into())?;
        let now = schedule.now;
        let publish = When::from_option(arguments, "-P", now)?;
        let activate = When::from_option(arguments, "-A", now)?;
        let interval = time::duration_option(arguments, "-i")?;

        // Either time follows from the other. With neither, a DNSKEY is published now.
        let starts_now = record_type == DNSKEY && !arguments.has("-G") && !arguments.has("-C");
        let gap = interval.unwrap_or(0);
        let usual_publish = match (publish, activate) {
            (When::At(publish), When::At(activate)) => {
                if interval.is_some() && activate < publish.saturating_add(gap) {
                    return usage("-P and -A are closer together than -i");
                }
                Some(publish)
            }
            (When::At(publish), _) => Some(publish),
            (_, When::At(activate)) => Some(activate.saturating_sub(gap)),
            _ if starts_now => Some(now),
            _ => None,
        };
        let usual_activate = usual_publish.map(|publish| publish.saturating_add(gap));
        schedule.settings.insert(Setting::Publish, publish.or(usual_publish));
        schedule.settings.insert(Setting::Activate, activate.or(usual_activate));
        Ok(schedule)
    }

    /// For a key that starts to sign when `predecessor` stops.
    pub fn after(arguments: &Arguments, predecessor: &Key) -> Result<Self> {
        let record_type = predecessor.setting(Setting::RecordType).unwrap_or(DNSKEY.into());
        let mut schedule = Self::without_start(arguments, record_type)?;
        let name = predecessor.file_name();
        let Some(activate) = predecessor.setting(Setting::Inactive) else {
            return Err(format!("{name} has no Inactive time: `dnssec-settime -I` sets it").into());
        };
        let interval = time::duration_option(arguments, "-i")?.unwrap_or(SUCCESSOR_INTERVAL);
        let publish = activate.saturating_sub(interval);
        if publish < schedule.now {
            let message =
                format!("{name} stops signing in less than -i, which is {interval} seconds");
            return Err(message.into());
        }
        if predecessor.setting(Setting::Delete).is_none() {
            warn(format!("{name} has no Delete time, so it will stay in the zone"));
        }
        schedule.settings.insert(Setting::Publish, Some(publish));
        schedule.settings.insert(Setting::Activate, Some(activate));
        schedule.settings.insert(Setting::Predecessor, Some(predecessor.tag().into()));
        Ok(schedule)
    }

    /// Everything but the times of publication and activation.
    fn without_start(arguments: &Arguments, record_type: u64) -> Result<Self> {
        let now = now();
        let mut settings = BTreeMap::new();
        settings.insert(Setting::RecordType, Some(record_type));
        settings.insert(Setting::Ttl, time::duration_option(arguments, "-L")?);
        if !arguments.has("-C") {
            settings.insert(Setting::Created, Some(now));
        }
        for (option, event) in LATER_EVENTS {
            settings.insert(event, When::from_option(arguments, option, now)?.or(None));
        }
        Ok(Self { now, settings })
    }

    pub fn apply(&self, mut key: Key) -> Result<Key> {
        for (&setting, &value) in &self.settings {
            key = key.with_setting(setting, value)?;
        }
        Ok(key)
    }
}
