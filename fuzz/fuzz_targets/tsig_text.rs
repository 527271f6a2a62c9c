//! TSIG keys in the configuration of each server. A key that loads must load from its own clause.

#![no_main]

use keyrr::Credential;
use keyrr_fuzz::*;

const TEXTS: [&str; 6] = [
    "/* a */ view v { key \"k\\046\" { algorithm hmac-sha1-80; # b\n secret \"YQ==\"; }; }; // c",
    "key:\n  - id : a\n    comment: \"b\"\n    secret: YQ==\nacl:\n  - key: a\ninclude: c",
    "key:\n\tname: \"a\"\n\talgorithm: sha1\n\tsecret: 'YQ=='\nzone:\n\tname: b",
    r#"{ "DhcpDdns": { <?include "a"?> "tsig-keys": [ { "name": "\u0061", "digest-bits": 128,
       "algorithm": "HMAC-SHA1", "secret": "Y\/\/h" }, ] } }"#,
    "hmac-md5:a:YQ== # b\nc. hmac-sha1. YQ==",
    "a. IN KEY 512 3 163 YQ==",
];

fn seeds() {
    let mut inputs = files("everyday-files");
    inputs.extend(TEXTS.map(Vec::from));
    seed("tsig_text", inputs);
}

fn run(text: &[u8]) {
    for key in checked(Credential::from_clauses(text)).unwrap_or_default() {
        let clause = key.to_clause().unwrap();
        let again = Credential::from_clauses(clause.as_bytes()).unwrap();
        assert_eq!(again[0].to_clause().unwrap(), clause);
    }
}

libfuzzer_sys::fuzz_target!(init: seeds(), |text: &[u8]| run(text));
