//! Key files, with `|` between the two halves, and key clauses. What loads must survive a save.

#![no_main]

use keyrr::{Credential, Key, Policy};
use keyrr_fuzz::*;
use std::fs;

fn seeds() {
    let pairs = vectors("keyfiles/index.json", "keys").into_iter().map(|entry| {
        let read = |suffix| {
            fs::read(data(&format!("keyfiles/{}.{suffix}", entry["path"].as_str().unwrap())))
        };
        [read("key").unwrap(), read("private").or(read("pem")).unwrap()].join(&b'|')
    });
    let own = [2, 4]
        .map(key)
        .map(|key| format!("{}|{}", key.public_text(), *key.private_text().unwrap()));
    let conf = "/* a */ view v { key \"k\\046\" { algorithm hmac-sha1-80; # b\n secret \"YQ==\"; }; }; // c";
    let clauses = [conf.into(), fs::read(data("release-1/child.conf")).unwrap()];
    seed("key_text", pairs.chain(own.map(String::into_bytes)).chain(clauses));
}

libfuzzer_sys::fuzz_target!(init: seeds(), |text: &[u8]| {
    for key in checked(Credential::from_clauses(text)).unwrap_or_default() {
        let clause = key.to_clause().unwrap();
        assert_eq!(Credential::from_clauses(clause.as_bytes()).unwrap()[0].to_clause().unwrap(), clause);
    }
    let (policy, mut halves) = (Policy::new(), text.splitn(2, |&octet| octet == b'|'));
    if let Some(key) = checked(Key::from_text(&policy, halves.next().unwrap(), halves.next())) {
        let private = checked(key.private_text());
        let again = Key::from_text(&policy, key.public_text().as_bytes(), private.as_ref().map(|text| text.as_bytes()));
        assert_eq!(again.unwrap().describe(), key.describe());
        assert!(!key.file_name().contains('/'));
    }
});
