//! `keyrr relay`: the life of the daemon, from its command line to its last signal.
//!
//! A message comes in through `udp` or `tcp`. `service` authenticates it, `request` says what it
//! asks for, `grants` decides, and `upstream` passes it on. Each message is served from start to
//! end by one thread, with blocking calls that have deadlines.

mod dns;
mod grants;
mod listen;
mod log;
mod request;
mod service;
mod settings;
mod stream;
mod system;
mod tcp;
mod udp;
mod upstream;

use crate::arguments::{Arguments, Options};
use crate::{Command, Result};
use log::log;
use service::Service;
use settings::Settings;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;
use system::{Signal, Signals};

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr relay --listen ADDR:PORT --upstream ADDR:PORT
                   (--upstream-key FILE | --upstream-gss SERVICE) [OPTION]...

Takes signed dynamic updates, and passes those that a grant allows to a primary server under the
relay's own key. It answers TKEY itself. Nothing is allowed by default.

  --listen ADDR:PORT      where to take UDP and TCP, as 192.0.2.1:53 or [::1]:53; may be repeated
  --upstream ADDR:PORT    the primary server, which is asked over TCP
  --upstream-key FILE     sign for it with the first TSIG key of this file
  --upstream-gss SERVICE  or with GSS-TSIG, for DNS@host or DNS/host@REALM. The ticket comes from
                          the cache of KRB5CCNAME or the keytab of KRB5_CLIENT_KTNAME
  -k CLAUSE_FILE          the clients' TSIG keys
  -g KEYTAB               accept GSS-TSIG for the services in this keytab
  -K DH_KEY               offer Diffie-Hellman TKEY, or mode 4 with an RSA key; may be repeated
  -d DOMAIN               what the names of negotiated keys end in (default: the owner of -K)
  -s FILE                 keep negotiated keys in this file from one run to the next
  --grant IDENTITY=NAME[:TYPE,...]
                          a key name or a principal may change NAME and the names below it, in
                          all types or in those listed; may be repeated
  --grant-machines REALM  host/NAME@REALM may change the A and AAAA records of NAME, and
                          NAME$@REALM those of NAME.REALM; may be repeated

SIGHUP reads the key files again. SIGTERM and SIGINT stop the relay. The log is standard error.
",
    options: Options {
        with_value: &[
            "--listen",
            "--upstream",
            "--upstream-key",
            "--upstream-gss",
            "-k",
            "-g",
            "-K",
            "-d",
            "-s",
            "--grant",
            "--grant-machines",
        ],
        without_value: &[],
    },
    run,
};

/// How often expired keys and idle connections to the upstream are dropped.
const TIDY_INTERVAL: Duration = Duration::from_secs(2);
/// How long a listener rests after a failure, such as a lack of descriptors, that may last.
const REST_AFTER_FAILURE: Duration = Duration::from_millis(100);

/// Locks a mutex. A panic over one message must not stop the threads that serve others.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a thread that nobody joins. Unlike `thread::spawn`, it does not panic at a limit.
fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().spawn(work)?;
    Ok(())
}

fn run(arguments: &Arguments) -> Result<String> {
    let settings = Settings::from_arguments(arguments)?;
    let addresses = settings.listen.clone();
    // Threads inherit the mask, so this comes before the first of them.
    let signals = Signals::block()?;
    let service = Arc::new(Service::new(settings)?);

    let bound = listen::on_all(&addresses, &service)?;
    let bound: Vec<String> = bound.iter().map(ToString::to_string).collect();
    // A file that cannot be written is better found now than at the end. This follows the binding,
    // so that a second relay which is started by mistake leaves the file of the first alone.
    service.save()?;
    let tidied = Arc::clone(&service);
    spawn(move || {
        loop {
            thread::sleep(TIDY_INTERVAL);
            tidied.tidy();
        }
    })?;
    log(&format!("listening on {}", bound.join(" ")));
    service.prepare();

    while signals.wait()? == Signal::Reload {
        if let Err(cause) = service.reload() {
            log(&format!("the keys stay as they were: {cause}"));
            continue;
        }
        // Otherwise a crash would bring back the keys that have just been revoked.
        if let Err(cause) = service.save() {
            log(&format!("cannot save the negotiated keys: {cause}"));
        }
        log("reloaded the keys");
        service.prepare();
    }
    log("stopping");
    service.stop();
    service.save()?;
    Ok(String::new())
}
