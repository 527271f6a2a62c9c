# Tests.

TESTS := $(basename $(notdir $(wildcard ffi-tests/*.c)))
TEST_SUPPORT := $(COMMON) $(wildcard ffi-tests/support/*)
# A stand-in for the GSS-API library, which the tests find ahead of the system's.
MOCK_GSS := build/tests/mock/libgssapi_krb5.so.2
RUN_TEST := LD_LIBRARY_PATH=$(dir $(MOCK_GSS))

.PHONY: test test-rust test-examples test-abi test-back-ends test-valgrind test-constant-time
.PHONY: test-install interop soak timing fuzz

test: $(TESTS:%=test-%) test-examples test-abi test-rust

# One C test against both libraries, as in `make test-tsig`.
test-%: build/tests/%-shared build/tests/%-static $(MOCK_GSS)
	$(RUN_TEST) build/tests/$*-shared
	$(RUN_TEST) build/tests/$*-static >/dev/null

build/tests/%-shared: ffi-tests/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(SHARED) -ldl

build/tests/%-static: ffi-tests/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(STATIC)

build/tests/%: ffi-tests/special/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(SHARED) -lm -rdynamic

$(MOCK_GSS): ffi-tests/special/mock-gss.c $(LIBRARIES)
	@mkdir -p $(@D)
	$(COMPILE) -shared -fPIC

test-rust:
	$(CARGO) test --locked

test-examples: demo
	build/examples/hello
	build/examples/sign-rrset tests/data/release-1/*+013+*.key | grep RRSIG
	build/examples/dlopen-host build/examples/dlopen-plugin.so

test-abi: $(LIBRARIES)
	$(EXPORTS) | CC="$(CC)" RUSTC="$(RUSTC)" sh ffi-tests/abi/check.sh

# The shared library with one of Cargo.toml's features, for LD_LIBRARY_PATH.
build/variants/%/$(SONAME): build/cargo.stamp
	flock build sh -c 'MAKEFLAGS= $(CARGO) build --lib --profile variant --locked --features $* && \
	    install -D $(RELEASE)/../variant/libkeyrr.so $@'

# The vectors on the kernels that this processor would not otherwise pick.
test-back-ends: $(patsubst %,build/tests/%-shared,ecc rrsig dh) \
    $(patsubst %,build/variants/%/$(SONAME),no-avx512 portable)
	for variant in no-avx512 portable; do for test in ecc rrsig dh; do echo "$$variant $$test"; \
	    LD_LIBRARY_PATH=build/variants/$$variant build/tests/$$test-shared >/dev/null || exit; done; done

CONSTANT_TIME := valgrind -q --suppressions=ffi-tests/special/constant-time.supp build/tests/constant-time
test-constant-time: build/tests/constant-time build/variants/portable/$(SONAME)
	$(CONSTANT_TIME) native
	LD_LIBRARY_PATH=build/variants/portable $(CONSTANT_TIME) portable

test-valgrind: $(TESTS:%=build/tests/%-shared) $(MOCK_GSS)
	for test in $(TESTS); do echo "valgrind $$test"; KEYRR_TEST_FIELD_BITS=640 $(RUN_TEST) \
	    valgrind -q --error-exitcode=99 --leak-check=full \
	    --errors-for-leak-kinds=definite --show-leak-kinds=definite \
	    build/tests/$$test-shared >/dev/null || exit; done

test-install: dist deb
	MAKE="$(MAKE)" sh packaging/check.sh $(VERSION)

# Fails with the name of a package, unless a header of it is there.
need = echo '\#include <$(1)>' | $(CC) -DHAVE_STDATOMIC_H=1 -E -x c - >/dev/null || { echo "install $(2)" >&2; exit 1; }

build/tests/libdns-client: ffi-tests/special/libdns-client.c $(COMMON) $(LIBRARIES)
	$(COMPILE) $(SHARED) $(BIND)

INTEROP_PROGRAMS += build/examples/tkey-server-redis build/tests/libdns-client build/tests/gss-context

# `make interop ONLY=kerberos` runs the tests with that in their name.
interop: all
	@$(call need,dns/tkey.h,bind9-dev)
	@$(call need,hiredis/hiredis.h,libhiredis-dev)
	$(MAKE) $(INTEROP_PROGRAMS)
	$(CARGO) test --locked --test interop -- $(ONLY)

soak: build/tests/soak build/examples/tkey-server
	build/tests/soak build/examples/tkey-server

timing: build/tests/timing
	build/tests/timing

# `make -j2 fuzz`, or one target as `make fuzz-messages`. It needs cargo-fuzz.
FUZZ_SECONDS ?= 600
FUZZ_FLAGS ?= --sanitizer none --debug-assertions --release --codegen-units 16
fuzz: $(patsubst fuzz/fuzz_targets/%.rs,fuzz-%,$(wildcard fuzz/fuzz_targets/*.rs))
fuzz-%: $(MOCK_GSS)
	MAKEFLAGS= $(RUN_TEST) $(CARGO) fuzz run $(FUZZ_FLAGS) $* -- \
	    -max_total_time=$(FUZZ_SECONDS) -timeout=10 -rss_limit_mb=512
