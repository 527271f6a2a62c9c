//! The command line, TKEY, signals, and peers that stall.

use crate::client::*;
use crate::fixture::{Relay, Site, client_key, key, wait_until};
use crate::mock::Conduct;
use keyrr::{Credential, Key, Policy, TkeyClient, TkeyRequest};
use std::fs;
use std::io::Write;
use std::net::{TcpListener, TcpStream};

const BADMODE: u16 = 19;

/// Returns the name of the files, and the key.
fn keygen(site: &Site, options: &str) -> (String, Key) {
    let output = site.keyrr(&format!("keygen {options} relay.test")).output().unwrap();
    let name = String::from_utf8(output.stdout).unwrap().trim().to_string();
    let key = Key::from_files(&Policy::new(), &site.directory.join(&name)).unwrap();
    (name, key)
}

/// The new key, or the code of the refusal.
fn negotiate(relay: &Relay, request: TkeyRequest<'_>) -> Result<Credential, u16> {
    let mut client = TkeyClient::new(request, Some(&client_key())).unwrap();
    let reply = over_tcp(relay.address, client.query(now()).unwrap()).unwrap();
    match client.handle_reply(&reply, now()) {
        Ok(key) => Ok(key.unwrap()),
        Err(_) => Err(client.error_code()),
    }
}

fn negotiate_dh(relay: &Relay, group: &Key) -> Result<Credential, u16> {
    negotiate(relay, TkeyRequest::DiffieHellman(Some(&group.generate_like().unwrap())))
}

fn knows(relay: &Relay, key: &Credential) -> bool {
    let signed = Signed::new(key, query("example.test.", SOA).to_wire().unwrap());
    rcode(&over_tcp(relay.address, &signed.wire).unwrap()) == NOERROR
}

#[test]
fn a_wrong_command_line_or_file_is_named() {
    let site = Site::new();
    fs::write(site.directory.join("damaged"), "?").unwrap();
    let upstream = format!("--upstream {}", site.mock.address);
    let good = format!("--listen 127.0.0.1:0 {upstream} --upstream-key upstream.conf");
    let cases = [
        (format!("{upstream} --upstream-key upstream.conf"), 2, "--listen"),
        (format!("--listen 127.0.0.1:0 {upstream}"), 2, "one of --upstream-key"),
        (format!("{good} --upstream-gss DNS@ns"), 2, "one of --upstream-key"),
        (format!("{good} --listen 127.0.0.1"), 2, "ADDR:PORT"),
        (format!("{good} --listen {}", site.mock.address), 2, "another server"),
        (format!("{good} --listen 0.0.0.0:{}", site.mock.address.port()), 2, "another server"),
        (format!("{good} -k a -k b"), 2, "only once"),
        (format!("{good} --grant client"), 2, "IDENTITY=NAME"),
        (format!("{good} --grant client="), 2, "empty"),
        (format!("{good} --grant =example.test"), 2, "empty"),
        (format!("{good} --grant client=a:TXT,"), 2, "not a type"),
        (format!("{good} --grant client=a:ANY"), 2, "not a type"),
        (format!("{good} --grant-machines *"), 2, "a realm"),
        (format!("{good} -k absent.conf"), 1, "absent.conf"),
        (format!("{good} -K absent.key"), 1, "absent"),
        (format!("{good} -s damaged"), 1, "damaged"),
        (format!("{good} -s absent/saved"), 1, "absent"),
    ];
    for (options, status, words) in cases {
        let output = site.keyrr(&format!("relay {options}")).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{options}: {message}");
        assert!(message.contains(words), "{options}: {message}");
    }
}

