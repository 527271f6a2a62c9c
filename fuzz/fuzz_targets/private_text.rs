//! A lone private key, as text and as the DER inside each kind of PEM block. A key that is imported
//! must load from the pair of files that it gives.

#![no_main]

use base64ct::{Base64, Encoding};
use keyrr::{Key, Policy};
use keyrr_fuzz::*;

const LABELS: [&str; 3] = ["PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY"];

/// The DER of a file with one PEM block.
fn der_in(file: &[u8]) -> Option<Vec<u8>> {
    let text = String::from_utf8_lossy(file);
    let body: String = text.lines().filter(|line| !line.starts_with("-----")).collect();
    Base64::decode_vec(&body).ok()
}

fn seeds() {
    let mut inputs = Vec::new();
    for folder in ["everyday-files", "release-1", "keyfiles/knot", "keyfiles/openssl"] {
        for file in files(folder) {
            inputs.extend(der_in(&file));
            inputs.push(file);
        }
    }
    seed("private_text", inputs);
}

fn import(file: &[u8]) {
    let Some(key) = checked(Key::from_private_text(&name("a"), 257, None, file)) else { return };
    let public = key.public_text();
    let private = key.private_text().unwrap();
    let again = Key::from_text(&Policy::new(), public.as_bytes(), Some(private.as_bytes()));
    assert_eq!(again.unwrap().describe(), key.describe());
}

fn run(input: &[u8]) {
    import(input);
    let body = Base64::encode_string(input);
    for label in LABELS {
        import(format!("-----BEGIN {label}-----\n{body}\n-----END {label}-----\n").as_bytes());
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
