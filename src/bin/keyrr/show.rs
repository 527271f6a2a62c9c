//! `keyrr show`.

use crate::Command;
use crate::arguments::Options;
use keyrr::Key;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr show [--max-field-bits BITS] KEY_FILE...

Checks each key and explains it: its tag, size and strength, and for algorithm 4 its field and
equation. KEY_FILE is X.key, X.private, X.pem or X. No secret is printed.

  --max-field-bits BITS  the largest algorithm 4 field to accept (default 640, at most 6400)
",
    options: Options { with_value: &["--max-field-bits"], without_value: &[] },
    run: |arguments| Ok(Vec::from_iter(arguments.keys()?.iter().map(Key::describe)).join("\n")),
};
