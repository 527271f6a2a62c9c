# Installing and packaging.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man

# A relative LIBDIR, such as lib64, is under the prefix.
libdir = $(if $(filter /%,$(firstword $(LIBDIR))),$(LIBDIR),$(PREFIX)/$(LIBDIR))
LIB = $(DESTDIR)$(libdir)
MAN = $(DESTDIR)$(MANDIR)
INSTALLED = $(call configure,$(PREFIX),$(libdir),$(INCLUDEDIR))
REAL_NAME := libkeyrr.so.$(VERSION)
DIST := keyrr-$(VERSION)
DIST_FILES := .cargo Cargo.lock Cargo.toml LICENSE-APACHE LICENSE-MIT Makefile README.md \
    SECURITY.md benches build.rs c-common c-examples docs ffi-tests fuzz include packaging plugins rustfmt.toml \
    src tests

.PHONY: install uninstall dist deb

install: $(LIBRARIES) build/bin/keyrr
	install -d "$(LIB)/pkgconfig" "$(LIB)/cmake/keyrr" "$(MAN)/man1" "$(MAN)/man3" \
	    "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(BINDIR)"
	install -m 755 build/bin/keyrr "$(DESTDIR)$(BINDIR)"
	install -m 644 include/keyrr.h "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 build/lib/libkeyrr.a "$(LIB)"
	install -m 644 build/lib/libkeyrr.so "$(LIB)/$(REAL_NAME)"
	ln -sf $(REAL_NAME) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libkeyrr.so"
	umask 022 && $(INSTALLED) <packaging/keyrr.pc.in >"$(LIB)/pkgconfig/keyrr.pc"
	umask 022 && for file in keyrr-config.cmake keyrr-config-version.cmake; do \
	    $(INSTALLED) <packaging/$$file.in >"$(LIB)/cmake/keyrr/$$file" || exit; done
	install -m 644 docs/keyrr.1 "$(MAN)/man1"
	install -m 644 docs/keyrr.3 "$(MAN)/man3"

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/keyrr" "$(DESTDIR)$(INCLUDEDIR)/keyrr.h" "$(LIB)/libkeyrr.a" \
	    "$(LIB)/$(REAL_NAME)" "$(LIB)/$(SONAME)" "$(LIB)/libkeyrr.so" "$(LIB)/pkgconfig/keyrr.pc" \
	    "$(MAN)/man1/keyrr.1" "$(MAN)/man3/keyrr.3"
	rm -rf "$(LIB)/cmake/keyrr"

dist:
	@mkdir -p build
	tar -czf build/$(DIST).tar.gz --transform 's|^|$(DIST)/|' --owner=0 --group=0 --sort=name \
	    --exclude=target --exclude=corpus --exclude=artifacts $(DIST_FILES)

deb: $(LIBRARIES) build/bin/keyrr
	MAKE="$(MAKE)" sh packaging/deb.sh $(VERSION)
