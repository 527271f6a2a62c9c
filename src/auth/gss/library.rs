//! The system's GSS-API library (RFC 2744), loaded at first use and never unloaded.

use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::key::Secret;
use once_cell::race::OnceBox;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::{ptr, slice};
use zeroize::Zeroize;

/// MIT's and then Heimdal's.
const FILES: [&CStr; 2] = [c"libgssapi_krb5.so.2", c"libgssapi.so.3"];
/// The most lines of text that are fetched for one status code.
const MAX_STATUS_LINES: usize = 4;

const ERROR_BITS: u32 = 0xffff_0000;
const NO_CREDENTIALS: u32 = 7 << 16;
const CREDENTIALS_EXPIRED: u32 = 11 << 16;
const CONTEXT_EXPIRED: u32 = 12 << 16;

/// A name, credential or context.
pub(super) type Handle = *mut c_void;

#[repr(C)]
pub(super) struct Buffer {
    len: usize,
    data: *mut u8,
}

#[repr(C)]
pub(super) struct Oid {
    len: u32,
    data: *const u8,
}

/// A key-value set with one element.
#[repr(C)]
pub(super) struct Options {
    pub(super) count: u32,
    pub(super) elements: *const [*const c_char; 2],
}

impl Buffer {
    pub(super) const EMPTY: Self = Self { len: 0, data: ptr::null_mut() };

    /// An input, which the library only reads.
    pub(super) fn of(data: &[u8]) -> Self {
        Self { len: data.len(), data: data.as_ptr().cast_mut() }
    }
}

impl Oid {
    pub(super) fn of(der: &'static [u8]) -> Self {
        Self { len: der.len() as u32, data: der.as_ptr() }
    }
}

/// Each function also takes the minor status first, and returns the major status.
macro_rules! functions {
    ($($name:ident($($parameter:ty),+);)+) => {
        pub(super) struct Library {
            $(pub(super) $name: unsafe extern "C" fn(*mut u32, $($parameter),+) -> u32,)+
        }

        impl Library {
            /// `library` is from `dlopen`, and its symbols of these names are the GSS-API's.
            unsafe fn resolve(library: *mut c_void) -> Result<Self> {
                // SAFETY: the caller's promise; each name ends in a NUL.
                Ok(Self {$($name: unsafe {
                    let symbol = libc::dlsym(library, concat!(stringify!($name), "\0").as_ptr().cast());
                    ensure!(!symbol.is_null(), Unsupported, "the GSS-API library lacks {}", stringify!($name));
                    std::mem::transmute::<*mut c_void, unsafe extern "C" fn(*mut u32, $($parameter),+) -> u32>(symbol)
                },)+})
            }
        }
    };
}

type In = *const Buffer;
type Out = *mut Buffer;
/// An optional argument that keyrr leaves NULL.
type Unused = *mut c_void;

functions! {
    gss_import_name(In, *const Oid, *mut Handle);
    gss_display_name(Handle, Out, Unused);
    gss_release_name(*mut Handle);
    gss_release_buffer(Out);
    gss_acquire_cred_from(Handle, u32, Unused, c_int, *const Options, *mut Handle, Unused, Unused);
    gss_release_cred(*mut Handle);
    gss_init_sec_context(Handle, *mut Handle, Handle, *const Oid, u32, u32, Unused, In, Unused, Out, *mut u32, *mut u32);
    gss_accept_sec_context(*mut Handle, Handle, In, Unused, *mut Handle, Unused, Out, *mut u32, *mut u32, Unused);
    gss_delete_sec_context(*mut Handle, Out);
    gss_get_mic(Handle, u32, In, Out);
    gss_verify_mic(Handle, In, In, Unused);
    gss_export_sec_context(*mut Handle, Out);
    gss_import_sec_context(In, *mut Handle);
    gss_display_status(u32, c_int, Unused, *mut u32, Out);
}

impl Library {
    pub(super) fn get() -> Result<&'static Self> {
        static LOADED: OnceBox<Library> = OnceBox::new();
        LOADED.get_or_try_init(|| {
            // SAFETY: the names end in a NUL.
            let open = |file: &&CStr| unsafe { libc::dlopen(file.as_ptr(), libc::RTLD_NOW) };
            let library = FILES.iter().map(open).find(|library| !library.is_null());
            let library = library.ok_or_else(|| {
                error!(Unsupported, "GSS-TSIG needs Kerberos, and neither of {FILES:?} loads")
            })?;
            // SAFETY: files of these names implement the GSS-API.
            unsafe { Self::resolve(library) }.map(Box::new)
        })
    }

    /// Runs a call with a place for the minor status. Returns the supplementary status bits.
    pub(super) fn call(&self, what: &str, call: impl FnOnce(*mut u32) -> u32) -> Result<u32> {
        let mut minor = 0;
        let major = call(&mut minor);
        let kind = match major & ERROR_BITS {
            0 => return Ok(major),
            CREDENTIALS_EXPIRED | CONTEXT_EXPIRED => ErrorKind::Expired,
            _ => ErrorKind::Gss,
        };
        let mut lines = vec![what.to_owned()];
        for (code, code_type) in [(major, 1), (minor, 2)].into_iter().filter(|(code, _)| *code != 0)
        {
            let mut more = 0;
            for _ in 0..MAX_STATUS_LINES {
                // SAFETY: the pointers are to locals.
                let (_, text) = self.output(|out| unsafe {
                    (self.gss_display_status)(
                        &mut 0,
                        code,
                        code_type,
                        ptr::null_mut(),
                        &mut more,
                        out,
                    )
                });
                lines.push(
                    String::from_utf8_lossy(&text).replace(char::is_control, " ").trim().into(),
                );
                if more == 0 {
                    break;
                }
            }
        }
        if major & ERROR_BITS == NO_CREDENTIALS {
            lines.push("a client needs a ticket from kinit, and a server a keytab".into());
        }
        Err(Error::new(kind, lines.join(": ")))
    }

    /// Runs a call that fills in a buffer, and takes over the contents.
    pub(super) fn output<R>(&self, call: impl FnOnce(Out) -> R) -> (R, Secret) {
        let mut buffer = Buffer::EMPTY;
        let result = call(&mut buffer);
        if buffer.data.is_null() {
            return (result, Secret::default());
        }
        // SAFETY: the library allocated `len` octets for its caller, who releases them once.
        unsafe {
            let contents = slice::from_raw_parts_mut(buffer.data, buffer.len);
            let copy = contents.to_vec().into();
            contents.zeroize();
            (self.gss_release_buffer)(&mut 0, &mut buffer);
            (result, copy)
        }
    }
}
