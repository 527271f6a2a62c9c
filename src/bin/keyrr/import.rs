//! `keyrr import`.

use crate::arguments::{Arguments, Options, to_text, usage};
use crate::record::{DNSKEY, Header};
use crate::{Command, Result, input, now};
use keyrr::{Key, Name, Setting, algorithm_from_text};
use std::path::Path;

/// The most that the library takes.
const MAX_FILE_LEN: u64 = 256 << 10;

const START_EVENTS: [Setting; 3] = [Setting::Created, Setting::Publish, Setting::Activate];

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr import [-K DIRECTORY] [-f KSK] [OPTION]... NAME FILE

Makes Kname.+alg+tag.key and .private from a private key alone, and prints that name without its
suffix. FILE is a .private file such as PowerDNS exports, an unencrypted key in PEM, or - for
standard input. The flags are part of a key's tag and DS, so give the ones that it had.

  -f FLAG       KSK, ZSK (default) or REVOKE
  -a ALGORITHM  for RSA in PEM: RSASHA256 (default), RSASHA512, RSASHA1 or NSEC3RSASHA1
  -n TYPE       ZONE (default), HOST (default for a KEY), ENTITY, USER or OTHER
  -T TYPE       DNSKEY (default), or KEY for SIG(0)
  -K DIRECTORY  where the files go (default .)
",
    options: Options { with_value: &["-f", "-a", "-n", "-T", "-K"], without_value: &[] },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    let [owner, path] = &arguments.operands[..] else {
        return usage("import takes the key's name and one file");
    };
    let owner: Name = to_text(owner)?.parse()?;
    let path = Path::new(path);
    let header = Header::from_options(arguments, DNSKEY)?;
    let algorithm = arguments.text("-a")?.map(algorithm_from_text).transpose()?;

    let file = input::read(path, MAX_FILE_LEN)?;
    let mut key = Key::from_private_text(&owner, header.flags, algorithm, &file)
        .map_err(|cause| input::blame(path, cause))?
        .with_setting(Setting::RecordType, Some(header.record_type.into()))?;

    // BIND would neither publish nor use a key that has no times.
    let has_times = START_EVENTS.iter().any(|&event| key.setting(event).is_some());
    if header.record_type == DNSKEY && !has_times {
        let now = now();
        for event in START_EVENTS {
            key = key.with_setting(event, Some(now))?;
        }
    }
    key.to_files(arguments.raw("-K").unwrap_or(".".as_ref()).as_ref())?;
    Ok(key.file_name() + "\n")
}
