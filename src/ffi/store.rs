//! A keyring's store, as C callbacks.

use super::boundary::Context;
use super::boundary::borrow;
use super::keyring::keyrr_keyring;
use super::status::{KEYRR_ERR_EXISTS, KEYRR_ERR_NOT_FOUND, callback_result};
use super::status::{guard, keyrr_status};
use crate::auth::{MAX_VALUE_LEN, Store};
use crate::error::{Result, ensure, error};
use crate::{key::Secret, wire::Name};
use std::ffi::c_void;

/// Adds a value if the name is absent, in one atomic step, or returns KEYRR_ERR_EXISTS. The name
/// should become free again at `expiration`.
pub type keyrr_store_add_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        name: *const u8,
        name_len: usize,
        value: *const u8,
        value_len: usize,
        expiration: u64,
    ) -> keyrr_status,
>;

/// Writes a name's value, which `cap` is enough for, or returns KEYRR_ERR_NOT_FOUND.
pub type keyrr_store_get_callback = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        name: *const u8,
        name_len: usize,
        out: *mut u8,
        cap: usize,
        len: *mut usize,
    ) -> keyrr_status,
>;

/// Removes a name, or returns KEYRR_ERR_NOT_FOUND.
pub type keyrr_store_remove_callback = Option<
    unsafe extern "C" fn(context: *mut c_void, name: *const u8, name_len: usize) -> keyrr_status,
>;

/// None of them is NULL.
struct Callbacks {
    add: keyrr_store_add_callback,
    get: keyrr_store_get_callback,
    remove: keyrr_store_remove_callback,
    context: Context,
}

/// False for the status `no`, and true for success.
fn answer(status: Option<keyrr_status>, no: keyrr_status) -> Result<bool> {
    let status = status.expect("the callback is not NULL");
    if status == no { Ok(false) } else { callback_result(status, "a callback").map(|()| true) }
}

impl Store for Callbacks {
    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool> {
        let (context, name) = (self.context.get(), name.as_wire());
        // SAFETY: the pointers and lengths are those of slices.
        let status = self.add.map(|add| unsafe {
            add(context, name.as_ptr(), name.len(), value.as_ptr(), value.len(), expiration)
        });
        answer(status, KEYRR_ERR_EXISTS)
    }

    fn get(&self, name: &Name) -> Result<Option<Secret>> {
        let (context, name) = (self.context.get(), name.as_wire());
        let (mut value, mut len) = (Secret::new(vec![0; MAX_VALUE_LEN]), 0);
        // SAFETY: the pointers and lengths are those of slices.
        let status = self.get.map(|get| unsafe {
            get(context, name.as_ptr(), name.len(), value.as_mut_ptr(), value.len(), &mut len)
        });
        let found = answer(status, KEYRR_ERR_NOT_FOUND)?;
        ensure!(!found || len <= value.len(), Io, "a value is above {MAX_VALUE_LEN} octets");
        value.truncate(len);
        Ok(found.then_some(value))
    }

    fn remove(&self, name: &Name) -> Result<bool> {
        let (context, name) = (self.context.get(), name.as_wire());
        // SAFETY: the pointer and length are those of a slice.
        let status =
            self.remove.map(|remove| unsafe { remove(context, name.as_ptr(), name.len()) });
        answer(status, KEYRR_ERR_NOT_FOUND)
    }
}

/// Keeps negotiated keys in your store, for several servers to share. A keyring takes one store,
/// once. The callbacks get names in lower case and values that hold secrets. Threads call them at
/// once, with no lock held. Any status that is not listed for them means that the store is down.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_keyring_set_store(
    keyring: *const keyrr_keyring,
    add: keyrr_store_add_callback,
    get: keyrr_store_get_callback,
    remove: keyrr_store_remove_callback,
    context: *mut c_void,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let keyring = unsafe { &borrow(keyring, "keyring")?.0 };
        add.and(get).and(remove).ok_or_else(|| error!(Argument, "a callback is NULL"))?;
        keyring.set_store(Callbacks { add, get, remove, context: Context::new(context) })
    })
}
