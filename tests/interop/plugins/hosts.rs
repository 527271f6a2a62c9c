//! Starts the stock servers, asks them questions, and reads what a plug-in reports.

use crate::harness::{Scratch, Server, assert_has, built, eventually, free_port};

/// The algorithms that the provider and the preloaded library take over.
pub const ALGORITHMS: [u8; 4] = [13, 14, 15, 16];

/// A file that `make install-plugins` has put under the tests' prefix.
pub fn installed(path: &str) -> String {
    built(&format!("prefix/{path}"))
}

/// The environment of a program that runs on the provider.
pub fn provider() -> String {
    format!("KEYRR_REPORT=3600 OPENSSL_CONF={}", installed("share/keyrr/openssl.cnf"))
}

/// The environment of a program that runs on the preloaded library.
pub fn preload() -> String {
    format!("KEYRR_REPORT=3600 LD_PRELOAD={}", installed("lib/keyrr/gnutls-preload.so"))
}

/// The statement for named.conf that loads the online signer.
pub fn plugin(parameters: &str) -> String {
    format!(r#"plugin query "{}" {{ {parameters} }};"#, installed("lib/keyrr/named.so"))
}

/// The records that every zone starts with.
pub const APEX: &str = "$TTL 3600\n@ SOA ns admin 1 3600 600 86400 300\n@ NS ns\nns A 127.0.0.1\n";

/// Writes a zone to the file that is named after its origin.
pub fn write_zone(dir: &Scratch, origin: &str, records: &str) {
    dir.write(origin, format!("$ORIGIN {origin}.\n{APEX}{records}"));
}

/// Writes a zone's file, and returns its statement for named.conf.
pub fn primary(dir: &Scratch, origin: &str, records: &str, options: &str) -> String {
    write_zone(dir, origin, records);
    format!(r#"zone "{origin}" {{ type primary; file "{origin}"; {options} }};"#)
}

/// Addresses for `h0`, `h1` and so on. There are enough for a key to earn its table in the cache.
/// `h7` alone has 192.0.2.7.
pub fn many_hosts() -> String {
    (0..50).map(|i| format!("h{i} A 192.0.2.{i}\n")).collect()
}

/// The RRSIGs that a key makes for a zone of [`many_hosts`], at least.
pub const MANY_RRSIGS: u64 = 100;

/// Changes the address of `h7` in a signed zone, and leaves its RRSIG as it is.
pub fn change_a_record(dir: &Scratch, file: &str) {
    let text = String::from_utf8(dir.read(file)).unwrap();
    assert_eq!(text.matches("192.0.2.7\n").count(), 1, "{text}");
    dir.write(file, text.replace("192.0.2.7\n", "192.0.2.77\n"));
}

/// What varies between the runs of named.
#[derive(Default)]
pub struct Named<'a> {
    /// `NAME=value` pairs for its environment.
    pub environment: &'a str,
    pub options: &'a str,
    pub statements: &'a str,
}

impl Named<'_> {
    /// Writes `PORT.conf`. Unless the options say otherwise, named will not recurse.
    pub fn configure(&self, dir: &Scratch, port: u16) {
        let Self { options, statements, .. } = self;
        let directory = dir.path("");
        let directory = directory.display();
        let mut defaults = String::new();
        if !options.contains("recursion") {
            defaults += "recursion no; dnssec-validation no;";
        }
        let controls = if statements.contains("controls") { "" } else { "controls { };" };
        let text = format!(
            r#"options {{
                directory "{directory}"; pid-file "{port}.pid"; session-keyfile none; notify no;
                listen-on port {port} {{ 127.0.0.1; }}; listen-on-v6 {{ none; }};
                {defaults} {options}
            }};
            {controls}
            {statements}"#
        );
        dir.write(&format!("{port}.conf"), text);
    }

    pub fn start(&self, dir: &Scratch) -> Server {
        let port = free_port();
        self.configure(dir, port);
        let line = format!("env {} named -g -4 -n 2 -c {port}.conf", self.environment);
        dir.start(&line, port, " running\n")
    }
}

/// A validating Unbound. It knows no root servers: whatever no stub covers goes to the first.
pub fn unbound(
    dir: &Scratch,
    environment: &str,
    anchors: &[&str],
    stubs: &[(&str, &Server)],
) -> Server {
    let port = free_port();
    let mut text = format!(
        r#"server:
            interface: 127.0.0.1@{port}
            outgoing-interface: 127.0.0.1
            do-ip6: no
            do-not-query-localhost: no
            username: ""
            chroot: ""
            directory: ""
            pidfile: ""
            use-syslog: no
            val-log-level: 2
            trust-anchor-signaling: no
            local-zone: "test." nodefault
        "#
    );
    for files in anchors {
        text += &format!("trust-anchor-file: \"{files}.key\"\n");
    }
    let root = (".", stubs[0].1);
    for (origin, server) in [&root].into_iter().chain(stubs) {
        text += &format!("stub-zone:\nname: {origin}\nstub-addr: 127.0.0.1@{}\n", server.port);
    }
    dir.write("unbound.conf", text);
    dir.start(&format!("env {environment} unbound -d -c unbound.conf"), port, "start of service")
}

