//! Clients with TKEY and GSS-TSIG update Knot, which has neither.

use super::client::{NOERROR, Signed, over_tcp, rcode, update};
use super::*;
use crate::harness::{assert_has, eventually};
use crate::kerberos::realm;
use keyrr::Credential;
use std::net::SocketAddr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

fn options_for(knot: &Server, more: &str) -> String {
    format!("--upstream 127.0.0.1:{} --upstream-key relay.conf {more}", knot.port)
}

/// With no zone in its script, nsupdate looks the zone up through the relay.
fn nsupdate(dir: &Scratch, options: &str, server: &str, lines: &str) -> (bool, String) {
    dir.attempt(&format!("nsupdate {options}"), &format!("server {server}\n{lines}\nsend\n"))
}

#[test]
fn nsupdate_with_kerberos() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let knot = start_knot(&dir);
    let options = "-g service.keytab --grant tester@EXAMPLE.TEST=users.example.test";
    let relay = start_relay(&dir, "", &options_for(&knot, options));
    let server = format!("127.0.0.1 {}", relay.port);
    for (option, label) in [("-g", "standard"), ("-o", "windows")] {
        let name = format!("{label}.users.example.test");
        let add = format!("prereq nxdomain {name}\nadd {name} 60 MX 5 mail.{name}");
        assert_eq!(nsupdate(&dir, option, &server, &add), (true, String::new()));
        assert_eq!(read_back(&dir, &knot, &format!("{name} MX")), format!("5 mail.{name}."));
        assert_has(&nsupdate(&dir, option, &server, &add).1, "update failed: YXDOMAIN");
    }

    let inside = "add a.users.example.test 60 TXT refused";
    let partly_outside = format!("{inside}\ndelete ns.example.test");
    assert_has(&nsupdate(&dir, "-g", &server, &partly_outside).1, "update failed: REFUSED");
    assert_has(&nsupdate(&dir, "", &server, inside).1, "update failed: REFUSED");
    assert_eq!(read_back(&dir, &knot, "a.users.example.test TXT"), "");
    assert_eq!(read_back(&dir, &knot, "ns.example.test A"), "127.0.0.1");
    relay.stop();
}

#[test]
fn machines_change_their_own_addresses() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let knot = start_knot(&dir);
    let options = "-g service.keytab --grant-machines EXAMPLE.TEST";
    let relay = start_relay(&dir, "", &options_for(&knot, options));
    let server = format!("127.0.0.1 {}", relay.port);
    for (principal, label) in [("host/unix.example.test", "unix"), ("PC$", "pc")] {
        dir.run(&format!("kadmin.local addprinc -randkey {principal}"));
        dir.run(&format!("kadmin.local ktadd -k {label}.keytab {principal}"));
        dir.run(&format!("kinit -k -t {label}.keytab {principal}"));
        let name = format!("{label}.example.test");
        let own = format!("delete {name}\nadd {name} 60 AAAA 2001:db8::1");
        assert_eq!(nsupdate(&dir, "-g", &server, &own), (true, String::new()));
        assert_eq!(read_back(&dir, &knot, &format!("{name} AAAA")), "2001:db8::1");
        for other in [format!("add {name} 60 TXT no"), "delete ns.example.test A".into()] {
            assert_has(&nsupdate(&dir, "-g", &server, &other).1, "update failed: REFUSED");
        }
    }
}

#[test]
fn a_kerberos_context_outlasts_a_restart() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let knot = start_knot(&dir);
    let options = options_for(&knot, "-g service.keytab -s saved");
    let relay = start_relay(&dir, "", &options);
    dir.run(&format!("gss-context {} negotiate context", relay.port));
    relay.stop();
    let relay = start_relay(&dir, "", &options);
    dir.run(&format!("gss-context {} use context", relay.port));
    assert_has(&relay.log(), "tester@EXAMPLE.TEST (key kept.): query");
}

