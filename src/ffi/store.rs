//! A keyring's store, as C callbacks.

use super::boundary::Context;
use super::boundary::borrow;
use super::keyring::keyrr_keyring;
use super::status::{KEYRR_ERR_EXISTS, KEYRR_ERR_NOT_FOUND, callback_result};
use super::status::{guard, keyrr_status};
use crate::auth::{MAX_VALUE_LEN, Store};
use crate::error::{Result, ensure};
use crate::{key::Secret, wire::Name};
use std::ffi::c_void;
use zeroize::Zeroizing;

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

/// True for success, and false for the status `no`.
fn answer(status: keyrr_status, no: keyrr_status) -> Result<bool> {
    if status == no {
        return Ok(false);
    }
    callback_result(status, "a callback")?;
    Ok(true)
}

impl Store for Callbacks {
    fn add(&self, name: &Name, value: &[u8], expiration: u64) -> Result<bool> {
        let add = self.add.expect("the callback is not NULL");
        let context = self.context.get();
        let name = name.as_wire();
        // SAFETY: the pointers and lengths are those of slices.
        let status = unsafe {
            add(context, name.as_ptr(), name.len(), value.as_ptr(), value.len(), expiration)
        };
        answer(status, KEYRR_ERR_EXISTS)
    }

    fn get(&self, name: &Name) -> Result<Option<Secret>> {
        let get = self.get.expect("the callback is not NULL");
        let context = self.context.get();
        let name = name.as_wire();
        // In words, since the whole of it is wiped afterwards, an element at a time.
        let mut buffer =
            Zeroizing::new(vec![0u64; MAX_VALUE_LEN / size_of::<u64>()].into_boxed_slice());
        let buffer: &mut [u8] = bytemuck::cast_slice_mut(&mut buffer);
        let mut len = 0;
        // SAFETY: the pointers and lengths are those of slices.
        let status = unsafe {
            get(context, name.as_ptr(), name.len(), buffer.as_mut_ptr(), buffer.len(), &mut len)
        };
        if !answer(status, KEYRR_ERR_NOT_FOUND)? {
            return Ok(None);
        }
        ensure!(len <= buffer.len(), Io, "a value is above {MAX_VALUE_LEN} octets");
        Ok(Some(Secret::new(buffer[..len].to_vec())))
    }

    fn remove(&self, name: &Name) -> Result<bool> {
        let remove = self.remove.expect("the callback is not NULL");
        let name = name.as_wire();
        // SAFETY: the pointer and length are those of a slice.
        let status = unsafe { remove(self.context.get(), name.as_ptr(), name.len()) };
        answer(status, KEYRR_ERR_NOT_FOUND)
    }
}

/// Keeps negotiated keys in your store, for several servers to share. A keyring takes one store,
/// once. The callbacks get names in lower case and values that hold secrets. Threads call them at
/// once, with no lock held. Any status that is not listed for them means that the store is down.
/// Keys that the keyring already holds go into the store. Names under keyrr.invalid. are keyrr's own
/// notes, such as revocations: keep them as you keep keys, until their expiration.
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
        let has_all = add.is_some() && get.is_some() && remove.is_some();
        ensure!(has_all, Argument, "a callback is NULL");
        keyring.set_store(Callbacks { add, get, remove, context: Context::new(context) })
    })
}
