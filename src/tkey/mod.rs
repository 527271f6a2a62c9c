//! TKEY (draft-ietf-dnsext-tkey-02, published as RFC 2930): agreeing on a TSIG key in the DNS.

mod client;
mod deletion;
mod derive;
mod record;
mod server;

pub use client::{TkeyClient, TkeyRequest};
pub use record::{TkeyMode, TkeyRecord};
pub use server::{TkeyServer, Transport};

/// The size of the nonces that keyrr sends.
const NONCE_LEN: usize = 16;
/// The most KEY records of one message that are looked at.
const MAX_KEYS: usize = 8;
/// The most rounds of one GSS negotiation (RFC 3645, section 3.1.3.2).
const MAX_ROUNDS: u8 = 10;
