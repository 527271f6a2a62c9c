//! A safe wrapper for each GSS-API call, and an owner for each object that one returns.
//!
//! In every call here, each handle is live or NULL, and each other pointer is to a local or is an
//! optional argument that is left NULL. The SAFETY comments refer to this.

#![allow(unsafe_code)]

use super::library::{Buffer, Handle, KeyValue, KeyValueSet, Library, Oid, OidSet, lacks};
use crate::error::{Error, ErrorKind, Result};
use crate::key::Secret;
use std::ffi::{CStr, c_int};
use std::ptr::{null, null_mut};
use std::slice;
use zeroize::Zeroize;

// The parts of a major status (RFC 2744, section 3.9.1).
const ERROR_BITS: u32 = 0xffff_0000;
const NO_CREDENTIALS: u32 = 7 << 16;
const CREDENTIALS_EXPIRED: u32 = 11 << 16;
const CONTEXT_EXPIRED: u32 = 12 << 16;
const UNAVAILABLE: u32 = 16 << 16;
const CONTINUE_NEEDED: u32 = 1;

const INDEFINITE: u32 = u32::MAX;
const MAJOR_CODE: c_int = 1;
const MINOR_CODE: c_int = 2;
/// The most lines of text that are fetched for one status code.
const MAX_STATUS_LINES: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Usage {
    Initiate = 1,
    Accept = 2,
}

/// A buffer that the library only reads.
fn input(data: &[u8]) -> Buffer {
    Buffer { len: data.len(), data: data.as_ptr().cast_mut() }
}

fn oid(der: &'static [u8]) -> Oid {
    Oid { len: der.len() as u32, data: der.as_ptr() }
}

