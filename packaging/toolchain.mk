# The compilers and tools, for this machine or for CARGO_BUILD_TARGET.

CARGO ?= cargo
RUSTC ?= rustc
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

# Makes one word for the shell.
quote = '$(subst ','\'',$(1))'

ifneq ($(CARGO_BUILD_TARGET),)
TARGET_WORD := $(subst -,_,$(CARGO_BUILD_TARGET))
LINKER_VARIABLE := CARGO_TARGET_$(shell echo $(TARGET_WORD) | tr a-z A-Z)_LINKER

# It is enough to name the cross compiler once, in make's way or in Cargo's.
ifeq ($(origin CC),default)
CC := $(or $(CC_$(TARGET_WORD)),$(TARGET_CC),$($(LINKER_VARIABLE)),cc)
endif
# musl-gcc cannot link a static PIE, which would then crash at its start. Rust's musl targets bring
# their own C library, so the system's compiler links for them.
ifeq ($($(LINKER_VARIABLE))$(filter musl-gcc,$(notdir $(CC))),)
CROSS_LINKER := build/cross-cc
export $(LINKER_VARIABLE) := $(CURDIR)/$(CROSS_LINKER)
endif

# The compiler knows where its binutils are.
ifeq ($(origin LD),default)
LD := $(shell $(CC) -print-prog-name=ld)
endif
ifeq ($(origin AR),default)
AR := $(shell $(CC) -print-prog-name=ar)
endif
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
STRIP ?= $(shell $(CC) -print-prog-name=strip)
endif

OBJCOPY ?= objcopy
STRIP ?= strip

# Rust's musl targets link statically, and so make no shared library.
STATIC_ONLY ?= $(if $(findstring -musl,$(CARGO_BUILD_TARGET)),yes)

TARGET_RUSTC = MAKEFLAGS= $(RUSTC) $(CARGO_BUILD_TARGET:%=--target %)
# Those targets also bring an unwinder, in a folder where no C compiler looks.
RUST_UNWINDER = $(wildcard $(shell $(TARGET_RUSTC) --print target-libdir)/self-contained/libunwind.a)

# LDFLAGS goes through build.rs, which leaves RUSTFLAGS to the user and rebuilds no dependency.
LINK_ARGS = KEYRR_LINK_ARGS="$$(printf '%s\n' $(LDFLAGS))"
CARGO_BUILD = MAKEFLAGS= $(if $(LDFLAGS),$(LINK_ARGS)) $(CARGO) build --locked
