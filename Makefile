# The targets are listed in docs/architecture.md. Everything that is built lands in build/.

CARGO ?= cargo
RUSTC ?= rustc
OBJCOPY ?= objcopy
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libkeyrr.so.$(firstword $(subst ., ,$(VERSION)))
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
EXPORTS := sed -n 's/^[a-z].*[ *]\(keyrr_[a-z0-9_]*\)(.*/\1/p' include/keyrr.h

# Programs find the library as a user's do, through pkg-config.
IN_TREE := PKG_CONFIG_PATH=build/lib/pkgconfig $(PKG_CONFIG)
COMPILE = $(CC) -std=c11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread $(CPPFLAGS) $(CFLAGS) \
    $$($(IN_TREE) --cflags keyrr) $(filter %.c,$^) $(LDFLAGS) -o $@
SHARED = $$($(IN_TREE) --libs keyrr) -Wl,-rpath,'$$ORIGIN/../lib'
STATIC = build/lib/libkeyrr.a $$(cat build/lib/private-libs)
PLUGIN = -shared -fPIC $(STATIC) -Wl,--exclude-libs,ALL -Wl,-z,nodelete
BIND := -DHAVE_STDATOMIC_H=1 -ldns -lisc

LIBRARIES := build/lib/libkeyrr.so build/lib/libkeyrr.a build/lib/pkgconfig/keyrr.pc
COMMON := $(wildcard c-common/*)
SUPPORT := $(COMMON) $(wildcard c-examples/support/*)
EXAMPLES := $(patsubst c-examples/%.c,build/examples/%,$(wildcard c-examples/*.c)) \
    build/examples/dlopen-host build/examples/dlopen-plugin.so

.PHONY: all header demo clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(LIBRARIES) build/bin/keyrr $(EXAMPLES)

build/cargo.stamp: Cargo.toml Cargo.lock build.rs $(shell find src -type f)
	MAKEFLAGS= $(CARGO) build --release --locked
	@mkdir -p build/bin build/lib/pkgconfig build/examples build/tests
	@touch $@

build/bin/keyrr: build/cargo.stamp
	install $(RELEASE)/keyrr $@

build/lib/libkeyrr.so: build/cargo.stamp
	install $(RELEASE)/libkeyrr.so $@
	ln -sf libkeyrr.so build/lib/$(SONAME)

# One object whose only global symbols are the header's, so that neither Rust's runtime nor aws-lc
# can clash with anything in the program.
build/lib/libkeyrr.a: build/cargo.stamp include/keyrr.h
	$(LD) -r --gc-sections --force-group-allocation $$($(EXPORTS) | sed 's/^/-u /') \
	    $(RELEASE)/libkeyrr.a -o build/keyrr.o
	$(OBJCOPY) -w --keep-global-symbol='keyrr_*' -R .llvmbc -R .llvmcmd --strip-unneeded build/keyrr.o
	rm -f $@ && $(AR) rcsD $@ build/keyrr.o

# What Rust's standard library needs, less libgcc_s, which has no static form and which the C
# compiler adds by itself.
build/lib/private-libs: build/cargo.stamp
	MAKEFLAGS= $(RUSTC) --crate-type staticlib --print native-static-libs -o $@.a - </dev/null 2>$@.all
	sed -n 's/-lgcc_s *//; s/.*native-static-libs: //p' $@.all >$@ && rm $@.all $@.a

# Fills in a template of packaging/: $(call configure,PREFIX,LIBDIR,INCLUDEDIR) <IN >OUT
configure = sed -e 's|@PREFIX@|$(1)|' -e 's|@LIBDIR@|$(2)|' -e 's|@INCLUDEDIR@|$(3)|' \
    -e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' \
    -e "s|@PRIVATE_LIBS@|$$(cat build/lib/private-libs)|"

build/lib/pkgconfig/keyrr.pc: packaging/keyrr.pc.in build/lib/private-libs
	$(call configure,$${pcfiledir}/../..,$${prefix}/lib,$${prefix}/../include) <$< >$@

header:
	cp "$$($(CARGO) check --message-format=json | \
	    sed -n 's/.*"package_id":"path+.*"out_dir":"\([^"]*\)".*/\1/p')/keyrr.h" include/keyrr.h

build/examples/%: c-examples/%.c $(LIBRARIES)
	$(COMPILE) $(SHARED)

$(addprefix build/examples/,tkey-server tkey-client gss-update validate): $(SUPPORT)

build/examples/dlopen-host: c-examples/dlopen/host.c $(LIBRARIES)
	$(COMPILE) -ldl

build/examples/dlopen-plugin.so: c-examples/dlopen/plugin.c $(LIBRARIES)
	$(COMPILE) $(PLUGIN)

# It needs libhiredis-dev, so plain `make` leaves it out.
build/examples/tkey-server-redis: c-examples/tkey-server.c $(wildcard c-examples/redis/*) $(SUPPORT) $(LIBRARIES)
	$(COMPILE) -DWITH_REDIS $(SHARED) -lhiredis

demo: all
	build/examples/tour
	sh c-examples/tkey-demo.sh build

clean:
	rm -rf build
	$(CARGO) clean

include packaging/install.mk
include ffi-tests/tests.mk
include $(wildcard benches/*.mk plugins/*.mk c-examples/*/*.mk)
