//! `c-examples/pkcs11/` signs with a key in SoftHSM, and BIND verifies the zone.

use crate::harness::{Scratch, assert_has};
use std::path::Path;

const MODULE: &str = "/usr/lib/softhsm/libsofthsm2.so";

#[test]
fn bind_verifies_a_zone_that_a_token_signed() {
    assert!(Path::new(MODULE).exists(), "install softhsm2");
    let dir = Scratch::new();
    dir.write("softhsm.conf", format!("directories.tokendir = {}\n", dir.path("tokens").display()));
    dir.run("mkdir tokens");
    let with_token = "env SOFTHSM2_CONF=./softhsm.conf";
    let util = format!("{with_token} softhsm2-util --pin 1234");
    dir.run(&format!("{util} --init-token --free --label dns --so-pin 5678"));
    let signer =
        format!("{with_token} {} {MODULE}", crate::harness::built("examples/pkcs11-sign-zone"));

    let kinds = [
        ("RSASHA256", "RSA"),
        ("ECDSAP256SHA256", "EC -pkeyopt ec_paramgen_curve:P-256"),
        ("ED25519", "ED25519"),
    ];
    for (id, (algorithm, kind)) in kinds.into_iter().enumerate() {
        dir.run(&format!("openssl genpkey -algorithm {kind} -out key.pem"));
        dir.run(&format!("{util} --import key.pem --token dns --label {algorithm} --id 0{id}"));
        let zone = dir.feed(&format!("{signer} dns {algorithm} example.test"), "1234\n");
        assert_eq!(zone.matches(" TYPE46 ").count(), 20);
        dir.write("zone", zone);
        assert_has(&dir.run("dnssec-verify -z -o example.test zone"), algorithm);
    }

    for (labels, pin, complaint) in [
        ("dns ED25519", "4321\n", "C_Login failed"),
        ("dns other", "1234\n", "no key pair has the label other"),
        ("other ED25519", "1234\n", "no token has the label other"),
    ] {
        let (succeeded, output) = dir.attempt(&format!("{signer} {labels} example.test"), pin);
        assert!(!succeeded);
        assert_has(&output, complaint);
    }
}
