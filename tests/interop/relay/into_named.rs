//! Clients that have only TSIG update named, to which the relay speaks Kerberos.

use super::client::{NOERROR, SERVFAIL, Signed, over_udp, update};
use super::*;
use crate::harness::{assert_has, eventually};
use crate::kerberos::realm;
use std::thread;
use std::time::Duration;

fn start_named(dir: &Scratch) -> Server {
    dir.write("zone", ZONE);
    dir.named(&format!(r#"tkey-gssapi-keytab "{}";"#, dir.path("service.keytab").display()), "")
}

fn relay_for(dir: &Scratch, environment: &str, named: &Server) -> Server {
    write_certbot_key(dir);
    let options = format!(
        "--upstream 127.0.0.1:{} --upstream-gss DNS@ns.example.test -k certbot.conf \
         --grant certbot=www.example.test:TXT",
        named.port
    );
    start_relay(dir, environment, &options)
}

/// Returns the RCODE.
fn add(dir: &Scratch, relay: &Server, label: &str) -> u16 {
    let request = update(&format!("{label}.www")).to_wire().unwrap();
    let signed = Signed::new(&dir.credential("certbot.conf"), request);
    signed.verify(&over_udp(address(relay.port), &signed.wire).unwrap())
}

#[test]
fn certbot_with_a_ticket_from_the_cache() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let named = start_named(&dir);
    let relay = relay_for(&dir, "", &named);
    assert!(eventually(|| negotiations(&relay) == 1), "it negotiates before the first request");
    let name = "_acme-challenge.www.example.test";
    for (action, expected) in [("add", "\"token\""), ("delete", "")] {
        dir.feed(&certbot(&relay, action, name), CERTBOT);
        assert_eq!(read_back(&dir, &named, &format!("{name} TXT")), expected);
    }
    let outside = certbot(&relay, "add", "_acme-challenge.example.test");
    assert_has(&dir.attempt(&outside, CERTBOT).1, "Received response from server: REFUSED");
    assert_eq!(negotiations(&relay), 1);
    relay.stop();
}

#[test]
fn many_clients_share_one_key_until_named_restarts() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.run("kdestroy");
    let named = start_named(&dir);
    let relay = relay_for(&dir, FROM_KEYTAB, &named);
    thread::scope(|scope| {
        for client in 0..64 {
            let dir = &dir;
            let relay = &relay;
            scope.spawn(move || {
                for number in 0..3 {
                    assert_eq!(add(dir, relay, &format!("{number}.{client}")), NOERROR);
                }
            });
        }
    });
    assert_eq!(negotiations(&relay), 1);

    let port = named.port;
    drop(named); // SIGKILL, so that it saves no keys
    assert_eq!(add(&dir, &relay, "down"), SERVFAIL);
    let named = dir.start("named -g -4 -n 1 -c named.conf", port, " running\n");
    assert_eq!(add(&dir, &relay, "again"), NOERROR);
    assert_eq!(negotiations(&relay), 2);
    let zone = dir.run(&format!("dig @127.0.0.1 -p {} example.test AXFR", named.port));
    assert_eq!(zone.matches("\"added\"").count(), 64 * 3 + 1);
}

/// named queues only ten connections that it has yet to accept.
#[test]
fn a_rush_opens_no_more_connections_than_named_can_queue() {
    let dir = Scratch::new();
    dir.write("zone", ZONE);
    let named = dir.named("", "");
    write_certbot_key(&dir);
    let options = format!(
        "--upstream 127.0.0.1:{} --upstream-key bootstrap.conf -k certbot.conf \
         --grant certbot=www.example.test",
        named.port
    );
    let relay = start_relay(&dir, "", &options);
    thread::scope(|scope| {
        for client in 0..64 {
            let dir = &dir;
            let relay = &relay;
            scope.spawn(move || assert_eq!(add(dir, relay, &client.to_string()), NOERROR));
        }
    });
}

#[test]
fn updates_go_on_while_keys_and_tickets_expire() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.run("kadmin.local modprinc -maxlife 7sec tester");
    let named = start_named(&dir);
    let relay = relay_for(&dir, FROM_KEYTAB, &named);
    for number in 0..36 {
        assert_eq!(add(&dir, &relay, &number.to_string()), NOERROR);
        thread::sleep(Duration::from_millis(250));
    }
    assert!(negotiations(&relay) > 1);
    assert_eq!(read_back(&dir, &named, "35.www.example.test TXT"), "\"added\"");
}

#[test]
fn a_missing_ticket_is_servfail_until_there_is_one() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    dir.run("kdestroy");
    let named = start_named(&dir);
    let relay = relay_for(&dir, "KRB5_CLIENT_KTNAME=absent.keytab", &named);
    assert!(eventually(|| relay.log().contains("cannot negotiate with DNS@ns.example.test")));
    assert_eq!(add(&dir, &relay, "a"), SERVFAIL);
    assert_has(&relay.log(), "no GSS key for the upstream");
    dir.run("kinit -k -t user.keytab tester");
    assert_eq!(add(&dir, &relay, "b"), NOERROR);
}
