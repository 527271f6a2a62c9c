#!/bin/bash
# Stock tools and servers, without and with the plug-ins.
#
#     run.sh BUILD_DIRECTORY [PART_OF_A_ROW'S_NAME]
#
# The two sides of a row take turns, and each keeps its best pass.
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C PATH=$PATH:/usr/sbin

build=$(realpath "$1")
filter=${2:-}
readonly NAMES=5000 QUERIES=10000 PASSES=${PASSES:-5}
readonly PROVIDER=OPENSSL_CONF=$build/prefix/share/keyrr/openssl.cnf
readonly PRELOAD=LD_PRELOAD=$build/prefix/lib/keyrr/gnutls-preload.so

scratch=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$scratch"' EXIT

fail() {
    cat log >&2
    echo "$1" >&2
    exit 1
}

free_port() {
    local port=$((31000 + $$ % 1000))
    while grep -q ":$(printf %04X $port) " /proc/net/tcp /proc/net/udp; do
        port=$((port + 1))
    done
    echo $port
}

is_wanted() {
    [[ $1 == *"$filter"* ]]
}

# A heading is printed with the first row below it.
heading() {
    pending_heading=$(printf '\n%-58s %10s %10s %7s' "$1" "$2" "$3" "$4")$'\n'
}

print_row() {
    printf '%s  %-56s %10s %10s %7s\n' "$pending_heading" "$1" "$2" "$3" "$4"
    pending_heading=
}

ratio() {
    awk "BEGIN { printf \"%.2f\", $1 / $2 }"
}

write_knot_conf() {
    cat <<END
server:
    rundir: $PWD
    listen: 127.0.0.1@$PORT
    udp-workers: 1
log:
  - target: stderr
    any: info
database:
    storage: $PWD
policy:
  - id: manual
    manual: on
    single-type-signing: on
mod-onlinesign:
  - id: own
    policy: manual
zone:
  - domain: bench.test
    file: $PWD/bench.test
    dnssec-policy: manual
    $1
END
}

# Enters a directory with the zone bench.test and its key, for BIND in $key and for Knot.
enter_zone() {
    local algorithm=$1
    mkdir -p "$scratch/$algorithm/out"
    cd "$scratch/$algorithm"
    if [ ! -e bench.test ]; then
        printf '%s\n' "\$ORIGIN bench.test." "\$TTL 3600" '@ SOA ns admin 1 3600 600 86400 300' \
            '@ NS ns' 'ns A 127.0.0.1' >bench.test
        seq -f 'host%.0f A 192.0.2.1' $NAMES >>bench.test
        dnssec-keygen -q -a "$algorithm" -f KSK bench.test >key
        write_knot_conf 'dnssec-signing: on' >offline.conf
        write_knot_conf 'module: mod-onlinesign/own' >online.conf
        keymgr -c offline.conf bench.test import-bind "$(<key).private" >id
        keymgr -c offline.conf bench.test set "$(head -n 1 id)" ksk=yes zsk=yes >log
        env "$PROVIDER" dnssec-signzone -q -P -S -z -f signed bench.test >log
    fi
    key=$(<key)
}

