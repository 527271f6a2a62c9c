//! `keyrr keygen`.

use crate::arguments::{Arguments, Options, choose, usage};
use crate::{Command, Result, curve, now};
use keyrr::{ErrorKind, Key, Name, Setting, algorithm_from_text, time_from_text};

/// A new key's tag may be that of another key in the directory.
const MAX_TRIES: usize = 8;

const DH: u8 = 2;
const ECC: u8 = 4;
const KEY: u64 = 25;
const DNSKEY: u64 = 48;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr keygen [OPTION]... NAME

Makes a key pair, writes Kname.+alg+tag.key and .private as dnssec-keygen does, and prints that
name without its suffix.

  -a ALGORITHM           ECDSAP256SHA256 (default), ECDSAP384SHA384, ED25519, ED448, RSASHA256,
                         RSASHA512, DH or ECC, or its number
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
  -G                     do not publish and activate a DNSKEY now
  -q                     accepted, since there is no progress to hide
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
        ],
        without_value: &["-G", "-q"],
    },
    run,
};

fn seconds(text: &str) -> Option<u64> {
    const DAY: u64 = 86_400;
    let units = [
        ("y", 365 * DAY),
        ("mo", 30 * DAY),
        ("w", 7 * DAY),
        ("d", DAY),
        ("h", 3600),
        ("mi", 60),
        ("", 1),
    ];
    let (count, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, unit) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    count.parse::<u64>().ok()?.checked_mul(*unit)
}

fn time(option: &str, text: &str, now: u64) -> Result<Option<u64>> {
    let time = match text.strip_prefix("now").unwrap_or(text).split_at_checked(1) {
        _ if ["none", "never", "unset"].contains(&text) => return Ok(None),
        None => (text == "now").then_some(now),
        Some(("+", offset)) => seconds(offset).and_then(|offset| now.checked_add(offset)),
        Some(("-", offset)) => seconds(offset).and_then(|offset| now.checked_sub(offset)),
        _ => time_from_text(text).or_else(|_| time_from_text(&format!("{text}000000"))).ok(),
    };
    time.map_or_else(|| usage(format!("{option}: {text:?} is not a time")), |time| Ok(Some(time)))
}

fn settings(arguments: &Arguments, record_type: u64) -> Result<Vec<(Setting, Option<u64>)>> {
    let now = now();
    let given = |option| arguments.text(option)?.map(|text| time(option, text, now)).transpose();
    let start = (record_type == DNSKEY && !arguments.has("-G")).then_some(now);
    let (publish, activate) = (given("-P")?, given("-A")?);
    let ttl = |text| seconds(text).map_or_else(|| usage(format!("-L cannot be {text:?}")), Ok);
    Ok(vec![
        (Setting::RecordType, Some(record_type)),
        (Setting::Ttl, arguments.text("-L")?.map(ttl).transpose()?),
        (Setting::Created, Some(now)),
        (Setting::Publish, publish.unwrap_or(activate.flatten().or(start))),
        (Setting::Activate, activate.unwrap_or(publish.flatten().or(start))),
        (Setting::Revoke, given("-R")?.flatten()),
        (Setting::Inactive, given("-I")?.flatten()),
        (Setting::Delete, given("-D")?.flatten()),
    ])
}

/// The record's type and flags.
fn kind(arguments: &Arguments, algorithm: u8) -> Result<(u64, u16)> {
    let types = [("DNSKEY", DNSKEY), ("KEY", KEY)];
    let owners = [("ZONE", 0x100), ("HOST", 0x200), ("ENTITY", 0x200), ("USER", 0), ("OTHER", 0)];
    let owner = arguments.text("-n")?.map(|word| choose("-n", word, &owners)).transpose()?;
    let usual = if algorithm == DH || owner == Some(0x200) { KEY } else { DNSKEY };
    let record_type = arguments.text("-T")?.map_or(Ok(usual), |word| choose("-T", word, &types))?;
    let mut flags = owner.unwrap_or(if record_type == KEY { 0x200 } else { 0x100 });
    if algorithm == DH && (record_type != KEY || flags == 0x100) {
        return usage("a DH key is a KEY record, and no zone key");
    }
    for word in arguments.texts("-f")? {
        flags |= choose(
            "-f",
            word,
            &[("KSK", 1), ("K", 1), ("ZSK", 0), ("Z", 0), ("REVOKE", 0x80), ("R", 0x80)],
        )?;
    }
    Ok((record_type, flags))
}

fn run(arguments: &Arguments) -> Result<String> {
    let Some(owner) = arguments.operand()? else { return usage("the key's name is missing") };
    let (owner, curve): (Name, _) = (owner.parse()?, arguments.raw("--curve"));
    let usual = if curve.is_some() { ECC } else { 13 };
    let algorithm = arguments.text("-a")?.map_or(Ok(usual), algorithm_from_text)?;
    let (record_type, flags) = kind(arguments, algorithm)?;
    let settings = settings(arguments, record_type)?;
    let mut key = match (algorithm, curve, arguments.number("-b")?) {
        (ECC, _, Some(_)) => {
            return usage("an ECC key has the size of its --curve, and takes no -b");
        }
        (ECC, curve, _) => {
            let curve =
                curve::load(&arguments.policy()?, curve.unwrap_or("P-256".as_ref()).as_ref())?;
            Key::generate_on_curve(&owner, flags, &curve)?
        }
        (_, Some(_), _) => return usage("--curve goes with -a ECC"),
        (_, _, bits) => Key::generate(&owner, flags, algorithm, bits.unwrap_or(0))?,
    };
    let directory = arguments.raw("-K").unwrap_or(".".as_ref());
    for _ in 0..MAX_TRIES {
        key = settings
            .iter()
            .try_fold(key, |key, &(setting, value)| key.with_setting(setting, value))?;
        match key.to_files(directory.as_ref()) {
            Err(cause) if cause.kind() == ErrorKind::Exists => key = key.generate_like()?,
            written => return Ok(written.map(|()| key.file_name() + "\n")?),
        }
    }
    Err(format!("{MAX_TRIES} new keys all had the tags of keys in {directory:?}").into())
}
