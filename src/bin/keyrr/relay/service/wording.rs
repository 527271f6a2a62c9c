//! A request in the words of the log.

use crate::relay::dns::{self, OPCODE_MASK, OPCODE_QUERY, OPCODE_UPDATE};
use keyrr::{PlainMessage, Transaction};

/// Who sent a request.
pub fn sender_of(transaction: &Transaction) -> String {
    match (transaction.credential(), transaction.claimed_key()) {
        (Some(key), _) if key.expiration().is_some() => {
            format!("{} (key {})", key.identity(), key.name())
        }
        (Some(key), _) => key.identity().into(),
        (None, Some(name)) => format!("stranger (claims key {name})"),
        (None, None) => "stranger".into(),
    }
}

/// What a request asks for.
pub fn subject_of(request: &PlainMessage) -> String {
    match (request.flags & OPCODE_MASK, request.questions.first()) {
        (OPCODE_QUERY, Some(question)) => format!("query {}", dns::describe(question)),
        (OPCODE_UPDATE, Some(zone)) => {
            let changes = match &request.authority[..] {
                [] => "no change".into(),
                [only] => dns::describe(only),
                [first, rest @ ..] => format!("{} and {} more", dns::describe(first), rest.len()),
            };
            format!("update {} ({changes})", zone.owner)
        }
        _ => "message".into(),
    }
}
