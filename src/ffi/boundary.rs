//! C's pointers as Rust's references, slices and boxes.
//!
//! Each function here is sound when the pointer is NULL or is what the header asks for, and stays
//! so for `'a`. `what` is the parameter's name in the header.

use super::status::guard;
use crate::error::{Error, Result, ensure, error};
use crate::wire::{Name, Reader, canonical::NameRef};
use std::ffi::{CStr, OsStr, c_char, c_void};
use std::os::unix::ffi::OsStrExt;
use std::{mem::MaybeUninit, path::Path, ptr, slice};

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

/// `len` output items, which may be uninitialised. NULL and 0 is the empty slice.
pub(super) unsafe fn slots<'a, T>(
    pointer: *mut T,
    len: usize,
    what: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_extent(pointer, len, what)?;
    // SAFETY: the module's contract, and the extent is one that a slice may have.
    Ok(unsafe { slice::from_raw_parts_mut(pointer.cast(), len) })
}

/// Copies `data` to the start of `out`.
fn copy_to(out: &mut [MaybeUninit<u8>], data: &[u8]) {
    for (slot, &octet) in out[..data.len()].iter_mut().zip(data) {
        slot.write(octet);
    }
}

/// A NUL-terminated string, without the NUL.
pub(super) unsafe fn string<'a>(pointer: *const c_char, what: &str) -> Result<&'a [u8]> {
    ensure!(!pointer.is_null(), Argument, "`{what}` is NULL");
    // SAFETY: the module's contract.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

pub(super) unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a str> {
    // SAFETY: the module's contract.
    let octets = unsafe { string(pointer, what) }?;
    std::str::from_utf8(octets).map_err(|_| error!(Malformed, "`{what}` is not UTF-8"))
}

pub(super) unsafe fn optional_text<'a>(
    pointer: *const c_char,
    what: &str,
) -> Result<Option<&'a str>> {
    // SAFETY: the module's contract.
    (!pointer.is_null()).then(|| unsafe { text(pointer, what) }).transpose()
}

pub(super) unsafe fn path<'a>(pointer: *const c_char, what: &str) -> Result<&'a Path> {
    // SAFETY: the module's contract.
    let octets = unsafe { string(pointer, what) }?;
    ensure!(!octets.is_empty(), Argument, "`{what}` is empty");
    Ok(OsStr::from_bytes(octets).as_ref())
}

/// The error for a number that none of the header's constants has.
pub(super) fn unknown(number: u32, what: &str) -> Error {
    error!(Argument, "`{what}` cannot be {number}")
}

pub(super) fn flag(number: u32, what: &str) -> Result<bool> {
    if number <= 1 { Ok(number == 1) } else { Err(unknown(number, what)) }
}

/// A callback's context, which only C looks into.
pub(super) struct Context(*mut c_void);

// SAFETY: the header says from which threads each callback is called.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub(super) fn new(pointer: *mut c_void) -> Self {
        Self(pointer)
    }

    pub(super) fn get(&self) -> *mut c_void {
        self.0
    }
}

/// A domain name in wire format, where it lies.
pub(super) unsafe fn name_ref<'a>(
    pointer: *const u8,
    len: usize,
    what: &str,
) -> Result<NameRef<'a>> {
    ensure!(!pointer.is_null(), Argument, "`{what}` is NULL");
    let in_parameter = |cause: Error| cause.within(format_args!("`{what}`"));
    // SAFETY: the module's contract.
    let mut reader = Reader::new(unsafe { items(pointer, len, what) }?);
    let name = NameRef::read(&mut reader, "the name").map_err(in_parameter)?;
    reader.finish("the name").map_err(in_parameter)?;
    Ok(name)
}

/// A copy of a domain name in wire format.
pub(super) unsafe fn name(pointer: *const u8, len: usize, what: &str) -> Result<Name> {
    // SAFETY: the module's contract.
    Name::from_wire(unsafe { name_ref(pointer, len, what) }?.as_wire())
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
        // SAFETY: the module's contract.
        let out = unsafe { slots(out, cap, "out") }?;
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
        copy_to(self.out, data);
        *self.len = data.len();
        Ok(())
    }

    pub(super) fn write_text(mut self, text: &str) -> Result<()> {
        self.reserve(text.len() + 1)?;
        self.out[text.len()].write(0);
        self.write(text.as_bytes())
    }
}

/// A message at the start of the caller's buffer, which grows there.
pub(super) struct InPlace<'a> {
    buffer: OutBuffer<'a>,
    len: usize,
}

impl InPlace<'_> {
    pub(super) unsafe fn new(
        message: *mut u8,
        message_len: usize,
        cap: usize,
        len: *mut usize,
    ) -> Result<Self> {
        // SAFETY: the module's contract.
        let buffer = unsafe { OutBuffer::new(message, cap, len) }?;
        ensure!(message_len <= cap, Argument, "`message_len` is above `cap`");
        Ok(Self { buffer, len: message_len })
    }

    fn message(&mut self) -> &mut [u8] {
        // SAFETY: the header says that this many octets are the message, and `new` saw that they
        // are within the buffer.
        unsafe { slice::from_raw_parts_mut(self.buffer.out.as_mut_ptr().cast(), self.len) }
    }

    /// Appends what `make` returns, which is at most `room` octets.
    pub(super) fn append<'t>(
        mut self,
        room: usize,
        make: impl FnOnce(&mut [u8]) -> Result<&'t [u8]>,
    ) -> Result<()> {
        self.buffer.reserve(self.len + room)?;
        let tail = make(self.message())?;
        copy_to(&mut self.buffer.out[self.len..], tail);
        *self.buffer.len = self.len + tail.len();
        Ok(())
    }

    /// Runs `edit` on a copy, and keeps the result if it fits.
    pub(super) fn edit(mut self, edit: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> Result<()> {
        let mut copy = self.message().to_vec();
        edit(&mut copy)?;
        self.buffer.write(&copy)
    }
}
