//! The records of a zone file (RFC 1035, section 5.1), with their RDATA left as words.
//!
//! Callers want a few types only, so nothing is checked that a record of another type could get
//! wrong without hiding the records after it.

mod entries;

pub(crate) use entries::Word;

use super::Name;
use super::text::{self, after_prefix, is_any};
use crate::error::{Result, error};
use entries::{Entries, Entry};
use std::ops::Range;

pub(crate) enum Item<'a> {
    Record(Record<'a>),
    /// `$INCLUDE`, and the origin that the other file starts with.
    Include {
        path: Word<'a>,
        origin: Option<Name>,
    },
}

pub(crate) struct Record<'a> {
    pub(crate) line: usize,
    /// From the start of the first line to the last word or parenthesis.
    pub(crate) span: Range<usize>,
    /// An error here matters only to a caller that wants the record.
    pub(crate) owner: Result<Name>,
    /// The record's own, and not that of `$TTL`.
    pub(crate) ttl: Option<u32>,
    pub(crate) is_class_in: bool,
    /// Empty if the record ends before its type.
    pub(crate) rtype: &'a [u8],
    pub(crate) rdata: Vec<Word<'a>>,
}

pub(crate) struct Zone<'a> {
    entries: Entries<'a>,
    origin: Option<Name>,
    last_owner: Option<Result<Name>>,
}

impl<'a> Zone<'a> {
    /// The origin comes from the caller, from `$ORIGIN`, or else from the owner of the SOA record.
    /// Until there is one, a name without its last dot is taken to be absolute.
    pub(crate) fn new(text: &'a [u8], origin: Option<&Name>) -> Self {
        Self { entries: Entries::new(text, 1), origin: origin.cloned(), last_owner: None }
    }

    /// For records that are quoted on this line of another file.
    pub(crate) fn starting_at(line: usize, text: &'a [u8]) -> Self {
        Self { entries: Entries::new(text, line), origin: None, last_owner: None }
    }

    pub(crate) fn next(&mut self) -> Result<Option<Item<'a>>> {
        while let Some(entry) = self.entries.next()? {
            match entry.words[..] {
                [directive, name, ..] if is_any(directive.text, &["$ORIGIN"]) => {
                    self.origin = Some(self.new_origin(name)?);
                }
                [directive, path, ref rest @ ..] if is_any(directive.text, &["$INCLUDE"]) => {
                    let origin = match rest.first() {
                        Some(&name) => Some(self.new_origin(name)?),
                        None => self.origin.clone(),
                    };
                    return Ok(Some(Item::Include { path, origin }));
                }
                [directive, ..] if directive.text.starts_with(b"$") => {}
                _ => {
                    let has_whole_owner = is_absolute(entry.words[0].text);
                    let record = self.record(entry);
                    if self.origin.is_none() && has_whole_owner && is_any(record.rtype, &["SOA"]) {
                        self.origin = record.owner.clone().ok();
                    }
                    return Ok(Some(Item::Record(record)));
                }
            }
        }
        Ok(None)
    }

    fn new_origin(&self, word: Word<'_>) -> Result<Name> {
        self.name(word.text).map_err(|cause| cause.within("the origin").at_line(word.line))
    }

    fn name(&self, word: &[u8]) -> Result<Name> {
        match (word, &self.origin) {
            (b"@", Some(origin)) => Ok(origin.clone()),
            (b"@", None) => Err(error!(
                Malformed,
                "`@` needs an origin: add `$ORIGIN`, or use `keyrr ds -f FILE ZONE`"
            )),
            (_, Some(origin)) if !is_absolute(word) => Name::from_text(word)?.join(origin),
            _ => Name::from_text(word),
        }
    }

    /// An indented record has the owner of the one before it. But a record that was pasted from a
    /// mail is indented with its owner, which a dot tells from a TTL, a class and a type.
    fn starts_with_owner(&self, entry: &Entry<'_>) -> bool {
        let first = entry.words[0].text;
        if !entry.is_indented || first.contains(&b'.') || first == b"@" {
            return true;
        }
        let may_follow_owner = ttl(first).is_some() || is_any(first, &["IN", "DNSKEY"]);
        self.last_owner.is_none() && !may_follow_owner
    }

    fn record(&mut self, mut entry: Entry<'a>) -> Record<'a> {
        remove_prose(&mut entry.words);
        let line = entry.words[0].line;
        let starts_with_owner = self.starts_with_owner(&entry);
        let mut words = entry.words.into_iter();
        if starts_with_owner {
            self.last_owner = words.next().map(|word| self.name(word.text));
        }
        let owner = self.last_owner.clone().unwrap_or_else(|| self.name(b"@"));

        // The TTL and the class are optional, and come in either order.
        let mut own_ttl = None;
        let mut class = None;
        let rtype = loop {
            let word = words.next().map_or(&[][..], |word| word.text);
            match ttl(word) {
                Some(seconds) if own_ttl.is_none() => own_ttl = Some(seconds),
                _ if class.is_none() && is_class(word) => class = Some(word),
                _ => break word,
            }
        };
        let is_class_in = class.is_none_or(|class| is_any(class, &["IN", "CLASS1"]));
        let rdata = words.collect();
        Record { line, span: entry.span, owner, ttl: own_ttl, is_class_in, rtype, rdata }
    }
}

/// Two tools put words of their own around a record. No zone has either form.
fn remove_prose(words: &mut Vec<Word<'_>>) {
    let is = |word: Word<'_>, text: &str| word.text == text.as_bytes();
    match words[..] {
        // pdnsutil show-zone: `KSK DNSKEY = example. IN DNSKEY 257 ...`
        [_role, rtype, sign, _, ..] if is(rtype, "DNSKEY") && is(sign, "=") => {
            words.drain(..3);
        }
        // host: `example has DNSKEY record 257 ...`
        [owner, has, rtype, record, ..] if is(has, "has") && is(record, "record") => {
            words.splice(..4, [owner, rtype]);
        }
        _ => {}
    }
}

/// Whether a name ends in a dot that no backslash escapes.
fn is_absolute(name: &[u8]) -> bool {
    let Some(labels) = name.strip_suffix(b".") else { return false };
    let backslashes = labels.iter().rev().take_while(|&&octet| octet == b'\\').count();
    backslashes % 2 == 0
}

fn is_class(word: &[u8]) -> bool {
    is_any(word, &["IN", "CH", "HS"]) || after_prefix(word, "CLASS").is_some()
}

/// Seconds, or counts of weeks, days, hours, minutes and seconds such as `1h30m`.
fn ttl(word: &[u8]) -> Option<u32> {
    if !word.first()?.is_ascii_digit() {
        return None;
    }
    let mut seconds = 0u32;
    for part in word.split_inclusive(u8::is_ascii_alphabetic) {
        let (count, unit) = match part.split_last()? {
            (b'w' | b'W', count) => (count, 604_800),
            (b'd' | b'D', count) => (count, 86_400),
            (b'h' | b'H', count) => (count, 3600),
            (b'm' | b'M', count) => (count, 60),
            (b's' | b'S', count) => (count, 1),
            _ => (part, 1),
        };
        let count: u32 = text::as_str(count).parse().ok()?;
        seconds = seconds.checked_add(count.checked_mul(unit)?)?;
    }
    Some(seconds)
}
