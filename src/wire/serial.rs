//! 32-bit times, which wrap around (RFC 1982).

/// The longest period that has a meaning.
pub(crate) const MAX_PERIOD: u32 = i32::MAX as u32;

/// How many seconds `time` is after `now`, or before it if negative.
pub(crate) fn offset(time: u32, now: u64) -> i64 {
    (time.wrapping_sub(now as u32) as i32).into()
}