/// Lends `call` a set of object identifiers.
fn with_oid_set<R>(members: &[&'static [u8]], call: impl FnOnce(&OidSet) -> R) -> R {
    let oids: Vec<Oid> = members.iter().map(|der| oid(der)).collect();
    call(&OidSet { count: oids.len(), elements: oids.as_ptr() })
}

/// A buffer that the library fills. It is wiped and released when this is dropped.
struct Output {
    library: &'static Library,
    buffer: Buffer,
}

impl Output {
    fn new(library: &'static Library) -> Self {
        Self { library, buffer: Buffer { len: 0, data: null_mut() } }
    }

    fn contents(&mut self) -> &mut [u8] {
        if self.buffer.data.is_null() {
            return &mut [];
        }
        // SAFETY: the library allocated `len` octets for its caller.
        unsafe { slice::from_raw_parts_mut(self.buffer.data, self.buffer.len) }
    }

    fn into_secret(mut self) -> Secret {
        Secret::new(self.contents().to_vec())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if !self.buffer.data.is_null() {
            self.contents().zeroize();
            // SAFETY: the library filled the buffer, and it is released once.
            unsafe { (self.library.gss_release_buffer)(&mut 0, &mut self.buffer) };
        }
    }
}

/// The library's words for a status code.
fn describe(library: &'static Library, code: u32, code_type: c_int, lines: &mut Vec<String>) {
    let mut more = 0;
    for _ in 0..MAX_STATUS_LINES {
        let mut text = Output::new(library);
        let display = library.gss_display_status;
        // SAFETY: see the top of the file.
        unsafe { display(&mut 0, code, code_type, null_mut(), &mut more, &mut text.buffer) };
        let line = String::from_utf8_lossy(text.contents()).replace(char::is_control, " ");
        lines.push(line.trim().into());
        if more == 0 {
            break;
        }
    }
}

/// Turns a call's status into an error that starts with `what`, or into its supplementary bits.
fn check(library: &'static Library, what: &str, major: u32, minor: u32) -> Result<u32> {
    let kind = match major & ERROR_BITS {
        0 => return Ok(major),
        CREDENTIALS_EXPIRED | CONTEXT_EXPIRED => ErrorKind::Expired,
        _ => ErrorKind::Gss,
    };
    let mut lines = vec![what.to_owned()];
    describe(library, major, MAJOR_CODE, &mut lines);
    if minor != 0 {
        describe(library, minor, MINOR_CODE, &mut lines);
    }
    if major & ERROR_BITS == NO_CREDENTIALS {
        lines.push("a client needs a ticket from kinit, and a server a keytab".into());
    }
    Err(Error::new(kind, lines.join(": ")))
}

/// The name of a principal.
pub(super) struct RawName {
    library: &'static Library,
    handle: Handle,
}

impl RawName {
    pub(super) fn import(text: &str, form: &'static [u8]) -> Result<Self> {
        let mut name = Self { library: Library::get()?, handle: null_mut() };
        let mut minor = 0;
        let import = name.library.gss_import_name;
        // SAFETY: see the top of the file.
        let major =
            unsafe { import(&mut minor, &input(text.as_bytes()), &oid(form), &mut name.handle) };
        check(name.library, "the service's name", major, minor)?;
        Ok(name)
    }

    pub(super) fn display(&self) -> Result<Secret> {
        let mut text = Output::new(self.library);
        let mut minor = 0;
        let display = self.library.gss_display_name;
        // SAFETY: see the top of the file.
        let major = unsafe { display(&mut minor, self.handle, &mut text.buffer, null_mut()) };
        check(self.library, "the client's name", major, minor)?;
        Ok(text.into_secret())
    }
}

impl Drop for RawName {
    fn drop(&mut self) {
        if !self.handle.is_null() {
            // SAFETY: the handle is a name's, and is released once.
            unsafe { (self.library.gss_release_name)(&mut 0, &mut self.handle) };
        }
    }
}

/// A client's tickets or a server's keys.
pub(super) struct RawCredential {
    library: &'static Library,
    handle: Handle,
}

// SAFETY: the library's objects belong to no thread.
unsafe impl Send for RawCredential {}
// SAFETY: a shared reference allows no call.
unsafe impl Sync for RawCredential {}

impl RawCredential {
    /// Stands for whatever the library finds by itself.
    pub(super) fn default_of(library: &'static Library) -> Self {
        Self { library, handle: null_mut() }
    }

    pub(super) fn acquire(what: &str, mechanisms: &[&'static [u8]], usage: Usage) -> Result<Self> {
        let mut credential = Self::default_of(Library::get()?);
        let acquire =
            credential.library.gss_acquire_cred.ok_or_else(|| lacks("gss_acquire_cred"))?;
        let mut minor = 0;
        let out = &mut credential.handle;
        let none = null_mut();
        // SAFETY: see the top of the file.
        let major = with_oid_set(mechanisms, |set| unsafe {
            acquire(&mut minor, none, INDEFINITE, set, usage as c_int, out, none, none)
        });
        check(credential.library, what, major, minor)?;
        Ok(credential)
    }

    /// A server's keys, from a keytab that only this credential knows of.
    pub(super) fn acquire_from(
        what: &str,
        keytab: &CStr,
        mechanisms: &[&'static [u8]],
    ) -> Result<Self> {
        let mut credential = Self::default_of(Library::get()?);
        let acquire = credential.library.gss_acquire_cred_from;
        let acquire = acquire.ok_or_else(|| lacks("gss_acquire_cred_from"))?;
        let element = KeyValue { key: c"keytab".as_ptr(), value: keytab.as_ptr() };
        let store = KeyValueSet { count: 1, elements: &element };
        let mut minor = 0;
        let out = &mut credential.handle;
        let none = null_mut();
        // SAFETY: see the top of the file.
        let major = with_oid_set(mechanisms, |set| unsafe {
            acquire(
                &mut minor,
                none,
                INDEFINITE,
                set,
                Usage::Accept as c_int,
                &store,
                out,
                none,
                none,
            )
        });
        check(credential.library, what, major, minor)?;
        Ok(credential)
    }

    /// Tells SPNEGO which mechanisms it may agree on, if the library can be told.
    pub(super) fn restrict_spnego(&mut self, mechanisms: &[&'static [u8]]) -> Result<()> {
        let Some(restrict) = self.library.gss_set_neg_mechs else { return Ok(()) };
        let mut minor = 0;
        // SAFETY: see the top of the file.
        let major =
            with_oid_set(mechanisms, |set| unsafe { restrict(&mut minor, self.handle, set) });
        check(self.library, "offering only Kerberos", major, minor)?;
        Ok(())
    }
}

impl Drop for RawCredential {
    fn drop(&mut self) {
        if !self.handle.is_null() {
            // SAFETY: the handle is a credential's, and is released once.
            unsafe { (self.library.gss_release_cred)(&mut 0, &mut self.handle) };
        }
    }
}

/// Sets the keytab of the whole process. That cannot be undone: Heimdal 7 crashes on NULL.
pub(super) fn register_keytab(what: &str, keytab: &CStr) -> Result<()> {
    let library = Library::get()?;
    let register = library.gsskrb5_register_acceptor_identity;
    let register = register.ok_or_else(|| lacks("a way to name a keytab"))?;
    // SAFETY: the argument is a string, and the library keeps no pointer to it.
    let major = unsafe { register(keytab.as_ptr()) };
    check(library, what, major, 0)?;
    Ok(())
}

/// What one round of a negotiation gave.
pub(super) struct RawRound {
    pub(super) token: Secret,
    pub(super) is_complete: bool,
    // The rest has a meaning once the context is complete.
    pub(super) mechanism: Option<Vec<u8>>,
    pub(super) flags: u32,
    pub(super) lifetime: u32,
}

/// The outputs that both ends' rounds have.
struct RoundOutputs {
    minor: u32,
    token: Output,
    mechanism: *const Oid,
    flags: u32,
    lifetime: u32,
}

impl RoundOutputs {
    fn new(library: &'static Library) -> Self {
        Self { minor: 0, token: Output::new(library), mechanism: null(), flags: 0, lifetime: 0 }
    }

    fn into_round(self, major: u32) -> Result<RawRound> {
        let bits = check(self.token.library, "GSS-API", major, self.minor)?;
        let is_complete = bits & CONTINUE_NEEDED == 0;
        let mut mechanism = None;
        if is_complete && !self.mechanism.is_null() {
            // SAFETY: the library points to an identifier that lasts as long as the context.
            mechanism = Some(unsafe {
                let Oid { len, data } = *self.mechanism;
                slice::from_raw_parts(data, len as usize).to_vec()
            });
        }
        let token = self.token.into_secret();
        Ok(RawRound { token, is_complete, mechanism, flags: self.flags, lifetime: self.lifetime })
    }
}

/// A context, finished or not.
pub(super) struct RawContext {
    library: &'static Library,
    handle: Handle,
}

// SAFETY: the library's objects belong to no thread.
unsafe impl Send for RawContext {}
// SAFETY: a shared reference allows no call.
unsafe impl Sync for RawContext {}

impl RawContext {
    /// One that has had no round yet.
    pub(super) fn new() -> Result<Self> {
        Ok(Self { library: Library::get()?, handle: null_mut() })
    }

    pub(super) fn import(token: &[u8]) -> Result<Self> {
        let mut context = Self::new()?;
        let mut minor = 0;
        let import = context.library.gss_import_sec_context;
        // SAFETY: see the top of the file.
        let major = unsafe { import(&mut minor, &input(token), &mut context.handle) };
        check(context.library, "importing a GSS context", major, minor)?;
        Ok(context)
    }

    /// Whether the library has nothing behind this: before a round, or after an export.
    pub(super) fn is_empty(&self) -> bool {
        self.handle.is_null()
    }

    pub(super) fn initiate(
        &mut self,
        credential: &mut RawCredential,
        target: &RawName,
        mechanism: &'static [u8],
        wanted_flags: u32,
        token: &[u8],
    ) -> Result<RawRound> {
        let mut out = RoundOutputs::new(self.library);
        let default_lifetime = 0;
        // SAFETY: see the top of the file.
        let major = unsafe {
            (self.library.gss_init_sec_context)(
                &mut out.minor,
                credential.handle,
                &mut self.handle,
                target.handle,
                &oid(mechanism),
                wanted_flags,
                default_lifetime,
                null_mut(),
                &input(token),
                &mut out.mechanism,
                &mut out.token.buffer,
                &mut out.flags,
                &mut out.lifetime,
            )
        };
        out.into_round(major)
    }

    /// Also returns the client's name, which has a meaning once the context is complete.
    pub(super) fn accept(
        &mut self,
        credential: &mut RawCredential,
        token: &[u8],
    ) -> Result<(RawRound, RawName)> {
        let mut out = RoundOutputs::new(self.library);
        let mut client = RawName { library: self.library, handle: null_mut() };
        // SAFETY: see the top of the file.
        let major = unsafe {
            (self.library.gss_accept_sec_context)(
                &mut out.minor,
                &mut self.handle,
                credential.handle,
                &input(token),
                null_mut(),
                &mut client.handle,
                &mut out.mechanism,
                &mut out.token.buffer,
                &mut out.flags,
                &mut out.lifetime,
                null_mut(),
            )
        };
        Ok((out.into_round(major)?, client))
    }

    pub(super) fn get_mic(&mut self, data: &[u8]) -> Result<Secret> {
        let mut mic = Output::new(self.library);
        let mut minor = 0;
        let default_quality = 0;
        let get_mic = self.library.gss_get_mic;
        // SAFETY: see the top of the file.
        let major = unsafe {
            get_mic(&mut minor, self.handle, default_quality, &input(data), &mut mic.buffer)
        };
        check(self.library, "GSS-API", major, minor)?;
        Ok(mic.into_secret())
    }

    /// Returns the supplementary status bits.
    pub(super) fn verify_mic(&mut self, data: &[u8], mic: &[u8]) -> Result<u32> {
        let mut minor = 0;
        let verify = self.library.gss_verify_mic;
        // SAFETY: see the top of the file.
        let major =
            unsafe { verify(&mut minor, self.handle, &input(data), &input(mic), null_mut()) };
        check(self.library, "the MAC does not verify", major, minor)
    }

    /// Nothing, if the mechanism has no such thing. A success leaves this context empty, and so may
    /// a failure.
    pub(super) fn export(&mut self) -> Result<Option<Secret>> {
        let mut token = Output::new(self.library);
        let mut minor = 0;
        let export = self.library.gss_export_sec_context;
        // SAFETY: see the top of the file.
        let major = unsafe { export(&mut minor, &mut self.handle, &mut token.buffer) };
        if major == UNAVAILABLE {
            return Ok(None);
        }
        check(self.library, "exporting a GSS context", major, minor)?;
        Ok(Some(token.into_secret()))
    }

    /// When the Kerberos ticket ends, in Unix seconds mod 2^32, if the library can tell.
    pub(super) fn into_ticket_end(mut self) -> Option<u32> {
        let export = self.library.gss_krb5_export_lucid_sec_context?;
        let free = self.library.gss_krb5_free_lucid_sec_context?;
        let mut lucid = null_mut();
        let version = 1;
        // SAFETY: see the top of the file.
        let major = unsafe { export(&mut 0, &mut self.handle, version, &mut lucid) };
        if major != 0 || lucid.is_null() {
            return None;
        }
        // SAFETY: the library made a structure of version 1, which is freed once.
        unsafe {
            let end_time = (*lucid).end_time;
            free(&mut 0, lucid);
            Some(end_time)
        }
    }
}

impl Drop for RawContext {
    fn drop(&mut self) {
        if !self.handle.is_null() {
            // SAFETY: the handle is a context's, and is deleted once.
            unsafe { (self.library.gss_delete_sec_context)(&mut 0, &mut self.handle, null_mut()) };
        }
    }
}
