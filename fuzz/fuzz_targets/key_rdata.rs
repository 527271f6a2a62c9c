//! Key RDATA. A key that loads must describe itself, and one made like it must work.

#![no_main]

use keyrr::{Curve, Key, Policy};
use keyrr_fuzz::*;

fn seeds() {
    let lists = [("ecc.json", "keys"), ("ecc.json", "bad_keys"), ("keyfiles/index.json", "keys")];
    let entries = lists.iter().flat_map(|(file, list)| vectors(file, list));
    seed(
        "key_rdata",
        entries.map(|entry| octets(&entry["rdata"])).chain([key(2).rdata().to_vec()]),
    );
}

libfuzzer_sys::fuzz_target!(init: seeds(), |rdata: &[u8]| {
    let (policy, owner) = (Policy::new(), name("a"));
    let Some(key) = checked(Key::from_rdata(&policy, &owner, rdata)) else { return };
    assert!(key.rdata() == rdata && !key.describe().is_empty());
    checked(key.verify(b"", &vec![1; key.signature_len().unwrap_or(0)]));
    if let Some(curve) = key.curve().filter(|curve| curve.field_bits() < 200) {
        let wire = curve.to_wire().unwrap();
        assert_eq!(Curve::from_wire(&policy, &wire).unwrap().to_wire().unwrap(), wire);
        let fresh = key.generate_like().unwrap();
        let public = Key::from_rdata(&policy, &owner, fresh.rdata()).unwrap();
        public.verify(b"", &fresh.sign(b"").unwrap()).unwrap();
    }
});
