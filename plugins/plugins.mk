# The plug-ins. They need their hosts' headers, so plain `make` leaves them out.

.PHONY: plugins install-plugins uninstall-plugins

PLUGINS := build/plugins/named.so
PLUGIN_COMMON := $(wildcard plugins/common/*)
# Each holds its own copy of the library, and shows its host nothing but its entry points.
LINK_PLUGIN = $(COMPILE) -fvisibility=hidden $(PLUGIN) -Wl,-z,defs

plugins: $(PLUGINS)

build/plugins/named.so: $(wildcard plugins/named/*) $(PLUGIN_COMMON) $(LIBRARIES)
	@$(call need,ns/hooks.h,bind9-dev)
	@mkdir -p $(@D)
	$(LINK_PLUGIN) -lns $(BIND)

build/examples/named-plugin.so: build/plugins/named.so
	cp $< $@

INTEROP_PROGRAMS += $(PLUGINS) build/examples/named-plugin.so
