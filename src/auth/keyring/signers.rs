//! The keys that are trusted for SIG(0): those that were added, and those that the host looks up.

use super::Keyring;
use crate::auth::{Credential, held};
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::{Name, sig::SigHeader};
use std::collections::HashMap;
use std::sync::{OnceLock, RwLock};

/// The most keys of one owner that are added, and the most that are looked up.
pub(crate) const MAX_KEYS_PER_OWNER: usize = 16;

type Lookup = dyn Fn(&Name) -> Result<Vec<Credential>> + Send + Sync;

#[derive(Default)]
pub(super) struct Signers {
    by_owner: RwLock<HashMap<Name, Vec<Credential>>>,
    lookup: OnceLock<Box<Lookup>>,
}

fn checks_with(credential: &Credential, key: &Key) -> bool {
    credential.their_key().is_some_and(|own| own.rdata() == key.rdata())
}

impl Signers {
    pub(super) fn add(&self, credential: &Credential) -> Result<()> {
        let Some(key) = credential.their_key() else {
            return Err(error!(Argument, "the credential has no key of theirs to trust"));
        };
        let owner = key.owner();
        let mut by_owner = held(self.by_owner.write());
        let trusted = by_owner.entry(owner.clone()).or_default();
        let is_known = trusted.iter().any(|other| checks_with(other, key));
        ensure!(!is_known, Exists, "key {} of {owner} is already trusted", key.tag());
        ensure!(trusted.len() < MAX_KEYS_PER_OWNER, Limit, "{owner} has {MAX_KEYS_PER_OWNER} keys");
        trusted.push(credential.clone());
        Ok(())
    }

    pub(super) fn all(&self) -> Vec<Credential> {
        held(self.by_owner.read()).values().flatten().cloned().collect()
    }

    pub(super) fn remove_owner(&self, owner: &Name) -> bool {
        held(self.by_owner.write()).remove(owner).is_some()
    }

    fn remove_key(&self, key: &Key) -> bool {
        let mut by_owner = held(self.by_owner.write());
        let Some(trusted) = by_owner.get_mut(key.owner()) else { return false };
        let Some(index) = trusted.iter().position(|own| checks_with(own, key)) else {
            return false;
        };
        trusted.remove(index);
        if trusted.is_empty() {
            by_owner.remove(key.owner());
        }
        true
    }

    /// The trusted keys that a SIG(0) may be by. The host is asked only if none of them was added.
    fn named_by(&self, header: &SigHeader) -> Result<Vec<Credential>> {
        let is_named =
            |own: &Credential| own.their_key().is_some_and(|key| key.is_named_by(header));
        let mut keys = held(self.by_owner.read()).get(&header.signer).cloned().unwrap_or_default();
        keys.retain(is_named);
        if let Some(lookup) = self.lookup.get().filter(|_| keys.is_empty()) {
            let found = lookup(&header.signer.to_lowercase());
            keys = found.map_err(|cause| error!(Io, "looking up a SIG(0) key: {cause}"))?;
            keys.truncate(MAX_KEYS_PER_OWNER);
            keys.retain(is_named);
        }
        Ok(keys)
    }
}

impl Keyring {
    /// Stops trusting one SIG(0) key. Its owner's other keys stay.
    pub fn remove_sig0_key(&self, key: &Key) -> Result<()> {
        ensure!(self.0.signers.remove_key(key), NotFound, "{key:?} is not trusted");
        Ok(())
    }

    /// Also trusts the SIG(0) keys that `lookup` finds. It gets a name in lower case, and returns a
    /// credential for each KEY of that name. The first 16 count. A keyring takes one look-up, once.
    pub fn set_sig0_lookup(
        &self,
        lookup: impl Fn(&Name) -> Result<Vec<Credential>> + Send + Sync + 'static,
    ) -> Result<()> {
        let result = self.0.signers.lookup.set(Box::new(lookup));
        result.map_err(|_| error!(State, "the keyring already has a SIG(0) look-up"))
    }

    /// The trusted key that a SIG(0) names and that passes `verify`. Tags can collide, so several
    /// may be tried, within the limit.
    pub(in crate::auth) fn find_signer(
        &self,
        header: &SigHeader,
        verify: impl Fn(&Key) -> Result<()>,
    ) -> Result<Credential> {
        let max_checks = self.0.limits.sig0_checks.get() as usize;
        let mut last_failure = None;
        for credential in self.0.signers.named_by(header)?.into_iter().take(max_checks) {
            let key = credential.their_key().expect("the SIG(0) names that key");
            match verify(key) {
                Ok(()) => return Ok(credential),
                Err(cause) => last_failure = Some(cause),
            }
        }
        Err(last_failure.unwrap_or_else(|| error!(NotFound, "no trusted key is {}", header.key())))
    }
}
