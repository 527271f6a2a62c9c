//! Zones and trust anchors. Each key that is found must be found again in its own `.key` file.

#![no_main]

use keyrr::{KeyRecord, Policy};
use keyrr_fuzz::*;

const TEXTS: [&str; 5] = [
    "$ORIGIN a\n$TTL 1h\n@ IN SOA b c ( 1 ; d\n 2 )\n TXT \"(\\\"\"\n 1w KEY 256 3 200 AAAA\n\
     $INCLUDE e f\ng\\. CLASS1 TYPE48 \\# 5 010103c801\n",
    ". KEYDATA 20300101000000 0 0 ( 257 3 200 AAAA )",
    "trust-anchors { . initial-key 257 3 200 \"AA AA\"; /* a */ . static-ds 1 8 2 \"00\"; };",
    "server: # a\n trust-anchor: \"a DNSKEY 257 3 200 AAAA\"",
    "KSK DNSKEY = a. IN DNSKEY 257 3 200 AAAA\na has DNSKEY record 257 3 200 AAAA",
];

fn seeds() {
    let mut inputs = files("everyday-files");
    inputs.extend(TEXTS.map(Vec::from));
    seed("key_search", inputs);
}

fn run(text: &[u8]) {
    let policy = Policy::new();
    let Some(records) = checked(KeyRecord::from_text(text, None)) else { return };
    assert!(!records.is_empty());
    for record in records {
        let Some(key) = checked(record.to_key(&policy)) else { continue };
        let again = KeyRecord::from_text(key.public_text().as_bytes(), None).unwrap();
        assert_eq!(again[0].to_key(&policy).unwrap().ds(2), key.ds(2));
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |text: &[u8]| run(text));
