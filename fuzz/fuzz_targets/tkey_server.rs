//! Up to four queries to one server, between `||||`, each as it is and then validly signed.

#![no_main]

use keyrr::{Transaction, Transport};
use keyrr_fuzz::*;

fn seeds() {
    let queries = [1, 2, 3, 4, 5].map(|mode| exchange(mode)[0].clone());
    let opt = b"\0\0\x29\x04\xd0\0\0\0\0\0\0";
    let with_edns =
        queries.clone().map(|query| [&query[..11], &[query[11] + 1], &query[12..], opt].concat());
    let deleted = queries.clone().map(|query| [&query, &b"||||"[..], &queries[4]].concat());
    seed("tkey_server", [queries, with_edns, deleted].concat());
}

libfuzzer_sys::fuzz_target!(init: seeds(), |input: &[u8]| {
    let (keyring, mut rest) = (keyring(), input);
    let server = server(&keyring);
    for _ in 0..4 {
        let end = rest.windows(4).position(|window| window == b"||||").unwrap_or(rest.len());
        let mut query = rest[..end].to_vec();
        rest = rest.get(end + 4..).unwrap_or_default();
        let (mut ours, mut theirs) = (Transaction::new(), Transaction::new());
        let (transport, limit) = if end % 2 == 0 { (Transport::Tcp, 65_535) } else { (Transport::Udp(1232), 1232) };
        if query.first().is_some_and(|octet| octet % 2 == 0) {
            checked(server.answer(&mut ours, &query, transport, NOW));
        }
        if checked(theirs.sign_request(&BOOTSTRAP, &mut query, NOW)).is_none() {
            continue;
        }
        let before = keyring.expire(NOW);
        if let Some(reply) = checked(server.answer(&mut ours, &query, transport, NOW)) {
            theirs.verify_reply(&reply, NOW).unwrap();
            let refused = reply[2] & 2 != 0 || reply[3] != 0;
            assert!(reply.len() <= limit && (!refused || keyring.expire(NOW) == before));
        }
    }
});
