//! The `K*+157` to `K*+165` files that old tools wrote for TSIG keys.
//!
//! They have the form of a key pair, but both halves hold the same secret. So they never become a
//! [`crate::Key`], whose public half anyone may see.

use crate::error::{Result, ensure};
use std::ops::RangeInclusive;

const NUMBERS: RangeInclusive<u8> = 157..=165;

/// The TSIG algorithm of a file. BIND and ldns number SHA-1 and SHA-256 differently, and BIND's 160
/// is GSS, which has no secret.
pub(crate) fn algorithm_name(number: u8) -> Option<&'static str> {
    match number {
        157 => Some("hmac-md5"),
        158 | 161 => Some("hmac-sha1"),
        162 => Some("hmac-sha224"),
        159 | 163 => Some("hmac-sha256"),
        164 => Some("hmac-sha384"),
        165 => Some("hmac-sha512"),
        _ => None,
    }
}

/// Fails if a key of this algorithm is a TSIG secret.
pub(super) fn refuse(number: u8) -> Result<()> {
    ensure!(
        !NUMBERS.contains(&number),
        Unsupported,
        "algorithm {number} is a TSIG key (HMAC), which has no public half: load it as a key clause"
    );
    Ok(())
}
