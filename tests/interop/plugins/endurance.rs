//! Long runs under threads, in which memory must stay flat. `KEYRR_ROUNDS` makes them longer.

use super::hosts::{
    Named, assert_validates, final_log, installed, keygen, knotd, plugin, preload, primary,
    reported,
};
use super::knot::prepare_online_zones;
use crate::harness::{Scratch, Server, built, free_port};

fn rounds() -> u64 {
    std::env::var("KEYRR_ROUNDS").map_or(8, |rounds| rounds.parse().unwrap())
}

/// The caches fill in the first half of the rounds. After that, memory may grow by `slack`.
#[track_caller]
fn assert_flat(kilobytes: &[u64], slack: u64) {
    assert_eq!(kilobytes.len() as u64, rounds());
    let (filling, full) = kilobytes.split_at(kilobytes.len() / 2);
    let limit = filling.iter().max().unwrap() + slack;
    assert!(full.iter().all(|&used| used <= limit), "kilobytes after each round: {kilobytes:?}");
}

/// Four threads make that many keys in each round, and use them and four keys that they share.
fn assert_threads_stay_flat(dir: &Scratch, environment: &str, library: &str, keys: u64) {
    let program = built("tests/threads");
    let log = dir.run(&format!("env {environment} {program} {library} {} {keys}", rounds()));
    let kilobytes: Vec<u64> = log.lines().filter_map(|line| line.parse().ok()).collect();
    assert_flat(&kilobytes, 48);
    for outcome in ["signed", "verified", "rejected"] {
        assert_eq!(reported(&log, outcome), 2 * keys * rounds());
    }
}

#[test]
fn the_provider_stays_flat() {
    let dir = Scratch::new();
    let installed = installed("share/keyrr/openssl.cnf");
    dir.write(
        "small.cnf",
        format!(".include {installed}\n[keyrr_provider]\ncache_megabytes = 1\n"),
    );
    assert_threads_stay_flat(&dir, "KEYRR_REPORT=3600 OPENSSL_CONF=small.cnf", "openssl", 512);
}

#[test]
fn the_preloaded_library_stays_flat() {
    assert_threads_stay_flat(&Scratch::new(), &preload(), "gnutls", 1024);
}

const QUERIES: u64 = 10_000;

/// In each round the server denies [`QUERIES`] names that it has not seen before.
fn assert_server_stays_flat(dir: &Scratch, server: &Server, pid_file: &str) {
    let pid = String::from_utf8(dir.read(pid_file)).unwrap().trim().to_owned();
    let mut kilobytes = Vec::new();
    for round in 0..rounds() {
        dir.run(&format!("queries {} {pid} {QUERIES} below r{round}.a13.test", server.port));
        let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        kilobytes.push(resident.trim_end_matches("kB").trim().parse().unwrap());
    }
    assert_flat(&kilobytes, 1024);
}

#[test]
fn knotd_stays_flat() {
    let (dir, port) = (Scratch::new(), free_port());
    let keys = prepare_online_zones(&dir, port, &[13]);
    let server = knotd(&dir, &preload(), port, 1);
    assert_server_stays_flat(&dir, &server, "knot.pid");
    assert_validates(&dir, &server, &keys[0], "missing.a13.test");
    assert!(reported(&final_log(&dir, server), "signed") >= QUERIES * rounds());
}

#[test]
fn the_online_signer_stays_flat() {
    let dir = Scratch::new();
    let key = keygen(&dir, "-a 13 -f KSK a13.test");
    let statements =
        &(plugin(&format!("{key}; cache-entries 4096")) + &primary(&dir, "a13.test", "", ""));
    let server = Named { statements, ..Named::default() }.start(&dir);
    assert_server_stays_flat(&dir, &server, &format!("{}.pid", server.port));
    assert_validates(&dir, &server, &key, "missing.a13.test");
    assert!(reported(&final_log(&dir, server), "signed") >= QUERIES * rounds());
}
