# The plug-ins. They need their hosts' headers, so plain `make` leaves them out.

.PHONY: plugins install-plugins uninstall-plugins bench-plugins

# A site that runs only some of the hosts can name those, as in `PLUGINS=openssl-provider`.
PLUGINS ?= openssl-provider gnutls-preload named
# The file that the installed openssl.cnf includes. If empty, it is the one that `openssl` reads.
OPENSSL_SYSTEM_CONF ?=

HAS_PROVIDER = $(filter openssl-provider,$(PLUGINS))
PLUGIN_BASE := $(addprefix plugins/common/,report.c report.h)
PLUGIN_SUITES := $(addprefix plugins/common/,suite.c suite.h der.c der.h)
# Each holds its own copy of the library, and shows its host nothing but its entry points.
LINK_PLUGIN = mkdir -p $(@D) && $(COMPILE) -fvisibility=hidden $(PLUGIN) -Wl,-z,defs,-z,relro,-z,now

plugins: $(PLUGINS:%=build/plugins/%.so)

build/plugins/openssl-provider.so: $(wildcard plugins/openssl/*.[ch]) $(PLUGIN_BASE) $(PLUGIN_SUITES) $(LIBRARIES)
	@$(call need,openssl/core_dispatch.h,libssl-dev)
	$(LINK_PLUGIN) -lcrypto

build/plugins/gnutls-preload.so: $(wildcard plugins/gnutls/*.[ch]) $(PLUGIN_BASE) $(PLUGIN_SUITES) $(LIBRARIES)
	@$(call need,gnutls/abstract.h,libgnutls28-dev)
	$(LINK_PLUGIN) -lgnutls -ldl

build/plugins/named.so: $(wildcard plugins/named/*.[ch]) $(PLUGIN_BASE) $(LIBRARIES)
	@$(call need,ns/hooks.h,bind9-dev)
	$(LINK_PLUGIN) -lns $(BIND)

build/examples/named-plugin.so: build/plugins/named.so
	cp $< $@

PLUGIN_LIB = $(LIB)/keyrr
PLUGIN_SHARE = $(DESTDIR)$(datadir)/keyrr

# openssl.cnf appears in one step, since running servers' tools may be reading it.
install-plugins: plugins
	$(INSTALL) -d "$(PLUGIN_LIB)"
	$(INSTALL) -m 644 $(PLUGINS:%=build/plugins/%.so) "$(PLUGIN_LIB)"
ifneq ($(HAS_PROVIDER),)
	$(INSTALL) -d "$(PLUGIN_SHARE)"
	umask 022 && sh plugins/openssl/configure.sh "$(libdir)/keyrr/openssl-provider.so" \
	    "$(OPENSSL_SYSTEM_CONF)" >"$(PLUGIN_SHARE)/openssl.cnf.new"
	mv "$(PLUGIN_SHARE)/openssl.cnf.new" "$(PLUGIN_SHARE)/openssl.cnf"
endif

uninstall-plugins:
	rm -f $(PLUGINS:%="$(PLUGIN_LIB)/%.so") $(if $(HAS_PROVIDER),"$(PLUGIN_SHARE)/openssl.cnf")
	rmdir "$(PLUGIN_LIB)" "$(PLUGIN_SHARE)" 2>/dev/null || true

# The tests and the benchmark use the plug-ins as they are installed.
build/prefix: $(PLUGINS:%=build/plugins/%.so) plugins/openssl/openssl.cnf.in plugins/openssl/configure.sh
	$(MAKE) install-plugins DESTDIR= prefix="$(CURDIR)/$@" exec_prefix="$(CURDIR)/$@" libdir=lib datadir=share
	touch $@

build/tests/transcript: $(wildcard tests/interop/plugins/transcript/*) ffi-tests/support/check.c $(LIBRARIES)
	$(COMPILE) $(SHARED) -lcrypto -lgnutls

build/tests/threads: tests/interop/plugins/threads.c ffi-tests/support/check.c $(LIBRARIES)
	$(COMPILE) $(SHARED) -lcrypto -lgnutls

build/tests/no-randomness.so: tests/interop/plugins/no-randomness.c $(LIBRARIES)
	$(COMPILE) -shared -fPIC -ldl

build/tests/queries: benches/plugins/queries.c $(COMMON) $(LIBRARIES)
	$(COMPILE) $(SHARED)

INTEROP_PROGRAMS += build/prefix build/examples/named-plugin.so \
    $(addprefix build/tests/,transcript threads no-randomness.so queries)

bench: bench-plugins

bench-plugins: build/prefix build/tests/queries
	bash benches/plugins/run.sh build '$(ROWS)'
