#!/bin/sh
# Checks the header and both libraries against each other and against every release. The names of
# the header's functions are on standard input. `make test-abi` runs it.
set -eu
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sort >"$work/header"
shared=build/lib/libkeyrr.so
archive=build/lib/libkeyrr.a

fail() {
    echo "ABI check: $*" >&2
    exit 1
}

# Builds $work/program with COMPILER from the other arguments.
build() {
    compiler=$1
    shift
    # shellcheck disable=SC2046
    $compiler -Wall -Wextra -Werror -pedantic -Iinclude "$@" $(cat build/lib/private-libs) -o "$work/program"
}

# The arguments are those of nm.
exports_only_the_header() {
    nm -g --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort >"$work/exports"
    diff "$work/header" "$work/exports" || fail "nm $* does not list exactly the header's functions"
}

shared_library_is_sound() {
    exports_only_the_header -D $shared
    readelf -d $shared >"$work/dynamic"
    grep -q 'soname: \[libkeyrr\.so\.1\]' "$work/dynamic" || fail "the soname has changed"
    grep -q NODELETE "$work/dynamic" || fail "dlclose would unmap the library"
}

# build.rs gives some functions of aws-lc a stand-in. That is sound only while these are not linked.
aliased_functions_are_unreached() {
    if nm "$1" | grep -E '_(CRYPTO_gcm128_(aad|encrypt|decrypt|setiv)|RSA_generate_key_fips)'; then
        fail "$1 calls a part of aws-lc that build.rs leaves out"
    fi
}

every_function_has_a_misuse_test() {
    while read -r function; do
        grep -q "$function(" ffi-tests/misuse*.c || fail "$function has no test in ffi-tests/misuse*.c"
    done <"$work/header"
}

every_release_is_kept() {
    sh ffi-tests/abi/declarations.sh >"$work/declarations"
    for release in ffi-tests/abi/release-*.txt; do
        if comm -23 "$release" "$work/declarations" | grep .; then
            fail "these of $release are gone or changed"
        fi
    done
}

header_suits_c99_and_cpp() {
    build "$CC" -std=c99 c-examples/hello.c $archive
    if command -v "${CXX:-c++}" >/dev/null; then
        build "${CXX:-c++}" -x c++ -std=c++11 c-examples/hello.c -x none $archive
    else
        echo "skipped the header as C++: there is no C++ compiler"
    fi
}

# The linker warns of dlopen and of name look-ups, which only GSS-TSIG would reach.
links_fully_static() {
    build "$CC" -static c-examples/hello.c $archive 2>"$work/log" || fail "-static does not link: $(cat "$work/log")"
    "$work/program" >/dev/null
}

works_beside_another_rust_archive() {
    MAKEFLAGS='' $RUSTC --edition 2024 -D warnings --crate-type staticlib ffi-tests/abi/neighbour.rs -o "$work/other.a"
    build "$CC" ffi-tests/abi/neighbour.c $archive "$work/other.a"
    "$work/program" || fail "keyrr does not work ahead of another Rust archive"
    build "$CC" ffi-tests/abi/neighbour.c "$work/other.a" $archive
    "$work/program" || fail "keyrr does not work behind another Rust archive"
}

exports_only_the_header $archive
if [ -z "${STATIC_ONLY:-}" ]; then
    shared_library_is_sound
    aliased_functions_are_unreached $shared
fi
aliased_functions_are_unreached build/bin/keyrr
every_function_has_a_misuse_test
every_release_is_kept
header_suits_c99_and_cpp
links_fully_static
works_beside_another_rust_archive
echo "ok the ABI: $(wc -l <"$work/header") functions"
