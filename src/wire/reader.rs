//! A bounds-checked cursor over untrusted octets.

use crate::error::{Error, Result, ensure, error};

/// Each read takes the name of its field, for the message if the data ends too soon.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    data: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(data: &'a [u8]) -> Self {
        Self::at(data, 0)
    }

    pub(super) fn at(data: &'a [u8], position: usize) -> Self {
        Self { data, position }
    }

    /// A reader of the same octets from an earlier place.
    pub(super) fn back_to(&self, position: usize) -> Self {
        Self::at(self.data, position.min(self.position))
    }

    /// How many octets have been read.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The octets not read yet.
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.data[self.position..]
    }

    #[inline]
    pub(crate) fn bytes(&mut self, len: usize, field: &str) -> Result<&'a [u8]> {
        let bytes = self.rest().get(..len);
        let bytes = bytes.ok_or_else(|| cut_short(field))?;
        self.position += len;
        Ok(bytes)
    }

    pub(crate) fn array<const N: usize>(&mut self, field: &str) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.bytes(N, field)?);
        Ok(array)
    }

    pub(crate) fn u8(&mut self, field: &str) -> Result<u8> {
        self.array(field).map(u8::from_be_bytes)
    }

    pub(crate) fn u16(&mut self, field: &str) -> Result<u16> {
        self.array(field).map(u16::from_be_bytes)
    }

    pub(crate) fn u32(&mut self, field: &str) -> Result<u32> {
        self.array(field).map(u32::from_be_bytes)
    }

    pub(crate) fn u64(&mut self, field: &str) -> Result<u64> {
        self.array(field).map(u64::from_be_bytes)
    }

    /// A 16-bit length, and then that many octets.
    #[inline]
    pub(crate) fn counted(&mut self, field: &str) -> Result<&'a [u8]> {
        let len = self.u16(field)?;
        self.bytes(len.into(), field)
    }

    /// Fails if any octet is left after `field`, the last one.
    pub(crate) fn finish(&self, field: &str) -> Result<()> {
        let extra = self.rest().len();
        ensure!(extra == 0, Malformed, "{extra} stray octets after {field}");
        Ok(())
    }
}

#[cold]
fn cut_short(field: &str) -> Error {
    error!(Malformed, "{field} is cut short")
}
