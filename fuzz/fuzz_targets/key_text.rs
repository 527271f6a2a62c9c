//! A key's two files, with `|` between them. What loads must be written and read back unchanged.

#![no_main]

use keyrr::{Key, Policy};
use keyrr_fuzz::*;
use std::fs;

fn pair(stem: &str) -> Vec<u8> {
    let read = |suffix| fs::read(data(&format!("{stem}.{suffix}")));
    let private = read("private").or(read("pem")).unwrap();
    [read("key").unwrap(), private].join(&b'|')
}

fn seeds() {
    let mut inputs = Vec::new();
    for entry in vectors("keyfiles/index.json", "keys") {
        inputs.push(pair(&format!("keyfiles/{}", entry["path"].as_str().unwrap())));
    }
    for name in ["no-secret-private-a", "rsa-field-unnamed-a", "traditional-pem-a"] {
        inputs.push(pair(&format!("everyday-files/{name}")));
    }
    for key in [key(2), key(4)] {
        inputs.push(format!("{}|{}", key.public_text(), *key.private_text().unwrap()).into());
    }
    seed("key_text", inputs);
}

fn run(input: &[u8]) {
    let policy = Policy::new();
    let mut halves = input.splitn(2, |&octet| octet == b'|');
    let public = halves.next().unwrap();
    let Some(key) = checked(Key::from_text(&policy, public, halves.next())) else { return };
    assert!(!key.file_name().contains('/'));

    let public = key.public_text();
    let private = checked(key.private_text());
    let private = private.as_ref().map(|text| text.as_bytes());
    let again = Key::from_text(&policy, public.as_bytes(), private).unwrap();
    assert_eq!(again.describe(), key.describe());
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
