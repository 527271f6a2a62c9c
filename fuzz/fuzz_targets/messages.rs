//! Messages with TSIG and SIG(0), as requests and as replies, under the keys of the vectors.

#![no_main]

use keyrr::{Credential, Key, Keyring, Name, Policy, Result, Transaction};
use keyrr_fuzz::*;
use serde_json::Value;
use std::sync::LazyLock;

const MAX_SEED_LEN: usize = 1500;
const EMPTY_QUERY: [u8; 12] = [0; 12];
const EMPTY_REPLY: [u8; 12] = [0, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0];

struct Known {
    keyring: Keyring,
    keys: Vec<Credential>,
    /// A time at which the vectors are valid.
    now: u64,
}

static KNOWN: LazyLock<Known> = LazyLock::new(|| {
    let tsig = vectors("tsig.json", "cases");
    let sig0 = vectors("sig0.json", "cases");
    let keyring = Keyring::new();
    let mut keys = Vec::new();
    // Several cases share a key.
    for key in tsig.iter().map(tsig_key).chain(sig0.iter().map(sig0_key)).flatten() {
        if keyring.add(&key, NOW).is_ok() {
            keys.push(key);
        }
    }
    Known { keyring, keys, now: sig0[0]["now"].as_u64().unwrap() }
});

fn tsig_key(case: &Value) -> Result<Credential> {
    let name = Name::from_wire(&octets(&case["key_name"])).unwrap();
    let algorithm = case["algorithm_text"].as_str().unwrap();
    Credential::from_secret(&name, algorithm, &octets(&case["secret"]))
}

fn sig0_key(case: &Value) -> Result<Credential> {
    let owner = Name::from_wire(&octets(&case["owner"])).unwrap();
    let key = Key::from_rdata(&Policy::new(), &owner, &octets(&case["key_rdata"]))?;
    Credential::from_keys(None, Some(&key))
}

fn seeds() {
    let mut messages = vectors("sig0.json", "cases");
    for case in vectors("tsig.json", "cases") {
        messages.extend_from_slice(case["messages"].as_array().unwrap());
    }
    let inputs = messages.iter().map(|message| octets(&message["wire"]));
    seed("messages", inputs.filter(|wire| wire.len() < MAX_SEED_LEN));
}

fn run(message: &[u8]) {
    let Known { ref keyring, ref keys, now } = *KNOWN;
    let mut transaction = Transaction::new();
    let is_authentic = checked(transaction.verify_request(keyring, message, now)).is_some();
    assert_eq!(transaction.credential().is_some(), is_authentic);

    let mut reply = EMPTY_REPLY.to_vec();
    let room = transaction.room();
    if checked(transaction.sign_reply(&mut reply, now)).is_some() {
        assert_eq!(reply.len(), EMPTY_REPLY.len() + room);
    }

    // No input can be the answer to this request.
    let choice = usize::from(*message.first().unwrap_or(&0));
    let key = &keys[choice % keys.len()];
    transaction.sign_request(key, &mut EMPTY_QUERY.to_vec(), now).unwrap();
    assert!(checked(transaction.verify_reply(message, now)).is_none());
    checked(transaction.sign_request(key, &mut message.to_vec(), now));
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
