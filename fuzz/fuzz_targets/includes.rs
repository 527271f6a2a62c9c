//! Three files that may include each other, with `|` between them. The first is read as a server's
//! configuration and as a zone. A reload that fails must leave the keys as they were.

#![no_main]

use keyrr::KeyRecord;
use keyrr_fuzz::*;
use std::path::Path;
use std::{env, fs};

const FILE_NAMES: [&str; 3] = ["a", "b", "c"];

const TEXTS: [&str; 4] = [
    r#"options { directory "."; }; include "[b]*";|key k { include "c"; };|algorithm hmac-md5; secret "YQ==";"#,
    "server:\n  user: u\ninclude: b|key:\n  - id: k\ninclude: '?c'|    secret: YQ==",
    r#"{ "DhcpDdns": { "tsig-keys": [ <?include "b"?> ] } }|{ "name": "k", "algorithm": "HMAC-MD5", "secret-file": "c" }|YQ=="#,
    "$ORIGIN z\n$INCLUDE b sub|@ KEY 256 3 200 AAAA\n$INCLUDE \"c\"|k DNSKEY 257 3 200 AAAA",
];

fn set_up() {
    seed("includes", TEXTS.map(Vec::from));
    // A relative path is also looked for in the working directory.
    env::set_current_dir(scratch("includes")).unwrap();
}

/// Whether a path in the input could lead out of the folder, even by an escape or in UTF-16.
fn may_leave_folder(input: &[u8]) -> bool {
    input.iter().any(|octet| b"/\\\0".contains(octet)) || find(input, b"..").is_some()
}

fn run(input: &[u8]) {
    if may_leave_folder(input) {
        return;
    }
    let mut texts = input.split(|&octet| octet == b'|');
    for file_name in FILE_NAMES {
        fs::write(file_name, texts.next().unwrap_or_default()).unwrap();
    }
    let first = Path::new(FILE_NAMES[0]);
    checked(KeyRecord::from_file(first, None));

    let keyring = keyring();
    if checked(keyring.reload(first, NOW)).is_none() {
        assert_eq!(keyring.list(NOW).len(), 1);
        keyring.find(BOOTSTRAP.name(), NOW).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: set_up(), |input: &[u8]| run(input));