# The CPU time of a command, in user and kernel mode together.
cpu_milliseconds() {
    local TIMEFORMAT='%3U %3S' user kernel
    { time "$@" >log 2>&1; } 2>spent || fail "$* failed"
    read -r user kernel <spent
    echo $((10#${user/./} + 10#${kernel/./}))
}

# The last command's report must count 10000 signatures or more.
require_keyrr() {
    grep -Eq 'keyrr .* [0-9]{5,} (signed|verified)' log || fail "$1: keyrr was not used"
}

# tool_row ALGORITHM ENVIRONMENT TOOL ARGUMENT...; the word KEY stands for the key's files.
tool_row() {
    local algorithm=$1 environment=$2 row="$3, algorithm $1"
    shift 2
    is_wanted "$row" || return 0
    enter_zone "$algorithm"
    local command=("${@/#KEY/$key}") stock=999999 ours=999999 pass spent
    for ((pass = 0; pass < PASSES; pass++)); do
        # A slow stock tool is not worth more than two passes.
        if ((pass < 2 || stock < 2000)); then
            spent=$(cpu_milliseconds env "${command[@]}")
            stock=$((spent < stock ? spent : stock))
        fi
        spent=$(cpu_milliseconds env KEYRR_REPORT=3600 "$environment" "${command[@]}")
        ours=$((spent < ours ? spent : ours))
        require_keyrr "$row"
    done
    print_row "$row" "$ours" "$stock" "$(ratio "$stock" "$ours")"
}

# measure_server WORDS_WHEN_READY COMMAND... sets $rate_repeated and $rate_missing.
measure_server() {
    local ready=$1 tries pass rate
    shift
    : >log
    "$@" >log 2>&1 &
    server=$!
    for ((tries = 0; tries < 400; tries++)); do
        grep -q "$ready" log && break
        sleep 0.05
    done
    grep -q "$ready" log || fail "$* did not start"
    rate_repeated=0 rate_missing=0
    for ((pass = 0; pass < 3; pass++)); do
        rate=$("$build/tests/queries" "$PORT" $server $QUERIES at host1.bench.test)
        rate_repeated=$((rate > rate_repeated ? rate : rate_repeated))
        rate=$("$build/tests/queries" "$PORT" $server $QUERIES below "p$pass.bench.test")
        rate_missing=$((rate > rate_missing ? rate : rate_missing))
    done
    kill $server
    wait $server
    server=
}

write_named_conf() {
    cat <<END
options {
    directory "$PWD"; pid-file none; session-keyfile none; notify no;
    listen-on port $PORT { 127.0.0.1; }; listen-on-v6 { none; };
    recursion no; dnssec-validation no; minimal-responses yes;
};
controls { };
plugin query "$build/prefix/lib/keyrr/named.so" { "$key"; };
zone "bench.test" { type primary; file "bench.test"; };
END
}

server_rows() {
    local algorithm=$1 title="online signing, algorithm $1"
    is_wanted "$title" || return 0
    enter_zone "$algorithm"
    measure_server 'loaded, serial' knotd -c online.conf
    print_row "$title: stock knotd" "$rate_repeated" "$rate_missing" ''
    measure_server 'loaded, serial' env KEYRR_REPORT=3600 "$PRELOAD" knotd -c online.conf
    require_keyrr "$title"
    print_row "$title: knotd on keyrr" "$rate_repeated" "$rate_missing" ''
    write_named_conf >named.conf
    measure_server ' running$' named -g -4 -n 1 -c named.conf
    require_keyrr "$title"
    print_row "$title: named with our plug-in" "$rate_repeated" "$rate_missing" ''
}

PORT=$(free_port)
echo "Against $(openssl version | cut -d ' ' -f 1,2), $(named -v | cut -d - -f 1) and $(knotd -V)"

heading "A zone of $NAMES names, in milliseconds of CPU" keyrr stock ratio
for algorithm in 13 14 15 16; do
    # With -P, dnssec-signzone does not verify what it has signed.
    tool_row $algorithm "$PROVIDER" dnssec-signzone -q -P -S -z -n 1 -f out/bind bench.test
    tool_row $algorithm "$PROVIDER" ldns-signzone -f out/ldns bench.test KEY
    tool_row $algorithm "$PROVIDER" dnssec-verify -q -z -o bench.test signed
    tool_row $algorithm "$PROVIDER" ldns-verify-zone signed
    tool_row $algorithm "$PRELOAD" kzonesign -c offline.conf -o out bench.test
done

heading "Queries for each second of the server's CPU" 'one name' 'missing' ''
for algorithm in 13 14 15; do
    server_rows $algorithm
done
