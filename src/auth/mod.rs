//! Who sent a message: TSIG, GSS-TSIG and SIG(0), and the keyring that they draw on.
//!
//! These functions decide who may pass:
//!
//! | Decision | Function |
//! |---|---|
//! | Is a request's TSIG good? | `transaction::request::check_tsig` |
//! | Is its SIG(0) good? | `transaction::request::check_sig0` |
//! | Is it a second copy? | `keyring::seen::Seen::note` |
//! | Is a reply good? | `transaction::client::ClientEnd::verify_reply` |
//! | Which Kerberos clients count? | `gss::acceptor::admit` |
//! | Which key makes room for another? | `keyring::room::choose` |
//! | Has a key been revoked? | `keyring::revocation` |
//!
//! `tkey::server::access` says who may get a key, and who may delete one.

mod algorithm;
pub(crate) mod config;
mod credential;
mod forward;
mod grant;
pub(crate) mod gss;
mod hmac;
mod keyring;
mod mark;
mod sig0;
mod transaction;
mod tsig;
mod tsig_key;

pub(crate) use algorithm::Algorithm;
pub use credential::Credential;
pub use forward::{PlainMessage, PlainRecord};
pub(crate) use grant::{Grant, KeyId, Origin, Period, Root, Side};
pub(crate) use keyring::{Applicant, Kind, MAX_KEYS_PER_OWNER, MAX_VALUE_LEN};
pub use keyring::{Keyring, KeyringLimit, Store};
pub(crate) use mark::Mark;
pub use transaction::Transaction;

use sha2::{Digest, Sha256};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LockResult, PoisonError};

/// The seconds by which we expect two well-kept clocks to differ at most. It is the fudge that RFC
/// 8945 recommends, and Kerberos's default.
pub(crate) const USUAL_SKEW: u16 = 300;

/// A lock's guard. A caught panic must not take a server's keys away for good.
pub(crate) fn held<G>(result: LockResult<G>) -> G {
    result.unwrap_or_else(PoisonError::into_inner)
}

/// A number above every one that this process has been given before.
fn next_serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// 128 bits of a hash, which stand for something longer.
pub(crate) type ShortHash = [u8; 16];

/// The first half of the SHA-256 of `parts`, each after its length in four octets.
pub(crate) fn short_hash(parts: &[&[u8]]) -> ShortHash {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.len() as u32).to_be_bytes());
        hash.update(part);
    }
    *hash.finalize().first_chunk().expect("SHA-256 has 32 octets")
}
