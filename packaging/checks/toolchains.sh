#!/bin/sh
# Fills FOLDER/bin with Debian 12's Rust 1.85, which can also build for aarch64, musl and FreeBSD,
# and with a C compiler for FreeBSD. It runs on x86-64, and skips the steps that it has done.
#
#     toolchains.sh FOLDER
set -eu
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/bin"
cd "$1"
top=$PWD
sysroot=$top/root/usr
rust=1.85

# Runs a function, unless it has succeeded before.
once() {
    stamp=$top/$(echo "$*" | tr ' ' -).done
    [ ! -e "$stamp" ] || return 0
    echo "toolchains: $*"
    "$@"
    touch "$stamp"
}

# Writes a shell script from standard input as bin/NAME.
program() {
    { echo '#!/bin/sh' && cat; } >"bin/$1"
    chmod +x "bin/$1"
}

# apt with package lists of its own, so that the system need not know of arm64.
apt_here() {
    command=$1
    shift
    "$command" -qq -o Dir::State::Lists="$top/lists" -o Dir::Cache="$top/cache" \
        -o APT::Architectures::=amd64 -o APT::Architectures::=arm64 \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

# The packages are unpacked and not installed, so that they replace no other Rust.
unpack_rust() {
    mkdir -p lists/partial cache
    apt_here apt-get update || true
    version=$(apt_here apt-cache madison rustc-web:amd64 | awk -v rust="$rust." 'index($3, rust) == 1 { print $3; exit }')
    : "${version:?the package sources have no rustc-web $rust}"
    apt_here apt-get download "rustc-web=$version" "cargo-web=$version" "rust-web-src=$version" \
        "libstd-rust-web-$rust=$version" "libstd-rust-web-dev:amd64=$version" \
        "libstd-rust-web-dev:arm64=$version" libunwind-19-dev
    for package in *.deb; do
        dpkg-deb --extract "$package" root
        rm "$package"
    done
    program rustc <<END
LD_LIBRARY_PATH="$sysroot/lib/x86_64-linux-gnu:$sysroot/lib" exec "$sysroot/bin/rustc" --sysroot "$sysroot" "\$@"
END
    program cargo <<END
RUSTC="$top/bin/rustc" exec "$sysroot/bin/cargo" "\$@"
END
}

# Debian has no standard library for this target, so it is built from source.
build_std() {
    target=$1
    mkdir -p empty/src "$sysroot/lib/rustlib/$target/lib"
    printf '[package]\nname = "empty"\nedition = "2024"\n[workspace]\n' >empty/Cargo.toml
    : >empty/src/lib.rs
    RUSTC_BOOTSTRAP=1 CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false \
        CARGO_PROFILE_DEV_DEBUG_ASSERTIONS=false CARGO_INCREMENTAL=0 \
        bin/cargo build --quiet -Zbuild-std=std,test --manifest-path empty/Cargo.toml \
        --target "$target" --target-dir empty/target
    cp empty/target/"$target"/debug/deps/*.rlib "$sysroot/lib/rustlib/$target/lib"
    rm -r empty
}

# What rustup's musl target brings along: musl, the start-up files and LLVM's unwinder.
complete_musl() {
    folder=$sysroot/lib/rustlib/x86_64-unknown-linux-musl/lib/self-contained
    mkdir -p "$folder"
    cp /usr/lib/x86_64-linux-musl/*crt?.o /usr/lib/x86_64-linux-musl/libc.a \
        "$sysroot/lib/llvm-19/lib/libunwind.a" "$folder"
    for object in crtbegin.o crtbeginS.o crtend.o crtendS.o; do
        cp "$(gcc -print-file-name=$object)" "$folder"
    done
    # Debian built the unwinder for the GNU C library, whose checked fprintf musl lacks.
    musl-gcc -Wall -Wextra -Werror -fPIC -c -x c - -o fprintf.o <<END
#include <stdarg.h>
#include <stdio.h>
int __fprintf_chk(FILE *file, int level, const char *format, ...) {
    (void)level;
    va_list arguments;
    va_start(arguments, format);
    int written = vfprintf(file, format, arguments);
    va_end(arguments);
    return written;
}
END
    ar rs "$folder/libunwind.a" fprintf.o
}

# Zig's clang comes with FreeBSD's headers, and with the list of what its C library exports.
# Its linker lacks four flags that FreeBSD's own has, so those are left out. So
# are four libraries that the libc crate names and keyrr never calls, of which Zig has no list.
unpack_freebsd_cc() {
    python3 -m pip install --quiet --disable-pip-version-check --target zig ziglang==0.15.2
    program freebsd-cc <<END
for argument; do
    shift
    case \$argument in
    --target=* | -Wl,--undefined=* | -Wl,--defsym=* | -Wl,--wrap=* | -Wl,--exclude-libs,*) ;;
    -lkvm | -lmemstat | -lprocstat | -ldevstat) ;;
    *) set -- "\$@" "\$argument" ;;
    esac
done
ZIG_GLOBAL_CACHE_DIR="$top/cache/zig" ZIG_LOCAL_CACHE_DIR="$top/cache/zig" \\
    exec "$top/zig/ziglang/zig" cc -target x86_64-freebsd -fno-sanitize=all "\$@"
END
}

sh "$here/../apt-install.sh" libllvm19 libcurl4 libhttp-parser2.9 libpcre3 libsqlite3-0 libssh2-1 \
    qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross musl-tools python3-pip
once unpack_rust
once unpack_freebsd_cc
once complete_musl
once build_std x86_64-unknown-linux-musl
once build_std x86_64-unknown-freebsd
