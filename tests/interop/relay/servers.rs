//! Starting Knot and the relay. The relay's benchmark uses this too.

use crate::harness::{Scratch, Server, ZONE, built, free_port};
use std::net::SocketAddr;

pub fn address(port: u16) -> SocketAddr {
    ([127, 0, 0, 1], port).into()
}

/// Sets Knot up as the primary of example.test., which takes updates under the key of `relay.conf`.
pub fn configure_knot(dir: &Scratch, port: u16) {
    let secret = "c2VjcmV0IG9mIHRoZSByZWxheQ==";
    dir.write("relay.conf", format!("key relay {{ algorithm hmac-sha256; secret {secret}; }};"));
    dir.write("zone", ZONE);
    let directory = dir.path("");
    let directory = directory.display();
    let configuration = format!(
        "server:\n  rundir: {directory}\n  listen: 127.0.0.1@{port}\n\
         log:\n  - target: stderr\n    any: info\n\
         database:\n  storage: {directory}\n\
         key:\n  - id: relay\n    algorithm: hmac-sha256\n    secret: {secret}\n\
         acl:\n  - id: update\n    key: relay\n    action: update\n\
         \x20 - id: transfer\n    address: 127.0.0.1\n    action: transfer\n\
         zone:\n  - domain: example.test\n    storage: {directory}\n    file: zone\n\
         \x20   acl: [update, transfer]\n    zonefile-sync: -1\n"
    );
    dir.write("knot.conf", configuration);
}

pub const KNOT: &str = "knotd -c knot.conf";
pub const KNOT_IS_READY: &str = "loaded, serial";
pub const RELAY_IS_READY: &str = "listening on";

pub fn start_knot(dir: &Scratch) -> Server {
    let port = free_port();
    configure_knot(dir, port);
    dir.start(KNOT, port, KNOT_IS_READY)
}

/// `environment` is a list of `NAME=VALUE`.
pub fn relay_command(environment: &str, port: u16, options: &str) -> String {
    format!("env {environment} {} relay --listen 127.0.0.1:{port} {options}", built("bin/keyrr"))
}

pub fn start_relay(dir: &Scratch, environment: &str, options: &str) -> Server {
    let port = free_port();
    dir.start(&relay_command(environment, port, options), port, RELAY_IS_READY)
}
