//! Our client and our key files, with a running named.

use crate::dns::{self, Connection};
use crate::harness::{Scratch, ZONE, assert_has, now};
use keyrr::{ErrorKind, Transaction};

#[test]
fn we_negotiate_update_transfer_and_delete_in_each_group() {
    for bits in [768, 1024, 1536, 2048] {
        let dir = Scratch::new();
        let filler: String = (0..2000).map(|i| format!("r{i} TXT {i:060}\n")).collect();
        dir.write("zone", ZONE.to_owned() + &filler);
        let tag = dir.key(&dir.keygen(&format!("-a DH -b {bits} server.test"))).tag();
        let named = dir
            .named(&format!(r#"tkey-dhkey "server.test." {tag}; tkey-domain "server.test.";"#), "");
        let tkey = format!("keyrr tkey -s 127.0.0.1 -p {}", named.port);

        assert_has(&dir.fail(&format!("{tkey} -k bootstrap.conf -b {bits}")), "-a hmac-md5");
        assert_has(&dir.fail(&format!("{tkey} -k bootstrap.conf -a hmac-md5 -b 3072")), "try -b");
        dir.write(
            "new.conf",
            dir.run(&format!("{tkey} -k bootstrap.conf -a hmac-md5 -b {bits} mine")),
        );
        let key = dir.credential("new.conf");
        assert_eq!(key.name().to_string(), "mine.server.test.");
        assert_eq!(dir.nsupdate("-k new.conf", &named, "new"), (true, String::new()));

        let (mut request, mut transaction) =
            (dns::query("example.test", [252, 1], &[]), Transaction::new());
        transaction.sign_request(&key, &mut request, now()).unwrap();
        let (mut connection, mut records, mut messages) = (Connection::ask(&named, &request), 0, 0);
        // The SOA twice, the NS, the A and the added record.
        while records < 2005 {
            let reply = connection.reply();
            transaction.verify_reply(&reply, now()).unwrap();
            (records, messages) =
                (records + u16::from_be_bytes([reply[6], reply[7]]), messages + 1);
        }
        assert!(messages > 2);

        dir.run(&format!("{tkey} -k new.conf --delete"));
        let refused = dns::ask_signed(&named, &key, dns::query("example.test", [6, 1], &[]));
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::Unsigned);
        dir.run(&format!(
            "tkey-client -p {} -k bootstrap.conf -a hmac-md5 -K {}",
            named.port,
            dir.keygen(&format!("-a DH -b {bits} client"))
        ));
    }
}
