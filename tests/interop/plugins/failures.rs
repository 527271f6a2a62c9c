//! A failure inside a plug-in is its host's ordinary error. Here keyrr gets no randomness, without
//! which it makes no ECDSA signature.

use super::hosts::{
    Named, assert_validates, dig, final_log, installed, keygen, plugin, primary, provider,
    reported, write_zone,
};
use super::knot::{KZONESIGN, prepare_zone};
use crate::harness::{Scratch, assert_has, built};

fn no_randomness() -> String {
    format!("LD_PRELOAD={}", built("tests/no-randomness.so"))
}

#[track_caller]
fn assert_only_failures(log: &str) {
    assert_eq!(reported(log, "signed"), 0);
    assert!(reported(log, "failed") > 0, "{log}");
}

#[test]
fn the_provider_returns_an_error_with_its_cause() {
    let dir = Scratch::new();
    // dnssec-signzone leaves by _exit, with no last report, so each operation is to write one.
    let env = format!("env {} {} KEYRR_REPORT=0", no_randomness(), provider());
    dir.run("openssl ecparam -genkey -name prime256v1 -out key.pem");
    let log = dir.fail(&format!("{env} openssl dgst -sign key.pem -out signature key.pem"));
    assert_has(&log, "keyrr: the system's random generator failed");
    assert_only_failures(&log);

    keygen(&dir, "-a 13 -f KSK example.test");
    write_zone(&dir, "example.test", "");
    assert_only_failures(&dir.fail(&format!("{env} dnssec-signzone -S -z example.test")));
    assert!(!dir.path("example.test.signed").exists());
}

#[test]
fn kzonesign_fails_and_writes_no_zone() {
    let dir = Scratch::new();
    prepare_zone(&dir, "", &[]);
    let both = format!("{}:{}", no_randomness(), installed("lib/keyrr/gnutls-preload.so"));
    assert_only_failures(&dir.fail(&format!("env KEYRR_REPORT=3600 {both} {KZONESIGN}")));
    assert!(!dir.path("signed/example.test").exists());
}

#[test]
fn the_online_signer_answers_servfail_and_goes_on() {
    let dir = Scratch::new();
    let failing = keygen(&dir, "-a 13 -f KSK failing.test");
    let working = keygen(&dir, "-a 15 -f KSK working.test");
    let statements = &(plugin(&format!("{failing}; {working}"))
        + &primary(&dir, "failing.test", "", "")
        + &primary(&dir, "working.test", "", ""));
    let named = Named { environment: &no_randomness(), options: "", statements }.start(&dir);

    let questions = ["ns.failing.test", "missing.failing.test", "failing.test DNSKEY"];
    for question in questions {
        let response = dig(&dir, &named, question);
        assert_has(&response, "status: SERVFAIL");
        assert_has(&response, "ANSWER: 0, AUTHORITY: 0");
    }
    assert_has(&dig(&dir, &named, "+nodnssec ns.failing.test"), "IN A 127.0.0.1");
    assert_validates(&dir, &named, &working, "ns.working.test");
    let log = final_log(&dir, named);
    assert_has(&log, "cannot sign: the system's random generator failed");
    assert_eq!(reported(&log, "failed"), questions.len() as u64);
}
