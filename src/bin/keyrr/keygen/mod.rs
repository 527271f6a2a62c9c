//! `keyrr keygen`.

mod schedule;

use crate::arguments::{Arguments, Options, usage};
use crate::record::{self, DH, DNSKEY, ECC, ECDSAP256SHA256, Header, KEY, ZONE_FLAG};
use crate::{Command, Result, curve};
use keyrr::{Credential, ErrorKind, Key, Name, Setting, algorithm_from_text};
use schedule::Schedule;
use std::path::Path;

/// A new key's tag may be that of another key in the directory.
const MAX_TRIES: usize = 8;
/// The number of bits that asks [`Key::generate`] for the algorithm's usual size.
const DEFAULT_SIZE: u32 = 0;

/// Options that change nothing. Scripts for dnssec-keygen pass them.
const IDLE_OPTIONS: [&str; 4] = ["-q", "-v", "-3", "-c"];
/// What a successor takes from its predecessor.
const INHERITED_OPTIONS: [&str; 10] =
    ["-a", "-b", "--curve", "-f", "-n", "-T", "-P", "-A", "-G", "-C"];

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr keygen [OPTION]... NAME
       keyrr keygen -S KEY_FILE [-i INTERVAL] [OPTION]...
       keyrr keygen -a hmac-sha256 NAME > KEY_CLAUSE_FILE

Makes a key pair, writes Kname.+alg+tag.key and .private as dnssec-keygen does, and prints that
name without its suffix. For an HMAC algorithm it prints a key clause, as tsig-keygen does.

  -a ALGORITHM           ECDSAP256SHA256 (default), ECDSAP384SHA384, ED25519, ED448, MLDSA44,
                         RSASHA256, RSASHA512, DH or ECC, or its number; or for TSIG hmac-md5,
                         -sha1, -sha224, -sha256, -sha384 or -sha512
  -b BITS                RSA: 2048 (default) to 4096, in steps of 128
                         DH: 768, 1024, 1536, 2048 (default), 3072, 4096, 6144 or 8192
  --curve CURVE          for ECC, which it implies: a name such as P-256 (default), B-233 or
                         brainpoolP384r1, or a file from `keyrr curve`
  --max-field-bits BITS  the largest field to accept in that file (default 640, at most 6400)
  -f FLAG                KSK, ZSK or REVOKE
  -n TYPE                ZONE (default), HOST (default for a KEY), ENTITY, USER or OTHER
  -T TYPE                DNSKEY (default), or KEY for SIG(0) and DH
  -K DIRECTORY           where the files go (default .)
  -L TTL                 the TTL in the .key file, in seconds or with a unit as for a time
  -P, -A, -R, -I, -D TIME
                         when to publish, activate, revoke, retire and delete the key: YYYYMMDD,
                         YYYYMMDDHHMMSS, now, none, or an offset such as +30d (y, mo, w, d, h, mi)
  -P sync TIME, -D sync TIME
                         when to publish and delete its CDS and CDNSKEY records
  -G                     do not publish and activate a DNSKEY now
  -C                     nor record when it was made
  -S KEY_FILE            make a successor: a like key that starts to sign when that one stops
  -i INTERVAL            the time from publication to activation (default 0, or 30d with -S)
  -q, -v LEVEL, -3, -c IN
                         accepted, and change nothing
