//! Statuses, the last error's text, and the guard that every export runs under.

use super::boundary::OutBuffer;
use crate::arith::Cpu;
use crate::error::{Error, ErrorKind, Result, ensure};
use std::cell::Cell;
use std::ffi::c_char;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// KEYRR_OK or a KEYRR_ERR_ constant. Later releases may add constants, and renumber none.
pub type keyrr_status = i32;

/// Success.
pub const KEYRR_OK: i32 = 0;
/// An argument is NULL or out of range.
pub const KEYRR_ERR_ARGUMENT: i32 = 1;
/// The output buffer is too small.
pub const KEYRR_ERR_SPACE: i32 = 2;
/// The input does not parse.
pub const KEYRR_ERR_MALFORMED: i32 = 3;
/// A key or curve parses but is unsound.
pub const KEYRR_ERR_BAD_KEY: i32 = 4;
/// The algorithm or operation is not implemented.
pub const KEYRR_ERR_UNSUPPORTED: i32 = 5;
/// No curve has this name or index.
pub const KEYRR_ERR_UNKNOWN_CURVE: i32 = 6;
/// A bound on size, count or work was reached.
pub const KEYRR_ERR_LIMIT: i32 = 7;
/// The policy forbids it.
pub const KEYRR_ERR_POLICY: i32 = 8;
/// The key has no private half.
pub const KEYRR_ERR_NO_SECRET: i32 = 9;
/// A signature or MAC does not verify.
pub const KEYRR_ERR_BAD_SIGNATURE: i32 = 10;
/// The validity period is over.
pub const KEYRR_ERR_EXPIRED: i32 = 11;
/// The validity period has not begun.
pub const KEYRR_ERR_NOT_YET_VALID: i32 = 12;
/// The key is not the one that is needed.
pub const KEYRR_ERR_KEY_MISMATCH: i32 = 13;
/// The operating system reported a failure.
pub const KEYRR_ERR_IO: i32 = 14;
/// A caught panic: always a bug in keyrr.
pub const KEYRR_ERR_INTERNAL: i32 = 15;
/// The RRSIG covers another type than the RRset has.
pub const KEYRR_ERR_WRONG_TYPE: i32 = 16;
/// The RRset's owner is outside the signer's zone.
pub const KEYRR_ERR_WRONG_SIGNER: i32 = 17;
/// The RRSIG's labels count does not fit the RRset's owner.
pub const KEYRR_ERR_WRONG_LABELS: i32 = 18;
/// The key lacks the zone flag, or its protocol is not 3.
pub const KEYRR_ERR_NOT_ZONE_KEY: i32 = 19;
/// The name or file is taken.
pub const KEYRR_ERR_EXISTS: i32 = 20;
/// No key has this name.
pub const KEYRR_ERR_NOT_FOUND: i32 = 21;
/// The handle is not in a state for this call.
pub const KEYRR_ERR_STATE: i32 = 22;
/// The message has no TSIG or SIG(0) of its own.
pub const KEYRR_ERR_UNSIGNED: i32 = 23;
/// The message is authentic, but the two clocks are too far apart.
pub const KEYRR_ERR_CLOCK: i32 = 24;
/// The MAC is right, but cut shorter than the key allows.
pub const KEYRR_ERR_SHORT_MAC: i32 = 25;
/// No verdict yet: the exchange needs another message.
pub const KEYRR_ERR_PENDING: i32 = 26;
/// The message is not part of this exchange.
pub const KEYRR_ERR_UNRELATED: i32 = 27;
/// The reply was truncated: ask again over TCP.
pub const KEYRR_ERR_TRUNCATED: i32 = 28;
/// The peer answered with an error.
pub const KEYRR_ERR_REFUSED: i32 = 29;
/// The GSS-API library reported a failure.
pub const KEYRR_ERR_GSS: i32 = 30;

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
    WrongType => KEYRR_ERR_WRONG_TYPE,
    WrongSigner => KEYRR_ERR_WRONG_SIGNER,
    WrongLabels => KEYRR_ERR_WRONG_LABELS,
    NotZoneKey => KEYRR_ERR_NOT_ZONE_KEY,
    Exists => KEYRR_ERR_EXISTS,
    NotFound => KEYRR_ERR_NOT_FOUND,
    State => KEYRR_ERR_STATE,
    Unsigned => KEYRR_ERR_UNSIGNED,
    Clock => KEYRR_ERR_CLOCK,
    ShortMac => KEYRR_ERR_SHORT_MAC,
    Pending => KEYRR_ERR_PENDING,
    Unrelated => KEYRR_ERR_UNRELATED,
    Truncated => KEYRR_ERR_TRUNCATED,
    Refused => KEYRR_ERR_REFUSED,
    Gss => KEYRR_ERR_GSS,
}

/// The library's version, such as "1.1.0". KEYRR_VERSION is the header's.
#[unsafe(no_mangle)]
pub extern "C" fn keyrr_version() -> *const c_char {
    c_string!(env!("CARGO_PKG_VERSION"))
}

/// The processor's features that the arithmetic uses, such as "clmul adx avx2", or "portable".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_cpu_features(
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutBuffer::new(out.cast(), cap, len)? };
        out.write_text(&Cpu::detect().to_string())
    })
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

/// What a callback's status means to the call that ran it.
pub(super) fn callback_result(status: keyrr_status, what: &str) -> Result<()> {
    ensure!(status == KEYRR_OK, Io, "{what} failed with status {status}");
    Ok(())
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
    let end = (0..MESSAGE_SIZE).rfind(|&end| text.is_char_boundary(end));
    let text = &text[..end.unwrap_or(0)];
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
