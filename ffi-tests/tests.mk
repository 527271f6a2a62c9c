# Tests.

TESTS := $(basename $(notdir $(wildcard ffi-tests/*.c)))
LINKAGES := $(if $(STATIC_ONLY),,shared) static
TEST_HEADERS := include/keyrr.h $(wildcard c-common/*.h ffi-tests/support/*.h)
TEST_SUPPORT := $(TEST_HEADERS) $(patsubst %.c,build/objects/%.o,$(wildcard c-common/*.c ffi-tests/support/*.c))
# A stand-in for the GSS-API library, which the tests find ahead of the system's.
MOCK_GSS := build/tests/mock/libgssapi_krb5.so.2
# TEST_RUNNER is an emulator, for a cross build.
export TEST_RUNNER
RUN_TEST := LD_LIBRARY_PATH=$(dir $(MOCK_GSS)) $(TEST_RUNNER)

.PHONY: test check test-c test-rust test-examples test-abi test-back-ends test-valgrind
.PHONY: test-allocations test-constant-time interop soak timing fuzz

test check: test-c test-examples test-abi test-notices test-rust

test-c: $(TESTS:%=test-%)

# One C test against each library, as in `make test-tsig`. Only the first run prints its names.
test-%: $(addprefix build/tests/%-,$(LINKAGES)) $(MOCK_GSS)
	$(RUN_TEST) $<
	$(if $(word 2,$(LINKAGES)),$(RUN_TEST) build/tests/$*-$(word 2,$(LINKAGES)) >/dev/null)

build/objects/%.o: %.c $(TEST_HEADERS) build/settings/CARGO_BUILD_TARGET
	@mkdir -p $(@D)
	$(C_COMPILER) -Iinclude $(CPPFLAGS) $(CFLAGS) -c $< -o $@

build/tests/%-shared: ffi-tests/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(SHARED) -ldl

build/tests/%-static: ffi-tests/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(STATIC)

build/tests/%: ffi-tests/special/%.c $(TEST_SUPPORT) $(LIBRARIES)
	$(COMPILE) $(SHARED) -lm -rdynamic

$(MOCK_GSS): ffi-tests/special/mock-gss.c ffi-tests/special/mock-gss.h $(LIBRARIES)
	@mkdir -p $(@D)
	$(COMPILE) -shared -fPIC

# It needs the GNU C library.
test-allocations: build/tests/allocations
	$<

test-rust:
	$(CARGO) test --locked

test-examples: demo build/tests/embedding
	sh ffi-tests/special/doc-samples.sh
	build/examples/hello
	build/tests/embedding build/examples/embedding
	build/examples/sign-rrset tests/data/release-1/*+013+*.key | grep RRSIG
	$(if $(STATIC_ONLY),,build/examples/dlopen-host build/examples/dlopen-plugin.so)

test-abi: $(LIBRARIES) build/bin/keyrr
	$(EXPORTS) | CC="$(CC)" RUSTC="$(RUSTC)" STATIC_ONLY="$(STATIC_ONLY)" sh ffi-tests/abi/check.sh

# The shared library with one of Cargo.toml's features, for LD_LIBRARY_PATH.
build/variants/%/$(SONAME): build/cargo.stamp
	flock build sh -c $(call quote,$(CARGO_BUILD) --lib --profile variant --features $* && \
	    install -D $(RELEASE)/../variant/libkeyrr.so $@)

# The vectors on the kernels that this processor would not otherwise pick.
test-back-ends: $(patsubst %,build/tests/%-shared,ecc rrsig dh) \
    $(patsubst %,build/variants/%/$(SONAME),no-avx512 portable)
	for variant in no-avx512 portable; do for test in ecc rrsig dh; do echo "$$variant $$test"; \
	    LD_LIBRARY_PATH=build/variants/$$variant build/tests/$$test-shared >/dev/null || exit; done; done

CONSTANT_TIME := valgrind -q --suppressions=ffi-tests/special/constant-time.supp build/tests/constant-time
test-constant-time: build/tests/constant-time build/variants/portable/$(SONAME)
	$(CONSTANT_TIME) native
	LD_LIBRARY_PATH=build/variants/portable $(CONSTANT_TIME) portable

test-valgrind: $(TESTS:%=valgrind-%)

# One C test under Valgrind, as in `make valgrind-tsig`. The largest fields would take too long.
valgrind-%: build/tests/%-shared $(MOCK_GSS)
	KEYRR_TEST_FIELD_BITS=640 $(RUN_TEST) valgrind -q --error-exitcode=99 --leak-check=full \
	    --errors-for-leak-kinds=definite --show-leak-kinds=definite --fair-sched=try \
	    --num-callers=40 --suppressions=ffi-tests/special/fork.supp $< >/dev/null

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
	KEYRR_MODEL_WALKS=3000 $(CARGO) test --locked --test model

timing: build/tests/timing
	build/tests/timing

# `make -j2 fuzz`, or one target as `make fuzz-messages`. It needs cargo-fuzz.
FUZZ_SECONDS ?= 600
FUZZ_FLAGS ?= --sanitizer none --debug-assertions --release --codegen-units 16
fuzz: $(patsubst fuzz/fuzz_targets/%.rs,fuzz-%,$(wildcard fuzz/fuzz_targets/*.rs))
fuzz-%: $(MOCK_GSS)
	MAKEFLAGS= $(RUN_TEST) $(CARGO) fuzz run $(FUZZ_FLAGS) $* -- \
	    -max_total_time=$(FUZZ_SECONDS) -timeout=10 -rss_limit_mb=512
