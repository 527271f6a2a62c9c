#!/bin/sh
# Installs from the tarball, from a git clone and from the Debian package, all outside this
# checkout, and builds a program against each as a user would. `make test-install` runs it.
set -eu
version=$1
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The dependencies are built once for all the copies.
export CARGO_TARGET_DIR="$work/target"

# The C code in a page of the docs.
sample() {
    # shellcheck disable=SC2016
    sed -n '/^```c$/,/^```$/{/^```/!p}' "$1"
}

sample README.md >"$work/hello.c"
diff "$work/hello.c" c-examples/hello.c

use() (
    export PKG_CONFIG_LIBDIR="$1/pkgconfig" PKG_CONFIG_SYSROOT_DIR="${2:-}"
    cd "$work"
    # shellcheck disable=SC2046
    {
        cc -Wall -Wextra -Werror hello.c $(pkg-config --cflags --libs keyrr) -o shared
        cc -static hello.c $(pkg-config --static --cflags --libs keyrr) -o static 2>/dev/null
    }
    LD_LIBRARY_PATH=$1 ./shared
    ./static
)

tar -xzf "build/keyrr-$version.tar.gz" -C "$work"
"$MAKE" -s -C "$work/keyrr-$version" install PREFIX="$work/tar" LIBDIR="$work/tar/lib64"
use "$work/tar/lib64"
sample docs/embedding.md | cc -Wall -Wextra -Werror -I"$work/tar/include" -fsyntax-only -x c -

git clone -q "file://$checkout" "$work/clone"
"$MAKE" -s -C "$work/clone" install PREFIX=/opt/keyrr DESTDIR="$work/stage"
use "$work/stage/opt/keyrr/lib" "$work/stage"

cat >"$work/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.16)
project(hello C)
find_package(keyrr 1.0 REQUIRED)
foreach(kind keyrr static)
  add_executable(\${kind} hello.c)
  target_link_libraries(\${kind} keyrr::\${kind})
endforeach()
END
cmake -S "$work" -B "$work/cmake" -DCMAKE_PREFIX_PATH="$work/stage/opt/keyrr" >/dev/null
cmake --build "$work/cmake" >/dev/null
"$work/cmake/keyrr"
"$work/cmake/static"

for section in 1 3; do
    man --warnings -M "$work/stage/opt/keyrr/share/man" "$section" keyrr 2>&1 >/dev/null | grep . && exit 1
done
"$MAKE" -s -C "$work/clone" uninstall PREFIX=/opt/keyrr DESTDIR="$work/stage"
find "$work/stage" ! -type d | grep . && exit 1

dpkg-deb --extract build/keyrr_"$version"_*.deb "$work/deb"
use "$work/deb/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)" "$work/deb"
"$work/deb/usr/bin/keyrr" --version

(cd "$work/clone" && cargo package --locked --quiet)
echo "ok installing"
