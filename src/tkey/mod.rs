//! TKEY (draft-ietf-dnsext-tkey-02, published as RFC 2930): agreeing on a TSIG key in the DNS.

mod client;
mod deletion;
mod derive;
mod record;
mod server;

pub use client::{TkeyClient, TkeyRequest};
pub use record::{TkeyMode, TkeyRecord};
pub use server::{TkeyServer, Transport};

use crate::error::{Result, ensure};
use crate::wire::serial;

/// The number of Diffie-Hellman in a KEY record.
const ALGORITHM_DH: u8 = 2;
/// The size of the nonces that keyrr sends.
const NONCE_LEN: usize = 16;
/// The most KEY records of one message that are looked at.
const MAX_KEYS: usize = 8;
/// The most rounds of one GSS negotiation (RFC 3645, section 3.1.3.2).
const MAX_ROUNDS: u8 = 10;

fn check_lifetime(seconds: u32) -> Result<()> {
    let is_possible = (1..=serial::MAX_PERIOD).contains(&seconds);
    ensure!(is_possible, Argument, "a lifetime is from 1 to 2^31 - 1 seconds");
    Ok(())
}
