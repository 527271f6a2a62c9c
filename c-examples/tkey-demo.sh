#!/bin/sh
# Runs tkey-client against tkey-server on loopback. Algorithm 4 keys authenticate both by SIG(0).
#
#     sh tkey-demo.sh BUILD_DIRECTORY
set -eu
build=$1
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT

client_key=$work/$("$build/bin/keyrr" keygen -K "$work" -T KEY --curve K-283 client.example.test)
server_key=$work/$("$build/bin/keyrr" keygen -K "$work" -T KEY --curve P-256 ns.example.test)

: >"$work/log"
"$build/examples/tkey-server" -p 0 -d example.test -i "$server_key" -t "$client_key" 2>"$work/log" &
server=$!
for _ in $(seq 100); do
    port=$(sed -n 's/^listening on .* port //p' "$work/log")
    [ -z "$port" ] || break
    sleep 0.1
done

echo
"$build/examples/tkey-client" -p "$port" -i "$client_key" -t "$server_key"
kill "$server"
wait "$server"
server=
printf "\nThe server's log:\n"
cat "$work/log"
