#!/bin/sh
# Has lintian check the Debian packages, unpacks them, and uses what is in them. `make test-deb`
# runs it.
#
#     deb.sh VERSION
set -eu
. packaging/checks/common.sh
version=$1
command -v lintian >/dev/null || fail "install lintian"

set --
sed -n 's/^Package: //p' packaging/debian/control >"$work/packages"
while read -r package; do
    file=build/${package}_${version}_$(dpkg --print-architecture).deb
    [ -e "$file" ] || fail "$package was not built"
    dpkg-deb --extract "$file" "$work/root"
    set -- "$@" "$file"
done <"$work/packages"
lintian --allow-root --fail-on error "$@"

use_installation "$work/root/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)" "$work/root"
"$work/root/usr/bin/keyrr" --version
for file in lib/systemd/system/keyrr-relay.service usr/lib/keyrr/named.so usr/lib/keyrr/gnutls-preload.so; do
    [ -e "$work/root/$file" ] || fail "no package has /$file"
done
grep -q '"/usr/lib/keyrr/openssl-provider.so"' "$work/root/usr/share/keyrr/openssl.cnf" ||
    fail "openssl.cnf does not name the installed provider"
sed "s|/usr/lib/keyrr/|$work/root&|" "$work/root/usr/share/keyrr/openssl.cnf" >"$work/openssl.cnf"
OPENSSL_CONF=$work/openssl.cnf openssl list -providers | grep -q 'name: keyrr' ||
    fail "OpenSSL does not load the packaged provider"
echo "ok the Debian packages"
