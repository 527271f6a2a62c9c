//! What a forwarder does to a message.

use crate::auth::PlainMessage;
use crate::ffi::boundary::{OutBuffer, items};
use crate::ffi::status::{guard, keyrr_status};

/// For a forwarder: writes a request or reply anew without its TSIG or SIG(0), if it has one, so
/// that another key can sign it. This authenticates nothing: verify the message first.
///
/// The ID, the flags and the other records stay, and names keep their letter case. Names in RDATA
/// are expanded and owners are compressed afresh, so the output may be longer than the input, and no
/// name in it depends on the ID or on the next signature. Authorize by the output. A compression
/// pointer that leads forward or into the header is KEYRR_ERR_MALFORMED. A message that expands to
/// more than 1 MiB, or is written as more than 65535 octets, is KEYRR_ERR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_message_without_signature(
    message: *const u8,
    message_len: usize,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutBuffer::new(out, cap, len)? };
        // SAFETY: the header's rules.
        let message = unsafe { items(message, message_len, "message")? };
        out.write(&PlainMessage::from_wire(message)?.to_wire()?)
    })
}
