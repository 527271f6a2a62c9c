//! Up to four queries to one server, between `||||`, each as it is and then validly signed.

#![no_main]

use keyrr::{Keyring, TkeyServer, Transaction, Transport};
use keyrr_fuzz::*;

const SEPARATOR: &[u8] = b"||||";
const MAX_QUERIES: usize = 4;
const UDP_SIZE: u16 = 1232;
/// An OPT record that offers [`UDP_SIZE`].
const OPT: &[u8] = b"\0\0\x29\x04\xd0\0\0\0\0\0\0";

fn seeds() {
    let deletion = exchange(DELETE).query;
    let mut inputs = Vec::new();
    for mode in MODES {
        let query = exchange(mode).query;
        let mut with_edns = [&query, OPT].concat();
        with_edns[ARCOUNT_LOW] += 1;
        let then_deleted = [&query, SEPARATOR, &deletion].concat();
        inputs.extend([query, with_edns, then_deleted]);
    }
    seed("tkey_server", inputs);
}

/// The query's length picks the transport, and its first octet whether it also goes unsigned.
fn ask(server: &TkeyServer, keyring: &Keyring, mut query: Vec<u8>) {
    let is_tcp = query.len() & 1 == 0;
    let transport = if is_tcp { Transport::Tcp } else { Transport::Udp(UDP_SIZE) };
    let max_reply_len = if is_tcp { u16::MAX } else { UDP_SIZE };

    let mut server_end = Transaction::new();
    if query.first().is_some_and(|octet| octet & 1 == 0) {
        checked(server.answer(&mut server_end, &query, transport, NOW));
    }
    let mut client_end = Transaction::new();
    if checked(client_end.sign_request(&BOOTSTRAP, &mut query, NOW)).is_none() {
        return;
    }
    let keys_before = keyring.expire(NOW);
    let Some(reply) = checked(server.answer(&mut server_end, &query, transport, NOW)) else {
        return;
    };
    client_end.verify_reply(&reply, NOW).unwrap();
    assert!(reply.len() <= max_reply_len.into());

    let is_truncated = reply[2] & 0x02 != 0;
    let has_error = reply[3] != 0;
    if is_truncated || has_error {
        assert_eq!(keyring.expire(NOW), keys_before);
    }
}

fn run(mut input: &[u8]) {
    let keyring = keyring();
    let server = server(&keyring);
    for _ in 0..MAX_QUERIES {
        let end = find(input, SEPARATOR).unwrap_or(input.len());
        ask(&server, &keyring, input[..end].to_vec());
        input = input.get(end + SEPARATOR.len()..).unwrap_or_default();
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
