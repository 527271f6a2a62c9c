//! Safe wrappers of the aws-lc calls that keyrr makes. Numbers cross as big-endian octets.
//!
//! None of them lets aws-lc use its own random generator, which aborts the process if the kernel
//! denies it `getrandom`, and whose locks hang the child of a `fork`. Nor does any take a key's lock
//! for writing once threads can share that key. `ffi-tests/hosts.c` holds them to both.

#![allow(unsafe_code)]

mod ecdsa;
mod ed25519;
pub(super) mod mldsa;
mod rsa;

pub(super) use ecdsa::{EcPublic, NistCurve};
pub(super) use ed25519::{ed25519_sign, ed25519_verify};
pub(super) use rsa::{RsaPrivate, RsaPublic};

use aws_lc_sys as sys;
use std::ptr::{self, NonNull};

/// An object that aws-lc allocated.
struct Owned<T> {
    object: NonNull<T>,
    free: unsafe extern "C" fn(*mut T),
}

// SAFETY: aws-lc's objects belong to no thread.
unsafe impl<T> Send for Owned<T> {}
// SAFETY: the objects that outlive a call are keys and their numbers, which aws-lc lets threads use
// at once.
unsafe impl<T> Sync for Owned<T> {}

impl<T> Owned<T> {
    /// Takes a fresh object, or NULL for a failure, and the function that frees it.
    fn new(pointer: *mut T, free: unsafe extern "C" fn(*mut T)) -> Option<Self> {
        let Some(object) = NonNull::new(pointer) else {
            clear_errors();
            return None;
        };
        Some(Self { object, free })
    }

    fn get(&self) -> *mut T {
        self.object.as_ptr()
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: `new` was given a fresh object and its destructor.
        unsafe { (self.free)(self.get()) }
    }
}

fn clear_errors() {
    // SAFETY: it takes no arguments.
    unsafe { sys::ERR_clear_error() };
}

/// Reads a result, and leaves nothing in the thread's error queue.
fn succeeded(result: i32) -> Option<()> {
    if result != 1 {
        clear_errors();
        return None;
    }
    Some(())
}

type Number = Owned<sys::BIGNUM>;

impl Number {
    fn read(octets: &[u8]) -> Option<Self> {
        // SAFETY: the pointer and length are those of a slice.
        let number = unsafe { sys::BN_bin2bn(octets.as_ptr(), octets.len(), ptr::null_mut()) };
        Self::new(number, sys::BN_clear_free)
    }

    /// Fills `out`, if the number fits.
    fn write(&self, out: &mut [u8]) -> Option<()> {
        // SAFETY: the number is live, and `out` is a slice.
        succeeded(unsafe { sys::BN_bn2bin_padded(out.as_mut_ptr(), out.len(), self.get()) })
    }
}

/// Working space for one thread's arithmetic.
fn scratch() -> Option<Owned<sys::BN_CTX>> {
    // SAFETY: it takes no arguments.
    Owned::new(unsafe { sys::BN_CTX_new() }, sys::BN_CTX_free)
}

/// Fills `out` with `base`^`exponent` mod an odd `modulus`, in constant time. The base is below the
/// modulus.
pub(super) fn power(modulus: &[u8], base: &[u8], exponent: &[u8], out: &mut [u8]) -> Option<()> {
    let modulus = Number::read(modulus)?;
    let base = Number::read(base)?;
    let exponent = Number::read(exponent)?;
    let result = Number::read(&[])?;
    let scratch = scratch()?;
    // SAFETY: the objects are live, and the last argument is optional.
    succeeded(unsafe {
        sys::BN_mod_exp_mont_consttime(
            result.get(),
            base.get(),
            exponent.get(),
            modulus.get(),
            scratch.get(),
            ptr::null(),
        )
    })?;
    result.write(out)
}
