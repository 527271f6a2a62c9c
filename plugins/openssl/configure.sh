#!/bin/sh
# Prints the openssl.cnf for a provider at the path MODULE, on top of the system's own file.
#
#     configure.sh MODULE [SYSTEM_CONF]
set -eu

fail() {
    echo "$1" >&2
    exit 1
}

command -v openssl >/dev/null || fail "install openssl, whose tool reads the system's settings"
module=$1
system_conf=${2:-$(openssl version -d | sed -n 's/^OPENSSLDIR: "\(.*\)"$/\1/p')/openssl.cnf}
case $system_conf in
/*) ;;
*) system_conf=$PWD/$system_conf ;;
esac
[ -z "${2:-}" ] || [ -r "$system_conf" ] || fail "$system_conf cannot be read"
export OPENSSL_CONF="$system_conf"

# keyrr's file loads the default provider. A system that has turned it off, as for FIPS, stays so.
openssl list -providers | grep -qx ' *default' ||
    fail "$system_conf does not load OpenSSL's default provider, which keyrr needs"

# OpenSSL takes its modules from the one section that openssl_conf names, so ours must go there. Any
# included file may set that name, so OpenSSL's own parser is made to print it.
section=$(
    openssl asn1parse -genconf /dev/stdin <<END | sed -n 's/.*UTF8STRING *://p'
openssl_conf = openssl_init
.include "$system_conf"
[default]
asn1 = UTF8:\${openssl_conf}
END
)
[ -n "$section" ] || fail "$system_conf cannot be parsed"

literal() {
    printf '%s\n' "$1" | sed 's/[&|\\]/\\&/g'
}

sed -e "s|@MODULE@|$(literal "$module")|" -e "s|@SYSTEM_CONF@|$(literal "$system_conf")|" \
    -e "s|@INIT_SECTION@|$(literal "$section")|" "$(dirname "$0")/openssl.cnf.in"
