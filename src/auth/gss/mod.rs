//! GSS-API security contexts (RFC 3645). Tokens pass through unread.

#![allow(unsafe_code)]

mod library;

use super::held;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::key::Secret;
use library::{Buffer, Handle, Library, Oid, Options};
use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::{path::Path, ptr::null_mut, sync::Mutex};

const CONTINUE_NEEDED: u32 = 1;
const DUPLICATE_OR_OLD_TOKEN: u32 = 2 | 4;
const UNAVAILABLE: u32 = 16 << 16;
const USAGE_ACCEPT: i32 = 2;

const MUTUAL: u32 = 2;
const REPLAY: u32 = 4;
const INTEGRITY: u32 = 32;
const ANONYMOUS: u32 = 64;

const SPNEGO: &[u8] = b"\x2b\x06\x01\x05\x05\x02";
const HOST_BASED_SERVICE: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x01\x04";
const KERBEROS_PRINCIPAL: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x02\x01";

pub(crate) const MAX_PRINCIPAL_LEN: usize = 1023;

#[derive(Clone, Copy)]
enum Kind {
    Name,
    Credential,
    Context,
}

/// One of the library's objects, or NULL.
struct Owned {
    library: &'static Library,
    handle: Handle,
    kind: Kind,
}

// SAFETY: the objects belong to no thread. They are shared only behind a mutex.
unsafe impl Send for Owned {}

impl Owned {
    fn null(kind: Kind) -> Result<Self> {
        Ok(Self { library: Library::get()?, handle: null_mut(), kind })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        let Self { library, handle, kind } = self;
        // SAFETY: the handle is of this kind, and is released once.
        unsafe {
            match kind {
                _ if handle.is_null() => 0,
                Kind::Name => (library.gss_release_name)(&mut 0, handle),
                Kind::Credential => (library.gss_release_cred)(&mut 0, handle),
                Kind::Context => (library.gss_delete_sec_context)(&mut 0, handle, null_mut()),
            };
        }
    }
}

/// A server's keys.
pub(crate) struct Acceptor(Mutex<Owned>);

impl Acceptor {
    pub(crate) fn from_keytab(path: &Path) -> Result<Self> {
        let mut owned = Owned::null(Kind::Credential)?;
        let file = CString::new([b"FILE:", path.as_os_str().as_bytes()].concat());
        let file = file.map_err(|_| error!(Argument, "the keytab's path has a NUL"))?;
        let element = [c"keytab".as_ptr(), file.as_ptr()];
        let (options, acquire) =
            (Options { count: 1, elements: &element }, owned.library.gss_acquire_cred_from);
        // SAFETY: the pointers are to locals, or NULL where that is allowed.
        owned.library.call("the keytab", |minor| unsafe {
            let none = null_mut();
            acquire(
                minor,
                none,
                u32::MAX,
                none,
                USAGE_ACCEPT,
                &options,
                &mut owned.handle,
                none,
                none,
            )
        })?;
        Ok(Self(owned.into()))
    }
}

/// Who is at the other end of a finished negotiation, and for how many seconds.
#[derive(Clone)]
pub(crate) struct Established {
    pub(crate) peer: String,
    pub(crate) lifetime: u32,
}

/// The token to send, which may be empty, and how the negotiation stands.
pub(crate) type Step = (Secret, Result<Option<Established>>);

/// A context, finished or not. The library allows one call on it at a time.
pub(crate) struct Context(Mutex<Owned>);

impl Context {
    pub(crate) fn new() -> Result<Self> {
        Owned::null(Kind::Context).map(|owned| Self(owned.into()))
    }

    /// One round as the client of `service`: `DNS@host`, or a principal such as `DNS/host@REALM`.
    pub(crate) fn initiate(&self, service: &str, token: &[u8]) -> Result<Step> {
        let (context, mut name) = (&mut *held(self.0.lock()), Owned::null(Kind::Name)?);
        let (library, none) = (context.library, null_mut());
        let form =
            Oid::of(if service.contains('/') { KERBEROS_PRINCIPAL } else { HOST_BASED_SERVICE });
        // SAFETY: the pointers are to locals.
        library.call("the service's name", |minor| unsafe {
            (library.gss_import_name)(
                minor,
                &Buffer::of(service.as_bytes()),
                &form,
                &mut name.handle,
            )
        })?;
        let (mut flags, mut lifetime) = (0, 0);
        let (status, token) = library.output(|out| {
            // SAFETY: the handles are live, and the rest point to locals or may be NULL.
            library.call("GSS-API", |minor| unsafe {
                let (wanted, mechanism) = (MUTUAL | REPLAY | INTEGRITY, Oid::of(SPNEGO));
                (library.gss_init_sec_context)(
                    minor,
                    none,
                    &mut context.handle,
                    name.handle,
                    &mechanism,
                    wanted,
                    0,
                    none,
                    &Buffer::of(token),
                    none,
                    out,
                    &mut flags,
                    &mut lifetime,
                )
            })
        });
        let finish = || {
            let sound = flags & (MUTUAL | INTEGRITY) == MUTUAL | INTEGRITY;
            ensure!(sound, Gss, "the context lacks mutual authentication or integrity");
            Ok(Established { peer: service.into(), lifetime })
        };
        Ok((token, status.and_then(|bits| (bits & CONTINUE_NEEDED == 0).then(finish).transpose())))
    }

