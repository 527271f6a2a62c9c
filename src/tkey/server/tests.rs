//! What takes an RSA encryption of the sender's own making. `ffi-tests` has the rest.

use super::*;
use crate::auth::{Algorithm, Credential, Period};
use crate::tkey::record::{self, TkeyRecord};
use crate::wire::message::Section;

const NOW: u64 = 1_800_000_000;
const BLOCK_LEN: usize = 3072 / 8;

/// The reply to a mode 4 query without its MAC, from a server that has had no other.
fn reply_to(key_data: &[u8], server_key: &Key) -> Vec<u8> {
    let name: Name = "key.test".parse().unwrap();
    let bootstrap = Credential::from_secret(&Name::root(), "hmac-sha256", b"secret").unwrap();
    let keyring = Keyring::new();
    keyring.add(&bootstrap, NOW).unwrap();
    let mut server = TkeyServer::new(&keyring, &name).unwrap();
    server.add_key(server_key).unwrap();
    server.set_mode_enabled(TkeyMode::ResolverAssigned, true);

    let mut query = message::start(1, 0);
    message::add_question(&mut query, &name, rtype::TKEY, rtype::CLASS_ANY);
    let period = Period { inception: NOW, expiration: NOW + 60 };
    let tkey = TkeyRecord::new(TkeyMode::ResolverAssigned, Algorithm::Sha256, period, key_data);
    tkey.add_to(&mut query, Section::Additional, &name).unwrap();
    record::add_key(&mut query, Section::Additional, server_key, rtype::CLASS_IN);
    Transaction::new().sign_request(&bootstrap, &mut query, NOW).unwrap();

    let reply = server.answer(&mut Transaction::new(), &query, Transport::Tcp, NOW).unwrap();
    keyring.find(&name, NOW).unwrap();
    let unsigned = message::Message::parse(&reply).unwrap().unsigned();
    [&unsigned.header, unsigned.body].concat()
}

#[test]
fn no_reply_in_mode_4_depends_on_what_was_decrypted() {
    let key = Key::generate(&Name::root(), 0x0200, 8, 3072).unwrap();
    let rsa = key.transport().unwrap();
    let three_good_blocks = rsa.encrypt(&[7; 1005]).unwrap();
    assert_eq!(three_good_blocks.len(), 3 * BLOCK_LEN);

    let shortest = rsa.encrypt(&[1]).unwrap();
    let longest = rsa.encrypt(&[1; BLOCK_LEN - 11]).unwrap();
    let badly_padded = (2..10).map(|value| [vec![0; BLOCK_LEN - 1], vec![value]].concat());
    let expected = reply_to(&[&three_good_blocks[..], &shortest].concat(), &key);
    for fourth in badly_padded.chain([longest]) {
        assert_eq!(reply_to(&[&three_good_blocks[..], &fourth].concat(), &key), expected);
    }
}
