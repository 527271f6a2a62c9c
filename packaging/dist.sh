#!/bin/sh
# Writes build/NAME.tar.gz, whose octets depend only on the files' names and contents and on the time
# of the last commit. An unpacked tarball makes the same one again. `make dist` runs it.
#
#     dist.sh NAME
set -eu
export LC_ALL=C
name=$1
mkdir -p build

if [ -e .git ]; then
    git -c core.quotePath=false ls-files | sort >build/dist-files
    time=$(git log -1 --format=%ct)
else
    find . \( -path ./build -o -name target -o -name corpus -o -name artifacts \) -prune -o \
        ! -type d -print | sed 's|^\./||' | sort >build/dist-files
    time=$(date -r Cargo.toml +%s)
fi

"${TAR:-tar}" --create --file "build/$name.tar" --format=gnu --transform "s|^|$name/|S" \
    --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX --mtime="@${SOURCE_DATE_EPOCH:-$time}" \
    --hard-dereference --verbatim-files-from --files-from build/dist-files
gzip -9nf "build/$name.tar"
