//! The RDATA of SIG and RRSIG, which have one layout.

use super::{Name, Reader, serial};
use crate::error::{Result, ensure};

/// All of it but the signature.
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

    /// Leaves `reader` at the signature.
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
        out.extend(
            [self.ttl, self.expiration, self.inception].map(u32::to_be_bytes).as_flattened(),
        );
        out.extend(self.tag.to_be_bytes());
        out.extend(self.signer.as_wire());
    }

    /// The key that it names, for a message.
    pub(crate) fn key(&self) -> String {
        format!("{} algorithm {} tag {}", self.signer, self.algorithm, self.tag)
    }

    /// Both ends of the validity period belong to it.
    pub(crate) fn check_time(&self, now: u64) -> Result<()> {
        let (early, left) =
            (serial::offset(self.inception, now), serial::offset(self.expiration, now));
        ensure!(early <= 0, NotYetValid, "the signature becomes valid in {early} seconds");
        ensure!(left >= 0, Expired, "the signature expired {} seconds ago", -left);
        Ok(())
    }
}
