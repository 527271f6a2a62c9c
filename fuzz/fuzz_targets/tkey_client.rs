//! A reply to a client of the mode in the first octet, with the right ID and a valid TSIG.

#![no_main]

use keyrr::{Keyring, Transaction};
use keyrr_fuzz::*;
use std::sync::LazyLock;

static KEYRING: LazyLock<Keyring> = LazyLock::new(keyring);

fn seeds() {
    seed("tkey_client", (1..=5).map(|mode| [&[mode], &exchange(mode)[1][1..]].concat()));
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| {
    let [mode, _, rest @ ..] = input else { return };
    let (mut client, mut server) = (client(*mode), Transaction::new());
    let query = client.query(NOW).unwrap().to_vec();
    let mut reply = [&query[..2], rest].concat();
    // Only GSS takes a reply that the server did not sign.
    assert!(checked(client.handle_reply(&reply, NOW)).is_none() || mode % 5 == 3);
    checked(server.verify_request(&KEYRING, &query, NOW));
    checked(server.sign_reply(&mut reply, NOW));
    if let Some(Some(key)) = checked(client.handle_reply(&reply, NOW)) {
        checked(key.announce_deletion(&mut [&query[..2], rest].concat()));
    }
    checked(client.query(NOW));
});
