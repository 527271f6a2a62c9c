CARGO ?= cargo
PROFILE ?= release
CFLAGS ?= -O2 -g

OUT := $(or $(CARGO_TARGET_DIR),target)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
COMPILE = $(CC) -std=c11 -D_GNU_SOURCE -Wall -Wextra -Werror -pthread $(CFLAGS) -Iinclude
SHARED := -Lbuild/lib -lkeyrr -Wl,-rpath,$(CURDIR)/build/lib

EXAMPLES := $(patsubst c-examples/%.c,build/examples/%,$(wildcard c-examples/*.c))
EXAMPLE_SUPPORT := $(wildcard c-examples/support/*.c)
TESTS := $(basename $(notdir $(wildcard ffi-tests/*.c)))
TEST_SUPPORT := $(wildcard ffi-tests/support/*.c)

.PHONY: all libraries header test interop
.SECONDARY:

all: libraries $(EXAMPLES)

libraries:
	$(CARGO) build --profile $(PROFILE)
	@mkdir -p build/lib build/examples build/tests
	@cp -u $(OUT)/libkeyrr.so $(OUT)/libkeyrr.a build/lib/
	@ln -sf libkeyrr.so build/lib/libkeyrr.so.1

header:
	cp "$$($(CARGO) check --message-format=json | \
	    sed -n 's/.*"package_id":"path+.*"out_dir":"\([^"]*\)".*/\1/p')/keyrr.h" include/keyrr.h

build/examples/%: c-examples/%.c $(EXAMPLE_SUPPORT) libraries
	$(COMPILE) $< $(EXAMPLE_SUPPORT) $(SHARED) -o $@

build/tests/%-shared: ffi-tests/%.c $(TEST_SUPPORT) libraries
	$(COMPILE) $< $(TEST_SUPPORT) $(SHARED) -o $@

build/tests/%-static: ffi-tests/%.c $(TEST_SUPPORT) libraries
	$(COMPILE) $< $(TEST_SUPPORT) build/lib/libkeyrr.a -ldl -lm -o $@

# One C test, against both libraries: `make test-basics`.
test-%: build/tests/%-shared build/tests/%-static
	build/tests/$*-shared
	build/tests/$*-static

test: $(TESTS:%=test-%)
	$(CARGO) test
