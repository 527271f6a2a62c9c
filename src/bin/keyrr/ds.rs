//! `keyrr ds`.

use crate::arguments::{Arguments, Options, choose};
use crate::{Command, Result, to_hex};

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr ds [-1] [-2] [-a DIGEST]... [--max-field-bits BITS] KEY_FILE...

Prints the DS record of each key, as dnssec-dsfromkey does.

  -a DIGEST              SHA-1, SHA-256 (default) or SHA-384, or its number: 1, 2 or 4
  -1, -2                 the same as -a SHA-1 and -a SHA-256
  --max-field-bits BITS  the largest algorithm 4 field to accept (default 640, at most 6400)
",
    options: Options { with_value: &["-a", "--max-field-bits"], without_value: &["-1", "-2"] },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    let mut digests = Vec::new();
    digests.extend(
        [("-1", 1), ("-2", 2)].iter().filter(|(flag, _)| arguments.has(flag)).map(|(_, n)| n),
    );
    for name in arguments.texts("-a")? {
        let choices = [("SHA1", 1), ("SHA256", 2), ("SHA384", 4), ("1", 1), ("2", 2), ("4", 4)];
        digests.push(choose("-a", &name.replace('-', ""), &choices)?);
    }
    digests.extend(digests.is_empty().then_some(2));
    let mut out = String::new();
    for key in arguments.keys()? {
        for &digest in &digests {
            let (owner, tag, algorithm) = (key.owner(), key.tag(), key.algorithm());
            out += &format!(
                "{owner} IN DS {tag} {algorithm} {digest} {}\n",
                to_hex(&key.ds(digest)?[4..])
            );
        }
    }
    Ok(out)
}
