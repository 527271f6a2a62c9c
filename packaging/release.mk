# What a release ships, and the checks of it.

.PHONY: dist deb notices baseline test-notices test-install test-deb test-crate test-portability

TAR ?= tar

dist:
	TAR="$(TAR)" sh packaging/dist.sh keyrr-$(VERSION)

deb: $(LIBRARIES) build/bin/keyrr
	MAKE="$(MAKE)" sh packaging/debian/build.sh $(VERSION)

build/THIRD-PARTY-NOTICES: FORCE
	@mkdir -p build
	CARGO="$(CARGO)" sh packaging/notices.sh >$@

notices: build/THIRD-PARTY-NOTICES
	cp $< THIRD-PARTY-NOTICES

test-notices: build/THIRD-PARTY-NOTICES
	@cmp -s $< THIRD-PARTY-NOTICES || { echo 'THIRD-PARTY-NOTICES is stale: run `make notices`' >&2; exit 1; }

# Records what this release promises: its C declarations, and files that it wrote.
BASELINE := release-$(basename $(VERSION))
baseline: build/tests/write-release
	mkdir tests/data/$(BASELINE)
	build/tests/write-release tests/data/$(BASELINE)
	sh ffi-tests/abi/declarations.sh >ffi-tests/abi/$(BASELINE).txt

test-install: dist test-deb
	MAKE="$(MAKE)" sh packaging/checks/install.sh $(VERSION)

test-deb: deb
	sh packaging/checks/deb.sh $(VERSION)

test-crate:
	CARGO="$(CARGO)" sh packaging/checks/crate.sh $(VERSION)

# `make test-portability ONLY=musl` runs one of oldest-rust, aarch64, musl and freebsd.
test-portability:
	MAKE="$(MAKE)" sh packaging/checks/portability.sh $(ONLY)
