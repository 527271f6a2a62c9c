//! The committed header is the one that the source generates.

#[test]
fn committed_header_is_current() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/keyrr.h"));
    let committed = include_str!("../include/keyrr.h");
    assert!(generated == committed, "include/keyrr.h is stale: run `make header`");
}