#[test]
fn tkey_is_answered_in_the_modes_that_have_keys() {
    let site = Site::new();
    let (dh_file, dh) = keygen(&site, "-a DH -b 1024");
    let (rsa_file, rsa) = keygen(&site, "-a RSASHA256 -b 2048 -T KEY -n HOST");
    let relay = site.relay("");
    assert_eq!(negotiate_dh(&relay, &dh).unwrap_err(), BADMODE);
    assert_eq!(negotiate(&relay, TkeyRequest::ResolverAssigned(&rsa)).unwrap_err(), BADMODE);
    drop(relay);

    let relay = site.relay(&format!("-K {dh_file} -K {rsa_file} -d keys.test"));
    let keys = [
        negotiate_dh(&relay, &dh).unwrap(),
        negotiate(&relay, TkeyRequest::ServerAssigned(&rsa)).unwrap(),
        negotiate(&relay, TkeyRequest::ResolverAssigned(&rsa)).unwrap(),
    ];
    assert_eq!(site.mock.count(), 0);
    assert!(keys[0].name().is_within(&"keys.test".parse().unwrap()));
    for key in &keys {
        assert_eq!(relay.ask(key, &update("sub")), NOERROR);
        assert_ne!(relay.ask(key, &update("ns")), NOERROR);
    }
}

#[test]
fn sighup_replaces_the_keys_all_or_none() {
    let site = Site::new();
    let (dh_file, dh) = keygen(&site, "-a DH -b 1024");
    let relay = site.relay(&format!("-K {dh_file}"));
    let negotiated = negotiate_dh(&relay, &dh).unwrap();
    let new_client = key("client", "a new secret");
    site.write_key("clients.conf", &new_client);
    fs::write(site.directory.join("upstream.conf"), "key {").unwrap();
    relay.signal("HUP");
    relay.await_log("the keys stay as they were: upstream.conf");
    assert!(knows(&relay, &client_key()) && knows(&relay, &negotiated));

    let new_upstream = key("relay2", "another secret");
    site.mock.keyring.remove(&"relay".parse().unwrap()).unwrap();
    site.mock.keyring.add(&new_upstream, now()).unwrap();
    site.write_key("upstream.conf", &new_upstream);
    relay.signal("HUP");
    relay.await_log("reloaded");
    assert!(!knows(&relay, &client_key()) && !knows(&relay, &negotiated));
    assert_eq!(relay.ask(&new_client, &update("sub")), NOERROR);

    fs::write(site.directory.join("clients.conf"), "options { };").unwrap();
    relay.signal("HUP");
    wait_until(|| !knows(&relay, &new_client));
}

#[test]
fn a_saved_key_ends_with_the_secret_that_it_was_negotiated_under() {
    let site = Site::new();
    let (dh_file, dh) = keygen(&site, "-a DH -b 1024");
    let options = format!("-K {dh_file} -s saved");
    let relay = site.relay(&options);
    let negotiated = negotiate_dh(&relay, &dh).unwrap();
    relay.signal("TERM");
    relay.await_clean_exit();
    site.write_key("clients.conf", &key("client", "a new secret"));
    assert!(!knows(&site.relay(&options), &negotiated));
}

#[test]
fn sigterm_finishes_what_is_under_way_and_saves_keys_and_replay_records() {
    let site = Site::new();
    let (dh_file, dh) = keygen(&site, "-a DH -b 1024");
    let options = format!("-K {dh_file} -s saved");
    let relay = site.relay(&options);
    let negotiated = negotiate_dh(&relay, &dh).unwrap();
    let _idle = TcpStream::connect(relay.address).unwrap();
    let signed = Signed::new(&negotiated, update("sub").to_wire().unwrap());
    site.mock.behave(Conduct::Stalls);
    let socket = send_datagram(relay.address, &signed.wire).unwrap();
    wait_until(|| site.mock.count() == 1);
    relay.signal("TERM");
    relay.await_log("stopping");
    site.mock.behave(Conduct::Honest);
    assert_eq!(signed.verify(&read_datagram(&socket).unwrap()), NOERROR);
    relay.await_clean_exit();

    let relay = site.relay(&options);
    assert_ne!(rcode(&over_udp(relay.address, &signed.wire).unwrap()), NOERROR);
    assert_eq!(site.mock.count(), 1);
    assert_eq!(relay.ask(&negotiated, &update("later.sub")), NOERROR);
}

