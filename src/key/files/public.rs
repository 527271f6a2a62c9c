//! The `.key` file: one record in zone-file syntax.

use crate::error::{Result, ensure, error};
use crate::key::metadata::EVENTS;
use crate::key::{Key, Policy, Setting, algorithm_from_text};
use crate::wire::{Name, date, rtype, text};

/// A word and the number of its line.
type Word<'a> = (usize, &'a [u8]);

/// The words of each entry. A line's end finishes an entry, except between parentheses.
fn entries(text: &[u8]) -> Result<Vec<Vec<Word<'_>>>> {
    let (mut entries, mut entry, mut open) = (Vec::new(), Vec::new(), None);
    for (number, mut line) in (1..).zip(text.split(|&octet| octet == b'\n')) {
        while let trimmed @ [first, ..] = line.trim_ascii_start() {
            let mut escaped = false;
            let in_word = |octet: &&u8| {
                let inside = escaped || !(octet.is_ascii_whitespace() || b"();".contains(octet));
                escaped = !escaped && **octet == b'\\';
                inside
            };
            let word;
            (word, line) = trimmed.split_at(trimmed.iter().take_while(in_word).count().max(1));
            match (first, open) {
                (b';', _) => break,
                (b'(', None) => open = Some(number),
                (b')', Some(_)) => open = None,
                (b'(' | b')', _) => {
                    return Err(error!(Malformed, "line {number}: stray parenthesis"));
                }
                _ => entry.push((number, word)),
            }
        }
        if open.is_none() && !entry.is_empty() {
            entries.push(std::mem::take(&mut entry));
        }
    }
    match open {
        Some(number) => Err(error!(Malformed, "line {number}: the parenthesis is not closed")),
        None => Ok(entries),
    }
}

/// Seconds, or counts of weeks, days, hours, minutes and seconds such as `1h30m`.
fn ttl(word: &str) -> Option<u32> {
    let units = [('w', 604_800), ('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)];
    word.to_ascii_lowercase().split_inclusive(char::is_alphabetic).try_fold(0u32, |sum, part| {
        let split =
            units.iter().find_map(|&(letter, unit)| Some((part.strip_suffix(letter)?, unit)));
        let (count, unit) = split.unwrap_or((part, 1));
        sum.checked_add(count.parse::<u32>().ok()?.checked_mul(unit)?)
    })
}

/// A key record, not yet checked as a key.
pub(super) struct Line {
    number: usize,
    owner: Name,
    ttl: Option<u32>,
    rtype: u16,
    pub(super) rdata: Vec<u8>,
}

impl Line {
    pub(super) fn read(text: &[u8]) -> Result<Self> {
        let mut entries = entries(text)?;
        entries.retain(|entry| !entry[0].1.eq_ignore_ascii_case(b"$TTL"));
        let entry = match &entries[..] {
            [] => return Err(error!(Malformed, "line 1: there is no key record")),
            [entry] => entry,
            [_, second, ..] => {
                return Err(error!(Malformed, "line {}: a key file has one record", second[0].0));
            }
        };
        let mut line = entry[0].0;
        Self::from_words(entry, &mut line)
            .map_err(|cause| cause.within(format_args!("line {line}")))
    }

    /// Leaves in `line` the line of the last word that was read.
    fn from_words(words: &[Word<'_>], line: &mut usize) -> Result<Self> {
        let (number, owner) = words[0];
        let relative = owner == b"@" || owner.starts_with(b"$");
        ensure!(!relative, Malformed, "the owner is not a name: a key file has no origin");
        let owner = Name::from_text(owner).map_err(|cause| cause.within("the owner"))?;
        let mut words = words[1..].iter();
        let mut next = |what: &str| {
            let word;
            (*line, word) = *words.next().ok_or_else(|| error!(Malformed, "{what} is missing"))?;
            Ok(str::from_utf8(word).unwrap_or("?"))
        };
        let (mut own_ttl, mut has_class) = (None, false);
        let rtype = loop {
            let word = next("the type")?;
            let known = rtype::KEY_TYPES.iter().find(|(_, name)| name.eq_ignore_ascii_case(word));
            match (known, ttl(word)) {
                (Some((rtype, _)), _) => break *rtype,
                (_, Some(seconds)) if own_ttl.is_none() => own_ttl = Some(seconds),
                _ if !has_class && word.eq_ignore_ascii_case("IN") => has_class = true,
                _ => {
                    return Err(error!(
                        Malformed,
                        "the type is not KEY or DNSKEY, after a TTL or IN"
                    ));
                }
            }
        };
        let bad = |what| error!(Malformed, "{what} is not a number in range");
        let flags: u16 = next("the flags field")?.parse().map_err(|_| bad("the flags field"))?;
        let protocol: u8 = next("the protocol")?.parse().map_err(|_| bad("the protocol"))?;
        let algorithm = algorithm_from_text(next("the algorithm")?)?;
        let alphabet = |octet: &u8| octet.is_ascii_alphanumeric() || b"+/=".contains(octet);
        let stray = words.clone().find(|(_, word)| !word.iter().all(alphabet));
        *line = stray.or(words.clone().last()).map_or(*line, |word| word.0);
        let base64: Vec<_> = words.flat_map(|(_, word)| *word).copied().collect();
        let field = text::from_base64(&base64).map_err(|cause| cause.within("the public key"))?;
        let rdata = [&flags.to_be_bytes()[..], &[protocol, algorithm], &field].concat();
        Ok(Self { number, owner, ttl: own_ttl, rtype, rdata })
    }
}

pub(super) fn read(policy: &Policy, text: &[u8]) -> Result<Key> {
    let Line { number, owner, ttl, rtype, rdata } = Line::read(text)?;
    let key = Key::from_rdata(policy, &owner, &rdata);
    key.map_err(|cause| cause.within(format_args!("line {number}: the public key")))?.edited(
        |key| {
            key.metadata.set(Setting::Ttl, ttl.map(u64::from))?;
            key.metadata.set(Setting::RecordType, Some(rtype.into()))
        },
    )
}

pub(super) fn write(key: &Key) -> String {
    let usual = if key.is_zone_key() { rtype::DNSKEY } else { rtype::KEY };
    let own = key.setting(Setting::RecordType).unwrap_or(usual.into());
    let named = rtype::KEY_TYPES.iter().find(|(rtype, _)| u64::from(*rtype) == own);
    let (_, rtype) = named.expect("the setting is one of these");
    let events = EVENTS.iter().filter_map(|&(event, name)| Some((name, key.setting(event)?)));
    let comments: String =
        events.map(|(name, at)| format!("; {name}: {}\n", date::to_text(at))).collect();
    let ttl = key.setting(Setting::Ttl).map_or(String::new(), |ttl| format!(" {ttl}"));
    let (owner, flags, protocol) = (key.owner(), key.flags(), key.rdata()[2]);
    let (algorithm, field) = (key.algorithm(), text::to_base64(key.field()));
    format!("{comments}{owner}{ttl} IN {rtype} {flags} {protocol} {algorithm} {}\n", *field)
}
