//! Who sent a message: TSIG, GSS-TSIG and SIG(0), and the keyring that they draw on.

mod algorithm;
pub(crate) mod config;
mod credential;
mod forward;
pub(crate) mod gss;
mod hmac;
mod keyring;
mod sig0;
mod transaction;
mod tsig;

pub(crate) use algorithm::Algorithm;
pub use credential::Credential;
pub(crate) use credential::Grant;
#[allow(unused_imports)]
pub use forward::*;
pub(crate) use keyring::MAX_VALUE_LEN;
pub use keyring::{Keyring, KeyringLimit, Store};
pub use transaction::Transaction;

use std::sync::{LockResult, PoisonError};

/// A lock's guard. A caught panic must not take a server's keys away for good.
pub(crate) fn held<G>(result: LockResult<G>) -> G {
    result.unwrap_or_else(PoisonError::into_inner)
}
