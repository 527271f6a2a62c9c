//! Generates the C header into `OUT_DIR`, says whether the compiler can build the AVX-512 kernels,
//! and sets the shared library's link flags.

use std::{env, path::PathBuf, process::Command};

/// Rust 1.89 is the first with the AVX-512 intrinsics.
const FIRST_MINOR_WITH_AVX512: u32 = 89;

fn var(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    write_header();
    println!("cargo::rustc-env=AWS_LC_SYMBOL_PREFIX={}", aws_lc_symbol_prefix());

    println!("cargo::rustc-check-cfg=cfg(has_avx512_kernels)");
    if var("CARGO_CFG_TARGET_ARCH") == "x86_64" && rustc_minor() >= FIRST_MINOR_WITH_AVX512 {
        println!("cargo::rustc-cfg=has_avx512_kernels");
    }

    if var("CARGO_CFG_TARGET_FAMILY") == "unix" && var("CARGO_CFG_TARGET_VENDOR") != "apple" {
        let major = var("CARGO_PKG_VERSION_MAJOR");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libkeyrr.so.{major}");
        // aws-lc has thread-exit destructors, whose code must stay mapped after dlclose.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
}

/// aws-lc-sys puts its version before every symbol, and before the name of its library.
fn aws_lc_symbol_prefix() -> String {
    let is_its_name = |key: &str| key.starts_with("DEP_AWS_LC_") && key.ends_with("_LIBCRYPTO");
    let key = env::vars_os().map(|(key, _)| key).find(|key| key.to_str().is_some_and(is_its_name));
    let library = var(&key.expect("aws-lc-sys names its library").to_string_lossy());
    library.strip_suffix("crypto").expect("the library is PREFIXcrypto").into()
}

/// The 85 of "rustc 1.85.0".
fn rustc_minor() -> u32 {
    let output = Command::new(var("RUSTC")).arg("--version").output().expect("rustc runs");
    let version = String::from_utf8_lossy(&output.stdout);
    let minor = version.split('.').nth(1).and_then(|minor| minor.parse().ok());
    minor.expect("rustc prints its version")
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
