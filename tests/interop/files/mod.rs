//! Key files and the tool against other projects' tools.

use crate::harness::{Scratch, ZONE, assert_has};
use keyrr::Setting;

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort();
    lines
}

#[test]
fn ds_of_a_zone_is_that_of_dnssec_dsfromkey() {
    let scratch = Scratch::new();
    let mut zone = format!("{ZONE}text TXT \"( ;\"\n");
    for options in ["-fk -a 8", "-fk -a 13", "-a 8", "-a 13"] {
        let name = scratch.run(&format!("dnssec-keygen -q {options} example.test"));
        zone += &format!("$INCLUDE {}.key\n", name.trim());
    }
    scratch.write("zone", zone);
    scratch.run("dnssec-signzone -o example.test -f signed zone");
    scratch.run("dnssec-signzone -o example.test -O full -f one-line zone");
    for file in ["zone", "signed", "one-line"] {
        for options in ["", "-A", "-C -T 60 -a SHA-384"] {
            let arguments = format!("{options} -f {file} example.test");
            let theirs = scratch.run(&format!("dnssec-dsfromkey {arguments}"));
            let ours = scratch.run(&format!("keyrr ds {arguments}"));
            assert_eq!(sorted_lines(&ours), sorted_lines(&theirs), "{arguments}");
        }
    }
}

#[test]
fn keygen_sets_the_times_that_dnssec_keygen_sets() {
    let scratch = Scratch::new();
    let old = scratch.keygen("-fk -I 20900101 -D 20900201 example.test");
    let cases = [
        "-a13 -i 5d -P 20800101 example.test".into(),
        "-a13 -i 5d -A 20800101 -P sync 20800102 -D sync 20800101+1mo example.test".into(),
        "-a13 -qGfk example.test".into(),
        format!("-S {old}"),
        format!("-S {old} -i 1w"),
    ];
    let settings = [
        Setting::Publish,
        Setting::Activate,
        Setting::SyncPublish,
        Setting::SyncDelete,
        Setting::Predecessor,
    ];
    for options in cases {
        let ours = scratch.key(&scratch.keygen(&options));
        let theirs = scratch.key(scratch.run(&format!("dnssec-keygen -q {options}")).trim());
        assert_eq!(ours.flags(), theirs.flags(), "{options}");
        for setting in settings {
            assert_eq!(ours.setting(setting), theirs.setting(setting), "{options}: {setting:?}");
        }
    }
}

#[test]
fn bind_signs_with_keys_that_are_imported_from_openssl() {
    let commands = [
        "genrsa -traditional -out key.pem 2048",
        "genpkey -algorithm RSA -out key.pem",
        "ecparam -name prime256v1 -genkey -out key.pem",
        "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-384 -out key.pem",
        "genpkey -algorithm ED25519 -out key.pem",
        "genpkey -algorithm ED448 -out key.pem",
    ];
    for command in commands {
        let scratch = Scratch::new();
        scratch.write("zone", ZONE);
        scratch.run(&format!("openssl {command}"));
        let name = scratch.run("keyrr import -f KSK example.test key.pem");
        scratch.run("dnssec-signzone -S -z -o example.test zone");
        scratch.run("dnssec-verify -z -o example.test zone.signed");

        // The public key is OpenSSL's own, which ends its DER.
        scratch.run("openssl pkey -in key.pem -pubout -outform DER -out public");
        let key = scratch.key(name.trim());
        let last_octets = &key.field()[key.field().len() - 32..];
        assert!(scratch.read("public").windows(32).any(|part| part == last_octets), "{command}");
    }
}

#[test]
fn an_rsa_key_of_three_primes_is_refused_as_such() {
    let scratch = Scratch::new();
    scratch.run("openssl genrsa -primes 3 -out key.pem 2048");
    let (succeeded, output) = scratch.attempt("keyrr import example.test key.pem", "");
    assert!(!succeeded);
    assert_has(&output, "more than two primes");
}

#[test]
fn a_lone_private_file_gives_the_key_that_it_was() {
    let scratch = Scratch::new();
    for algorithm in ["RSASHA512", "ECDSAP384SHA384", "ED448"] {
        let name = scratch.run(&format!("ldns-keygen -k -a {algorithm} example.test"));
        let theirs = scratch.key(name.trim());
        std::fs::remove_file(scratch.path(&format!("{}.key", name.trim()))).unwrap();
        let ours = scratch.run(&format!("keyrr import -fk example.test {}.private", name.trim()));
        assert_eq!(scratch.key(ours.trim()).rdata(), theirs.rdata());
    }
}

#[test]
fn tsig_keys_pass_between_the_tools() {
    let scratch = Scratch::new();
    scratch.write("ours.conf", scratch.run("keyrr keygen -a hmac-sha512 a.test"));
    assert_has(&scratch.run("named-checkconf -p ours.conf"), "hmac-sha512");

    // keymgr repeats its key in a comment, in the form of dig -y.
    let knot = scratch.run("keymgr -t a.test hmac-sha384");
    scratch.write("knot.conf", &knot);
    scratch.write("line", knot.lines().next().unwrap().trim_start_matches('#'));
    let clause = scratch.credential("knot.conf").to_clause().unwrap();
    assert_eq!(scratch.credential("line").to_clause().unwrap(), clause);
    assert_has(&clause, knot.split_whitespace().last().unwrap());

    for hash in ["md5", "sha1", "sha224", "sha256", "sha384", "sha512"] {
        let algorithm =
            if hash == "md5" { "hmac-md5.sig-alg.reg.int" } else { &format!("hmac-{hash}") };
        let stem = scratch.run(&format!("ldns-keygen -a {algorithm} -b 128 a.test"));
        let clause = scratch.credential(stem.trim()).to_clause().unwrap();
        assert_has(&clause, &format!("algorithm hmac-{hash};"));
    }
}
