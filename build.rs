//! Generates the C header into `OUT_DIR`, says whether the compiler can build the AVX-512 kernels,
//! and sets the link flags.

use std::{env, fs, path::PathBuf, process::Command};

/// Rust 1.89 is the first with the AVX-512 intrinsics.
const FIRST_MINOR_WITH_AVX512: u32 = 89;

/// Functions of aws-lc that keyrr never runs, but that sit behind a branch in one that it does run,
/// so that the linker cannot drop them. Each becomes another name for a small function of the same
/// type and purpose. ffi-tests/abi/check.sh fails if their real callers are ever linked in.
const ALIASES: [Alias; 3] = [
    // The random generator sets its AES key through a function that can also set up GCM. These
    // three share one section with 680 KB of AES-GCM.
    Alias { unreached: "gcm_init_avx512", stand_in: "gcm_init_avx" },
    Alias { unreached: "gcm_gmult_avx512", stand_in: "gcm_gmult_avx" },
    Alias { unreached: "gcm_ghash_avx512", stand_in: "gcm_ghash_avx" },
];

/// aws-lc frees memory with jemalloc's `sdallocx` if any library of the process has one. named loads
/// jemalloc but keeps the C library's `malloc`, so that would crash it. This renames the weak
/// reference to one that nothing defines.
const WITHOUT_SDALLOCX: &str = "--wrap=sdallocx";

struct Alias {
    unreached: &'static str,
    stand_in: &'static str,
}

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

    // The Makefile passes LDFLAGS here, one argument on each line.
    println!("cargo::rerun-if-env-changed=KEYRR_LINK_ARGS");
    for argument in env::var("KEYRR_LINK_ARGS").unwrap_or_default().lines() {
        link_library_and_tool_with(argument);
    }

    let is_elf =
        var("CARGO_CFG_TARGET_FAMILY") == "unix" && var("CARGO_CFG_TARGET_VENDOR") != "apple";
    if is_elf {
        set_elf_link_flags();
    }
}

fn link_library_and_tool_with(argument: &str) {
    println!("cargo::rustc-link-arg-cdylib={argument}");
    println!("cargo::rustc-link-arg-bins={argument}");
}

fn set_elf_link_flags() {
    let major = var("CARGO_PKG_VERSION_MAJOR");
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libkeyrr.so.{major}");
    // aws-lc has thread-exit destructors, whose code must stay mapped after dlclose.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");

    // Cargo hands a cdylib's link arguments on to the cdylibs that depend on this crate, and those
    // may use more of aws-lc. So the aliases take a variable, which .cargo/config.toml sets.
    println!("cargo::rerun-if-env-changed=KEYRR_TRIM_AWS_LC");
    let may_trim = env::var("KEYRR_TRIM_AWS_LC").as_deref() == Ok("1");
    let mut flags = if may_trim { alias_flags() } else { Vec::new() };
    flags.push(WITHOUT_SDALLOCX.into());
    for flag in &flags {
        link_library_and_tool_with(&format!("-Wl,{flag}"));
    }
    let for_the_archive = PathBuf::from(var("OUT_DIR")).join("aliases");
    fs::write(for_the_archive, flags.join("\n")).expect("OUT_DIR is writable");
}

/// The linker's flags for those of `ALIASES` that this build of aws-lc has.
fn alias_flags() -> Vec<String> {
    if aws_lc_metadata("LINK_KIND") != "static" {
        return Vec::new();
    }
    let archive = fs::read(aws_lc_metadata("LIBCRYPTO_PATH")).expect("aws-lc's archive is there");
    let archive = String::from_utf8_lossy(&archive);
    let has = |symbol: &str| archive.contains(&format!("\0{symbol}\0"));

    let prefix = aws_lc_symbol_prefix();
    let mut flags = Vec::new();
    for alias in ALIASES {
        let unreached = format!("{prefix}{}", alias.unreached);
        let stand_in = format!("{prefix}{}", alias.stand_in);
        if has(&unreached) && has(&stand_in) {
            flags.push(format!("--undefined={stand_in}"));
            flags.push(format!("--defsym={unreached}={stand_in}"));
        }
    }
    flags
}

/// aws-lc-sys puts its version before every symbol, and before the name of its library.
fn aws_lc_symbol_prefix() -> String {
    let library = aws_lc_metadata("LIBCRYPTO");
    library.strip_suffix("crypto").expect("the library is PREFIXcrypto").into()
}

/// What the build script of aws-lc-sys reports, as DEP_AWS_LC_<its version>_<name>.
fn aws_lc_metadata(name: &str) -> String {
    let suffix = format!("_{name}");
    let mut keys = env::vars_os().filter_map(|(key, _)| key.into_string().ok());
    let key = keys.find(|key| key.starts_with("DEP_AWS_LC_") && key.ends_with(&suffix));
    var(&key.unwrap_or_else(|| panic!("aws-lc-sys reports its {name}")))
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
