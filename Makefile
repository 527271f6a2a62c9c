# docs/architecture.md lists the targets, and docs/packaging.md the variables. Everything that is
# built lands in build/.

include packaging/toolchain.mk

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libkeyrr.so.$(firstword $(subst ., ,$(VERSION)))
RELEASE := $(or $(CARGO_TARGET_DIR),target)$(CARGO_BUILD_TARGET:%=/%)/release
EXPORTS := sed -n 's/^[a-z].*[ *]\(keyrr_[a-z0-9_]*\)(.*/\1/p' include/keyrr.h
# Reads Cargo's JSON messages, and prints the folder that build.rs wrote to.
OUT_DIR := sed -n 's/.*"package_id":"path+.*"out_dir":"\([^"]*\)".*/\1/p'

# Programs find the library as a user's do, through pkg-config.
IN_TREE := PKG_CONFIG_PATH=build/lib/pkgconfig PKG_CONFIG_SYSROOT_DIR= $(PKG_CONFIG)
C_COMPILER = $(CC) -std=c11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread
COMPILE = $(C_COMPILER) $$($(IN_TREE) --cflags keyrr) $(CPPFLAGS) $(CFLAGS) \
    $(filter %.c %.o,$^) $(LDFLAGS) -o $@

# The ways to link keyrr.
STATIC = build/lib/libkeyrr.a $$(cat build/lib/private-libs)
DYNAMIC = $$($(IN_TREE) --libs keyrr) -Wl,-rpath,'$$ORIGIN/../lib'
SHARED = $(if $(STATIC_ONLY),$(STATIC),$(DYNAMIC))
PLUGIN = -shared -fPIC $(STATIC) -Wl,--exclude-libs,ALL -Wl,-z,nodelete
BIND := -DHAVE_STDATOMIC_H=1 -ldns -lisc

LIBRARIES := $(if $(STATIC_ONLY),,build/lib/libkeyrr.so) build/lib/libkeyrr.a build/lib/pkgconfig/keyrr.pc
COMMON := $(wildcard c-common/*)
SUPPORT := $(COMMON) $(wildcard c-examples/support/*)
EXAMPLES := $(patsubst c-examples/%.c,build/examples/%,$(wildcard c-examples/*.c)) \
    $(if $(STATIC_ONLY),,build/examples/dlopen-host build/examples/dlopen-plugin.so)

.PHONY: all header demo clean distclean FORCE
.SECONDARY:
.DELETE_ON_ERROR:
.SUFFIXES:

all: $(LIBRARIES) build/bin/keyrr $(EXAMPLES)

# build/settings/NAME holds the variable NAME, so that a new value remakes what depends on it.
build/settings/%: FORCE
	@mkdir -p $(@D)
	@printf '%s\n' $(call quote,$($*)) | cmp -s - $@ || printf '%s\n' $(call quote,$($*)) >$@

# `make LDFLAGS=... && make install` installs what was built, and does not link again without them.
INSTALLING := $(filter install%,$(MAKECMDGOALS))
SETTINGS := CARGO_BUILD_TARGET $(if $(INSTALLING),$(if $(LDFLAGS),LDFLAGS),LDFLAGS)

RUST_SOURCES := Cargo.toml Cargo.lock .cargo/config.toml build.rs $(shell find src/ -type f)
build/cargo.stamp: $(RUST_SOURCES) $(SETTINGS:%=build/settings/%) | $(CROSS_LINKER)
	@mkdir -p build/bin build/lib/pkgconfig build/examples build/tests
	$(CARGO_BUILD) --release --message-format=json-render-diagnostics >build/cargo.json
	@cp "$$($(OUT_DIR) build/cargo.json)/aliases" build/lib/aliases
	@touch $@

# Cargo takes a linker's path, and CC may have arguments.
build/cross-cc: build/settings/CC
	printf '#!/bin/sh\nexec %s "$$@"\n' $(call quote,$(CC)) >$@
	chmod +x $@

build/bin/keyrr: build/cargo.stamp
	install $(RELEASE)/keyrr $@

build/lib/libkeyrr.so: build/cargo.stamp
	install $(RELEASE)/libkeyrr.so $@
	ln -sf libkeyrr.so build/lib/$(SONAME)

# One object whose only global symbols are the header's, so that neither Rust's runtime nor aws-lc
# can clash with anything in the program. build.rs explains the aliases.
build/lib/libkeyrr.a: build/cargo.stamp include/keyrr.h
	$(LD) -r --gc-sections --force-group-allocation $$($(EXPORTS) | sed 's/^/-u /') \
	    $$(cat build/lib/aliases) $(RELEASE)/libkeyrr.a $(RUST_UNWINDER) -o build/keyrr.o
	$(OBJCOPY) -w --keep-global-symbol='keyrr_*' -R .llvmbc -R .llvmcmd --strip-unneeded build/keyrr.o
	rm -f $@ && $(AR) rcsD $@ build/keyrr.o

# What Rust's standard library needs, less the unwinder. libgcc_s has no static form, and the C
# compiler adds it by itself. Rust's own libunwind is inside the archive.
build/lib/private-libs: build/cargo.stamp
	$(TARGET_RUSTC) --crate-type staticlib --print native-static-libs=$@.all -o $@.a - </dev/null 2>$@.log || \
	    { cat $@.log; exit 1; }
	sed -e 's/-lgcc_s *//g' $(if $(RUST_UNWINDER),-e 's/-lunwind *//g') $@.all >$@
	rm $@.all $@.a $@.log

# $(call substitute,NAME,VALUE) is the argument of sed that replaces @NAME@.
substitute = -e $(call quote,s|@$(1)@|$(subst |,\|,$(subst &,\&,$(2)))|)
# Fills in a template of packaging/: $(call configure,PREFIX,LIBDIR,INCLUDEDIR) <IN >OUT
configure = sed $(call substitute,PREFIX,$(1)) $(call substitute,LIBDIR,$(2)) \
    $(call substitute,INCLUDEDIR,$(3)) $(call substitute,VERSION,$(VERSION)) \
    $(call substitute,SONAME,$(SONAME)) \
    $(call substitute,STATIC_ONLY_LIBS,$(if $(STATIC_ONLY), @PRIVATE_LIBS@)) \
    -e "s|@PRIVATE_LIBS@|$$(cat build/lib/private-libs)|"

build/lib/pkgconfig/keyrr.pc: packaging/keyrr.pc.in build/lib/private-libs
	$(call configure,$${pcfiledir}/../..,$${prefix}/lib,$${prefix}/../include) <$< >$@

header:
	cp "$$($(CARGO) check --message-format=json | $(OUT_DIR))/keyrr.h" include/keyrr.h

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

clean distclean:
	rm -rf build
	$(CARGO) clean

include packaging/install.mk
include packaging/release.mk
include ffi-tests/tests.mk
include $(wildcard benches/*.mk plugins/*.mk c-examples/*/*.mk)
