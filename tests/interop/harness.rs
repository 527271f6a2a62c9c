//! A scratch directory, commands that run in it, and servers that stop with the test.

use keyrr::{Credential, Key, Policy};
use std::io::Write;
use std::net::{TcpListener, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

const PACKAGES: &[(&str, &str)] = &[
    ("named tsig-keygen", "bind9"),
    ("dig delv nsupdate", "bind9-dnsutils"),
    ("dnssec-keygen dnssec-signzone dnssec-verify dnssec-dsfromkey", "bind9-utils"),
    ("ldns-signzone ldns-verify-zone", "ldnsutils"),
    ("kzonecheck", "knot-dnssecutils"),
    ("kdig", "knot-dnsutils"),
    ("knotd", "knot"),
    ("swtpm", "swtpm"),
    ("systemd-analyze", "systemd"),
    ("krb5kdc kdb5_util", "krb5-kdc"),
    ("kadmin.local", "krb5-admin-server"),
    ("kinit kdestroy", "krb5-user"),
    ("gp", "pari-gp"),
];

pub const ZONE: &str = "$TTL 300\n$ORIGIN example.test.\n@ SOA ns admin 1 3600 600 86400 300\n\
                        @ NS ns\nns A 127.0.0.1\n";

pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs()
}

pub fn built(path: &str) -> String {
    format!("{}/build/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A port that is free for UDP and TCP, below those that the kernel hands out.
pub fn free_port() -> u16 {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let first = 20_000 + (std::process::id() % 100) as u16 * 100;
    let free = |&port: &u16| {
        TcpListener::bind(("127.0.0.1", port)).is_ok()
            && UdpSocket::bind(("127.0.0.1", port)).is_ok()
    };
    (0..1000).map(|_| first + NEXT.fetch_add(1, Ordering::Relaxed)).find(free).unwrap()
}

/// Waits up to 20 seconds.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    (0..400).any(|_| {
        condition() || {
            thread::sleep(Duration::from_millis(50));
            false
        }
    })
}

#[track_caller]
pub fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in:\n{text}");
}

/// Its Kerberos settings keep every command away from the system's.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> Self {
        let path = std::env::temp_dir().join(format!(
            "keyrr-interop-{}-{}",
            std::process::id(),
            free_port()
        ));
        fs::create_dir(&path).unwrap();
        Self(path)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn key(&self, name: &str) -> Key {
        Key::from_files(&Policy::new(), &self.path(name)).unwrap()
    }

    pub fn credential(&self, name: &str) -> Credential {
        Credential::from_clause_file(&self.path(name)).unwrap().remove(0)
    }

    /// Has BIND write `NAME.conf`.
    pub fn tsig_key(&self, name: &str, algorithm: &str) -> Credential {
        let file = format!("{name}.conf");
        self.write(&file, self.run(&format!("tsig-keygen -a {algorithm} {name}")));
        self.credential(&file)
    }

    /// Runs our keygen, and returns the name of the files.
    pub fn keygen(&self, arguments: &str) -> String {
        self.run(&format!("keyrr keygen {arguments}")).trim().into()
    }

    /// `line` is split at spaces. A program of ours is taken from build/.
    fn spawn(&self, line: &str, output: [Stdio; 2]) -> Child {
        let mut words = line.split_whitespace();
        let program = words.next().unwrap();
        let places = ["bin", "examples", "tests"].map(|place| built(&format!("{place}/{program}")));
        let own = places.iter().find(|path| Path::new(path).exists());
        let [stdout, stderr] = output;
        let mut command = Command::new(own.map_or(program, |path| path));
        command
            .args(words)
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(stdout)
            .stderr(stderr);
        command
            .env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin")
            .env("KRB5RCACHEDIR", &self.0);
        let files = [
            ("KRB5_CONFIG", "krb5.conf"),
            ("KRB5_KDC_PROFILE", "krb5.conf"),
            ("KRB5CCNAME", "ccache"),
        ];
        command.envs(files.map(|(variable, file)| (variable, self.path(file))));
        command.spawn().unwrap_or_else(|cause| {
            let known =
                PACKAGES.iter().find(|(programs, _)| programs.split(' ').any(|own| own == program));
            panic!("{program}: {cause}; install {}", known.map_or(program, |(_, package)| package))
        })
    }

    /// Whether it succeeded, and its output followed by its errors.
    pub fn attempt(&self, line: &str, input: &str) -> (bool, String) {
        let mut child = self.spawn(line, [Stdio::piped(), Stdio::piped()]);
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        (
            output.status.success(),
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
        )
    }

    #[track_caller]
    pub fn feed(&self, line: &str, input: &str) -> String {
        let (succeeded, output) = self.attempt(line, input);
        assert!(succeeded, "`{line}` failed:\n{output}");
        output
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.feed(line, "")
    }

    #[track_caller]
    pub fn fail(&self, line: &str) -> String {
        let (succeeded, output) = self.attempt(line, "");
        assert!(!succeeded, "`{line}` succeeded:\n{output}");
        output
    }

    /// Starts a server, and waits for `ready` in its log.
    pub fn start(&self, line: &str, port: u16, ready: &str) -> Server {
        let log = self.path(&format!("{port}.log"));
        let file = fs::File::create(&log).unwrap();
        let child = self.spawn(line, [file.try_clone().unwrap().into(), file.into()]);
        let mut server = Server { child, log, port };
        eventually(|| server.log().contains(ready) || server.child.try_wait().unwrap().is_some());
        assert_has(&server.log(), ready);
        server
    }

    pub fn tkey_server(&self, program: &str, options: &str) -> Server {
        let port = free_port();
        self.start(&format!("{program} -p {port} -d server.test {options}"), port, "listening")
    }

    /// The primary of example.test., from the file `zone`, with the key of `bootstrap.conf`.
    pub fn named(&self, options: &str, statements: &str) -> Server {
        let (port, directory) = (free_port(), self.0.display());
        self.tsig_key("bootstrap", "hmac-sha256");
        let configuration = format!(
            r#"options {{
                directory "{directory}"; pid-file none; session-keyfile none;
                listen-on port {port} {{ 127.0.0.1; }}; listen-on-v6 {{ none; }};
                recursion no; dnssec-validation no; notify no; {options}
            }};
            controls {{ }};
            include "{directory}/bootstrap.conf";
            {statements}
            zone "example.test." {{
                type primary; file "zone";
                update-policy {{ grant "bootstrap." zonesub ANY; grant "tester@EXAMPLE.TEST" zonesub ANY; }};
            }};"#
        );
        self.write("named.conf", configuration);
        self.start("named -g -4 -n 1 -c named.conf", port, " running\n")
    }

    /// Runs nsupdate, to add a TXT record.
    pub fn nsupdate(&self, options: &str, server: &Server, label: &str) -> (bool, String) {
        let port = server.port;
        let script = format!(
            "server 127.0.0.1 {port}\nzone example.test.\nadd {label}.example.test. 60 TXT added\nsend\n"
        );
        self.attempt(&format!("nsupdate {options}"), &script)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

pub struct Server {
    child: Child,
    log: PathBuf,
    pub port: u16,
}

impl Server {
    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into()
    }

    /// Sends SIGTERM, and expects a clean exit.
    pub fn stop(mut self) {
        let kill = format!("kill {}", self.pid());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert!(self.child.wait().unwrap().success(), "{}", self.log());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("the log of port {}:\n{}", self.port, self.log());
        }
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
