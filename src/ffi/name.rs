//! Domain names to and from text.

use super::boundary::{self, OutBuffer, string};
use super::status::{guard, keyrr_status};
use crate::wire::Name;
use std::ffi::c_char;

/// A buffer of this size holds any name in wire format.
#[allow(dead_code, reason = "it is for the header")]
pub const KEYRR_NAME_SIZE: usize = 255;
/// A buffer of this size holds any name as text, with its NUL.
#[allow(dead_code, reason = "it is for the header")]
pub const KEYRR_NAME_TEXT_SIZE: usize = 1024;

const _: () = assert!(KEYRR_NAME_SIZE == Name::MAX_LEN && KEYRR_NAME_TEXT_SIZE > 4 * Name::MAX_LEN);

/// Converts a name from zone-file text to wire format. The last dot is optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_name_from_text(
    text: *const c_char,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, text) = unsafe { (OutBuffer::new(out, cap, len)?, string(text, "text")?) };
        out.write(Name::from_text(text)?.as_wire())
    })
}

/// Converts a name from wire format to printable ASCII, escaped as in a zone file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_name_to_text(
    name: *const u8,
    name_len: usize,
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let (out, name) = unsafe {
            (OutBuffer::new(out.cast(), cap, len)?, boundary::name(name, name_len, "name")?)
        };
        out.write_text(&name.to_string())
    })
}
