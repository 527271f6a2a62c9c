# The benchmark.

.PHONY: bench bench-chart bench-peers

# aws-lc is the archive that Cargo built, whose name has the prefix of its symbols.
AWS_LC = $$(ls -t $(RELEASE)/build/aws-lc-sys-*/out/libaws_lc_*_crypto.a | head -n 1)
build/bench: $(wildcard benches/*.[ch]) $(TEST_SUPPORT) $(LIBRARIES)
	@$(call need,openssl/evp.h,libssl-dev)
	@$(call need,ldns/ldns.h,libldns-dev)
	$(COMPILE) -DAWS_LC_PREFIX=$$(basename $(AWS_LC) crypto.a | cut -c4-) $(AWS_LC) \
	    $$($(IN_TREE) --libs keyrr) -Wl,-rpath,'$$ORIGIN/lib' -lldns -lcrypto -ldl -lm

# `make bench ROWS=B-233` runs the rows with that in their name. The second run is without AVX-512.
bench: all build/bench build/variants/no-avx512/$(SONAME)
	build/bench '$(ROWS)'
	LD_LIBRARY_PATH=build/variants/no-avx512 build/bench '$(ROWS)'

# Measures the signatures again, and redraws the chart that the README shows.
bench-chart: build/bench
	build/bench --chart docs/speed.svg

# The peers are compiled for this very processor, which ed25519-simd requires.
bench-peers: build/bench
	RUSTFLAGS='-C target-cpu=native' $(CARGO) build --release --locked \
	    --manifest-path benches/peers/Cargo.toml --target-dir build/peers
	build/bench --peers build/peers/release/libkeyrr_peers.so
