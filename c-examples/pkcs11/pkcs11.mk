# It needs libp11-kit-dev for the PKCS #11 header, so plain `make` leaves it out.
build/examples/pkcs11-sign-zone: $(wildcard c-examples/pkcs11/*.[ch]) $(COMMON) $(LIBRARIES)
	@$(call need,p11-kit-1/p11-kit/pkcs11.h,libp11-kit-dev)
	$(COMPILE) $$($(PKG_CONFIG) --cflags p11-kit-1) $(SHARED) -ldl

INTEROP_PROGRAMS += build/examples/pkcs11-sign-zone