#[test]
fn diffie_hellman_clients_over_ipv4_and_ipv6() {
    let dir = Scratch::new();
    let knot = start_knot(&dir);
    let clause = "key bootstrap { algorithm hmac-sha256; secret MDEyMzQ1Njc4OWFiY2RlZg==; };";
    dir.write("bootstrap.conf", clause);
    let ours = dir.run("dnssec-keygen -q -a DH -b 1024 -n HOST server.test");
    let port = free_port();
    let options =
        format!("--listen [::1]:{port} -k bootstrap.conf -K {ours} --grant bootstrap=example.test");
    let relay = start_relay(&dir, "", &options_for(&knot, &options));

    let theirs = dir.run("dnssec-keygen -q -a DH -b 1024 -n HOST client.test");
    dir.run(&format!("libdns-client {} 0123456789abcdef {theirs}", relay.port));
    assert_has(&relay.log(), "bootstrap. (key libdns.server.test.): query");

    dir.write(
        "new.conf",
        dir.run(&format!("keyrr tkey -s ::1 -p {port} -k bootstrap.conf -b 1024")),
    );
    let cases =
        [("udp6", "", format!("::1 {port}")), ("tcp4", "-v", format!("127.0.0.1 {}", relay.port))];
    for (label, option, server) in cases {
        let add = format!("add {label}.example.test 60 TXT added");
        let outcome = nsupdate(&dir, &format!("-k new.conf {option}"), &server, &add);
        assert_eq!(outcome, (true, String::new()));
        assert_eq!(read_back(&dir, &knot, &format!("{label}.example.test TXT")), "\"added\"");
    }
}

#[test]
fn a_transfer_that_knot_allows_the_relays_address_is_refused() {
    let dir = Scratch::new();
    let knot = start_knot(&dir);
    let relay = start_relay(&dir, "", &options_for(&knot, ""));
    assert_has(&read_back(&dir, &knot, "example.test AXFR"), "ns.example.test.");
    assert_has(&read_back(&dir, &relay, "example.test AXFR"), "Transfer failed");
    assert_eq!(read_back(&dir, &relay, "ns.example.test A"), "");
    assert_eq!(read_back(&dir, &relay, "example.test NS"), "ns.example.test.");
}

/// Clients that keep sending, whatever becomes of the servers.
struct Load {
    key: Credential,
    relay: SocketAddr,
    acknowledged: Mutex<Vec<String>>,
    is_over: AtomicBool,
}

impl Load {
    fn run_client(&self, client: usize) {
        for number in 0..5000 {
            if self.is_over.load(Ordering::Relaxed) {
                return;
            }
            let label = format!("c{client}-{number}");
            let signed = Signed::new(&self.key, update(&label).to_wire().unwrap());
            match over_tcp(self.relay, &signed.wire) {
                Ok(reply) if rcode(&reply) == NOERROR => {
                    signed.verify(&reply);
                    self.acknowledged.lock().unwrap().push(label);
                }
                _ => thread::sleep(Duration::from_millis(10)),
            }
        }
    }

    fn await_progress(&self) {
        let count = || self.acknowledged.lock().unwrap().len();
        let goal = count() + 50;
        assert!(eventually(|| count() >= goal));
    }
}

#[test]
fn no_acknowledged_update_is_lost_when_either_server_is_killed() {
    let dir = Scratch::new();
    let mut knot = start_knot(&dir);
    let knot_port = knot.port;
    let port = free_port();
    let load = Load {
        key: dir.tsig_key("client", "hmac-sha256"),
        relay: address(port),
        acknowledged: Mutex::default(),
        is_over: AtomicBool::new(false),
    };
    let options = options_for(&knot, "-k client.conf --grant client=example.test");
    let start_relay = || dir.start(&relay_command("", port, &options), port, RELAY_IS_READY);
    let mut relay = start_relay();

    let _servers = thread::scope(|scope| {
        for client in 0..8 {
            let load = &load;
            scope.spawn(move || load.run_client(client));
        }
        for _ in 0..2 {
            load.await_progress();
            drop(knot); // SIGKILL
            assert!(eventually(|| relay.log().contains("SERVFAIL")));
            knot = dir.start(KNOT, knot_port, KNOT_IS_READY);
            load.await_progress();
            drop(relay);
            relay = start_relay();
        }
        load.await_progress();
        load.is_over.store(true, Ordering::Relaxed);
        (knot, relay)
    });

    let zone = dir.run(&format!("dig @127.0.0.1 -p {knot_port} example.test AXFR"));
    for label in load.acknowledged.lock().unwrap().iter() {
        assert!(zone.contains(&format!("\n{label}.example.test.")), "{label} is missing");
    }
}
