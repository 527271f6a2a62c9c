//! The named plug-in's configuration, cache and reloads.

use super::hosts::{Named, assert_validates, dig, keygen, lines_with, plugin, primary, reported};
use crate::harness::{Scratch, ZONE, assert_has, built, eventually, free_port};

#[test]
fn the_target_and_configuration_of_release_1_work() {
    for algorithm in ["-a 13", "--curve B-233"] {
        let dir = Scratch::new();
        let files = dir.keygen(&format!("{algorithm} -f KSK example.test"));
        let key = dir.key(&files);
        dir.write("zone", ZONE.to_owned() + &key.public_text());
        let plugin = built("examples/named-plugin.so");
        let path = dir.path(&files);
        let statement = format!(r#"plugin query "{plugin}" {{ "{}" }};"#, path.display());
        let named = dir.named("", &statement);

        let digest = hex::encode(&key.ds(2).unwrap()[4..]);
        let validate = format!("validate 127.0.0.1 {} example.test", named.port);
        let verdict = dir.run(&format!("{validate} {digest} ns.example.test 1"));
        assert_has(&verdict, "ns.example.test: valid");
        assert_has(&dir.run(&format!("{validate} {digest} example.test 6")), "example.test: valid");
        assert_has(&dir.fail(&format!("{validate} {} example.test 6", "0".repeat(64))), "no key");
        if key.algorithm() == 13 {
            assert_validates(&dir, &named, &files, "ns.example.test");
        }
        named.stop();
    }
}

#[test]
fn several_zones_are_signed_and_others_left_alone() {
    let dir = Scratch::new();
    let mut statements = String::new();
    let mut keys = Vec::new();
    for algorithm in [8, 14, 15, 16] {
        let origin = format!("a{algorithm}.test");
        keys.push(keygen(&dir, &format!("-a {algorithm} -f KSK {origin}")));
        statements += &primary(&dir, &origin, "child NS ns\n", "");
    }
    // A second algorithm, and a key that is only published.
    let second = keygen(&dir, "-a 13 -f KSK a15.test");
    let successor = keygen(&dir, "-a 13 -f KSK a15.test");
    primary(&dir, "a15.test", &format!("$INCLUDE {successor}.key\n"), "");
    // A child without a key, and a zone that has its own signatures.
    statements += &primary(&dir, "child.a14.test", "", "");
    let offline = keygen(&dir, "-a 13 -f KSK offline.test");
    statements += &primary(&dir, "offline.test", "", "");
    dir.run("dnssec-signzone -q -S -z -f offline.test offline.test");
    let unused = keygen(&dir, "-a 15 offline.test");

    let listed = keys.join(";\n");
    statements += &plugin(&format!("# one\n{listed}; /* two; */ \"{second}\"; // three\n"));
    statements += &plugin(&unused);
    let named = Named { statements: &statements, ..Named::default() }.start(&dir);

    for anchor in keys.iter().chain([&second, &offline]) {
        let zone = dir.key(anchor).owner().to_string();
        assert_validates(&dir, &named, anchor, &format!("ns.{zone}"));
        assert_validates(&dir, &named, anchor, &format!("missing.{zone}"));
    }
    let response = dig(&dir, &named, "a15.test DNSKEY");
    assert_eq!(lines_with(&response, " IN DNSKEY ").len(), 3, "{response}");
    assert_eq!(lines_with(&response, " IN RRSIG ").len(), 2, "{response}");
    assert_validates(&dir, &named, &keys[1], "child.a14.test DS");
    for question in ["ns.child.a14.test", "missing.child.a14.test"] {
        assert!(!dig(&dir, &named, question).contains("RRSIG"));
    }
    let response = dig(&dir, &named, "missing.offline.test");
    assert!(response.contains("NXDOMAIN") && !response.contains(" 15 "), "{response}");
    named.stop();
}

#[test]
fn updates_and_reloads_take_effect_at_once() {
    let dir = Scratch::new();
    let old = keygen(&dir, "-a 13 -f KSK example.test");
    let new = keygen(&dir, "-a 15 -f KSK example.test");
    dir.tsig_key("rndc", "hmac-sha256");
    let control_port = free_port();
    let rndc = format!("rndc -s 127.0.0.1 -p {control_port} -k rndc.conf reload");
    let rest = format!(
        r#"include "rndc.conf";
        controls {{ inet 127.0.0.1 port {control_port} allow {{ 127.0.0.1; }} keys {{ rndc; }}; }};
        {}"#,
        primary(&dir, "example.test", "www TXT first\n", "allow-update { key rndc; };")
    );
    let statements = plugin(&format!("{old}; report-interval 0")) + &rest;
    let options = "minimal-responses yes;";
    let named = Named { statements: &statements, options, ..Named::default() }.start(&dir);

    let first = dig(&dir, &named, "www.example.test TXT");
    let again = dig(&dir, &named, "WWW.example.test TXT");
    assert_eq!(lines_with(&first, "RRSIG"), lines_with(&again, "RRSIG"));
    assert_eq!(reported(&named.log(), "signed"), 1);
    assert_eq!(reported(&named.log(), "from the cache"), 1);

    assert_has(&dig(&dir, &named, "new.example.test TXT"), "NSEC");
    for label in ["www", "new"] {
        assert!(dir.nsupdate("-k rndc.conf", &named, label).0);
        let question = format!("{label}.example.test TXT");
        assert_has(&dig(&dir, &named, &question), "added");
        assert_validates(&dir, &named, &old, &question);
    }

    let reconfigure = |parameters: &str| {
        let statements = plugin(parameters) + &rest;
        Named { statements: &statements, options, ..Named::default() }.configure(&dir, named.port);
    };
    reconfigure("Kmissing");
    dir.fail(&rndc);
    assert_validates(&dir, &named, &old, "www.example.test TXT");

    reconfigure(&format!("{new}; cache-entries 4; report-interval 0;"));
    dir.run(&rndc);
    assert!(eventually(|| dig(&dir, &named, "example.test SOA").contains("RRSIG SOA 15")));
    assert_validates(&dir, &named, &new, "missing.example.test");

    // Of ten denials the cache keeps the last three, beside the SOA that each of them needs.
    let signatures_for = |question: &str| {
        let before = reported(&named.log(), "signed");
        dig(&dir, &named, question);
        reported(&named.log(), "signed") - before
    };
    dig(&dir, &named, "example.test SOA");
    for i in 0..10 {
        assert_eq!(signatures_for(&format!("n{i}.example.test")), 1);
    }
    assert_eq!(signatures_for("n7.example.test"), 0);
    assert_eq!(signatures_for("n6.example.test"), 1);
    named.stop();
}

#[test]
fn a_bad_configuration_is_refused_with_its_cause() {
    let dir = Scratch::new();
    let key = keygen(&dir, "-a 13 example.test");
    let host_key = keygen(&dir, "-a 13 -T KEY -n HOST host.test");
    let public = keygen(&dir, "-a 13 public.test");
    std::fs::remove_file(dir.path(&format!("{public}.private"))).unwrap();
    let nine: Vec<String> = (0..9).map(|_| keygen(&dir, "-a 15 example.test")).collect();
    let cases = [
        (String::new(), "no key file is listed"),
        ("Kmissing".into(), "'Kmissing': "),
        (host_key, "lacks the zone flag"),
        (public, "private"),
        (format!("{key}; {key}.private"), "listed twice"),
        (nine.join(";"), "at most 8 keys"),
        (format!("{key}; cache-entries -1"), "expected a number"),
        (format!("{key}; cache-entries 16777217"), "expected a number"),
        (format!("{key}; report-interval;"), "expected a number of seconds"),
        ("x".repeat(5000), "longer than a path"),
    ];
    for (parameters, cause) in cases {
        dir.write("named.conf", plugin(&parameters));
        assert_has(&dir.fail("named-checkconf named.conf"), cause);
    }
    dir.write("named.conf", plugin(&key));
    dir.run("named-checkconf named.conf");
}
