//! The RDATA of SIG and RRSIG, which have one layout.

use super::{Name, Reader, serial};
use crate::error::{Result, ensure};

/// The fields that come before the signature (RFC 4034, section 3.1).
#[derive(Clone)]
pub(crate) struct SigHeader {
    pub(crate) covered: u16,
    pub(crate) algorithm: u8,
    pub(crate) labels: u8,
    pub(crate) ttl: u32,
    pub(crate) expiration: u32,
    pub(crate) inception: u32,
    pub(crate) tag: u16,
    pub(crate) signer: Name,
}

impl SigHeader {
    /// The size of the fields before the signer's name.
    pub(crate) const FIXED_LEN: usize = 18;

    /// Leaves `reader` at the signature. `signer` reads the name, which only a SIG may compress.
    pub(crate) fn read<'a>(
        reader: &mut Reader<'a>,
        signer: impl FnOnce(&mut Reader<'a>) -> Result<Name>,
    ) -> Result<Self> {
        Ok(Self {
            covered: reader.u16("the type covered")?,
            algorithm: reader.u8("the algorithm")?,
            labels: reader.u8("the labels count")?,
            ttl: reader.u32("the original TTL")?,
            expiration: reader.u32("the expiration")?,
            inception: reader.u32("the inception")?,
            tag: reader.u16("the key tag")?,
            signer: signer(reader)?,
        })
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.covered.to_be_bytes());
        out.extend([self.algorithm, self.labels]);
        out.extend(self.ttl.to_be_bytes());
        out.extend(self.expiration.to_be_bytes());
        out.extend(self.inception.to_be_bytes());
        out.extend(self.tag.to_be_bytes());
        out.extend(self.signer.as_wire());
    }

    /// The key that it names, for a message.
    pub(crate) fn key(&self) -> String {
        format!("{} algorithm {} tag {}", self.signer, self.algorithm, self.tag)
    }

    /// Both ends of the validity period belong to it.
    pub(crate) fn check_time(&self, now: u64) -> Result<()> {
        let until_start = serial::offset(self.inception, now);
        let since_end = -serial::offset(self.expiration, now);
        ensure!(
            until_start <= 0,
            NotYetValid,
            "the signature becomes valid in {until_start} seconds"
        );
        ensure!(since_end <= 0, Expired, "the signature expired {since_end} seconds ago");
        Ok(())
    }
}
