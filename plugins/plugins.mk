# The plug-ins. They need their hosts' headers, so plain `make` leaves them out.

build/examples/named-plugin.so: c-examples/named/plugin.c $(LIBRARIES)
	$(COMPILE) $(PLUGIN) -lns $(BIND)

INTEROP_PROGRAMS += build/examples/named-plugin.so
