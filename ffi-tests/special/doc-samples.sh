#!/bin/sh
# Checks that the C programs in the manual are the ones that `make` compiles.
set -eu

# The first block of C in PAGE is FILE.
shows() {
    if ! awk '/^```/ && inside { exit } inside { print } /^```c$/ { inside = 1 }' "$1" | diff - "$2"; then
        echo "the program in $1 is not $2" >&2
        exit 1
    fi
}

shows README.md c-examples/hello.c
shows docs/embedding.md c-examples/embedding.c
echo "ok the programs in the manual"
