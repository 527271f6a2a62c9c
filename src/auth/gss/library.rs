//! The types and functions of the system's GSS-API library (RFC 2744). It is loaded at first use
//! and never unloaded.

#![allow(unsafe_code)]

use crate::error::{Result, error};
use once_cell::race::OnceBox;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::transmute;

/// MIT's, Heimdal's, and the one in FreeBSD's base system.
const FILES: [&CStr; 3] = [c"libgssapi_krb5.so.2", c"libgssapi.so.3", c"libgssapi.so.10"];

/// A name, a credential or a context.
pub(super) type Handle = *mut c_void;
/// An optional argument that keyrr leaves NULL.
type Unused = *mut c_void;

#[repr(C)]
pub(super) struct Buffer {
    pub(super) len: usize,
    pub(super) data: *mut u8,
}

#[repr(C)]
pub(super) struct Oid {
    pub(super) len: u32,
    pub(super) data: *const u8,
}

#[repr(C)]
pub(super) struct OidSet {
    pub(super) count: usize,
    pub(super) elements: *const Oid,
}

#[repr(C)]
pub(super) struct KeyValue {
    pub(super) key: *const c_char,
    pub(super) value: *const c_char,
}

#[repr(C)]
pub(super) struct KeyValueSet {
    pub(super) count: u32,
    pub(super) elements: *const KeyValue,
}

/// The first fields of `gss_krb5_lucid_context_v1_t`.
#[repr(C)]
pub(super) struct LucidContext {
    version: u32,
    initiate: u32,
    /// When the ticket ends, in Unix seconds mod 2^32.
    pub(super) end_time: u32,
}

/// Declares [`Library`], with a field for each function. Every one returns the major status.
macro_rules! functions {
    (
        required { $($name:ident($($parameter:ident: $type:ty),+);)+ }
        optional { $($extra:ident($($extra_parameter:ident: $extra_type:ty),+);)+ }
    ) => {
        pub(super) struct Library {
            $(pub(super) $name: unsafe extern "C" fn($($parameter: $type),+) -> u32,)+
            $(pub(super) $extra: Option<unsafe extern "C" fn($($extra_parameter: $extra_type),+) -> u32>,)+
        }

        impl Library {
            /// `file` is from `dlopen`, and its symbols of these names are the GSS-API's.
            #[allow(clippy::missing_transmute_annotations, reason = "the fields give the types")]
            unsafe fn resolve(file: *mut c_void) -> Result<Self> {
                // SAFETY: the caller's promise. Each name ends in a NUL.
                unsafe {
                    let find = |name: &str| libc::dlsym(file, name.as_ptr().cast());
                    Ok(Self {
                        $($name: match find(concat!(stringify!($name), "\0")) {
                            symbol if symbol.is_null() => return Err(lacks(stringify!($name))),
                            symbol => transmute(symbol),
                        },)+
                        // NULL becomes `None`.
                        $($extra: transmute(find(concat!(stringify!($extra), "\0"))),)+
                    })
                }
            }
        }
    };
}

functions! {
    required {
        gss_import_name(minor: *mut u32, text: *const Buffer, form: *const Oid, name: *mut Handle);
        gss_display_name(minor: *mut u32, name: Handle, text: *mut Buffer, form: Unused);
        gss_release_name(minor: *mut u32, name: *mut Handle);
        gss_release_buffer(minor: *mut u32, buffer: *mut Buffer);
        gss_release_cred(minor: *mut u32, credential: *mut Handle);
        gss_init_sec_context(
            minor: *mut u32, credential: Handle, context: *mut Handle, target: Handle,
            mechanism: *const Oid, wanted_flags: u32, wanted_lifetime: u32, bindings: Unused,
            input: *const Buffer, actual_mechanism: *mut *const Oid, output: *mut Buffer,
            flags: *mut u32, lifetime: *mut u32
        );
        gss_accept_sec_context(
            minor: *mut u32, context: *mut Handle, credential: Handle, input: *const Buffer,
            bindings: Unused, client: *mut Handle, mechanism: *mut *const Oid, output: *mut Buffer,
            flags: *mut u32, lifetime: *mut u32, delegated: Unused
        );
        gss_delete_sec_context(minor: *mut u32, context: *mut Handle, output: Unused);
        gss_get_mic(
            minor: *mut u32, context: Handle, quality: u32, data: *const Buffer, mic: *mut Buffer
        );
        gss_verify_mic(
            minor: *mut u32, context: Handle, data: *const Buffer, mic: *const Buffer,
            quality: Unused
        );
        gss_export_sec_context(minor: *mut u32, context: *mut Handle, token: *mut Buffer);
        gss_import_sec_context(minor: *mut u32, token: *const Buffer, context: *mut Handle);
        gss_display_status(
            minor: *mut u32, code: u32, code_type: c_int, mechanism: Unused, more: *mut u32,
            text: *mut Buffer
        );
    }
    optional {
        gss_acquire_cred(
            minor: *mut u32, name: Unused, lifetime: u32, mechanisms: *const OidSet, usage: c_int,
            credential: *mut Handle, actual_mechanisms: Unused, actual_lifetime: Unused
        );
        // MIT has these two, and Heimdal 7 does not.
        gss_acquire_cred_from(
            minor: *mut u32, name: Unused, lifetime: u32, mechanisms: *const OidSet, usage: c_int,
            store: *const KeyValueSet, credential: *mut Handle, actual_mechanisms: Unused,
            actual_lifetime: Unused
        );
        gss_set_neg_mechs(minor: *mut u32, credential: Handle, mechanisms: *const OidSet);
        // Heimdal's way to name a keytab.
        gsskrb5_register_acceptor_identity(keytab: *const c_char);
        gss_krb5_export_lucid_sec_context(
            minor: *mut u32, context: *mut Handle, version: u32, lucid: *mut *mut LucidContext
        );
        gss_krb5_free_lucid_sec_context(minor: *mut u32, lucid: *mut LucidContext);
    }
}

pub(super) fn lacks(function: &str) -> crate::Error {
    error!(Unsupported, "the GSS-API library lacks {function}")
}

impl Library {
    pub(super) fn get() -> Result<&'static Self> {
        static LOADED: OnceBox<Library> = OnceBox::new();
        LOADED.get_or_try_init(|| Self::load().map(Box::new))
    }

    fn load() -> Result<Self> {
        for name in FILES {
            // SAFETY: the name ends in a NUL.
            let file = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_NOW) };
            if !file.is_null() {
                // SAFETY: files of these names implement the GSS-API.
                return unsafe { Self::resolve(file) };
            }
        }
        Err(error!(Unsupported, "GSS-TSIG needs Kerberos, and none of {FILES:?} loads"))
    }
}
