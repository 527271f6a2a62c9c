//! Every key record in a text of any kind: a zone, dig's output, or a resolver's trust anchors.

use super::anchors::Anchors;
use super::{KeyRecord, Pair, disk};
use crate::error::{Result, ensure, error};
use crate::wire::Name;
use crate::wire::conf::Syntax;
use crate::wire::kind::Kind;
use crate::wire::text::{self, is_any, malformed_at};
use crate::wire::zone::{Item, Record, Word, Zone};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Of a text, or of a file and all that it includes.
const MAX_TEXT_LEN: usize = 256 << 20;
const MAX_RECORDS: usize = 100_000;
const MAX_INCLUDE_DEPTH: usize = 16;
const MAX_INCLUDES: usize = 10_000;
/// More than the name of any record type has.
const MAX_TYPE_LEN: usize = 16;

impl KeyRecord {
    /// The key records in a text, of which there is at least one. The text may be a key file, a
    /// zone, the output of dig, or the trust anchors of BIND or Unbound. `origin` completes the
    /// relative names of a zone until its first `$ORIGIN`. `$INCLUDE` is skipped.
    pub fn from_text(text: &[u8], origin: Option<&Name>) -> Result<Vec<Self>> {
        ensure!(text.len() <= MAX_TEXT_LEN, Limit, "the text is above {MAX_TEXT_LEN} octets");
        let mut search = Search::default();
        search.whole_text(&text::normalize(text)?, origin, None)?;
        Ok(search.finish())
    }

    /// [`Self::from_text`] on a file, following `$INCLUDE`. X.private, X.pem and X stand for X.key,
    /// and no private half is opened.
    pub fn from_file(path: &Path, origin: Option<&Name>) -> Result<Vec<Self>> {
        let pair = Pair::of(path);
        let names_private_half = pair.private.as_deref() == Some(path);
        if !path.is_file() || (names_private_half && pair.public.exists()) {
            return search_file(&pair.public, origin);
        }
        match search_file(path, origin) {
            // X is a file of some other kind, and was meant as the stem of X.key.
            Err(_) if pair.public != path && pair.public.exists() => {
                search_file(&pair.public, origin)
            }
            outcome => outcome,
        }
    }
}

fn search_file(path: &Path, origin: Option<&Name>) -> Result<Vec<KeyRecord>> {
    let mut search = Search::default();
    disk::parse_text(path, MAX_TEXT_LEN, |text| search.whole_text(text, origin, Some(path)))?;
    Ok(search.finish())
}

#[derive(Default)]
struct Search {
    found: Vec<KeyRecord>,
    has_seen_ds: bool,
    octets_read: usize,
    includes: usize,
    include_depth: usize,
}

impl Search {
    /// Beside other keys, one whose owner starts with `#` or `//` has been commented out.
    fn finish(mut self) -> Vec<KeyRecord> {
        if !self.found.iter().all(starts_like_comment) {
            self.found.retain(|record| !starts_like_comment(record));
        }
        self.found
    }

    /// `path` is where the text came from, if from a file.
    fn whole_text(
        &mut self,
        text: &[u8],
        origin: Option<&Name>,
        path: Option<&Path>,
    ) -> Result<()> {
        let kind = Kind::of(text);
        if matches!(kind, Kind::Records | Kind::Unknown) {
            self.zone(text, origin, path)?;
        } else {
            let outcome = self.anchors(kind, text, path);
            if self.found.is_empty() && self.try_as_zone(text, origin, path) {
                return Ok(());
            }
            outcome?;
        }
        if !self.found.is_empty() {
            Ok(())
        } else if self.has_seen_ds {
            Err(Kind::Foreign("DS records, which are only digests of keys").lacks("key record"))
        } else {
            Err(kind.lacks("key record"))
        }
    }

