# The relay's benchmark, which is a part of `make bench` unless ROWS picks rows.

.PHONY: bench-relay

bench-relay: build/bin/keyrr
	MAKEFLAGS= $(CARGO) bench --locked --bench relay

ifeq ($(ROWS),)
bench: | bench-relay
endif
