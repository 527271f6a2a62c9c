//! The `.key` file: one key record in zone-file syntax, with comments and perhaps its DS records.

use super::KeyRecord;
use crate::error::Result;
use crate::key::metadata::is_comment_on;
use crate::key::{Key, Policy, Setting};
use crate::wire::kind::Kind;
use crate::wire::rtype;
use crate::wire::text::{self, is_any, malformed_at};
use crate::wire::zone::{Item, Zone};
use std::ops::Range;

/// The other records that a key file may have.
const COMPANION_TYPES: [&str; 3] = ["DS", "CDS", "RRSIG"];

pub(crate) struct PublicFile<'a> {
    pub(crate) record: KeyRecord,
    text: &'a [u8],
    record_span: Range<usize>,
}

impl<'a> PublicFile<'a> {
    pub(crate) fn parse(text: &'a [u8]) -> Result<Self> {
        let kind = Kind::of(text);
        if !matches!(kind, Kind::Records | Kind::Unknown) {
            return Err(kind.lacks("key record"));
        }
        let mut found = None;
        let mut zone = Zone::new(text, None);
        while let Some(item) = zone.next()? {
            let record = match item {
                Item::Record(record) if is_any(record.rtype, &COMPANION_TYPES) => continue,
                Item::Record(record) => record,
                Item::Include { path, .. } => {
                    return Err(malformed_at(path.line, "a key file includes no other"));
                }
            };
            if found.is_some() {
                return Err(malformed_at(record.line, "a key file has one record"));
            }
            let Some(key_record) = KeyRecord::from_zone(&record)? else {
                let message = "the type is not KEY or DNSKEY, after a TTL or IN";
                return Err(malformed_at(record.line, message));
            };
            found = Some(Self { record: key_record, text, record_span: record.span });
        }
        found.ok_or_else(|| Kind::Foreign("DS records or part of a zone").lacks("key record"))
    }

    pub(super) fn to_key(&self, policy: &Policy) -> Result<Key> {
        let before = String::from_utf8_lossy(&self.text[..self.record_span.start]);
        let after = String::from_utf8_lossy(&self.text[self.record_span.end..]);
        self.record.to_usable_key(policy)?.edited(|parts| {
            parts.metadata.before_record = before.lines().map(String::from).collect();
            parts.metadata.after_record = after.trim_end().into();
            Ok(())
        })
    }
}

pub(super) fn write(key: &Key) -> String {
    let metadata = &key.0.metadata;
    let mut lines = metadata.before_record.clone();
    for (name, time) in metadata.events() {
        if !lines.iter().any(|line| is_comment_on(line, name)) {
            lines.push(format!("; {name}: {time}"));
        }
    }
    lines.push(record_text(key) + &metadata.after_record);
    lines.join("\n") + "\n"
}

fn record_text(key: &Key) -> String {
    let owner = key.owner();
    let ttl = key.setting(Setting::Ttl).map(|ttl| format!(" {ttl}")).unwrap_or_default();
    let rtype = type_name(key);
    let flags = key.flags();
    let protocol = key.protocol();
    let algorithm = key.algorithm();
    let field = text::to_base64(key.field());
    format!("{owner}{ttl} IN {rtype} {flags} {protocol} {algorithm} {}", *field)
}

fn type_name(key: &Key) -> &'static str {
    for (rtype, name) in rtype::KEY_TYPES {
        if key.setting(Setting::RecordType) == Some(rtype.into()) {
            return name;
        }
    }
    if key.is_zone_key() { "DNSKEY" } else { "KEY" }
}
