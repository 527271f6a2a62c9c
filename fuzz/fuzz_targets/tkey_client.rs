//! A reply to a client of the mode in the first octet, with the right ID and a valid TSIG.

#![no_main]

use keyrr::{Keyring, Transaction};
use keyrr_fuzz::*;
use std::sync::LazyLock;

static KEYRING: LazyLock<Keyring> = LazyLock::new(keyring);

const ID_LEN: usize = 2;

fn seeds() {
    let mut inputs = Vec::new();
    for mode in MODES {
        let mut input = exchange(mode).reply;
        input[0] = mode;
        inputs.push(input);
    }
    seed("tkey_client", inputs);
}

fn run(input: &[u8]) {
    let Some((id, after_id)) = input.split_at_checked(ID_LEN) else { return };
    let mode = id[0] % DELETE;
    let mut client = client(mode);
    let query = client.query(NOW).unwrap().to_vec();
    let mut unsigned = [&query[..ID_LEN], after_id].concat();

    // Only GSS takes a reply that the server did not sign.
    assert!(checked(client.handle_reply(&unsigned, NOW)).is_none() || mode == GSS);

    let mut server = Transaction::new();
    let mut signed = unsigned.clone();
    checked(server.verify_request(&KEYRING, &query, NOW));
    checked(server.sign_reply(&mut signed, NOW));
    if let Some(Some(key)) = checked(client.handle_reply(&signed, NOW)) {
        checked(key.announce_deletion(&mut unsigned));
    }
    checked(client.query(NOW));
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
