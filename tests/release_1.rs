//! The Rust items of release 1, with their types. This file compiles, unchanged, against every
//! later release.

use keyrr::*;
use std::{borrow::Cow, path::Path};
use zeroize::Zeroizing;

type Secret = Zeroizing<Vec<u8>>;
type Text = Zeroizing<String>;

macro_rules! functions {
    ($($item:path: ($($parameter:ty),*) -> $result:ty;)+) => {
        $(const _: fn($($parameter),*) -> $result = $item;)+
    };
}

functions! {
    algorithm_from_text: (&str) -> Result<u8>;
    time_from_text: (&str) -> Result<u64>;
    Error::new: (ErrorKind, String) -> Error;
    Error::kind: (&Error) -> ErrorKind;
    Name::from_wire: (&[u8]) -> Result<Name>;
    Name::as_wire: (&Name) -> &[u8];

    Policy::new: () -> Policy;
    Policy::set_max_field_bits: (&mut Policy, u32) -> Result<()>;
    Policy::set_min_security_bits: (&mut Policy, u32) -> ();
    Policy::set_max_signature_checks: (&mut Policy, u32) -> Result<()>;
    Policy::set_algorithm_enabled: (&mut Policy, u8, bool) -> ();
    Policy::set_predefined_curve: (&mut Policy, u8, &Curve) -> Result<()>;

    Curve::from_name: (&str) -> Result<Curve>;
    Curve::from_wire: (&Policy, &[u8]) -> Result<Curve>;
    Curve::from_equation: (&Policy, &CurveEquation) -> Result<Curve>;
    Curve::to_wire: (&Curve) -> Result<Vec<u8>>;
    Curve::name: (&Curve) -> Option<&'static str>;
    Curve::field_kind: (&Curve) -> FieldKind;
    Curve::field_bits: (&Curve) -> u32;
    Curve::degree: (&Curve) -> u32;
    Curve::security_bits: (&Curve) -> u32;
    Curve::weaknesses: (&Curve) -> Vec<Weakness>;

    Key::from_rdata: (&Policy, &Name, &[u8]) -> Result<Key>;
    Key::from_field: (&Policy, &Name, u16, u8, &[u8]) -> Result<Key>;
    Key::from_text: (&Policy, &[u8], Option<&[u8]>) -> Result<Key>;
    Key::from_files: (&Policy, &Path) -> Result<Key>;
    Key::generate: (&Name, u16, u8, u32) -> Result<Key>;
    Key::generate_on_curve: (&Name, u16, &Curve) -> Result<Key>;
    Key::generate_like: (&Key) -> Result<Key>;
    Key::with_secret: (&Key, &[u8]) -> Result<Key>;
    Key::with_signer: (&Key, Signer) -> Result<Key>;
    Key::with_setting: (&Key, Setting, Option<u64>) -> Result<Key>;
    Key::setting: (&Key, Setting) -> Option<u64>;
    Key::owner: (&Key) -> &Name;
    Key::rdata: (&Key) -> &[u8];
    Key::field: (&Key) -> &[u8];
    Key::flags: (&Key) -> u16;
    Key::algorithm: (&Key) -> u8;
    Key::tag: (&Key) -> u16;
    Key::bits: (&Key) -> u32;
    Key::security_bits: (&Key) -> u32;
    Key::has_secret: (&Key) -> bool;
    Key::secret: (&Key) -> Result<Secret>;
    Key::curve: (&Key) -> Option<&Curve>;
    Key::ds: (&Key, u8) -> Result<Vec<u8>>;
    Key::describe: (&Key) -> String;
    Key::public_text: (&Key) -> String;
    Key::private_text: (&Key) -> Result<Text>;
    Key::file_name: (&Key) -> String;
    Key::to_files: (&Key, &Path) -> Result<()>;
    Key::prepare: (&Key) -> ();
    Key::signature_len: (&Key) -> Result<usize>;
    Key::sign: (&Key, &[u8]) -> Result<Vec<u8>>;
    Key::verify: (&Key, &[u8], &[u8]) -> Result<()>;
    Key::sign_rrsets: (&Key, &[Rrset], u64, u64) -> Result<Vec<u8>>;
    Key::tkey_derive: (&Key, &Key, &[u8], &[u8]) -> Result<Secret>;
    Rrset::verify: (&Rrset<'static>, &Key, &[u8], u64) -> Result<()>;
    Rrset::verify_any: (&Rrset<'static>, &Policy, &[&Key], &[&[u8]], u64) -> Result<(usize, usize)>;

    Credential::from_secret: (&Name, &str, &[u8]) -> Result<Credential>;
    Credential::from_keys: (Option<&Key>, Option<&Key>) -> Result<Credential>;
    Credential::from_clauses: (&[u8]) -> Result<Vec<Credential>>;
    Credential::from_clause_file: (&Path) -> Result<Vec<Credential>>;
    Credential::to_clause: (&Credential) -> Result<Text>;
    Credential::name: (&Credential) -> &Name;
    Credential::identity: (&Credential) -> Cow<str>;
    Credential::expiration: (&Credential) -> Option<u64>;
    Credential::announce_deletion: (&Credential, &mut Vec<u8>) -> Result<()>;

    Keyring::new: () -> Keyring;
    Keyring::set_limit: (&Keyring, KeyringLimit, u32) -> Result<()>;
    Keyring::set_store: (&Keyring, Empty) -> Result<()>;
    Keyring::add: (&Keyring, &Credential, u64) -> Result<()>;
    Keyring::add_configured: (&Keyring, &[Credential]) -> Result<()>;
    Keyring::find: (&Keyring, &Name, u64) -> Result<Credential>;
    Keyring::remove: (&Keyring, &Name) -> Result<()>;
    Keyring::expire: (&Keyring, u64) -> usize;
    Keyring::save: (&Keyring, &Path, u64) -> Result<()>;
    Keyring::load: (&Keyring, &Path, u64) -> Result<()>;
    Keyring::accept_deletion: (&Keyring, &Transaction, u64) -> Result<Credential>;

    Transaction::new: () -> Transaction;
    Transaction::sign_request: (&mut Transaction, &Credential, &mut Vec<u8>, u64) -> Result<()>;
    Transaction::verify_reply: (&mut Transaction, &[u8], u64) -> Result<()>;
    Transaction::verify_request: (&mut Transaction, &Keyring, &[u8], u64) -> Result<()>;
    Transaction::sign_reply: (&mut Transaction, &mut Vec<u8>, u64) -> Result<()>;
    Transaction::skip_reply: (&mut Transaction, &[u8]) -> Result<()>;
    Transaction::room: (&Transaction) -> usize;
    Transaction::credential: (&Transaction) -> Option<&Credential>;
    Transaction::error_code: (&Transaction) -> u16;
    Transaction::outcome: (&Transaction) -> &str;

    TkeyRecord::from_rdata: (&'static [u8]) -> Result<TkeyRecord<'static>>;
    TkeyRecord::to_rdata: (&TkeyRecord<'static>) -> Result<Vec<u8>>;
    TkeyClient::new: (TkeyRequest, Option<&Credential>) -> Result<TkeyClient>;
    TkeyClient::set_name: (&mut TkeyClient, &Name) -> Result<()>;
    TkeyClient::set_algorithm: (&mut TkeyClient, &str) -> Result<()>;
    TkeyClient::set_lifetime: (&mut TkeyClient, u32) -> Result<()>;
    TkeyClient::query: (&mut TkeyClient, u64) -> Result<&[u8]>;
    TkeyClient::handle_reply: (&mut TkeyClient, &[u8], u64) -> Result<Option<Credential>>;
    TkeyClient::error_code: (&TkeyClient) -> u16;
    TkeyServer::new: (&Keyring, &Name) -> Result<TkeyServer>;
    TkeyServer::add_key: (&mut TkeyServer, &Key) -> Result<()>;
    TkeyServer::set_mode_enabled: (&mut TkeyServer, TkeyMode, bool) -> ();
    TkeyServer::set_fresh_dh: (&mut TkeyServer, bool) -> ();
    TkeyServer::set_max_lifetime: (&mut TkeyServer, u32) -> Result<()>;
    TkeyServer::set_filter: (&mut TkeyServer, Filter) -> ();
    TkeyServer::set_keytab: (&mut TkeyServer, &Path) -> Result<()>;
    TkeyServer::answer: (&TkeyServer, &mut Transaction, &[u8], Transport, u64) -> Result<Vec<u8>>;
}

type Signer = fn(&[u8], &mut [u8]) -> Result<()>;
type Filter = fn(&str, TkeyMode, &Name) -> bool;

struct Empty;

impl Store for Empty {
    fn add(&self, _: &Name, _: &[u8], _: u64) -> Result<bool> {
        Ok(true)
    }

    fn get(&self, _: &Name) -> Result<Option<Secret>> {
        Ok(None)
    }

    fn remove(&self, _: &Name) -> Result<bool> {
        Ok(false)
    }
}

fn shared<T: Send + Sync>() {}

#[test]
fn handles_cross_threads_and_show_no_secret() {
    shared::<(Policy, Curve, Key, Credential, Keyring, Transaction, TkeyClient, TkeyServer)>();
    let name: Name = "a".parse().unwrap();
    let credential = Credential::from_secret(&name, "hmac-sha1", b"secret").unwrap();
    assert_eq!(format!("{credential:?}"), "Credential(a. hmac-sha1)");
    let key = Key::generate(&name, 256, 15, 0).unwrap();
    assert_eq!(format!("{key:?}"), format!("Key(a. algorithm 15 tag {})", key.tag()));
}
