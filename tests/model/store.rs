//! A store in memory that fails on demand.

use keyrr::{Error, ErrorKind, Name, Result, Store};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use zeroize::Zeroizing;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fault {
    #[default]
    None,
    /// Every call fails.
    Down,
    /// Every add is made twice, and gives the second answer.
    RepeatsAdds,
    /// After this many calls, one fails and does nothing.
    LosesRequest(usize),
    /// After this many calls, one does its work and then fails.
    LosesAnswer(usize),
}

impl Fault {
    pub fn can_fail_a_call(self) -> bool {
        !matches!(self, Self::None | Self::RepeatsAdds)
    }
}

struct Value {
    octets: Vec<u8>,
    expiration: u64,
}

#[derive(Default)]
pub struct State {
    values: HashMap<Name, Value>,
    pub fault: Fault,
}

#[derive(Clone, Default)]
pub struct MemoryStore(Arc<Mutex<State>>);

impl MemoryStore {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub fn expire(&self, now: u64) {
        self.state().values.retain(|_, value| now < value.expiration);
    }

    /// The names of keys, and not those of keyrr's notes.
    pub fn key_names(&self) -> Vec<Name> {
        let notes: Name = "keyrr.invalid".parse().unwrap();
        self.state().values.keys().filter(|name| !name.is_within(&notes)).cloned().collect()
    }

    fn call<R>(&self, work: impl FnOnce(&mut State) -> R) -> Result<R> {
        let failure = Err(Error::new(ErrorKind::Io, "the test broke it"));
        let mut state = self.state();
        match state.fault {
            Fault::None | Fault::RepeatsAdds => {}
            Fault::Down => return failure,
            Fault::LosesRequest(0) => {
                state.fault = Fault::None;
                return failure;
            }
            Fault::LosesAnswer(0) => {
                state.fault = Fault::None;
                work(&mut state);
                return failure;
            }
            Fault::LosesRequest(calls) => state.fault = Fault::LosesRequest(calls - 1),
            Fault::LosesAnswer(calls) => state.fault = Fault::LosesAnswer(calls - 1),
        }
        Ok(work(&mut state))
    }
}

impl Store for MemoryStore {
    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool> {
        self.call(|state| {
            if state.values.contains_key(name) {
                return false;
            }
            state.values.insert(name.clone(), Value { octets: value.to_vec(), expiration });
            state.fault != Fault::RepeatsAdds
        })
    }

    fn get(&self, name: &Name) -> Result<Option<Zeroizing<Vec<u8>>>> {
        self.call(|state| state.values.get(name).map(|value| value.octets.clone().into()))
    }

    fn remove(&self, name: &Name) -> Result<bool> {
        self.call(|state| state.values.remove(name).is_some())
    }
}
