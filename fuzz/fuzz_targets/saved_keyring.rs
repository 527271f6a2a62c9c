//! A saved keyring with a right checksum, as a file and as the value that a store has for a key.
//! What loads from a file must load again once it has been saved.

#![no_main]

use keyrr::{Keyring, Name, Result, Store, Transaction, Transport};
use keyrr_fuzz::*;
use sha2::{Digest, Sha256};
use std::fs;
use std::path::Path;
use zeroize::Zeroizing;

const CHECKSUM_LEN: usize = 32;
/// The key of release 1's file, and the one that [`client`] gets.
const KEY_NAMES: [&str; 2] = ["child.server.test", "a.server"];

/// It has one value under each of [`KEY_NAMES`], and nothing else.
struct Fixed(Vec<u8>);

impl Store for Fixed {
    fn add(&self, _: &Name, _: &[u8], _: u64) -> Result<bool> {
        Ok(true)
    }

    fn get(&self, wanted: &Name) -> Result<Option<Zeroizing<Vec<u8>>>> {
        let is_key = KEY_NAMES.map(name).contains(wanted);
        Ok(if is_key { Some(self.0.clone().into()) } else { None })
    }

    fn remove(&self, _: &Name) -> Result<bool> {
        Ok(true)
    }
}

fn without_checksum(path: &Path) -> Vec<u8> {
    let mut file = fs::read(path).unwrap();
    file.truncate(file.len() - CHECKSUM_LEN);
    file
}

fn seeds() {
    let mut inputs = vec![without_checksum(&data("release-1/keyring"))];
    let path = scratch("saved_keyring").join("seed");
    for mode in [DIFFIE_HELLMAN, GSS] {
        let keyring = keyring();
        let query = client(mode).query(NOW).unwrap().to_vec();
        server(&keyring).answer(&mut Transaction::new(), &query, Transport::Tcp, NOW).unwrap();
        keyring.save(&path, NOW).unwrap();
        inputs.push(without_checksum(&path));
    }
    seed("saved_keyring", inputs);
}

fn from_store(value: &[u8]) {
    let keyring = Keyring::new();
    keyring.set_store(Fixed(value.to_vec())).unwrap();
    for key_name in KEY_NAMES.map(name) {
        // The second search finds what the first has kept.
        for _ in 0..2 {
            let Some(key) = checked(keyring.find(&key_name, NOW)) else { continue };
            assert!(*key.name() == key_name && key.expiration() > Some(NOW));
            checked(keyring.add(&key, NOW));
        }
    }
}

fn from_file(contents: &[u8]) {
    let path = scratch("saved_keyring").join("keyring");
    fs::write(&path, contents).unwrap();
    let keyring = Keyring::new();
    if checked(keyring.load(&path, NOW)).is_none() {
        assert!(keyring.list(NOW).is_empty());
        return;
    }
    keyring.save(&path, NOW).unwrap();
    let again = Keyring::new();
    again.load(&path, NOW).unwrap();
    assert_eq!(again.list(NOW).len(), keyring.list(NOW).len());
}

fn run(body: &[u8]) {
    let whole = [body, &Sha256::digest(body)].concat();
    from_store(&whole);
    from_file(&whole);
}

libfuzzer_sys::fuzz_target!(init: seeds(), |body: &[u8]| run(body));