",
    options: Options {
        with_value: &[
            "-a",
            "-b",
            "--curve",
            "--max-field-bits",
            "-f",
            "-n",
            "-T",
            "-K",
            "-L",
            "-P",
            "-A",
            "-R",
            "-I",
            "-D",
            "-P sync",
            "-D sync",
            "-S",
            "-i",
            "-v",
            "-c",
        ],
        without_value: &["-G", "-C", "-q", "-3"],
    },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    record::check_class(arguments)?;
    let directory = Path::new(arguments.raw("-K").unwrap_or(".".as_ref()));
    if let Some(predecessor) = arguments.raw("-S") {
        return successor(arguments, &directory.join(predecessor), directory);
    }
    let Some(owner) = arguments.operand()? else { return usage("the key's name is missing") };
    let owner: Name = owner.parse()?;
    let algorithm = match arguments.text("-a")? {
        Some(name) if name.to_lowercase().starts_with("hmac") => {
            return tsig_key(arguments, &owner, name);
        }
        Some(name) => algorithm_from_text(name)?,
        None if arguments.has("--curve") => ECC,
        None => ECDSAP256SHA256,
    };

    let header = Header::from_options(arguments, if algorithm == DH { KEY } else { DNSKEY })?;
    if algorithm == DH && (header.record_type != KEY || header.flags & ZONE_FLAG != 0) {
        return usage("a DH key is a KEY record, and no zone key");
    }
    let schedule = Schedule::new(arguments, header.record_type)?;
    let key = generate(arguments, &owner, header.flags, algorithm)?;
    Ok(save(key, &schedule, directory)?.file_name() + "\n")
}

fn generate(arguments: &Arguments, owner: &Name, flags: u16, algorithm: u8) -> Result<Key> {
    let bits: Option<u32> = arguments.number("-b")?;
    if algorithm == ECC {
        if bits.is_some() {
            return usage("an ECC key has the size of its --curve, and takes no -b");
        }
        let name = arguments.raw("--curve").unwrap_or("P-256".as_ref());
        let curve = curve::load(&arguments.policy()?, name.as_ref())?;
        return Ok(Key::generate_on_curve(owner, flags, &curve)?);
    }
    if arguments.has("--curve") {
        return usage("--curve goes with -a ECC");
    }
    // From ECDSA on, each algorithm has one size, and dnssec-keygen ignores -b.
    let bits = match bits {
        Some(bits) if algorithm < ECDSAP256SHA256 => bits,
        _ => DEFAULT_SIZE,
    };
    Ok(Key::generate(owner, flags, algorithm, bits)?)
}

/// Writes `key`, or another like it if its tag is taken. Returns the one that was written.
fn save(mut key: Key, schedule: &Schedule, directory: &Path) -> Result<Key> {
    for _ in 0..MAX_TRIES {
        key = schedule.apply(key)?;
        match key.to_files(directory) {
            Ok(()) => return Ok(key),
            Err(cause) if cause.kind() == ErrorKind::Exists => key = key.generate_like()?,
            Err(cause) => return Err(cause.into()),
        }
    }
    Err(format!("{MAX_TRIES} new keys all had the tags of keys in {directory:?}").into())
}

fn successor(arguments: &Arguments, predecessor_path: &Path, directory: &Path) -> Result<String> {
    if let Some(option) = arguments.names().find(|name| INHERITED_OPTIONS.contains(name)) {
        return usage(format!("{option} cannot go with -S, since the predecessor settles it"));
    }
    let predecessor = Key::from_files(&arguments.policy()?, predecessor_path)?;
    let owner: Option<Name> = arguments.operand()?.map(str::parse).transpose()?;
    if owner.is_some_and(|owner| owner != *predecessor.owner()) {
        return usage(format!("the successor's name is {}", predecessor.owner()));
    }
    let schedule = Schedule::after(arguments, &predecessor)?;
    let key = save(predecessor.generate_like()?, &schedule, directory)?;

    let linked = predecessor.with_setting(Setting::Successor, Some(key.tag().into()))?;
    if let Err(cause) = linked.to_files(predecessor_path.parent().unwrap_or(directory)) {
        let name = key.file_name();
        return Err(
            format!("{name} is written, but its predecessor does not name it: {cause}").into()
        );
    }
    Ok(key.file_name() + "\n")
}

fn tsig_key(arguments: &Arguments, name: &Name, algorithm: &str) -> Result<String> {
    // Old guides say `-a HMAC-MD5 -b 128 -n HOST`.
    let is_harmless =
        |option: &&str| ["-a", "-b", "-n"].contains(option) || IDLE_OPTIONS.contains(option);
    if let Some(option) = arguments.names().find(|option| !is_harmless(option)) {
        return usage(format!("{option} is for key files, and a TSIG key is printed"));
    }
    Ok(Credential::generate(name, algorithm)?.to_clause()?.to_string())
}
