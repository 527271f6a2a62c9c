//! The `keyrr` tool. Each command is a file with its help text, its options and `run`.

mod arguments;
mod curve;
mod ds;
mod import;
mod input;
mod keygen;
mod record;
mod relay;
mod show;
mod time;
mod tkey;

use arguments::{Arguments, Options, Usage, usage};
use std::io::Write;
use std::process::ExitCode;
use std::time::SystemTime;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Command {
    help: &'static str,
    options: Options,
    /// Returns what to print.
    run: fn(&Arguments) -> Result<String>,
}

const HELP: &str = "\
Usage: keyrr COMMAND [OPTION]... [ARGUMENT]...

Commands:
  keygen  make a key pair, or a TSIG key
  import  make a key pair's files from a lone private key
  show    explain the keys in a file
  ds      print the DS records of the keys in a file
  curve   make an algorithm 4 curve from its equation
  tkey    agree on a TSIG key with a server, or delete one
  relay   pass dynamic updates on, between TKEY or GSS-TSIG and TSIG

`keyrr COMMAND --help` says more, and `keyrr --version` which release this is.
The exit status is 0 for success, 1 for a failure and 2 for a wrong command line.
";

const VERSION: &str = concat!("keyrr ", env!("CARGO_PKG_VERSION"), "\n");

fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs())
}

fn warn(message: String) {
    // A warning that cannot be printed is no reason to stop.
    let _ = writeln!(std::io::stderr(), "keyrr: warning: {message}");
}

fn to_hex(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02X}")).collect()
}

fn run() -> Result<String> {
    let mut words = std::env::args_os().skip(1);
    let name = words.next().unwrap_or_default();
    let command = match name.to_string_lossy().as_ref() {
        "keygen" => keygen::COMMAND,
        "import" => import::COMMAND,
        "show" => show::COMMAND,
        "ds" => ds::COMMAND,
        "curve" => curve::COMMAND,
        "tkey" => tkey::COMMAND,
        "relay" => relay::COMMAND,
        "-h" | "--help" | "help" => return Ok(HELP.into()),
        "-V" | "--version" => return Ok(VERSION.into()),
        "" => return usage("a command is missing"),
        other => return usage(format!("there is no command {other:?}")),
    };
    let arguments = Arguments::parse(words.collect(), &command.options)?;
    if arguments.has("-h") || arguments.has("--help") {
        return Ok(command.help.into());
    }
    if arguments.has("-V") || arguments.has("--version") {
        return Ok(VERSION.into());
    }
    (command.run)(&arguments)
}

fn print(text: String) -> Result<()> {
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

fn main() -> ExitCode {
    let Err(error) = run().and_then(print) else { return ExitCode::SUCCESS };
    let (status, hint) = if error.is::<Usage>() { (2, " (try --help)") } else { (1, "") };
    let _ = writeln!(std::io::stderr(), "keyrr: {error}{hint}");
    ExitCode::from(status)
}
