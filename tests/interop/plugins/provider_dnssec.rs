//! BIND, Unbound and ldns sign and validate on the provider. Knot, on GnuTLS, is the second opinion.

use super::hosts::{
    ALGORITHMS, MANY_RRSIGS, Named, change_a_record, dig, final_log, is_authentic, keygen,
    many_hosts, primary, provider, reported, trust_anchors, unbound, write_zone,
};
use crate::harness::{Scratch, Server, assert_has, eventually};

/// Has Knot check every signature of a zone.
#[track_caller]
fn assert_knot_accepts(dir: &Scratch, origin: &str, file: &str) {
    dir.run(&format!("kzonecheck --dnssec on -o {origin} {file}"));
}

#[test]
fn zones_that_bind_and_ldns_sign_are_valid() {
    for algorithm in ALGORITHMS {
        let dir = Scratch::new();
        let on_keyrr = |line: &str| dir.run(&format!("env {} {line}", provider()));
        let made = on_keyrr(&format!("dnssec-keygen -q -a {algorithm} -f KSK example.test"));
        let key = made.lines().next().unwrap();
        write_zone(&dir, "example.test", &many_hosts());

        let signers = [
            "dnssec-signzone -q -S -z -n 2 -f signed example.test".into(),
            format!("ldns-signzone -f signed example.test {key}"),
        ];
        for signer in signers {
            let log = on_keyrr(&signer);
            assert!(reported(&log, "signed") >= MANY_RRSIGS, "{signer}:\n{log}");
            assert_eq!(reported(&log, "left to OpenSSL"), 0);
            assert_knot_accepts(&dir, "example.test", "signed");
            change_a_record(&dir, "signed");
            dir.fail("kzonecheck --dnssec on -o example.test signed");
        }
    }
}

/// Has stock ldns sign `aALGORITHM.test` in its file. Returns the name of the key's files.
fn signed_by_ldns(dir: &Scratch, algorithm: u8) -> String {
    let origin = format!("a{algorithm}.test");
    let key = keygen(dir, &format!("-a {algorithm} -f KSK {origin}"));
    write_zone(dir, &origin, &many_hosts());
    dir.run(&format!("ldns-signzone -f {origin} {origin} {key}"));
    key
}

#[test]
fn bind_and_ldns_verify_zones_and_reject_a_changed_record() {
    for algorithm in ALGORITHMS {
        let dir = Scratch::new();
        let origin = format!("a{algorithm}.test");
        signed_by_ldns(&dir, algorithm);
        assert_knot_accepts(&dir, &origin, &origin);
        let verifiers = ["dnssec-verify -z", "ldns-verify-zone"]
            .map(|verifier| format!("env {} {verifier} {origin}", provider()));

        for verifier in &verifiers {
            let log = dir.run(verifier);
            assert!(reported(&log, "verified") >= MANY_RRSIGS, "{verifier}:\n{log}");
            assert_eq!(reported(&log, "rejected"), 0);
        }
        change_a_record(&dir, &origin);
        for verifier in &verifiers {
            let log = dir.fail(verifier);
            assert_has(&log, &format!("h7.{origin}"));
            assert!(reported(&log, "rejected") > 0, "{verifier}:\n{log}");
        }
    }
}

#[test]
fn named_signs_inline() {
    let dir = Scratch::new();
    let mut statements = String::new();
    for algorithm in ALGORITHMS {
        let origin = format!("a{algorithm}.test");
        statements += &format!(
            "dnssec-policy a{algorithm} {{ keys {{ csk lifetime unlimited algorithm {algorithm}; }}; }};"
        );
        let options = format!("inline-signing yes; dnssec-policy a{algorithm};");
        statements += &primary(&dir, &origin, &many_hosts(), &options);
    }
    let environment = &provider();
    let options = "allow-transfer { 127.0.0.1; };";
    let named = Named { environment, options, statements: &statements }.start(&dir);

    // named signs a zone in steps, and serves it meanwhile.
    for algorithm in ALGORITHMS {
        let origin = format!("a{algorithm}.test");
        let is_whole = || {
            let zone = dig(&dir, &named, &format!("{origin} AXFR +onesoa"));
            dir.write("transferred", &zone);
            zone.matches(" IN RRSIG ").count() as u64 >= MANY_RRSIGS
                && dir.attempt(&format!("kzonecheck --dnssec on -o {origin} transferred"), "").0
        };
        assert!(eventually(is_whole), "{origin} is not signed");
    }
    let log = final_log(&dir, named);
    assert!(reported(&log, "signed") >= 4 * MANY_RRSIGS, "{log}");
    assert_eq!(reported(&log, "left to OpenSSL"), 0);
}

/// A stock named with a signed zone for each algorithm. In each, the address of `h7` is forged.
struct Authority {
    server: Server,
    keys: [String; 4],
    dir: Scratch,
}

impl Authority {
    fn start() -> Self {
        let dir = Scratch::new();
        let keys = ALGORITHMS.map(|algorithm| signed_by_ldns(&dir, algorithm));
        let mut statements = String::new();
        for algorithm in ALGORITHMS {
            let origin = format!("a{algorithm}.test");
            change_a_record(&dir, &origin);
            statements += &format!(r#"zone "{origin}" {{ type primary; file "{origin}"; }};"#);
        }
        let server = Named { statements: &statements, ..Named::default() }.start(&dir);
        Self { server, keys, dir }
    }

    fn anchors(&self) -> [&str; 4] {
        self.keys.each_ref().map(String::as_str)
    }

    fn assert_validated_on_keyrr(&self, resolver: Server) {
        for algorithm in ALGORITHMS {
            let ask = |label| dig(&self.dir, &resolver, &format!("{label}.a{algorithm}.test"));
            for (label, words) in [("h1", "192.0.2.1\n"), ("missing", "status: NXDOMAIN")] {
                let response = ask(label);
                assert!(is_authentic(&response), "{response}");
                assert_has(&response, words);
            }
            assert_has(&ask("h7"), "status: SERVFAIL");
        }
        // For each zone: the DNSKEY, the address, the SOA and an NSEC, and then the forgery.
        let log = final_log(&self.dir, resolver);
        assert!(reported(&log, "verified") >= 4 * 4, "{log}");
        assert!(reported(&log, "rejected") >= 4, "{log}");
        assert_eq!(reported(&log, "left to OpenSSL"), 0);
    }
}

#[test]
fn unbound_validates() {
    let authority = Authority::start();
    // Without a stub for each zone, Unbound would follow its NS record to port 53.
    let origins = ALGORITHMS.map(|algorithm| format!("a{algorithm}.test"));
    let stubs = origins.each_ref().map(|origin| (origin.as_str(), &authority.server));
    let resolver = unbound(&authority.dir, &provider(), &authority.anchors(), &stubs);
    authority.assert_validated_on_keyrr(resolver);
}

#[test]
fn named_validates() {
    let authority = Authority::start();
    let (dir, port) = (&authority.dir, authority.server.port);
    // It forwards every query to the authority, which is also the only root server that it knows.
    dir.write("hints", ". 3600 NS root.\nroot. 3600 A 127.0.0.1\n");
    let options = &format!(
        "recursion yes; dnssec-validation yes; trust-anchor-telemetry no; port {port};
        query-source address 127.0.0.1; forward only; forwarders {{ 127.0.0.1; }};"
    );
    let statements =
        &(trust_anchors(dir, &authority.anchors()) + r#"zone "." { type hint; file "hints"; };"#);
    let resolver = Named { environment: &provider(), options, statements }.start(dir);
    authority.assert_validated_on_keyrr(resolver);
}
