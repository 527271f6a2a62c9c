//! Who may get a key, and who may delete one.
//!
//! After these checks the host's filter has its say, and then the keyring's caps.

use super::refusal::Refusal;
use crate::auth::{Algorithm, Credential, Grant};
use crate::error::{Result, error};
use crate::tkey::record::TkeyMode;
use crate::wire::rcode;

pub(super) enum Caller<'a> {
    /// Anyone. Kerberos will say who, and `auth::gss::acceptor::admit` whether that counts.
    Negotiating,
    /// The holder of a key in the keyring, who has signed the query with it.
    Known(&'a Credential),
}

/// Only GSS may come unsigned, since it brings its own authentication. `mode` is nothing for a
/// number that no mode has.
pub(super) fn admit(
    mode: Option<TkeyMode>,
    signer: Option<&Credential>,
) -> Result<Caller<'_>, Refusal> {
    match (mode, signer) {
        (Some(TkeyMode::Gss), _) => Ok(Caller::Negotiating),
        (_, None) => Err(not_signed()),
        (_, Some(key)) if !key.is_mutual() => Err(no_reply_key()),
        (_, Some(key)) => Ok(Caller::Known(key)),
    }
}

/// Whether `client` may delete the negotiated key that has these `terms`.
pub(super) fn may_delete(client: &Credential, terms: &Grant) -> bool {
    if client.identity() != *terms.creator {
        return false;
    }
    match client.grant() {
        // The creator itself, by its configured key, its SIG(0) key or its ticket.
        None => true,
        Some(_) if client.algorithm().is_some_and(Algorithm::is_gss) => true,
        // A negotiated secret may have been handed on. It speaks for itself and for the keys that
        // were made under it, and not for its creator's others.
        Some(own) => own.is_same_key(terms) || terms.parent == Some(own.id),
    }
}

fn not_signed() -> Refusal {
    Refusal::Header(rcode::NOTAUTH, error!(Unsigned, "the query is not signed"))
}

fn no_reply_key() -> Refusal {
    let cause = error!(NoSecret, "the server has no SIG(0) key of its own to sign a reply with");
    Refusal::Header(rcode::REFUSED, cause)
}
