//! The Rust items that release 1.1 added, with their types. This file compiles, unchanged, against
//! every later release.

use keyrr::*;
use std::path::Path;

macro_rules! functions {
    ($($item:path: ($($parameter:ty),*) -> $result:ty;)+) => {
        $(const _: fn($($parameter),*) -> $result = $item;)+
    };
}

functions! {
    Name::is_within: (&Name, &Name) -> bool;
    Name::nsec3_hash: (&Name, &[u8], u16) -> Result<[u8; 20]>;

    Key::from_secret: (&Name, u16, u8, &[u8]) -> Result<Key>;
    Key::from_private_text: (&Name, u16, Option<u8>, &[u8]) -> Result<Key>;
    Key::with_private_file: (&Key, &Path) -> Result<Key>;
    Key::with_deterministic_nonces: (&Key) -> Result<Key>;
    Key::with_der_signer: (&Key, DerSigner) -> Result<Key>;
    Key::sign_digest: (&Key, &[u8]) -> Result<Vec<u8>>;
    Key::verify_digest: (&Key, &[u8], &[u8]) -> Result<()>;
    Key::verify_rrsets: (&Key, &[Rrset], &[&[u8]], u64) -> Result<Vec<Result<()>>>;
    Key::match_ds: (&Key, &[u8]) -> Result<()>;

    KeyRecord::from_text: (&[u8], Option<&Name>) -> Result<Vec<KeyRecord>>;
    KeyRecord::from_file: (&Path, Option<&Name>) -> Result<Vec<KeyRecord>>;
    KeyRecord::owner: (&KeyRecord) -> &Name;
    KeyRecord::record_type: (&KeyRecord) -> u16;
    KeyRecord::flags: (&KeyRecord) -> u16;
    KeyRecord::to_key: (&KeyRecord, &Policy) -> Result<Key>;

    KeyCache::new: (usize) -> Result<KeyCache>;
    KeyCache::load: (&KeyCache, &Policy, &Name, &[u8]) -> Result<Key>;
    KeyCache::usage: (&KeyCache) -> Result<KeyCacheUsage>;

    Credential::generate: (&Name, &str) -> Result<Credential>;
    Credential::their_key: (&Credential) -> Option<&Key>;
    Keyring::reload: (&Keyring, &Path, u64) -> Result<()>;
    Keyring::revoke: (&Keyring, &str, u64) -> Result<()>;
    Keyring::list: (&Keyring, u64) -> Vec<Credential>;
    Keyring::remove_sig0_key: (&Keyring, &Key) -> Result<()>;
    Keyring::set_sig0_lookup: (&Keyring, Lookup) -> Result<()>;
    Transaction::claimed_key: (&Transaction) -> Option<&Name>;

    PlainMessage::from_wire: (&[u8]) -> Result<PlainMessage>;
    PlainMessage::to_wire: (&PlainMessage) -> Result<Vec<u8>>;
}

type DerSigner = fn(&[u8], &mut [u8]) -> Result<usize>;
type Lookup = fn(&Name) -> Result<Vec<Credential>>;

const _: [KeyringLimit; 3] =
    [KeyringLimit::ReplayRecords, KeyringLimit::ClockSkew, KeyringLimit::MinHashBits];

fn shared<T: Send + Sync>() {}

#[test]
fn a_cache_crosses_threads_and_has_these_counts() {
    shared::<(KeyCache, KeyRecord, PlainMessage)>();
    let KeyCacheUsage { keys, busy_keys, octets, .. } =
        KeyCache::new(1 << 16).unwrap().usage().unwrap();
    assert_eq!([keys, busy_keys, octets], [0usize; 3]);
}

#[test]
fn a_message_is_made_of_these_fields() {
    let owner = "a".parse().unwrap();
    let question = PlainRecord { owner, rtype: 6u16, class: 1u16, ttl: 0u32, rdata: Vec::new() };
    let message = PlainMessage {
        id: 0x0102u16,
        flags: 0x0304u16,
        questions: vec![question],
        answers: Vec::new(),
        authority: Vec::new(),
        additional: Vec::new(),
    };
    assert_eq!(
        message.to_wire().unwrap(),
        b"\x01\x02\x03\x04\0\x01\0\0\0\0\0\0\x01a\0\0\x06\0\x01"
    );
}
