//! `keyrr ds`.

use crate::arguments::{Arguments, Options, choose, usage};
use crate::record::{self, CDNSKEY, DNSKEY, KEY, KSK_FLAG, REVOKE_FLAG};
use crate::{Command, Result, input, time, to_hex, warn};
use keyrr::{Key, KeyRecord, Name, Policy};
use std::collections::{BTreeSet, HashSet};
use std::path::Path;

const SHA1: u8 = 1;
const SHA256: u8 = 2;
const SHA384: u8 = 4;
const DIGESTS: [(&str, u8); 6] = [
    ("SHA1", SHA1),
    ("SHA256", SHA256),
    ("SHA384", SHA384),
    ("1", SHA1),
    ("2", SHA256),
    ("4", SHA384),
];

/// The key tag, the algorithm and the digest type come before the digest.
const DS_HEADER_LEN: usize = 4;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr ds [OPTION]... FILE...
       keyrr ds [OPTION]... -f ZONE_FILE [ZONE]

Prints DS records, as dnssec-dsfromkey does. FILE is any file with keys in it: a key file or its
stem, a zone, the output of dig, root.key or bind.keys, or - for standard input. Of several keys in
a file, those that sign keys and are not revoked get a record. No private half is opened.

  -a DIGEST              SHA-1, SHA-256 (default) or SHA-384, or its number: 1, 2 or 4
  -1, -2                 the same as -a SHA-1 and -a SHA-256
  -A                     every key gets a record
  -C                     print CDS records
  -T TTL                 give the records a TTL
  -f ZONE_FILE           read the keys of ZONE, which is also the origin of relative names
  -K DIRECTORY           where the FILEs are
  --max-field-bits BITS  the largest algorithm 4 field to accept (default 640, at most 6400)
  -v LEVEL, -c IN        accepted, and change nothing
",
    options: Options {
        with_value: &["-a", "-T", "-f", "-K", "--max-field-bits", "-v", "-c"],
        without_value: &["-1", "-2", "-A", "-C"],
    },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    record::check_class(arguments)?;
    let printer = Printer::from_options(arguments)?;
    if let Some(zone_file) = arguments.raw("-f") {
        let path = Path::new(zone_file);
        return printer.print(path, zone_records(path, arguments.operand()?)?);
    }
    if arguments.operands.is_empty() {
        return usage("a key file is missing");
    }
    let directory = Path::new(arguments.raw("-K").unwrap_or_default());
    let mut out = String::new();
    for operand in &arguments.operands {
        let path = if operand == "-" { operand.into() } else { directory.join(operand) };
        out += &printer.print(&path, input::key_records(&path, None)?)?;
    }
    Ok(out)
}

/// The key records at the apex of `zone`, or all of them if it is not named.
fn zone_records(path: &Path, zone: Option<&str>) -> Result<Vec<KeyRecord>> {
    if let Some(zone) = zone {
        return apex_records(path, zone);
    }
    let cause = match input::key_records(path, None) {
        Ok(records) => return Ok(records),
        Err(cause) => cause,
    };
    // A file that needs an origin may be named after its zone, as dnssec-dsfromkey assumes.
    match path.file_name() {
        Some(name) if !input::is_stream(path) => {
            apex_records(path, &name.to_string_lossy()).map_err(|_| cause)
        }
        _ => Err(cause),
    }
}

fn apex_records(path: &Path, zone: &str) -> Result<Vec<KeyRecord>> {
    let zone: Name = zone.parse()?;
    let mut records = input::key_records(path, Some(&zone))?;
    records.retain(|record| *record.owner() == zone);
    if records.is_empty() {
        return Err(input::blame(path, format!("there is no key of {zone}")));
    }
    Ok(records)
}

struct Printer {
    policy: Policy,
    wants_all: bool,
    digests: BTreeSet<u8>,
    /// What stands between the owner and the RDATA.
    ttl_class_type: String,
}

impl Printer {
    fn from_options(arguments: &Arguments) -> Result<Self> {
        let mut digests = BTreeSet::new();
        for name in arguments.texts("-a")? {
            digests.insert(choose("-a", &name.replace('-', ""), &DIGESTS)?);
        }
        if arguments.has("-1") {
            digests.insert(SHA1);
        }
        if arguments.has("-2") || digests.is_empty() {
            digests.insert(SHA256);
        }
        let rtype = if arguments.has("-C") { "CDS" } else { "DS" };
        let ttl_class_type = match time::duration_option(arguments, "-T")? {
            Some(ttl) => format!("{ttl} IN {rtype}"),
            None => format!("IN {rtype}"),
        };
        Ok(Self {
            policy: arguments.policy()?,
            wants_all: arguments.has("-A"),
            digests,
            ttl_class_type,
        })
    }

    fn print(&self, path: &Path, records: Vec<KeyRecord>) -> Result<String> {
        let keys = self.choose_keys(records)?;
        if keys.is_empty() {
            return Err(input::blame(path, "none of its keys is a valid key-signing key: try -A"));
        }
        let mut out = String::new();
        for key in &keys {
            if key.flags() & REVOKE_FLAG != 0 {
                warn_about(key, "has the REVOKE flag, so validators will not follow its DS");
            }
            if !record::is_zone_key(key) {
                warn_about(key, "is no zone key, so validators will not follow its DS");
            }
            for &digest_type in &self.digests {
                out += &self.line(key, digest_type)?;
            }
        }
        Ok(out)
    }

    /// Which keys of one file get a DS record.
    fn choose_keys(&self, mut records: Vec<KeyRecord>) -> Result<Vec<Key>> {
        // A zone's CDNSKEYs repeat its DNSKEYs, and its KEYs have other uses.
        let has_type = |rtype: &u16| records.iter().any(|record| record.record_type() == *rtype);
        let best_type = [DNSKEY, CDNSKEY].into_iter().find(has_type).unwrap_or(KEY);
        records.retain(|record| record.record_type() == best_type);

        // A transfer, or two answers of dig, may have the same key twice.
        let is_one_key = records.iter().all(|record| *record == records[0]);
        let takes_all = self.wants_all || is_one_key;
        let mut keys = Vec::new();
        let mut seen = HashSet::new();
        for record in &records {
            if !takes_all && record.flags() & KSK_FLAG == 0 {
                continue;
            }
            let key = record.to_key(&self.policy)?;
            let is_repeat = !seen.insert((key.owner().clone(), key.rdata().to_vec()));
            if is_repeat {
                continue;
            }
            if !takes_all && key.flags() & REVOKE_FLAG != 0 {
                warn_about(&key, "has the REVOKE flag, and is left out");
            } else {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    fn line(&self, key: &Key, digest_type: u8) -> Result<String> {
        let digest = to_hex(&key.ds(digest_type)?[DS_HEADER_LEN..]);
        let rdata = format!("{} {} {digest_type} {digest}", key.tag(), key.algorithm());
        Ok(format!("{} {} {rdata}\n", key.owner(), self.ttl_class_type))
    }
}

fn warn_about(key: &Key, problem: &str) {
    warn(format!("key {} of {} {problem}", key.tag(), key.owner()));
}
