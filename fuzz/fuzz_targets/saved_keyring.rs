//! A saved keyring with a right checksum, as the value that a store returns.

#![no_main]

use keyrr::{Keyring, Name, Result, Store};
use keyrr_fuzz::*;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

struct Fixed(Vec<u8>);

impl Store for Fixed {
    fn add(&self, _: &Name, _: &[u8], _: u64) -> Result<bool> {
        Ok(true)
    }

    fn get(&self, _: &Name) -> Result<Option<Zeroizing<Vec<u8>>>> {
        Ok(Some([&self.0[..], &Sha256::digest(&self.0)].concat().into()))
    }

    fn remove(&self, _: &Name) -> Result<bool> {
        Ok(true)
    }
}

fn seeds() {
    let file = std::fs::read(data("release-1/keyring")).unwrap();
    seed("saved_keyring", [file[..file.len() - 32].to_vec()]);
}

libfuzzer_sys::fuzz_target!(init: seeds(), |body: &[u8]| {
    let keyring = Keyring::new();
    keyring.set_store(Fixed(body.to_vec())).unwrap();
    for _ in 0..2 {
        if let Some(key) = checked(keyring.find(&name("child.server.test"), NOW)) {
            assert!(key.expiration() > Some(NOW) && keyring.expire(NOW) == 1);
            checked(keyring.add(&key, NOW));
        }
    }
});
