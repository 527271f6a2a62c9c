#!/bin/sh
# Unpacks the crate of `cargo package` outside this checkout, and runs its tests there.
# `make test-crate` runs it.
#
#     crate.sh VERSION
set -eu
. packaging/checks/common.sh
crate=keyrr-$1

borrow_dependencies debug
"$CARGO" package --locked --allow-dirty --no-verify
tar -xzf "$CARGO_TARGET_DIR/package/$crate.crate" -C "$work"
cd "$work/$crate"
MAKEFLAGS='' "$CARGO" test --locked
echo "ok the crate"
