//! The systemd unit, as systemd reads it. No service is started.

use crate::harness::{Scratch, built};

#[test]
fn the_unit_is_valid_and_hardened() {
    let dir = Scratch::new();
    let template = include_str!("../../../packaging/keyrr-relay.service.in");
    dir.write("keyrr-relay.service", template.replace("@BINDIR@", &built("bin")));
    assert_eq!(dir.run("systemd-analyze verify --man=no ./keyrr-relay.service"), "");
    // It fails above an exposure of 2.0, on a scale that ends at 10.
    dir.run("systemd-analyze security --offline=true --threshold=20 ./keyrr-relay.service");
}
