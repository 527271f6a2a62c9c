# Installing. Each folder has GNU's name, and the main ones an upper-case name as well.

PREFIX ?= /usr/local
prefix ?= $(PREFIX)
exec_prefix ?= $(prefix)
bindir ?= $(or $(BINDIR),bin)
libdir ?= $(or $(LIBDIR),lib)
includedir ?= $(or $(INCLUDEDIR),include)
datarootdir ?= share
datadir ?= $(datarootdir)
mandir ?= $(or $(MANDIR),$(datarootdir)/man)
docdir ?= $(datarootdir)/doc/keyrr
pkgconfigdir ?= $(libdir)/pkgconfig
# If empty, the relay's unit is not installed.
TARGET_SYSTEM := $(or $(CARGO_BUILD_TARGET),$(shell uname -s))
systemdsystemunitdir ?= $(if $(findstring linux,$(subst Linux,linux,$(TARGET_SYSTEM))),lib/systemd/system)

# A relative folder, such as lib64, is under its prefix: $(call under,PREFIX,FOLDER)
under = $(if $(filter /%,$(firstword $(2))),$(2),$(if $(2),$(1:%/=%)/$(2)))
override bindir := $(call under,$(exec_prefix),$(bindir))
override libdir := $(call under,$(exec_prefix),$(libdir))
override includedir := $(call under,$(prefix),$(includedir))
override datadir := $(call under,$(prefix),$(datadir))
override mandir := $(call under,$(prefix),$(mandir))
override docdir := $(call under,$(prefix),$(docdir))
override pkgconfigdir := $(call under,$(exec_prefix),$(pkgconfigdir))
override systemdsystemunitdir := $(call under,$(prefix),$(systemdsystemunitdir))

BIN = $(DESTDIR)$(bindir)
LIB = $(DESTDIR)$(libdir)
MAN = $(DESTDIR)$(mandir)
DOC = $(DESTDIR)$(docdir)
HEADERS = $(DESTDIR)$(includedir)
PKGCONFIG = $(DESTDIR)$(pkgconfigdir)
UNITS = $(DESTDIR)$(systemdsystemunitdir)

INSTALL ?= install
INSTALLED = $(call configure,$(prefix),$(libdir),$(includedir))
REAL_NAME := libkeyrr.so.$(VERSION)
LICENCES := LICENSE-APACHE LICENSE-MIT THIRD-PARTY-NOTICES

.PHONY: install install-library install-development install-tool install-licences install-strip uninstall

install: install-library install-development install-tool install-licences

install-library: $(LIBRARIES)
ifeq ($(STATIC_ONLY),)
	$(INSTALL) -d "$(LIB)"
	$(INSTALL) -m 644 build/lib/libkeyrr.so "$(LIB)/$(REAL_NAME)"
	ln -sf $(REAL_NAME) "$(LIB)/$(SONAME)"
endif

install-development: $(LIBRARIES)
	$(INSTALL) -d "$(HEADERS)" "$(LIB)/cmake/keyrr" "$(PKGCONFIG)" "$(MAN)/man3"
	$(INSTALL) -m 644 include/keyrr.h "$(HEADERS)"
	$(INSTALL) -m 644 build/lib/libkeyrr.a "$(LIB)"
	$(if $(STATIC_ONLY),,ln -sf $(SONAME) "$(LIB)/libkeyrr.so")
	umask 022 && $(INSTALLED) <packaging/keyrr.pc.in >"$(PKGCONFIG)/keyrr.pc"
	umask 022 && for file in keyrr-config.cmake keyrr-config-version.cmake; do \
	    $(INSTALLED) <packaging/$$file.in >"$(LIB)/cmake/keyrr/$$file" || exit; done
	$(INSTALL) -m 644 docs/keyrr.3 "$(MAN)/man3"

install-tool: build/bin/keyrr
	$(INSTALL) -d "$(BIN)" "$(MAN)/man1"
	$(INSTALL) -m 755 build/bin/keyrr "$(BIN)"
	$(INSTALL) -m 644 docs/keyrr.1 "$(MAN)/man1"
ifneq ($(systemdsystemunitdir),)
	$(INSTALL) -d "$(UNITS)"
	umask 022 && sed $(call substitute,BINDIR,$(bindir)) <packaging/keyrr-relay.service.in \
	    >"$(UNITS)/keyrr-relay.service"
endif

install-licences:
	$(INSTALL) -d "$(DOC)"
	$(INSTALL) -m 644 $(LICENCES) "$(DOC)"

install-strip: install
	$(STRIP) --strip-unneeded "$(BIN)/keyrr" $(if $(STATIC_ONLY),,"$(LIB)/$(REAL_NAME)")

uninstall:
	rm -f "$(LIB)/$(REAL_NAME)" "$(LIB)/$(SONAME)"
	rm -f "$(HEADERS)/keyrr.h" "$(LIB)/libkeyrr.a" "$(LIB)/libkeyrr.so" "$(PKGCONFIG)/keyrr.pc" \
	    "$(MAN)/man3/keyrr.3"
	rm -rf "$(LIB)/cmake/keyrr"
	rm -f "$(BIN)/keyrr" "$(MAN)/man1/keyrr.1" $(if $(systemdsystemunitdir),"$(UNITS)/keyrr-relay.service")
	for file in $(LICENCES); do rm -f "$(DOC)/$$file"; done
	rmdir "$(DOC)" 2>/dev/null || true
