//! Statuses, the last error's text, and the guard that every export runs under.

use crate::error::{Error, ErrorKind, Result};
use std::cell::Cell;
use std::ffi::c_char;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// KEYRR_OK or a KEYRR_ERR_ constant. Later releases may add constants, and renumber none.
pub type keyrr_status = i32;

/// Success.
pub const KEYRR_OK: keyrr_status = 0;
/// An argument is NULL or out of range.
pub const KEYRR_ERR_ARGUMENT: keyrr_status = 1;
/// The output buffer is too small.
pub const KEYRR_ERR_SPACE: keyrr_status = 2;
/// The input does not parse.
pub const KEYRR_ERR_MALFORMED: keyrr_status = 3;
/// A key or curve parses but is unsound.
pub const KEYRR_ERR_BAD_KEY: keyrr_status = 4;
/// The algorithm or operation is not implemented.
pub const KEYRR_ERR_UNSUPPORTED: keyrr_status = 5;
/// No curve has this name or index.
pub const KEYRR_ERR_UNKNOWN_CURVE: keyrr_status = 6;
/// A bound on size, count or work was reached.
pub const KEYRR_ERR_LIMIT: keyrr_status = 7;
/// The policy forbids it.
pub const KEYRR_ERR_POLICY: keyrr_status = 8;
/// The key has no private half.
pub const KEYRR_ERR_NO_SECRET: keyrr_status = 9;
/// A signature or MAC does not verify.
pub const KEYRR_ERR_BAD_SIGNATURE: keyrr_status = 10;
/// The validity period is over.
pub const KEYRR_ERR_EXPIRED: keyrr_status = 11;
/// The validity period has not begun.
pub const KEYRR_ERR_NOT_YET_VALID: keyrr_status = 12;
/// The key is not the one that is needed.
pub const KEYRR_ERR_KEY_MISMATCH: keyrr_status = 13;
/// The operating system reported a failure.
pub const KEYRR_ERR_IO: keyrr_status = 14;
/// A caught panic: always a bug in keyrr.
pub const KEYRR_ERR_INTERNAL: keyrr_status = 15;

/// A string literal as a C string.
macro_rules! c_string {
    ($text:expr) => {
        concat!($text, "\0").as_ptr().cast()
    };
}

macro_rules! statuses {
    ($($kind:ident => $status:ident,)+) => {
        fn status_of(kind: ErrorKind) -> keyrr_status {
            match kind {
                $(ErrorKind::$kind => $status,)+
            }
        }

        fn name_of(status: keyrr_status) -> *const c_char {
            match status {
                KEYRR_OK => c_string!("KEYRR_OK"),
                $($status => c_string!(stringify!($status)),)+
                _ => c_string!("unknown status"),
            }
        }
    };
}

statuses! {
    Argument => KEYRR_ERR_ARGUMENT,
    Space => KEYRR_ERR_SPACE,
    Malformed => KEYRR_ERR_MALFORMED,
    BadKey => KEYRR_ERR_BAD_KEY,
    Unsupported => KEYRR_ERR_UNSUPPORTED,
    UnknownCurve => KEYRR_ERR_UNKNOWN_CURVE,
    Limit => KEYRR_ERR_LIMIT,
    Policy => KEYRR_ERR_POLICY,
    NoSecret => KEYRR_ERR_NO_SECRET,
    BadSignature => KEYRR_ERR_BAD_SIGNATURE,
    Expired => KEYRR_ERR_EXPIRED,
    NotYetValid => KEYRR_ERR_NOT_YET_VALID,
    KeyMismatch => KEYRR_ERR_KEY_MISMATCH,
    Io => KEYRR_ERR_IO,
    Internal => KEYRR_ERR_INTERNAL,
}

/// The library's version, such as "1.0.0". KEYRR_VERSION is the header's.
#[unsafe(no_mangle)]
pub extern "C" fn keyrr_version() -> *const c_char {
    c_string!(env!("CARGO_PKG_VERSION"))
}

/// The name of a status, such as "KEYRR_ERR_LIMIT". Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn keyrr_status_name(status: keyrr_status) -> *const c_char {
    name_of(status)
}

/// What this thread's last failure was, in one line that names the field, line or limit.
/// It never holds a secret. The text is valid until this thread's next call. Never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn keyrr_last_error() -> *const c_char {
    LAST_ERROR.with(|buffer| buffer.as_ptr().cast())
}

const MESSAGE_SIZE: usize = 1024;

// Neither has a destructor, so a thread may outlive the library.
thread_local! {
    static LAST_ERROR: Cell<[u8; MESSAGE_SIZE]> = const { Cell::new([0; MESSAGE_SIZE]) };
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

#[cold]
fn report(error: &Error) -> keyrr_status {
    let text = error.to_string().replace(char::is_control, " ");
    let text = &text[..text.floor_char_boundary(MESSAGE_SIZE - 1)];
    let mut buffer = [0; MESSAGE_SIZE];
    buffer[..text.len()].copy_from_slice(text.as_bytes());
    LAST_ERROR.set(buffer);
    status_of(error.kind())
}

/// Sends a panic under [`guard`] to the last error instead of stderr. Only its place is kept,
/// since its message could hold a secret.
fn capture_panics() {
    let outer = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.location() {
        Some(place) if GUARDED.get() => {
            report(&Error::new(ErrorKind::Internal, format!("bug in keyrr at {place}")));
        }
        _ => outer(panic),
    }));
}

/// Runs the body of an export. No panic gets past it.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> keyrr_status {
    static HOOK: Once = Once::new();
    HOOK.call_once(capture_panics);
    let nested = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    GUARDED.set(nested);
    match outcome {
        Ok(Ok(())) => KEYRR_OK,
        Ok(Err(error)) => report(&error),
        Err(_) => KEYRR_ERR_INTERNAL,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;

    #[test]
    fn a_panic_becomes_a_status_without_its_message() {
        assert_eq!(guard(|| panic!("secret")), KEYRR_ERR_INTERNAL);
        let buffer = LAST_ERROR.get();
        let text = CStr::from_bytes_until_nul(&buffer).unwrap().to_str().unwrap();
        assert!(text.starts_with("bug in keyrr at src/ffi/status.rs"), "{text}");
        assert!(!text.contains("secret"));
    }
}
