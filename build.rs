//! Generates the C header into `OUT_DIR` and sets the shared library's link flags.

use std::{env, path::PathBuf};

fn var(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    write_header();

    if var("CARGO_CFG_TARGET_FAMILY") == "unix" && var("CARGO_CFG_TARGET_VENDOR") != "apple" {
        let major = var("CARGO_PKG_VERSION_MAJOR");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libkeyrr.so.{major}");
        // aws-lc has thread-exit destructors, whose code must stay mapped after dlclose.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}

fn write_header() {
    let mut config = cbindgen::Config::from_file("src/ffi/cbindgen.toml").expect("cbindgen.toml");
    let mut preamble = config.after_includes.take().unwrap_or_default();
    for part in ["_MAJOR", "_MINOR", "_PATCH", ""] {
        let value = var(&format!("CARGO_PKG_VERSION{part}"));
        preamble = preamble.replace(&format!("@VERSION{part}@"), &value);
    }
    config.after_includes = Some(preamble);
    cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/ffi/mod.rs")
        .generate()
        .expect("src/ffi parses")
        .write_to_file(PathBuf::from(var("OUT_DIR")).join("keyrr.h"));
}
