//! Starts the stock servers, asks them questions, and reads what a plug-in reports.

use crate::harness::{Scratch, Server, free_port};

/// The records that every zone starts with.
pub const APEX: &str = "$TTL 3600\n@ SOA ns admin 1 3600 600 86400 300\n@ NS ns\nns A 127.0.0.1\n";

/// Writes a zone's file, and returns its statement for named.conf.
pub fn primary(dir: &Scratch, origin: &str, records: &str, options: &str) -> String {
    dir.write(origin, format!("$ORIGIN {origin}.\n{APEX}{records}"));
    format!(r#"zone "{origin}" {{ type primary; file "{origin}"; {options} }};"#)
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

/// dig's output, with one space between words.
pub fn dig(dir: &Scratch, server: &Server, question: &str) -> String {
    let output = dir.run(&format!("dig @127.0.0.1 -p {} +dnssec +nosplit {question}", server.port));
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
