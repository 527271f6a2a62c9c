#!/bin/sh
# Runs two clients against tkey-server on loopback. Algorithm 4 keys authenticate the first by SIG(0).
# The second has a TSIG key that leaks, and is revoked.
#
#     sh tkey-demo.sh BUILD_DIRECTORY
set -eu
build=$1
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT

# Waits up to 30 seconds for these words in the server's log.
await() {
    for _ in $(seq 300); do
        if grep -q "$1" "$work/log"; then return; fi
        sleep 0.1
    done
    cat "$work/log"
    exit 1
}

new_secret() {
    "$build/bin/keyrr" keygen -a hmac-sha256 laptop.example.test >"$work/laptop.conf"
}

# Gets a key under the one in a file.
negotiate_under() {
    "$build/bin/keyrr" tkey -s 127.0.0.1 -p "$port" -k "$work/$1"
}

client_key=$work/$("$build/bin/keyrr" keygen -K "$work" -T KEY --curve K-283 client.example.test)
server_key=$work/$("$build/bin/keyrr" keygen -K "$work" -T KEY --curve P-256 ns.example.test)
new_secret

: >"$work/log"
"$build/examples/tkey-server" -p 0 -d example.test -i "$server_key" -t "$client_key" \
    -k "$work/laptop.conf" 2>"$work/log" &
server=$!
await '^listening'
port=$(sed -n 's/^listening on .* port //p' "$work/log")

echo
"$build/examples/tkey-client" -p "$port" -i "$client_key" -t "$server_key"

echo
negotiate_under laptop.conf >"$work/stolen.conf"
negotiate_under stolen.conf >"$work/renewed.conf"
echo "-> a thief with the laptop's secret got a key, and another under that one"
new_secret
kill -HUP "$server"
await '^reloaded'
echo "-> the operator changed the secret, and the server reloaded it"
if negotiate_under renewed.conf >/dev/null 2>"$work/refusal"; then
    echo "the thief's key still works" >&2
    exit 1
fi
echo "-> the thief's keys are revoked; now $(cat "$work/refusal")"

kill "$server"
wait "$server"
server=
printf "\nThe server's log:\n"
cat "$work/log"
