#!/bin/sh
# Prints the licence notices of the crates in Cargo.lock that are compiled into keyrr, on any of the
# supported targets. `make notices` runs it.
set -eu
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# "crates" gets NAME VERSION LICENCE on each line, and "folders" gets NAME VERSION FOLDER.
for target in x86_64-unknown-linux-gnu aarch64-unknown-linux-gnu x86_64-unknown-linux-musl x86_64-unknown-freebsd; do
    "${CARGO:-cargo}" tree --quiet --locked --target $target --edges normal,no-proc-macro \
        --no-dedupe --prefix none --format '{p} {l}' >"$work/tree"
    sed -e 1d -e 's/ v/ /' "$work/tree" >>"$work/crates"

    "${CARGO:-cargo}" metadata --quiet --locked --filter-platform $target --format-version 1 >"$work/metadata"
    grep -oE '"name":"[^"]*","version":"[^"]*"|"manifest_path":"[^"]*"' "$work/metadata" | awk -F '"' '
        $2 == "name" { crate = $4 " " $8 }
        $2 == "manifest_path" { sub(/\/Cargo.toml$/, "", $4); print crate, $4 }' >>"$work/folders"
done

# Whether a licence such as "MIT OR Apache-2.0" lets us take MIT alone.
offers_mit() {
    case $1 in
    *AND*) false ;;
    *MIT*) true ;;
    *) false ;;
    esac
}

# The files that a binary has to carry, for the crate in FOLDER with LICENCE.
notice_files() {
    if offers_mit "$2" && [ -e "$1/LICENSE-MIT" ]; then
        find "$1" -maxdepth 1 -type f \( -name LICENSE-MIT -o -iname 'NOTICE*' \)
    else
        find "$1" -maxdepth 1 -type f \( -iname 'LICEN[CS]E*' -o -iname 'COPYING*' -o -iname 'NOTICE*' \)
    fi | sort
}

heading() {
    printf '\n%s\n%s\n\n' "$1" "$(echo "$1" | sed 's/./=/g')"
}

cat <<END
The keyrr library, the tool and the plug-ins contain the software below. Where its authors offer a
choice of licences, keyrr takes the MIT licence. \`make notices\` writes this file from Cargo.lock.
END

heading "The Rust standard library (MIT OR Apache-2.0)"
echo "Copyright (c) The Rust Project Contributors. The compiler that built keyrr lists the holders for"
echo "its version in share/doc/rust/COPYRIGHT-library.html."
echo
sed -n '/^Permission is hereby granted/,$p' LICENSE-MIT

sort -u "$work/crates" >"$work/sorted"
while read -r name version licence; do
    folder=$(grep -m 1 "^$name $version " "$work/folders" | cut -d ' ' -f 3-)
    notice_files "$folder" "$licence" >"$work/files"
    if [ ! -s "$work/files" ]; then
        echo "notices: $name $version comes with no licence file" >&2
        exit 1
    fi
    heading "$name $version ($licence)"
    while read -r file; do
        awk '{ sub(/[ \t\r]+$/, ""); print }' "$file"
    done <"$work/files"
done <"$work/sorted"
