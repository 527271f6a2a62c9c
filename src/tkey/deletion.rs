//! Spontaneous deletion: a server says in any reply that a key is gone (section 5.1).

use super::record::{Found, TkeyMode, TkeyRecord};
use crate::auth::{Credential, Keyring, Transaction};
use crate::error::{Result, ensure, error};
use crate::wire::message::{self, Message, Section};
use crate::wire::rcode;

impl Credential {
    /// Appends to a reply, before it is signed, a TKEY that says that this key is deleted.
    pub fn announce_deletion(&self, reply: &mut Vec<u8>) -> Result<()> {
        let algorithm = self.algorithm().filter(|_| self.grant().is_some());
        let algorithm = algorithm.ok_or_else(|| error!(Argument, "the key was not negotiated"))?;
        let parsed = Message::parse(reply)?;
        ensure!(parsed.signature.is_none(), Argument, "the reply is already signed");
        ensure!(!parsed.has_tkey, Argument, "the reply already has a TKEY");
        let mut longer = reply.clone();
        let record = TkeyRecord::new(TkeyMode::Delete, algorithm, [0, 0], &[]);
        record.add_to(&mut longer, Section::Additional, self.name())?;
        ensure!(longer.len() <= message::MAX_LEN, Limit, "the reply would be above 65535 octets");
        *reply = longer;
        Ok(())
    }
}

impl Keyring {
    /// Removes the key that the last reply of `transaction` deletes, and returns it. The reply
    /// must have verified, and have come from the server that the key was negotiated with. If
    /// there is no such key the error is `NotFound`.
    pub fn accept_deletion(&self, transaction: &Transaction, now: u64) -> Result<Credential> {
        let nothing = || error!(NotFound, "no authentic reply deletes a key");
        let (reply, server) =
            transaction.tkey_reply.as_ref().zip(transaction.credential()).ok_or_else(nothing)?;
        let tkey = Found::in_message(&Message::parse(reply)?)?;
        let TkeyRecord { mode, error, .. } = tkey.fields();
        if (mode, error, tkey.section)
            != (TkeyMode::Delete as u16, rcode::NOERROR, Section::Additional)
        {
            return Err(nothing());
        }
        let key = self.find(&tkey.name, now)?;
        let theirs = key.grant().is_some_and(|grant| *grant.creator == server.identity());
        ensure!(theirs, NotFound, "key {} was not negotiated with this server", key.name());
        self.revoke(&key).map(|()| key)
    }
}
