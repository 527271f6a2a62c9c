//! Key RDATA. A key that loads must describe itself, and one made like it must work.

#![no_main]

use keyrr::{Curve, Key, Policy};
use keyrr_fuzz::*;

/// A new key on a larger field would slow the fuzzer down.
const MAX_NEW_KEY_BITS: u32 = 200;

fn seeds() {
    let lists = [("ecc.json", "keys"), ("ecc.json", "bad_keys"), ("keyfiles/index.json", "keys")];
    let mut inputs = vec![key(2).rdata().to_vec()];
    for (file, list) in lists {
        for entry in vectors(file, list) {
            inputs.push(octets(&entry["rdata"]));
        }
    }
    seed("key_rdata", inputs);
}

fn run(rdata: &[u8]) {
    let policy = Policy::new();
    let owner = name("a");
    let Some(key) = checked(Key::from_rdata(&policy, &owner, rdata)) else { return };
    assert_eq!(key.rdata(), rdata);
    assert!(!key.describe().is_empty());
    checked(key.verify(b"", &vec![1; key.signature_len().unwrap_or(0)]));

    let Some(curve) = key.curve() else { return };
    if curve.field_bits() < MAX_NEW_KEY_BITS {
        let wire = curve.to_wire().unwrap();
        assert_eq!(Curve::from_wire(&policy, &wire).unwrap().to_wire().unwrap(), wire);
        let fresh = key.generate_like().unwrap();
        let public = Key::from_rdata(&policy, &owner, fresh.rdata()).unwrap();
        public.verify(b"", &fresh.sign(b"").unwrap()).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| run(input));
