//! The hash of NSEC3 and the DS records that BIND, Knot and ldns compute.

use crate::harness::Scratch;
use keyrr::{ErrorKind, Key, Name};

/// Base 32 with the extended hexadecimal alphabet (RFC 4648, section 7), in lower case.
fn base32hex(hash: &[u8; 20]) -> String {
    let mut text = String::new();
    for group in hash.chunks(5) {
        let bits = group.iter().fold(0, |bits, &octet| bits << 8 | u64::from(octet));
        for place in (0..8).rev() {
            text.extend(char::from_digit((bits >> (5 * place)) as u32 & 31, 32));
        }
    }
    text
}

#[test]
fn nsec3_hashes_are_those_of_three_peers() {
    let dir = Scratch::new();
    let long_name = format!("{0}.{0}.{0}.{1}.", "a".repeat(63), "B".repeat(61));
    let cases = [
        (".", vec![], 0),
        ("Example.TEST.", vec![0xaa, 0xbb, 0xcc, 0xdd], 12),
        ("*.w.example.", vec![0], 1),
        ("\\000\\200\\.Z.example.", vec![], 150),
        (&long_name, vec![0x5a; 255], 2500),
    ];
    for (text, salt, iterations) in cases {
        let name: Name = text.parse().unwrap();
        let ours = base32hex(&name.nsec3_hash(&salt, iterations).unwrap());
        let (salt, ldns_salt) = match hex::encode(salt) {
            none if none.is_empty() => ("-".into(), String::new()),
            digits => (digits.clone(), format!("-s {digits}")),
        };
        for command in [
            format!("nsec3hash {salt} 1 {iterations} {text}"),
            format!("knsec3hash {salt} 1 {iterations} {text}"),
            format!("ldns-nsec3-hash -t {iterations} {ldns_salt} {text}"),
        ] {
            let theirs = dir.run(&command).to_lowercase();
            assert!(theirs.starts_with(&ours), "`{command}` gives {theirs}, and we {ours}");
        }
    }
}

/// The RDATA of each line that ends in `DS TAG ALGORITHM TYPE DIGEST`.
fn ds_records(text: &str) -> Vec<Vec<u8>> {
    let mut records = Vec::new();
    for line in text.lines() {
        if let [.., "DS", tag, algorithm, digest_type, digest] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        {
            let mut rdata = tag.parse::<u16>().unwrap().to_be_bytes().to_vec();
            rdata.extend([algorithm, digest_type].map(|number| number.parse::<u8>().unwrap()));
            rdata.extend(hex::decode(digest).unwrap());
            records.push(rdata);
        }
    }
    assert!(!records.is_empty(), "no DS in:\n{text}");
    records
}

#[test]
fn the_ds_records_of_three_peers_match() {
    for algorithm in [8, 13, 15] {
        let dir = Scratch::new();
        let files = dir.keygen(&format!("-a {algorithm} -f KSK Example.test"));
        let key = dir.key(&files);
        let other = Key::generate(key.owner(), key.flags(), 13, 0).unwrap();
        dir.run(&format!("keymgr -D keys example.test import-bind {files}.key"));
        for command in [
            format!("dnssec-dsfromkey -a SHA-1 -a SHA-256 -a SHA-384 {files}"),
            format!("ldns-key2ds -n -2 {files}.key"),
            format!("ldns-key2ds -n -4 {files}.key"),
            "keymgr -D keys example.test ds".into(),
        ] {
            for ds in ds_records(&dir.run(&command)) {
                assert_eq!(key.match_ds(&ds), Ok(()), "{command}");
                assert_eq!(other.match_ds(&ds).unwrap_err().kind(), ErrorKind::KeyMismatch);
            }
        }
    }
}