    /// One round as the server.
    pub(crate) fn accept(&self, acceptor: &Acceptor, token: &[u8]) -> Result<Step> {
        let (context, mut name) = (&mut *held(self.0.lock()), Owned::null(Kind::Name)?);
        let (library, none, keys) = (context.library, null_mut(), held(acceptor.0.lock()));
        let (mut flags, mut lifetime) = (0, 0);
        let (status, token) = library.output(|out| {
            // SAFETY: the handles are live, and the rest point to locals or may be NULL.
            library.call("GSS-API", |minor| unsafe {
                (library.gss_accept_sec_context)(
                    minor,
                    &mut context.handle,
                    keys.handle,
                    &Buffer::of(token),
                    none,
                    &mut name.handle,
                    none,
                    out,
                    &mut flags,
                    &mut lifetime,
                    none,
                )
            })
        });
        let finish = || {
            let sound = flags & (ANONYMOUS | INTEGRITY) == INTEGRITY;
            ensure!(sound, Gss, "the context is anonymous or lacks integrity");
            Ok(Established { peer: principal(&name)?, lifetime })
        };
        Ok((token, status.and_then(|bits| (bits & CONTINUE_NEEDED == 0).then(finish).transpose())))
    }

    pub(super) fn sign(&self, data: &[u8]) -> Result<Secret> {
        let Owned { library, handle, .. } = &*held(self.0.lock());
        let (status, mic) = library.output(|out| {
            // SAFETY: the handle is live or NULL, and the rest point to locals.
            library.call("GSS-API", |minor| unsafe {
                (library.gss_get_mic)(minor, *handle, 0, &Buffer::of(data), out)
            })
        });
        status.map(|_| mic)
    }

    /// Messages may be lost or arrive out of order. `once` refuses one that has been seen.
    pub(super) fn verify(&self, data: &[u8], mic: &[u8], once: bool) -> Result<()> {
        let Owned { library, handle, .. } = &*held(self.0.lock());
        // SAFETY: the handle is live or NULL, and the rest point to locals or may be NULL.
        let status = library.call("the MAC does not verify", |minor| unsafe {
            (library.gss_verify_mic)(
                minor,
                *handle,
                &Buffer::of(data),
                &Buffer::of(mic),
                null_mut(),
            )
        });
        let bits = status.map_err(|cause| match cause.kind() {
            ErrorKind::Expired => cause,
            _ => Error::new(ErrorKind::BadSignature, cause.to_string()),
        })?;
        ensure!(
            !once || bits & DUPLICATE_OR_OLD_TOKEN == 0,
            BadSignature,
            "the message is a replay"
        );
        Ok(())
    }

    /// Nothing, if the mechanism has no such thing. Exporting uses up a context, so this imports
    /// it again.
    pub(super) fn export(&self) -> Result<Option<Secret>> {
        let context = &mut *held(self.0.lock());
        let (library, mut major) = (context.library, 0);
        let (status, token) = library.output(|out| {
            library.call("exporting a GSS context", |minor| {
                // SAFETY: the handle is live or NULL, and the rest point to locals.
                major =
                    unsafe { (library.gss_export_sec_context)(minor, &mut context.handle, out) };
                major
            })
        });
        if major == UNAVAILABLE || context.handle.is_null() && status.is_err() {
            return Ok(None);
        }
        status?;
        *context = imported(&token)?;
        Ok(Some(token))
    }

    pub(super) fn import(token: &[u8]) -> Result<Self> {
        imported(token).map(|owned| Self(owned.into()))
    }
}

fn imported(token: &[u8]) -> Result<Owned> {
    let mut context = Owned::null(Kind::Context)?;
    let library = context.library;
    // SAFETY: the pointers are to locals.
    library.call("importing a GSS context", |minor| unsafe {
        (library.gss_import_sec_context)(minor, &Buffer::of(token), &mut context.handle)
    })?;
    Ok(context)
}

/// The text of a name. One that could pass for a domain name, or forge a line of a log, is
/// refused.
fn principal(name: &Owned) -> Result<String> {
    let library = name.library;
    let (status, text) = library.output(|out| {
        // SAFETY: the handle is live or NULL, and the rest point to locals or may be NULL.
        library.call("the client's name", |minor| unsafe {
            (library.gss_display_name)(minor, name.handle, out, null_mut())
        })
    });
    status?;
    let plain = |text: &&str| {
        (1..=MAX_PRINCIPAL_LEN).contains(&text.len())
            && !text.ends_with('.')
            && !text.contains(char::is_control)
    };
    let text = str::from_utf8(text.strip_suffix(&[0]).unwrap_or(&text)).ok().filter(plain);
    text.map(str::to_owned).ok_or_else(|| error!(Gss, "the client's name is not a plain principal"))
}
