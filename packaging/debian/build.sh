#!/bin/sh
# Writes the packages of ./control as build/PACKAGE_VERSION_ARCH.deb. `make deb` runs it.
#
#     build.sh VERSION
set -eu
umask 022
export LC_ALL=C
version=$1
here=packaging/debian
work=$PWD/build/deb
multiarch=$(dpkg-architecture -qDEB_HOST_MULTIARCH)
maintainer="${DEBFULLNAME:-PLACEHOLDER Set DEBFULLNAME} <${DEBEMAIL:-set-debemail@placeholder.invalid}>"
if [ -z "${SOURCE_DATE_EPOCH:-}" ]; then
    SOURCE_DATE_EPOCH=$(git --git-dir=.git log -1 --format=%ct 2>/dev/null || date -r Cargo.toml +%s)
fi
export SOURCE_DATE_EPOCH

# dpkg's tools read these two.
write_source_files() {
    mkdir -p "$work/debian"
    awk -v maintainer="$maintainer" '/^Maintainer:/ { $0 = "Maintainer: " maintainer } { print }' \
        $here/control >"$work/debian/control"
    cat >"$work/debian/changelog" <<END
keyrr ($version) unstable; urgency=medium

  * Release $version.

 -- $maintainer  $(date -R -u -d "@$SOURCE_DATE_EPOCH")
END
}

# Starts PACKAGE with what `make` installs for the other arguments. Sets $package and $root.
stage() {
    package=$1
    root=$work/debian/$package
    shift
    mkdir -p "$root/DEBIAN" "$root/usr/share/doc/$package"
    "${MAKE:-make}" -s DESTDIR="$root" prefix=/usr exec_prefix=/usr bindir=bin includedir=include \
        datadir=share mandir=share/man libdir="lib/$multiarch" systemdsystemunitdir=/lib/systemd/system "$@"
}

add_documents() {
    doc=$root/usr/share/doc/$package
    cp "$work/debian/changelog" THIRD-PARTY-NOTICES "$doc"
    find "$root/usr/share" -type f \( -path "$doc/*" -o -path '*/man/*' \) -exec gzip -9n {} +
    cat $here/copyright LICENSE-MIT >"$doc/copyright"
}

# Strips the programs and shared objects, and notes the libraries that they need.
process_binaries() {
    find "$root" -type f \( -path '*/bin/*' -o -name '*.so' -o -name '*.so.*' \) >"$work/binaries"
    set --
    while read -r binary; do
        strip --strip-unneeded -R .comment -R .note "$binary"
        set -- "$@" "-e$binary"
    done <"$work/binaries"
    if [ $# -gt 0 ]; then
        (cd "$work" && dpkg-shlibdeps --warnings=0 "-Tdebian/$package.substvars" "$@")
    fi
}

finish() {
    add_documents
    process_binaries
    (cd "$root" && find . -path ./DEBIAN -prune -o -type f -printf '%P\0' | sort -z | xargs -0 md5sum) \
        >"$root/DEBIAN/md5sums"
    (cd "$work" && dpkg-gencontrol "-p$package" "-P$root" "-Tdebian/$package.substvars")
    dpkg-deb --root-owner-group --build "$root" build
}

# Each function, with the first release that has it.
symbols() {
    echo "libkeyrr.so.1 libkeyrr1 #MINVER#"
    echo "* Build-Depends-Package: libkeyrr-dev"
    nm -D --defined-only --format=just-symbols build/lib/libkeyrr.so | while read -r function; do
        first=$(grep -l "[ *]$function(" ffi-tests/abi/release-*.txt | sed 's/.*release-//; s/\.txt$//' | sort -V | head -n 1)
        echo " $function@Base ${first:-$version}"
    done
}

build_library() {
    stage libkeyrr1 install-library
    symbols >"$root/DEBIAN/symbols"
    echo "libkeyrr 1 libkeyrr1 (>= $version)" >"$root/DEBIAN/shlibs"
    echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
    finish
}

build_development() {
    stage libkeyrr-dev install-development
    finish
}

build_tool() {
    stage keyrr install-tool
    mkdir -p "$root/etc/keyrr"
    cp README.md CHANGELOG.md docs/*.md docs/speed.svg "$root/usr/share/doc/keyrr"
    for script in postinst prerm postrm; do
        install -m 755 "$here/keyrr.$script" "$root/DEBIAN/$script"
    done
    finish
}

# PLUGIN needs HEADER, from the package DEV. It goes to /usr/lib/keyrr on every architecture, so that
# a server's configuration can name it.
build_plugin() {
    plugin=$1 header=$2 dev=$3
    if ! echo "#include <$header>" | ${CC:-cc} -DHAVE_STDATOMIC_H=1 -E -x c - >/dev/null 2>&1; then
        echo "skipped the package keyrr-$plugin: install $dev" >&2
        return
    fi
    stage "keyrr-$plugin" install-plugins PLUGINS="$plugin" libdir=lib
    finish
}

rm -rf "$work"
rm -f build/*keyrr*_"$version"_*.deb
write_source_files
build_library
build_development
build_tool
build_plugin openssl-provider openssl/core_dispatch.h libssl-dev
build_plugin gnutls-preload gnutls/abstract.h libgnutls28-dev
echo "bind:Version=$(dpkg-query -W -f '${Version}' bind9-libs 2>/dev/null)" >"$work/debian/keyrr-named.substvars"
build_plugin named ns/hooks.h bind9-dev
