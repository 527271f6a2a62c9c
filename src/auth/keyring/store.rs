//! Negotiated keys in the host's store. The store is then the authority, and the table a cache.
//! No lock is held while the store is called.

use super::{Keyring, KeyringLimit, saved, taken};
use crate::auth::{Credential, held};
use crate::error::{Error, Result, ensure, error};
use crate::wire::Name;
use std::sync::{Mutex, atomic::Ordering::Relaxed};
use zeroize::Zeroizing;

/// The most octets in a value.
pub(crate) const MAX_VALUE_LEN: usize = 1 << 16;

/// Where several servers keep their negotiated keys. Names are in lower case. Values hold secrets.
pub trait Store: Send + Sync {
    /// Adds a value if the name is absent, in one atomic step, and says whether it was. The value
    /// is of no use from `expiration` on, and the name should then become free.
    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool>;

    /// The value of a name.
    fn get(&self, name: &Name) -> Result<Option<Zeroizing<Vec<u8>>>>;

    /// Removes a name, and says whether it was there.
    fn remove(&self, name: &Name) -> Result<bool>;
}

pub(super) struct Remote {
    store: Box<dyn Store>,
    /// A second, and the look-ups that strangers have caused in it.
    spent: Mutex<(u64, u32)>,
}

/// Whatever goes wrong with a store, it is this server's failure and not the client's.
fn failed(cause: Error) -> Error {
    error!(Io, "the key store: {cause}")
}

impl Remote {
    pub(super) fn remove(&self, name: &Name) -> Result<bool> {
        self.store.remove(&name.to_lowercase()).map_err(failed)
    }

    fn get(&self, name: &Name, now: u64) -> Result<Option<Credential>> {
        let Some(value) = self.store.get(&name.to_lowercase())? else { return Ok(None) };
        let key = saved::decode(&value, now)?.pop();
        ensure!(
            key.as_ref().is_none_or(|key| key.name() == name),
            Io,
            "{name} has another's value"
        );
        Ok(key)
    }

    fn spend(&self, budget: u32, now: u64) -> Result<()> {
        let (second, count) = &mut *held(self.spent.lock());
        // Threads disagree a little on the time; only a clock that was set back goes further.
        if now > *second || second.saturating_sub(now) > 2 {
            (*second, *count) = (now, 0);
        }
        ensure!(
            *count < budget,
            Limit,
            "this second's {budget} look-ups in the key store are spent"
        );
        *count += 1;
        Ok(())
    }
}

/// Whether two loads of one name gave one key.
fn same_key(a: &Credential, b: &Credential) -> bool {
    fn terms(key: &Credential) -> impl PartialEq {
        let grant = key.grant().map(|grant| (&grant.creator, grant.inception, grant.expiration));
        (grant, key.tsig_key().map(|key| (key.algorithm, key.secret())))
    }
    terms(a) == terms(b)
}

impl Keyring {
    /// Keeps negotiated keys in `store` from now on. A keyring takes one store, once.
    pub fn set_store(&self, store: impl Store + 'static) -> Result<()> {
        let remote = Remote { store: Box::new(store), spent: Mutex::default() };
        self.0.remote.set(remote).map_err(|_| error!(State, "the keyring already has a store"))
    }

    pub(super) fn publish(&self, remote: &Remote, key: &Credential, now: u64) -> Result<()> {
        let name = key.name();
        let (value, count) = saved::encode(std::slice::from_ref(key))?;
        ensure!(
            count == 1 && value.len() <= MAX_VALUE_LEN,
            Io,
            "key {name} cannot go into a store"
        );
        let expiration = key.expiration().unwrap_or_default();
        self.check_free(name, now)?;
        if !remote.store.add(name, &value, expiration).map_err(failed)? {
            return Err(taken(name));
        }
        // If a removal fails, the key expires in the store all the same.
        let evicted = self.cache(key, now).inspect_err(|_| drop(remote.remove(name)))?;
        evicted.inspect(|old| drop(remote.remove(old.name())));
        Ok(())
    }

    /// Holds a key that the store has just had, and returns the one that made room.
    fn cache(&self, key: &Credential, now: u64) -> Result<Option<Credential>> {
        if let Some(stale) = self.0.table.get(key.name()).filter(|old| old.grant().is_some()) {
            self.0.table.remove(&stale);
        }
        key.grant().inspect(|grant| grant.confirmed.store(now, Relaxed));
        self.0.table.add_negotiated(key, self.caps(), now)
    }

    /// A configured key, or else what the store has now.
    pub(super) fn fetch(
        &self,
        remote: &Remote,
        name: &Name,
        now: u64,
    ) -> Result<Option<Credential>> {
        let held = self.0.table.get(name);
        if held.as_ref().is_some_and(|key| key.grant().is_none()) {
            return Ok(held);
        }
        match (held, remote.get(name, now).map_err(failed)?) {
            // The one that is held knows which GSS messages it has seen.
            (Some(held), Some(stored)) if same_key(&held, &stored) => {
                held.grant().inspect(|grant| grant.confirmed.store(now, Relaxed));
                Ok(Some(held))
            }
            // A key that finds no room in the cache still serves this message.
            (_, Some(stored)) => Ok(Some(stored).inspect(|key| drop(self.cache(key, now)))),
            (held, None) => {
                held.map(|key| self.0.table.remove(&key));
                Ok(None)
            }
        }
    }

    /// Brings `key`, which is what the table has for `name`, up to date. A held key may ask the
    /// store once a second; every other look-up comes out of the budget.
    pub(super) fn confirm(
        &self,
        remote: &Remote,
        key: &mut Option<Credential>,
        name: &Name,
        now: u64,
    ) -> Result<()> {
        let lasts = self.limit(KeyringLimit::StoreSeconds).into();
        match key.as_ref().map(Credential::grant) {
            Some(None) => return Ok(()),
            Some(Some(grant)) if now.abs_diff(grant.confirmed.load(Relaxed)) < lasts => {
                return Ok(());
            }
            Some(Some(grant)) if grant.asked.swap(now, Relaxed) != now => {}
            _ => remote.spend(self.limit(KeyringLimit::StoreLookups), now)?,
        }
        *key = self.fetch(remote, name, now)?;
        Ok(())
    }
}
