//! The keys that are trusted for SIG(0), by owner.

use crate::auth::credential::{Credential, Means};
use crate::auth::held;
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::{Name, sig::SigHeader};
use std::{collections::HashMap, sync::RwLock};

const MAX_KEYS_PER_OWNER: usize = 16;

#[derive(Default)]
pub(super) struct Signers(RwLock<HashMap<Name, Vec<(Credential, Key)>>>);

impl Signers {
    pub(super) fn add(&self, credential: &Credential) -> Result<()> {
        let Means::Sig0 { theirs: Some(key), .. } = credential.means() else {
            return Err(error!(Argument, "the credential has no key of theirs to trust"));
        };
        let (mut signers, owner) = (held(self.0.write()), key.owner());
        let own = signers.entry(owner.clone()).or_default();
        let known = own.iter().any(|(_, other)| other.rdata() == key.rdata());
        ensure!(!known, Exists, "key {} of {owner} is already trusted", key.tag());
        ensure!(own.len() < MAX_KEYS_PER_OWNER, Limit, "{owner} has {MAX_KEYS_PER_OWNER} keys");
        own.push((credential.clone(), key.clone()));
        Ok(())
    }

    pub(super) fn named_by(&self, header: &SigHeader, most: usize) -> Vec<(Credential, Key)> {
        let signers = held(self.0.read());
        let own = signers.get(&header.signer).into_iter().flatten();
        own.filter(|(_, key)| key.is_named_by(header)).take(most).cloned().collect()
    }

    pub(super) fn remove(&self, owner: &Name) -> bool {
        held(self.0.write()).remove(owner).is_some()
    }
}
