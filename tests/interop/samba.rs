//! An Active Directory domain with Samba as its controller, on a network of its own.
//!
//! samba.sh makes it, once for all tests. It needs root. Inside there is only loopback:
//!
//! | Name | Address | Is |
//! |---|---|---|
//! | dc.example.test | 127.0.0.2 | the KDC of EXAMPLE.TEST, and Samba's DNS server on port 53 |
//! | ns.example.test | 127.0.0.1 | the NS of example.test., for a test to start on port 53 |
//! | pc.example.test | none yet | a member, whose principal is `PC$@EXAMPLE.TEST` |

use crate::harness::{Scratch, built};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

pub const CONTROLLER: &str = "127.0.0.2";
pub const CONTROLLER_SERVICE: &str = "DNS/dc.example.test@EXAMPLE.TEST";

const NEEDS: &str = "the Samba tests need root, and the packages samba, samba-ad-provision, \
                     samba-dsdb-modules, samba-vfs-modules, winbind and iproute2";
/// It takes about 20 seconds on an idle machine.
const PROVISIONING_TIME: Duration = Duration::from_secs(300);

/// The process that holds the namespaces. It ends when this program does, which closes its input.
static HOLDER: LazyLock<Mutex<Child>> = LazyLock::new(|| Mutex::new(provision()));

fn provision() -> Child {
    let log_path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("samba.log");
    let log = File::create(&log_path).unwrap();
    let mut holder = Command::new("unshare")
        .args(["--net", "--mount", "--pid", "--fork", "--kill-child", "sh"])
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/samba.sh"))
        .env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin")
        .stdin(Stdio::piped())
        .stdout(log.try_clone().unwrap())
        .stderr(log)
        .spawn()
        .expect("unshare, of util-linux");
    let deadline = Instant::now() + PROVISIONING_TIME;
    loop {
        let has_failed = holder.try_wait().unwrap().is_some() || Instant::now() > deadline;
        let log = fs::read_to_string(&log_path).unwrap();
        assert!(!has_failed, "{NEEDS}:\n{log}");
        if log.contains("the domain is ready") {
            return holder;
        }
        thread::sleep(Duration::from_millis(200));
    }
}

/// One test's turn in the domain. Make it before the test's servers, so that it outlives them.
pub struct Domain<'a> {
    dir: &'a Scratch,
    holder: MutexGuard<'static, Child>,
}

impl<'a> Domain<'a> {
    /// Gives `dir` a `service.keytab` for DNS/ns.example.test, a `user.keytab` for tester, and a
    /// ticket of that user.
    pub fn enter(dir: &'a Scratch) -> Self {
        let holder = HOLDER.lock().unwrap_or_else(PoisonError::into_inner);
        let domain = Self { dir, holder };
        domain.run("cp /etc/samba/krb5.conf /etc/samba/service.keytab /etc/samba/user.keytab .");
        domain.run("kinit -k -t user.keytab tester");
        domain
    }

    /// A command line for [`Scratch`] that runs `line` in the domain. `line` may start with
    /// variables, as `NAME=VALUE`, and names a program of ours by its path.
    pub fn inside(&self, line: &str) -> String {
        let holder = self.holder.id();
        let directory = self.dir.path("");
        format!("nsenter --target {holder} --net --mount env -C {} {line}", directory.display())
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        self.dir.run(&self.inside(line))
    }

    /// The member registers an address with ns.example.test, under its machine account. Returns
    /// whether that succeeded, and the output.
    pub fn register(&self, name: &str, address: &str) -> (bool, String) {
        let line = format!("net -s /etc/samba/member.conf ads dns register -P {name} {address}");
        self.dir.attempt(&self.inside(&line), "")
    }

    /// The RDATA of an RRset, as Samba has it.
    pub fn read_back(&self, name_and_type: &str) -> String {
        self.run(&format!("dig @{CONTROLLER} +short {name_and_type}")).trim().into()
    }
}

#[test]
fn our_client_updates_samba() {
    let dir = Scratch::new();
    let domain = Domain::enter(&dir);
    let client = built("examples/gss-update");
    domain.run(&format!(
        "{client} {CONTROLLER} 53 {CONTROLLER_SERVICE} example.test ours.example.test hello"
    ));
    assert_eq!(domain.read_back("ours.example.test TXT"), "\"hello\"");
}

#[test]
fn a_member_registers_with_our_server() {
    let dir = Scratch::new();
    let domain = Domain::enter(&dir);
    let line = format!("{} -p 53 -d server.test -g service.keytab", built("examples/tkey-server"));
    let server = dir.start(&domain.inside(&line), 53, "listening");
    let (succeeded, output) = domain.register("pc.example.test", "192.0.2.7");
    assert!(succeeded, "{output}");
    let log = server.log();
    let is_signed_update = |line: &str| line.starts_with("update from PC$@EXAMPLE.TEST");
    assert!(log.lines().any(|line| is_signed_update(line) && line.ends_with("allowed")), "{log}");
    server.stop();
}
