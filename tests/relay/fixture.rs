//! A running relay, with its files and its mock upstream.

use crate::client::{Signed, over_tcp};
use crate::mock::Mock;
use keyrr::{Credential, PlainMessage};
use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

/// Waits up to 20 seconds.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..2000 {
        if condition() {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("the condition never held");
}

pub fn key(name: &str, secret: &str) -> Credential {
    Credential::from_secret(&name.parse().unwrap(), "hmac-sha256", secret.as_bytes()).unwrap()
}

/// It may change sub.example.test. and the names below.
pub fn client_key() -> Credential {
    key("client", "the client's secret")
}

/// A directory with `clients.conf` and `upstream.conf`, and the upstream that knows the latter.
pub struct Site {
    pub directory: PathBuf,
    pub mock: Arc<Mock>,
}

impl Site {
    /// The directory has the name of the test.
    pub fn new() -> Self {
        let test = thread::current().name().unwrap().replace("::", "-");
        let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("relay-{test}"));
        let _ = fs::remove_dir_all(&directory);
        fs::create_dir_all(&directory).unwrap();
        let upstream_key = key("relay", "the relay's secret");
        let site = Self { directory, mock: Mock::start(&upstream_key) };
        site.write_key("upstream.conf", &upstream_key);
        site.write_key("clients.conf", &client_key());
        site
    }

    pub fn write_key(&self, file: &str, key: &Credential) {
        fs::write(self.directory.join(file), key.to_clause().unwrap()).unwrap();
    }

    /// The tool, with `line` split at spaces.
    pub fn keyrr(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_keyrr"));
        command.args(line.split_whitespace()).current_dir(&self.directory);
        command
    }

    pub fn relay(&self, options: &str) -> Relay {
        self.relay_to(self.mock.address, options)
    }

    pub fn relay_to(&self, upstream: SocketAddr, options: &str) -> Relay {
        let log = self.directory.join("log");
        let mut command = self.keyrr(&format!(
            "relay --listen 127.0.0.1:0 --upstream {upstream} --upstream-key upstream.conf \
             -k clients.conf --grant client=sub.example.test {options}"
        ));
        let child = command.stderr(File::create(&log).unwrap()).spawn().unwrap();
        let mut relay = Relay { child, log, address: upstream };
        relay.await_log("listening on");
        relay.address = relay.addresses()[0];
        relay
    }
}

pub struct Relay {
    child: Child,
    log: PathBuf,
    pub address: SocketAddr,
}

impl Relay {
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Waits for a whole line with these words.
    #[track_caller]
    pub fn await_log(&self, words: &str) {
        wait_until(|| self.log().split_once(words).is_some_and(|(_, rest)| rest.contains('\n')));
    }

    pub fn addresses(&self) -> Vec<SocketAddr> {
        let log = self.log();
        let list = log.lines().next().unwrap().strip_prefix("listening on ").unwrap();
        list.split(' ').map(|address| address.parse().unwrap()).collect()
    }

    /// Signs a request, sends it over TCP, and returns the RCODE of the authentic reply.
    #[track_caller]
    pub fn ask(&self, key: &Credential, request: &PlainMessage) -> u16 {
        let signed = Signed::new(key, request.to_wire().unwrap());
        signed.verify(&over_tcp(self.address, &signed.wire).unwrap())
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn await_clean_exit(mut self) {
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("the relay's log:\n{}", self.log());
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
