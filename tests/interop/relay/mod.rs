//! The relay between stock clients and stock servers.

// tests/relay uses the rest of it.
#[allow(dead_code)]
#[path = "../../relay/client.rs"]
mod client;
mod into_knot;
mod into_named;
mod servers;
mod unit;
mod with_samba;

use crate::harness::{Scratch, Server, ZONE, built, free_port};
use servers::*;

/// certbot's RFC 2136 plug-in, called as certbot calls it. The arguments follow the script.
const CERTBOT: &str = "\
import sys, dns.tsig
from certbot_dns_rfc2136._internal.dns_rfc2136 import _RFC2136Client
address, port, secret, action, name = sys.argv[1:]
client = _RFC2136Client(address, int(port), 'certbot.', secret, dns.tsig.HMAC_SHA512)
client.add_txt_record(name, 'token', 60) if action == 'add' else client.del_txt_record(name, 'token')
";
const CERTBOT_SECRET: &str = "c2VjcmV0IG9mIGNlcnRib3Q=";

/// Writes `certbot.conf`, for the relay's `-k`.
fn write_certbot_key(dir: &Scratch) {
    let clause = format!("key certbot {{ algorithm hmac-sha512; secret \"{CERTBOT_SECRET}\"; }};");
    dir.write("certbot.conf", clause);
}

/// The command that is to be fed [`CERTBOT`]. It needs python3-certbot-dns-rfc2136.
fn certbot(relay: &Server, action: &str, name: &str) -> String {
    format!("/usr/bin/python3 - 127.0.0.1 {} {CERTBOT_SECRET} {action} {name}", relay.port)
}

/// No ticket cache is read: the relay gets its own tickets.
const FROM_KEYTAB: &str = "KRB5_CLIENT_KTNAME=user.keytab KRB5CCNAME=MEMORY:relay";

/// How many keys the relay has negotiated with its upstream.
fn negotiations(relay: &Server) -> usize {
    relay.log().matches("negotiated key").count()
}

/// The RDATA of an RRset, as a server has it.
fn read_back(dir: &Scratch, server: &Server, name_and_type: &str) -> String {
    dir.run(&format!("dig @127.0.0.1 -p {} +short {name_and_type}", server.port)).trim().into()
}
