#!/bin/sh
# Checks the header and both libraries against each other and against every release. The names of
# the header's functions are on standard input. `make test-abi` runs it.
set -eu
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
sort >"$work/header"
flags="-Wall -Wextra -Werror -pedantic -Iinclude"
private=$(cat build/lib/private-libs)

fail() {
    echo "ABI check: $*" >&2
    exit 1
}

for library in "-D build/lib/libkeyrr.so" build/lib/libkeyrr.a; do
    # shellcheck disable=SC2086
    nm -g --defined-only $library | awk 'NF == 3 { print $3 }' | sort | diff "$work/header" - ||
        fail "$library does not export exactly the header's functions"
done
readelf -d build/lib/libkeyrr.so | grep -q 'soname: \[libkeyrr\.so\.1\]' || fail "the soname has changed"
readelf -d build/lib/libkeyrr.so | grep -q NODELETE || fail "dlclose would unmap the library"

while read -r function; do
    grep -q "$function(" ffi-tests/misuse*.c || fail "$function has no test in ffi-tests/misuse*.c"
done <"$work/header"

sh ffi-tests/abi/declarations.sh >"$work/declarations"
for release in ffi-tests/abi/release-*.txt; do
    comm -23 "$release" "$work/declarations" | grep . && fail "these of $release are gone or changed"
done

# shellcheck disable=SC2086
{
    $CC -std=c99 $flags -fsyntax-only c-examples/hello.c
    if command -v "${CXX:-c++}" >/dev/null; then
        "${CXX:-c++}" -x c++ -std=c++11 $flags c-examples/hello.c -x none build/lib/libkeyrr.a $private -o "$work/hello"
    else
        echo "ABI check: there is no C++ compiler, so the header was not compiled as C++"
    fi

    # The linker warns of dlopen and of name look-ups, which only GSS-TSIG would reach.
    $CC $flags -static c-examples/hello.c build/lib/libkeyrr.a $private -o "$work/hello" 2>"$work/log" ||
        fail "-static does not link: $(cat "$work/log")"
    "$work/hello" >/dev/null

    MAKEFLAGS='' $RUSTC --edition 2024 -D warnings --crate-type staticlib ffi-tests/abi/neighbour.rs -o "$work/other.a"
    for archives in "build/lib/libkeyrr.a $work/other.a" "$work/other.a build/lib/libkeyrr.a"; do
        $CC $flags ffi-tests/abi/neighbour.c $archives $private -o "$work/both"
        "$work/both" || fail "keyrr and another Rust archive do not work side by side"
    done
}
echo "ok the ABI: $(wc -l <"$work/header") functions"
