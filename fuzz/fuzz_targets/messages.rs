//! Messages with TSIG and SIG(0), as requests and as replies, under the keys of the vectors.

#![no_main]

use keyrr::{Credential, Key, Keyring, Name, Policy, Transaction};
use keyrr_fuzz::*;
use std::sync::LazyLock;

/// The keys, and a time at which the vectors are valid.
static KNOWN: LazyLock<(Keyring, Vec<Credential>, u64)> = LazyLock::new(|| {
    let (tsig, sig0) = (vectors("tsig.json", "cases"), vectors("sig0.json", "cases"));
    let wire_name = |value| Name::from_wire(&octets(value)).unwrap();
    let secrets = tsig.iter().map(|case| {
        let algorithm = case["algorithm_text"].as_str().unwrap();
        Credential::from_secret(&wire_name(&case["key_name"]), algorithm, &octets(&case["secret"]))
    });
    let keys = sig0.iter().map(|case| {
        let key = Key::from_rdata(
            &Policy::new(),
            &wire_name(&case["owner"]),
            &octets(&case["key_rdata"]),
        );
        Credential::from_keys(None, Some(&key?))
    });
    let keyring = Keyring::new();
    let added = secrets.chain(keys).flatten().filter(|key| keyring.add(key, NOW).is_ok()).collect();
    (keyring, added, sig0[0]["now"].as_u64().unwrap())
});

fn seeds() {
    let tsig = vectors("tsig.json", "cases")
        .into_iter()
        .flat_map(|case| case["messages"].as_array().unwrap().clone());
    let all = tsig.chain(vectors("sig0.json", "cases")).map(|message| octets(&message["wire"]));
    seed("messages", all.filter(|wire| wire.len() < 1500));
}

libfuzzer_sys::fuzz_target!(init: seeds(), |message: &[u8]| {
    let ((keyring, keys, now), mut transaction) = (&*KNOWN, Transaction::new());
    let authentic = checked(transaction.verify_request(keyring, message, *now)).is_some();
    assert_eq!(transaction.credential().is_some(), authentic);
    let (mut reply, room) = (vec![0, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0], transaction.room());
    if checked(transaction.sign_reply(&mut reply, *now)).is_some() {
        assert_eq!(reply.len(), 12 + room);
    }
    // No input can be the answer to this request.
    let key = &keys[usize::from(*message.first().unwrap_or(&0)) % keys.len()];
    transaction.sign_request(key, &mut vec![0; 12], *now).unwrap();
    assert!(checked(transaction.verify_reply(message, *now)).is_none());
    checked(transaction.sign_request(key, &mut message.to_vec(), *now));
});
