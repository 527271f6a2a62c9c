//! `keyrr show`.

use crate::arguments::{Arguments, Options, usage};
use crate::{Command, Result, input};
use std::path::Path;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr show [--max-field-bits BITS] FILE...

Checks each key and explains it: its tag, size and strength, and for algorithm 4 its field and
equation. FILE is X.key, X.private, X.pem or X, any other file with keys in it, or - for standard
input. No secret is printed.

  --max-field-bits BITS  the largest algorithm 4 field to accept (default 640, at most 6400)
",
    options: Options { with_value: &["--max-field-bits"], without_value: &[] },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    if arguments.operands.is_empty() {
        return usage("a key file is missing");
    }
    let policy = arguments.policy()?;
    let mut descriptions = Vec::new();
    for operand in &arguments.operands {
        let path = Path::new(operand);
        let records = input::key_records(path, None)?;
        let may_have_private_half = records.len() == 1 && !input::is_stream(path);
        for record in &records {
            let mut key = record.to_key(&policy)?;
            if may_have_private_half {
                key = key.with_private_file(path)?;
            }
            descriptions.push(key.describe());
        }
    }
    Ok(descriptions.join("\n"))
}
