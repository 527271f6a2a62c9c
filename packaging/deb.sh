#!/bin/sh
# Writes build/keyrr_VERSION_ARCH.deb, with the library, its header and the tool. `make deb` runs it.
set -eu
umask 022
version=$1
architecture=$(dpkg --print-architecture)
libdir=/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
work=$PWD/build/deb
root=$work/debian/keyrr

rm -rf "$work"
"${MAKE:-make}" install DESTDIR="$root" PREFIX=/usr LIBDIR="$libdir"
strip --strip-unneeded "$root/usr/bin/keyrr" "$root$libdir/libkeyrr.so.$version"
gzip -9n "$root"/usr/share/man/man?/*
mkdir -p "$root/DEBIAN" "$root/usr/share/doc/keyrr"
cp README.md docs/*.md "$root/usr/share/doc/keyrr"
cat LICENSE-MIT LICENSE-APACHE >"$root/usr/share/doc/keyrr/copyright"
echo "libkeyrr ${version%%.*} keyrr (>= $version)" >"$root/DEBIAN/shlibs"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"

printf 'Source: keyrr\n\nPackage: keyrr\nArchitecture: any\n' >"$work/debian/control"
depends=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/keyrr" "$root$libdir/libkeyrr.so.$version")
cat >"$root/DEBIAN/control" <<END
Package: keyrr
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-The keyrr project}${DEBEMAIL:+ <$DEBEMAIL>}
Section: libs
Priority: optional
Depends: ${depends#shlibs:Depends=}
Suggests: libgssapi-krb5-2
Description: key layer of a DNS server
 A C library and a tool for key records, signatures, TSIG, SIG(0) and TKEY.
END
dpkg-deb --root-owner-group --build "$root" "build/keyrr_${version}_$architecture.deb"
