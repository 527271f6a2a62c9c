# shellcheck shell=sh
# What the checks of this folder share. They run at the top of the checkout.
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
    echo "$0: $*" >&2
    exit 1
}

# Builds and runs the README's program against the installation whose libraries are in LIBDIR, as a
# user would. SYSROOT is the DESTDIR of a staged one.
#
#     use_installation LIBDIR [SYSROOT]
use_installation() (
    export PKG_CONFIG_LIBDIR="$1/pkgconfig" PKG_CONFIG_SYSROOT_DIR="${2:-}"
    hello=$checkout/c-examples/hello.c
    # shellcheck disable=SC2046
    {
        cc -Wall -Wextra -Werror "$hello" $(pkg-config --cflags --libs keyrr) -Wl,-rpath,"$1" -o "$work/shared"
        cc -static "$hello" $(pkg-config --static --cflags --libs keyrr) -o "$work/static" 2>"$work/log" ||
            fail "-static does not link: $(cat "$work/log")"
    }
    "$work/shared"
    "$work/static"
)

# Points Cargo at a new target folder. To save time, it starts with the dependencies that the
# checkout has built for PROFILE, which is release or debug. keyrr itself is built anew.
#
#     borrow_dependencies PROFILE
borrow_dependencies() {
    built=${CARGO_TARGET_DIR:-target}/$1
    export CARGO_TARGET_DIR="$work/target"
    mkdir "$CARGO_TARGET_DIR"
    [ -d "$built" ] || return 0
    mkdir "$CARGO_TARGET_DIR/$1"
    cp -a "$built/.fingerprint" "$built/build" "$built/deps" "$CARGO_TARGET_DIR/$1"
    rm -rf "$CARGO_TARGET_DIR/$1"/.fingerprint/keyrr-*
}
