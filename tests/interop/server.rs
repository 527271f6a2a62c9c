//! Other people's clients, with our example server.

use crate::dns;
use crate::harness::{Scratch, assert_has, now};
use crate::openssl::write_rsa_key;
use keyrr::{Credential, TkeyRecord};

#[test]
fn libdns_negotiates_a_key_and_uses_it() {
    let dir = Scratch::new();
    dir.write(
        "bootstrap.conf",
        "key bootstrap { algorithm hmac-sha256; secret MDEyMzQ1Njc4OWFiY2RlZg==; };",
    );
    for (bits, fresh) in [(768, ""), (1024, "-f"), (1536, "")] {
        let [ours, theirs] = ["server.test", "client.test"]
            .map(|owner| dir.run(&format!("dnssec-keygen -q -a DH -b {bits} -n HOST {owner}")));
        let server =
            dir.tkey_server("tkey-server", &format!("-k bootstrap.conf {fresh} -K {ours}"));
        dir.run(&format!("libdns-client {} 0123456789abcdef {theirs}", server.port));
        assert_has(&server.log(), "query from bootstrap. (key libdns.server.test.): allowed");
        server.stop();
    }
}

#[test]
fn dig_and_kdig_verify_our_replies_under_each_hmac() {
    let dir = Scratch::new();
    let hashes = ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"];
    let clauses =
        hashes.map(|hash| format!("key {hash} {{ algorithm hmac-{hash}; secret c2VjcmV0; }};\n"));
    dir.write("keys.conf", clauses.concat());
    let server = dir.tkey_server("tkey-server", "-k keys.conf");
    let port = server.port;
    for (hash, client) in
        hashes.iter().flat_map(|hash| ["dig", "dig +tcp", "kdig"].map(|client| (hash, client)))
    {
        let ask = |secret| {
            dir.attempt(
                &format!(
                    "{client} @127.0.0.1 -p {port} -y hmac-{hash}:{hash}:{secret} example.test SOA"
                ),
                "",
            )
            .1
        };
        let output = ask("c2VjcmV0");
        for words in ["status: NOERROR", "ns.example.test.", "TSIG PSEUDOSECTION"] {
            assert_has(&output, words);
        }
        assert!(
            !output.contains("verif") && !output.contains("could not be validated"),
            "{output}"
        );
        assert_has(&ask("b3RoZXIh"), "BADSIG");
    }
}

#[test]
fn dig_and_nsupdate_take_the_clauses_of_the_tool() {
    let dir = Scratch::new();
    dir.tsig_key("bootstrap", "hmac-sha512");
    for bits in [2048, 8192] {
        let own = dir.keygen(&format!("-a DH -b {bits} server.test"));
        let server = dir.tkey_server("tkey-server", &format!("-k bootstrap.conf -K {own}"));
        let port = server.port;
        dir.write(
            "new.conf",
            dir.run(&format!("keyrr tkey -s 127.0.0.1 -p {port} -k bootstrap.conf -b {bits}")),
        );
        assert_eq!(dir.nsupdate("-k new.conf", &server, "a"), (true, String::new()));
        assert_has(
            &dir.run(&format!("dig @127.0.0.1 -p {port} -k new.conf example.test SOA")),
            "status: NOERROR",
        );
        assert_has(&server.log(), "query from bootstrap.");
    }
}

#[test]
fn nsupdate_needs_a_sig0_key_that_we_trust() {
    let dir = Scratch::new();
    let keygen = |algorithm| {
        dir.run(&format!("dnssec-keygen -q -a {algorithm} -T KEY -n HOST Client.test"))
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    let keys = ["RSASHA256", "RSASHA512", "ECDSAP256SHA256", "ECDSAP384SHA384", "ED25519", "ED448"]
        .map(keygen);
    let server = dir.tkey_server("tkey-server", &format!("-t {}", keys.join(" -t ")));
    for key in keys {
        assert_eq!(dir.nsupdate(&format!("-k {key}.private"), &server, "a"), (true, String::new()));
    }
    assert_has(&server.log(), "update from client.test.");
    assert_has(
        &dir.nsupdate(&format!("-k {}.private", keygen("ED25519")), &server, "a").1,
        "NOTAUTH",
    );
    assert_has(&dir.nsupdate("", &server, "a").1, "REFUSED");
}

#[test]
fn openssl_is_the_other_side_of_modes_1_and_4() {
    let dir = Scratch::new();
    let bootstrap = dir.tsig_key("bootstrap", "hmac-sha256");
    let files = dir.keygen("-a RSASHA256 -T KEY server.test");
    let (key, server) =
        (dir.key(&files), dir.tkey_server("tkey-server", &format!("-k bootstrap.conf -K {files}")));
    write_rsa_key(&dir, &key, "rsa.der");
    let rsa = |operation: &str, input: &[u8]| {
        dir.write("in", input);
        dir.run(&format!(
            "openssl pkeyutl -{operation} -inkey rsa.der -keyform DER -in in -out out"
        ));
        dir.read("out")
    };
    let algorithm = &dns::name("hmac-sha256");
    let ask = |mode, owner, key_data: &[u8]| {
        let (inception, expiration) = (now() as u32, now() as u32 + 60);
        let tkey = TkeyRecord {
            algorithm,
            inception,
            expiration,
            mode,
            error: 0,
            key_data,
            other_data: &[],
        };
        let query =
            dns::query(owner, [249, 255], &[(249, &tkey.to_rdata().unwrap()), (25, key.rdata())]);
        dns::ask_signed(&server, &bootstrap, query).unwrap()
    };
    let works = |name: &str, secret: &[u8]| {
        dns::knows(
            &server,
            &Credential::from_secret(&name.parse().unwrap(), "hmac-sha256", secret).unwrap(),
        )
    };

    let reply = ask(1, "one", b"nonce");
    let rdata = reply.windows(algorithm.len()).position(|window| window == algorithm).unwrap();
    assert!(works(
        "one.server.test",
        &rsa("decrypt", &reply[rdata + algorithm.len() + 14..][..256])
    ));

    let secret: Vec<u8> = (0..300).map(|i| i as u8).collect();
    ask(4, "four", &Vec::from_iter(secret.chunks(245).flat_map(|chunk| rsa("encrypt", chunk))));
    assert!(works("four", &secret));
    for mode in [1, 4] {
        dir.run(&format!("tkey-client -p {} -k bootstrap.conf -m {mode} -K {files}", server.port));
    }
}
