//! C's pointers as Rust's references, slices and boxes.
//!
//! Each function here is sound when the pointer is NULL or is what the header asks for, and stays
//! so for `'a`. `what` is the parameter's name in the header.

use super::status::guard;
use crate::error::{Error, Result, ensure, error};
use crate::wire::Name;
use std::ffi::{CStr, c_char};
use std::{mem::MaybeUninit, ptr, slice};

fn null(what: &str) -> Error {
    error!(Argument, "`{what}` is NULL")
}

pub(super) unsafe fn borrow<'a, T>(pointer: *const T, what: &str) -> Result<&'a T> {
    // SAFETY: the module's contract.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(what))
}

pub(super) unsafe fn borrow_mut<'a, T>(pointer: *mut T, what: &str) -> Result<&'a mut T> {
    // SAFETY: the module's contract.
    unsafe { pointer.as_mut() }.ok_or_else(|| null(what))
}

/// An output parameter, which may be uninitialised.
pub(super) unsafe fn slot<'a, T>(pointer: *mut T, what: &str) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: the module's contract.
    unsafe { borrow_mut(pointer.cast(), what) }
}

fn check_extent<T>(pointer: *const T, len: usize, what: &str) -> Result<()> {
    ensure!(!pointer.is_null(), Argument, "`{what}` is NULL, with a length of {len}");
    let possible = len <= isize::MAX as usize / size_of::<T>();
    ensure!(possible, Argument, "`{what}` has the impossible length {len}");
    Ok(())
}

/// `len` items. NULL and 0 is the empty slice.
pub(super) unsafe fn items<'a, T>(pointer: *const T, len: usize, what: &str) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_extent(pointer, len, what)?;
    // SAFETY: the module's contract, and the extent is one that a slice may have.
    Ok(unsafe { slice::from_raw_parts(pointer, len) })
}

/// A NUL-terminated string, without the NUL.
pub(super) unsafe fn string<'a>(pointer: *const c_char, what: &str) -> Result<&'a [u8]> {
    ensure!(!pointer.is_null(), Argument, "`{what}` is NULL");
    // SAFETY: the module's contract.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

/// A domain name in wire format.
pub(super) unsafe fn name(pointer: *const u8, len: usize, what: &str) -> Result<Name> {
    ensure!(!pointer.is_null(), Argument, "`{what}` is NULL");
    // SAFETY: the module's contract.
    Name::from_wire(unsafe { items(pointer, len, what) }?)
        .map_err(|e| e.within(format!("`{what}`")))
}

/// Where a new handle goes. Make this first, so that every failure leaves the handle NULL.
pub(super) struct OutHandle<'a, T>(&'a mut *mut T);

impl<T> OutHandle<'_, T> {
    pub(super) unsafe fn cleared(out: *mut *mut T) -> Result<Self> {
        // SAFETY: the module's contract.
        Ok(Self(unsafe { slot(out, "out") }?.write(ptr::null_mut())))
    }

    pub(super) fn give(self, value: T) -> Result<()> {
        *self.0 = Box::into_raw(Box::new(value));
        Ok(())
    }
}

/// Drops a handle that [`OutHandle::give`] made.
pub(super) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        guard(|| {
            // SAFETY: the module's contract; C gives the handle back once.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

/// The caller's `out, cap, len`. `*len` is 0 until the output or its size is known.
pub(super) struct OutBuffer<'a> {
    out: &'a mut [MaybeUninit<u8>],
    len: &'a mut usize,
}

impl<'a> OutBuffer<'a> {
    pub(super) unsafe fn new(out: *mut u8, cap: usize, len: *mut usize) -> Result<Self> {
        // SAFETY: the module's contract.
        let len = unsafe { slot(len, "len") }?.write(0);
        if cap == 0 {
            return Ok(Self { out: &mut [], len });
        }
        check_extent(out, cap, "out")?;
        // SAFETY: the module's contract, and the extent is one that a slice may have.
        let out = unsafe { slice::from_raw_parts_mut(out.cast(), cap) };
        Ok(Self { out, len })
    }

    /// Fails, telling the caller `size`, unless that many octets fit. Call it before costly work.
    pub(super) fn reserve(&mut self, size: usize) -> Result<()> {
        let cap = self.out.len();
        if size > cap {
            *self.len = size;
            return Err(error!(Space, "the output needs {size} octets and `cap` is {cap}"));
        }
        Ok(())
    }

    pub(super) fn write(mut self, data: &[u8]) -> Result<()> {
        self.reserve(data.len())?;
        self.out[..data.len()].write_copy_of_slice(data);
        *self.len = data.len();
        Ok(())
    }

    pub(super) fn write_text(mut self, text: &str) -> Result<()> {
        self.reserve(text.len() + 1)?;
        self.out[text.len()].write(0);
        self.write(text.as_bytes())
    }
}