/// Writes `knot.conf`, with the sections that name a port or a directory before `sections`.
pub fn configure_knot(dir: &Scratch, port: u16, sections: &str) {
    let directory = dir.path("");
    let directory = directory.display();
    let text = format!(
        r#"server:
            rundir: {directory}
            pidfile: knot.pid
            listen: 127.0.0.1@{port}
            udp-workers: 2
            tcp-workers: 1
            background-workers: 1
        log:
          - target: stderr
            any: info
        database:
            storage: {directory}
        template:
          - id: default
            storage: {directory}
            file: "%s"
        {sections}
        "#
    );
    // Knot wants the names of sections at the start of their lines.
    dir.write("knot.conf", text.replace("\n        ", "\n"));
}

/// Starts knotd on `knot.conf`, and waits until it has loaded that many zones.
pub fn knotd(dir: &Scratch, environment: &str, port: u16, zones: usize) -> Server {
    let line = format!("env {environment} knotd -c knot.conf");
    let server = dir.start(&line, port, "server started");
    assert!(eventually(|| server.log().matches("loaded, serial").count() == zones));
    server
}

/// Stops a server, and returns its log with the report that a plug-in writes at the end.
pub fn final_log(dir: &Scratch, server: Server) -> String {
    let file = format!("{}.log", server.port);
    server.stop();
    String::from_utf8_lossy(&dir.read(&file)).into()
}

/// Has BIND make a key pair, and returns the name of its files.
pub fn keygen(dir: &Scratch, arguments: &str) -> String {
    dir.run(&format!("dnssec-keygen -q {arguments}")).trim().into()
}

/// A `trust-anchors` statement for named or delv.
pub fn trust_anchors(dir: &Scratch, keys: &[&str]) -> String {
    let mut text = String::from("trust-anchors {\n");
    for files in keys {
        let key = dir.key(files);
        let digest = hex::encode(&key.ds(2).unwrap()[4..]);
        let fields = format!("{} {} 2", key.tag(), key.algorithm());
        text += &format!("{} static-ds {fields} \"{digest}\";\n", key.owner());
    }
    text + "};\n"
}

/// Has delv validate the answer to a question, under the key of the files `anchor`.
#[track_caller]
pub fn assert_validates(dir: &Scratch, server: &Server, anchor: &str, question: &str) {
    dir.write("anchors", trust_anchors(dir, &[anchor]));
    let zone = dir.key(anchor).owner().to_string();
    let delv = format!("delv @127.0.0.1 -p {} -a anchors +root={zone} {question}", server.port);
    assert_has(&dir.run(&delv), "fully validated");
}

/// The lines of a response that have `words` in them.
pub fn lines_with<'a>(response: &'a str, words: &str) -> Vec<&'a str> {
    response.lines().filter(|line| line.contains(words)).collect()
}

/// dig's output, with one space between words.
pub fn dig(dir: &Scratch, server: &Server, question: &str) -> String {
    // A second try would upset the tests that count a server's signatures.
    let options = "+dnssec +nosplit +timeout=30 +tries=1";
    let output = dir.run(&format!("dig @127.0.0.1 -p {} {options} {question}", server.port));
    let mut text = String::new();
    for line in output.lines() {
        text += &line.split_whitespace().collect::<Vec<_>>().join(" ");
        text += "\n";
    }
    text
}

/// Whether a resolver's response, as dig prints it, has the AD flag.
pub fn is_authentic(response: &str) -> bool {
    response.contains(" ad; QUERY")
}

/// A counter of the last report in a log: `reported(log, "signed")` is 7 for "…: 7 signed, …".
#[track_caller]
pub fn reported(log: &str, label: &str) -> u64 {
    let is_report = |line: &&str| line.contains("keyrr ") && line.contains(" signed, ");
    let Some(line) = log.lines().rfind(is_report) else {
        panic!("no report of keyrr's in:\n{log}");
    };
    let (_, counters) = line.rsplit_once(": ").unwrap();
    let count = counters.split(", ").find_map(|counter| counter.strip_suffix(label));
    count.unwrap().trim().parse().unwrap()
}

/// The PKCS#11 module of SoftHSM.
pub const SOFTHSM: &str = "/usr/lib/softhsm/libsofthsm2.so";

/// Makes the token `keyrr` with the PIN 1234, and returns the environment in which SoftHSM finds it.
pub fn soft_token(dir: &Scratch) -> String {
    dir.write("softhsm.conf", format!("directories.tokendir = {}\n", dir.path("").display()));
    let environment = format!("SOFTHSM2_CONF={}", dir.path("softhsm.conf").display());
    let options = "--init-token --free --label keyrr --pin 1234 --so-pin 123456";
    dir.run(&format!("env {environment} softhsm2-util {options}"));
    environment
}
