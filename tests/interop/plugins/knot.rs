//! Knot on the preloaded library. BIND, on OpenSSL, is the second opinion.

use super::hosts::{
    ALGORITHMS, MANY_RRSIGS, SOFTHSM, assert_validates, change_a_record, configure_knot, final_log,
    keygen, knotd, many_hosts, preload, reported, soft_token, write_zone,
};
use crate::harness::{Scratch, free_port, now};

/// Signs the file `example.test` into [`SIGNED`].
pub const KZONESIGN: &str = "kzonesign -c knot.conf -o signed example.test";
const SIGNED: &str = "signed/example.test";

/// Sets up example.test. for kzonesign, which makes a key as `policy` says if it finds none.
pub fn prepare_zone(dir: &Scratch, keystore: &str, policy: &[&str]) {
    write_zone(dir, "example.test", &many_hosts());
    std::fs::create_dir(dir.path("signed")).unwrap();
    let sections = format!(
        "{keystore}\n\
         policy:\n - id: own\n   single-type-signing: on\n   {}\n\
         zone:\n - domain: example.test\n   dnssec-signing: on\n   dnssec-policy: own",
        policy.join("\n   ")
    );
    configure_knot(dir, free_port(), &sections);
}

const NAMES: [&str; 4] = ["ecdsap256sha256", "ecdsap384sha384", "ed25519", "ed448"];

#[test]
fn kzonesign_signs_and_kzonecheck_verifies() {
    for algorithm in NAMES {
        let dir = Scratch::new();
        prepare_zone(&dir, "", &[&format!("algorithm: {algorithm}"), "signing-threads: 2"]);
        let log = dir.run(&format!("env {} {KZONESIGN}", preload()));
        assert!(reported(&log, "signed") >= MANY_RRSIGS, "{log}");
        assert_eq!(reported(&log, "left to GnuTLS"), 0);
        let verify = format!("dnssec-verify -z -o example.test {SIGNED}");
        dir.run(&verify);

        let check = format!("env {} kzonecheck --dnssec on {SIGNED}", preload());
        let log = dir.run(&check);
        assert!(reported(&log, "verified") >= MANY_RRSIGS, "{log}");
        change_a_record(&dir, SIGNED);
        dir.fail(&verify);
        assert!(reported(&dir.fail(&check), "rejected") > 0);
    }
}

#[test]
fn reproducible_signatures_are_those_of_stock_knot() {
    for algorithm in NAMES {
        let dir = Scratch::new();
        prepare_zone(&dir, "", &[&format!("algorithm: {algorithm}"), "reproducible-signing: on"]);
        let at_one_time = format!("{KZONESIGN} -t {}", now());
        let signatures = || {
            let zone = String::from_utf8(dir.read(SIGNED)).unwrap();
            let of_addresses = zone.lines().filter(|line| line.contains("RRSIG\tA "));
            of_addresses.map(String::from).collect::<Vec<_>>()
        };
        dir.run(&at_one_time);
        let stock = signatures();
        assert!(stock.len() > 50, "{stock:?}");
        let log = dir.run(&format!("env {} {at_one_time}", preload()));
        assert!(reported(&log, "signed") >= MANY_RRSIGS, "{log}");
        assert_eq!(signatures(), stock);
    }
}

#[test]
fn rsa_and_a_key_in_a_token_are_left_to_gnutls() {
    let keystore = format!(
        "keystore:\n - id: token\n   backend: pkcs11\n   \
         config: \"pkcs11:token=keyrr;pin-value=1234 {SOFTHSM}\""
    );
    for policy in ["algorithm: rsasha256", "keystore: token"] {
        let dir = Scratch::new();
        let token = soft_token(&dir);
        prepare_zone(&dir, &keystore, &[policy]);
        let log = dir.run(&format!("env {token} {} {KZONESIGN}", preload()));
        assert_eq!(reported(&log, "signed"), 0);
        assert!(reported(&log, "left to GnuTLS") >= MANY_RRSIGS, "{log}");
        dir.run(&format!("dnssec-verify -z -o example.test {SIGNED}"));
    }
}

/// Sets up knotd to sign `aALGORITHM.test` online. Returns the names of the keys' files.
pub fn prepare_online_zones(dir: &Scratch, port: u16, algorithms: &[u8]) -> Vec<String> {
    let mut sections = String::from(
        "policy:\n - id: manual\n   manual: on\n   single-type-signing: on\n\
         mod-onlinesign:\n - id: own\n   policy: manual\nzone:\n",
    );
    for algorithm in algorithms {
        sections += &format!(" - domain: a{algorithm}.test\n   module: mod-onlinesign/own\n");
    }
    configure_knot(dir, port, &sections);

    let mut keys = Vec::new();
    for algorithm in algorithms {
        let origin = format!("a{algorithm}.test");
        write_zone(dir, &origin, "");
        let key = keygen(dir, &format!("-a {algorithm} -f KSK {origin}"));
        let log = dir.run(&format!("keymgr -c knot.conf {origin} import-bind {key}.private"));
        let id = log.lines().next().unwrap();
        dir.run(&format!("keymgr -c knot.conf {origin} set {id} ksk=yes zsk=yes"));
        keys.push(key);
    }
    keys
}

#[test]
fn knotd_signs_online() {
    let (dir, port) = (Scratch::new(), free_port());
    let keys = prepare_online_zones(&dir, port, &ALGORITHMS);
    let server = knotd(&dir, &preload(), port, keys.len());
    let validate_all = || {
        for (algorithm, key) in ALGORITHMS.iter().zip(&keys) {
            assert_validates(&dir, &server, key, &format!("ns.a{algorithm}.test"));
            assert_validates(&dir, &server, key, &format!("missing.a{algorithm}.test"));
        }
    };
    validate_all();
    // A reload frees every key, and loads it again.
    dir.run("knotc -c knot.conf reload");
    validate_all();

    // For each zone, twice: an address, an SOA and an NSEC, and the DNSKEY for each question.
    let log = final_log(&dir, server);
    assert!(reported(&log, "signed") >= 4 * 2 * 5, "{log}");
    assert_eq!(reported(&log, "left to GnuTLS"), 0);
}
