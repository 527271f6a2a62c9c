#!/bin/sh
# Builds keyrr with Rust 1.85 for this machine, aarch64, musl and FreeBSD, and runs the C tests
# wherever it can. A warning is a failure. `make test-portability` runs it, on Debian 12 for x86-64.
#
#     portability.sh [oldest-rust | aarch64 | musl | freebsd]...
set -eu
. packaging/checks/common.sh
top=${PORTABILITY_FOLDER:-$checkout/build/portability}
tools=$top/toolchains/bin

# Runs make with the old Rust, in a tree of links to this checkout that has a build/ of its own.
make_here() {
    tree=$top/$check
    mkdir -p "$tree"
    for entry in "$checkout"/* "$checkout/.cargo"; do
        case ${entry##*/} in
        build | target) ;;
        *) ln -sfn "$entry" "$tree" ;;
        esac
    done
    "$MAKE" -s -C "$tree" CARGO="$tools/cargo" RUSTC="$tools/rustc" CARGO_TARGET_DIR="$top/target" "$@"
}

check_oldest_rust() {
    make_here all test-c test-examples
}

# The largest fields would take hours under emulation.
check_aarch64() {
    KEYRR_TEST_FIELD_BITS=640 make_here CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu \
        CC=aarch64-linux-gnu-gcc TEST_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu" LINKAGES=shared \
        all build/tests/basics-static test-c
    qemu-aarch64 -L /usr/aarch64-linux-gnu "$tree/build/tests/basics-static"
}

check_musl() {
    make_here CARGO_BUILD_TARGET=x86_64-unknown-linux-musl CC=musl-gcc prefix="$work/musl" all test-c install
    # shellcheck disable=SC2046
    musl-gcc -static c-examples/hello.c $(PKG_CONFIG_LIBDIR=$work/musl/lib/pkgconfig pkg-config --cflags --libs keyrr) \
        -o "$work/hello"
    "$work/hello"
    "$work/musl/bin/keyrr" --version
}

# Nothing here can run FreeBSD's programs.
check_freebsd() {
    make_here CARGO_BUILD_TARGET=x86_64-unknown-freebsd CC="$tools/freebsd-cc" LD=ld AR=ar OBJCOPY=objcopy all
}

[ $# -gt 0 ] || set -- oldest-rust aarch64 musl freebsd
for check; do
    case $check in
    oldest-rust | aarch64 | musl | freebsd) ;;
    *) fail "$check is none of oldest-rust, aarch64, musl and freebsd" ;;
    esac
done

sh packaging/checks/toolchains.sh "$top/toolchains"
export RUSTFLAGS="-D warnings"
for check; do
    "check_$(echo "$check" | tr - _)"
    echo "ok $check"
done
