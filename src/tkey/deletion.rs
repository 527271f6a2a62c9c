//! Spontaneous deletion: a server says in any reply that a key is gone (section 5.1).

use super::record::{Found, TkeyMode, TkeyRecord};
use crate::auth::{Credential, Keyring, Period, Root, Transaction};
use crate::error::{Result, ensure, error};
use crate::wire::message::{self, Message, Section};
use crate::wire::rcode;

impl Credential {
    /// Appends to a reply, before it is signed, a TKEY that says that this key is deleted.
    pub fn announce_deletion(&self, reply: &mut Vec<u8>) -> Result<()> {
        let (Some(algorithm), Some(_)) = (self.algorithm(), self.grant()) else {
            return Err(error!(Argument, "the key was not negotiated"));
        };
        let parsed = Message::parse(reply)?;
        ensure!(parsed.signature.is_none(), Argument, "the reply is already signed");
        ensure!(!parsed.has_tkey, Argument, "the reply already has a TKEY");
        let mut longer = reply.clone();
        let record = TkeyRecord::new(TkeyMode::Delete, algorithm, Period::until(0), &[]);
        record.add_to(&mut longer, Section::Additional, self.name())?;
        ensure!(longer.len() <= message::MAX_LEN, Limit, "the reply would be above 65535 octets");
        *reply = longer;
        Ok(())
    }
}

/// Whether a reply that verified under `signer` is from the server that granted `key`.
///
/// A name does not show that, since two servers may both call a key `bootstrap.`.
fn is_from_grantor(signer: &Credential, key: &Credential) -> bool {
    let Some(grant) = key.grant() else { return false };
    if signer.is_same_key(key) {
        return true;
    }
    // One server does not have two TSIG keys of one name.
    let is_namesake = signer.algorithm().is_some() && signer.name() == key.name();
    if is_namesake || *grant.creator != signer.identity() {
        return false;
    }
    match (signer.root(), grant.origin.root) {
        // Kerberos vouches for the identity, which is the service's principal.
        (Root::Kerberos { .. }, Root::Kerberos { .. }) => true,
        (Root::Unknown, _) => false,
        (shown, original) => shown == original,
    }
}

impl Keyring {
    /// Removes the key that the last reply of `transaction` deletes, and returns it. The reply
    /// must have verified, and have come from the server that the key was negotiated with. If
    /// there is no such key the error is `NotFound`.
    pub fn accept_deletion(&self, transaction: &Transaction, now: u64) -> Result<Credential> {
        let nothing = || error!(NotFound, "no authentic reply deletes a key");
        let reply = transaction.reply_with_tkey().ok_or_else(nothing)?;
        let signer = transaction.credential().ok_or_else(nothing)?;
        let tkey = Found::in_message(&Message::parse(reply)?)?;
        let is_announcement = tkey.section == Section::Additional
            && tkey.fields().mode == TkeyMode::Delete as u16
            && tkey.fields().error == rcode::NOERROR;
        if !is_announcement {
            return Err(nothing());
        }
        let key = self.find(&tkey.name, now)?;
        let name = key.name();
        let is_theirs = is_from_grantor(signer, &key);
        ensure!(is_theirs, NotFound, "key {name} was not negotiated with this server");
        self.delete(&key, now)?;
        Ok(key)
    }
}