    /// Whether the text parses as a zone and has a key, although it starts like another format.
    /// That happens when a shell's prompt is pasted with the output of dig.
    fn try_as_zone(&mut self, text: &[u8], origin: Option<&Name>, path: Option<&Path>) -> bool {
        let mut attempt = Self::default();
        if attempt.zone(text, origin, path).is_err() || attempt.found.is_empty() {
            return false;
        }
        self.found = attempt.found;
        true
    }

    fn anchors(&mut self, kind: Kind, text: &[u8], path: Option<&Path>) -> Result<()> {
        let Some(syntax) = Syntax::of(kind) else { return Ok(()) };
        let mut anchors = Anchors::new(syntax, text);
        while let Some(record) = anchors.next()? {
            self.add(record, path)?;
        }
        Ok(())
    }

    fn zone(&mut self, text: &[u8], origin: Option<&Name>, path: Option<&Path>) -> Result<()> {
        self.octets_read += text.len();
        let mut zone = Zone::new(text, origin);
        while let Some(item) = zone.next()? {
            match (item, path) {
                (Item::Record(record), _) => {
                    self.has_seen_ds |= is_any(record.rtype, &["DS", "CDS"]);
                    if let Some(key_record) = KeyRecord::from_zone(&record)? {
                        check_key_ends(&record, text)?;
                        self.add(key_record, path)?;
                    }
                }
                (Item::Include { path: named, origin }, Some(path)) => {
                    self.include(named, origin.as_ref(), path)?;
                }
                (Item::Include { .. }, None) => {}
            }
        }
        Ok(())
    }

    /// A relative path is looked for beside the `including` file, and then as it stands.
    fn include(&mut self, named: Word<'_>, origin: Option<&Name>, including: &Path) -> Result<()> {
        if self.include_depth == MAX_INCLUDE_DEPTH || self.includes == MAX_INCLUDES {
            let cause = error!(
                Limit,
                "$INCLUDE goes deeper than {MAX_INCLUDE_DEPTH}, or beyond {MAX_INCLUDES} files"
            );
            return Err(cause.at_line(named.line));
        }
        let as_named = Path::new(OsStr::from_bytes(named.text));
        let beside = including.with_file_name("").join(as_named);
        let path = if beside.exists() { &beside } else { as_named };

        self.includes += 1;
        self.include_depth += 1;
        let limit = MAX_TEXT_LEN.saturating_sub(self.octets_read);
        let outcome = disk::parse_text(path, limit, |text| self.zone(text, origin, Some(path)));
        self.include_depth -= 1;
        outcome.map_err(|cause| cause.at_line(named.line))
    }

    fn add(&mut self, mut record: KeyRecord, path: Option<&Path>) -> Result<()> {
        ensure!(self.found.len() < MAX_RECORDS, Limit, "there are more than {MAX_RECORDS} keys");
        if let Some(path) = path {
            record.set_file(&disk::show(path));
        }
        self.found.push(record);
        Ok(())
    }
}

fn starts_like_comment(record: &KeyRecord) -> bool {
    let first_label = record.owner().labels().next().unwrap_or_default();
    first_label.starts_with(b"#") || first_label.starts_with(b"//")
}

/// Refuses a key that a mailer has wrapped without parentheses. The next line would be passed over
/// as a record of another type, and the first part of an RSA key can pass for a whole one.
fn check_key_ends(record: &Record<'_>, text: &[u8]) -> Result<()> {
    let (through_record, after_record) = text.split_at(record.span.end);
    if matches!(through_record.last(), Some(b')' | b'=')) {
        return Ok(());
    }
    let next_line = after_record.split(|&octet| octet == b'\n').nth(1).unwrap_or_default();
    let count = text::words(next_line).count();
    let is_base64 = text::words(next_line).flatten().copied().all(text::is_base64_digit);
    // Any record has a short word, its type, before its last.
    let is_no_record =
        text::words(next_line).take(count.saturating_sub(1)).all(|word| word.len() > MAX_TYPE_LEN);
    if count > 0 && is_base64 && is_no_record {
        let message = "the key seems to go on in the next line, which needs parentheses";
        return Err(malformed_at(record.line, message));
    }
    Ok(())
}
