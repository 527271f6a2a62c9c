#!/bin/sh
# Builds the tarball outside this checkout, installs it as users and packagers do, and builds a
# program against each installation. `make test-install` runs it.
#
#     install.sh VERSION
set -eu
. packaging/checks/common.sh
version=$1
tarball=build/keyrr-$version.tar.gz
source=$work/keyrr-$version

make_in() {
    folder=$1
    shift
    "$MAKE" -s --no-print-directory -C "$folder" "$@"
}

tarball_is_the_same_from_anywhere() {
    make_in "$source" dist
    cmp "$tarball" "$source/$tarball" || fail "the unpacked tarball makes another one"
    if [ -e .git ] && git diff --quiet HEAD; then
        (umask 077 && git clone -q "file://$checkout" "$work/clone")
        make_in "$work/clone" dist
        cmp "$tarball" "$work/clone/$tarball" || fail "a clone makes another tarball"
    else
        echo "skipped the tarball of a clone: this tree is not a commit"
    fi
}

# The flags are given to the build alone, and must still be in what a later run installs.
ldflags_reach_the_library_and_the_tool() {
    make_in "$source" LDFLAGS="-Wl,-rpath,'/from ldflags'"
    make_in "$source" install PREFIX="$work/upper" LIBDIR=lib64
    for binary in bin/keyrr lib64/libkeyrr.so; do
        readelf -d "$work/upper/$binary" | grep -q '\[/from ldflags\]' || fail "LDFLAGS did not reach $binary"
    done
    use_installation "$work/upper/lib64"
}

gnu_folders_are_honoured() {
    set -- DESTDIR="$work/gnu" prefix=/p exec_prefix=/e includedir=/i datarootdir=/d
    make_in "$source" install-strip "$@"
    for file in e/bin/keyrr e/lib/libkeyrr.so i/keyrr.h d/man/man1/keyrr.1 d/doc/keyrr/THIRD-PARTY-NOTICES; do
        [ -e "$work/gnu/$file" ] || fail "$file was not installed"
    done
    grep -q '^ExecStart=/e/bin/keyrr ' "$work/gnu/p/lib/systemd/system/keyrr-relay.service"
    use_installation "$work/gnu/e/lib" "$work/gnu"
    for section in 1 3; do
        man --warnings -M "$work/gnu/d/man" $section keyrr >/dev/null 2>"$work/log"
        [ ! -s "$work/log" ] || fail "keyrr($section): $(cat "$work/log")"
    done
    make_in "$source" uninstall "$@"
    [ -z "$(find "$work/gnu" ! -type d)" ] || fail "uninstall left $(find "$work/gnu" ! -type d)"
}

# CMake finds the installation at PREFIX, and both of its targets work.
use_with_cmake() {
    cat >"$work/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.16)
project(hello C)
find_package(keyrr 1.0 REQUIRED)
foreach(kind keyrr static)
  add_executable(\${kind} "$checkout/c-examples/hello.c")
  target_link_libraries(\${kind} keyrr::\${kind})
endforeach()
END
    rm -rf "$work/cmake"
    cmake -S "$work" -B "$work/cmake" -DCMAKE_PREFIX_PATH="$1" >/dev/null
    cmake --build "$work/cmake" >/dev/null
    "$work/cmake/keyrr"
    "$work/cmake/static"
}

staged_installation_works() {
    make_in "$source" install PREFIX=/opt/keyrr DESTDIR="$work/stage"
    use_installation "$work/stage/opt/keyrr/lib" "$work/stage"
    use_with_cmake "$work/stage/opt/keyrr"
}

static_only_installation_works() {
    make_in "$source" install prefix="$work/static-only" STATIC_ONLY=yes
    [ -z "$(find "$work/static-only" -name '*.so*')" ] || fail "STATIC_ONLY installed a shared library"
    use_installation "$work/static-only/lib"
    use_with_cmake "$work/static-only"
}

tar -xzf "$tarball" -C "$work"
borrow_dependencies release
export CARGO_NET_OFFLINE=true
tarball_is_the_same_from_anywhere
ldflags_reach_the_library_and_the_tool
gnu_folders_are_honoured
staged_installation_works
static_only_installation_works
echo "ok installing"
