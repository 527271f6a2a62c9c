#!/bin/sh
# Installs those of the given Debian packages that are missing, and starts no service.
#
#     apt-install.sh PACKAGE...
set -eu

missing=
for package; do
    if ! dpkg-query --show --showformat='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed'; then
        missing="$missing $package"
    fi
done
[ -n "$missing" ] || exit 0

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# The tests start their own servers on loopback, so no package may start one.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
    printf '#!/bin/sh\nexit 101\n' | as_root tee $policy >/dev/null
    trap 'as_root rm -f $policy' EXIT
    as_root chmod 755 $policy
fi

echo "installing$missing"
# A source of other packages may be out of reach. If one of ours is, the next command fails.
as_root apt-get update -qq || true
# shellcheck disable=SC2086
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 $missing >/dev/null