#[test]
fn an_upstream_that_is_down_or_silent_gives_servfail() {
    let site = Site::new();
    // The port of a connection's near end is ours, and nothing listens on it.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let stream = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    let relay = site.relay_to(stream.local_addr().unwrap(), "");
    assert_eq!(relay.ask(&client_key(), &update("sub")), SERVFAIL);
    relay.await_log("cannot connect to the upstream");
    drop(relay);

    let relay = site.relay("");
    site.mock.behave(Conduct::Stalls);
    assert_eq!(relay.ask(&client_key(), &update("sub")), SERVFAIL);
    assert_eq!(site.mock.count(), 1);
}

#[test]
fn stalled_clients_are_closed_to_make_room() {
    let site = Site::new();
    let relay = site.relay("");
    let signer = TcpStream::connect(relay.address).unwrap();
    let update_on_old_connection = |labels| {
        let signed = Signed::new(&client_key(), update(labels).to_wire().unwrap());
        write_message(&signer, &signed.wire).unwrap();
        assert_eq!(signed.verify(&read_message(&signer).unwrap()), NOERROR);
    };
    update_on_old_connection("before.sub");
    let mut stalled = Vec::new();
    for _ in 0..300 {
        let mut stream = TcpStream::connect(relay.address).unwrap();
        stream.write_all(&[0xff, 0xff, 0]).unwrap();
        stalled.push(stream);
    }
    assert_eq!(relay.ask(&client_key(), &update("new.sub")), NOERROR);
    update_on_old_connection("after.sub");
    relay.await_log("closed to make room");
}

#[test]
fn a_rush_of_more_clients_than_connections_loses_none() {
    let site = Site::new();
    let relay = site.relay("");
    site.mock.behave(Conduct::Stalls);
    let mut clients = Vec::new();
    for number in 0..300 {
        let request = update(&format!("{number}.sub")).to_wire().unwrap();
        let signed = Signed::new(&client_key(), request);
        let stream = TcpStream::connect(relay.address).unwrap();
        write_message(&stream, &signed.wire).unwrap();
        clients.push((signed, stream));
    }
    site.mock.behave(Conduct::Honest);
    for (signed, stream) in clients {
        // On a busy machine, the relay's patience with the upstream may run out first.
        let code = signed.verify(&read_message(&stream).unwrap());
        assert!([NOERROR, SERVFAIL].contains(&code), "RCODE {code}");
    }
}

#[test]
fn strangers_that_wait_for_the_upstream_leave_room_for_signers() {
    let site = Site::new();
    let relay = site.relay("");
    site.mock.behave(Conduct::Stalls);
    let mut sockets = Vec::new();
    for number in 0..140 {
        let lookup = query(&format!("{number}.test."), SOA).to_wire().unwrap();
        sockets.push(send_datagram(relay.address, &lookup).unwrap());
    }
    relay.await_log("too many requests wait");
    let signed = Signed::new(&client_key(), update("sub").to_wire().unwrap());
    let socket = send_datagram(relay.address, &signed.wire).unwrap();
    wait_until(|| site.mock.state().received.iter().any(|received| received.is_authentic));
    assert!(!relay.log().contains("did not reply"), "the update had to wait for a stranger");
    site.mock.behave(Conduct::Honest);
    assert_eq!(signed.verify(&read_datagram(&socket).unwrap()), NOERROR);
}

#[test]
fn each_message_is_one_line_of_the_log_whatever_is_in_it() {
    let site = Site::new();
    let relay = site.relay("");
    let forger = key(r"a\010udp\032forged\027", "secret");
    let signed = Signed::new(&forger, update(r"b\013\010").to_wire().unwrap());
    let reply = over_udp(relay.address, &signed.wire).unwrap();
    for no_request in [&reply[..], b"short"] {
        assert!(over_tcp(relay.address, no_request).is_err());
    }
    let log = relay.log();
    assert_eq!(log.lines().count(), 1 + 3);
    assert!(log.contains(r"a\010udp\032forged\027.") && log.contains(r"b\013\010.example.test."));
}
