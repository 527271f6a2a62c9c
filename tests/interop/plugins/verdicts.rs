//! The plug-ins side by side with the libraries that they stand in for. `transcript` prints one
//! line for each case, and the lines are compared.

use super::hosts::{preload, provider, reported};
use crate::harness::{Scratch, built};
use std::collections::BTreeSet;

struct Transcript {
    lines: Vec<String>,
    log: String,
}

fn transcript(environment: &str, part: &str) -> Transcript {
    let log =
        Scratch::new().run(&format!("env {environment} {} {part}", built("tests/transcript")));
    let cases = log.lines().filter(|line| !line.starts_with("keyrr "));
    Transcript { lines: cases.map(String::from).collect(), log }
}

impl Transcript {
    /// Each pair of lines that differ, as "stock -> ours".
    fn differences_from(&self, stock: &Self) -> BTreeSet<String> {
        assert_eq!(self.lines.len(), stock.lines.len());
        let pairs = stock.lines.iter().zip(&self.lines);
        let differing = pairs.filter(|(stock, ours)| stock != ours);
        differing.map(|(stock, ours)| format!("{stock} -> {ours}")).collect()
    }

    fn assert_judged_by_keyrr(&self, valid: &str) {
        assert!(reported(&self.log, "verified") > 1000);
        assert!(reported(&self.log, "rejected") > 1000);
        assert_eq!(reported(&self.log, "failed"), 0);
        let mut of_valid_cases = self.lines.iter().filter(|line| line.contains(", valid"));
        assert_eq!(of_valid_cases.find(|line| !line.ends_with(valid)), None);
        let mut of_changed_ones = self.lines.iter().filter(|line| line.contains(", octet "));
        assert_eq!(of_changed_ones.find(|line| line.ends_with(valid)), None);
    }
}

#[test]
fn the_provider_agrees_with_the_default_one() {
    let ours = transcript(&provider(), "openssl");
    let mut differences = ours.differences_from(&transcript("", "openssl"));
    // Both refuse this one. OpenSSL calls it an error, and keyrr a signature that is not valid.
    for case in ["P-256, the sum is infinity", "P-384, the sum is infinity"] {
        differences.remove(&format!("{case}: -1 -> {case}: 0"));
    }
    assert_eq!(differences, BTreeSet::new());
    ours.assert_judged_by_keyrr(": 1");
}

/// Where the manual says that the verdicts differ, as the case, GnuTLS's verdict and ours.
const UNLIKE_GNUTLS: [(&str, i32, i32); 7] = [
    // RFC 8032 lets a verifier multiply its equation by the cofactor, as keyrr and OpenSSL do.
    ("ED448, A has mixed order", REFUSED, 0),
    ("ED448, R has mixed order", REFUSED, 0),
    ("ED448, both have mixed order", REFUSED, 0),
    // On Nettle 3.8, GnuTLS ignores the last octet of S, and cannot add a point to itself.
    ("ED448, octet 113 xor 0x1", 0, REFUSED),
    ("ED448, octet 113 xor 0x80", 0, REFUSED),
    ("P-256, valid: eG is rQ", REFUSED, 0),
    ("P-384, valid: eG is rQ", REFUSED, 0),
];
/// GNUTLS_E_PK_SIG_VERIFY_FAILED.
const REFUSED: i32 = -89;

#[test]
fn the_preloaded_library_agrees_with_gnutls_but_for_the_known_cases() {
    let ours = transcript(&preload(), "gnutls");
    let mut differences = ours.differences_from(&transcript("", "gnutls"));
    for (case, stock, ours) in UNLIKE_GNUTLS {
        differences.remove(&format!("{case}: {stock} -> {case}: {ours}"));
    }
    assert_eq!(differences, BTreeSet::new());
    ours.assert_judged_by_keyrr(": 0");
}

#[test]
fn the_provider_makes_the_deterministic_signatures_that_gnutls_does() {
    let ours = transcript(&provider(), "openssl-rfc6979");
    assert_eq!(ours.lines.len(), 32);
    assert_eq!(ours.lines, transcript("", "gnutls-rfc6979").lines);
    assert_eq!(reported(&ours.log, "signed"), 3 * 32);
}
