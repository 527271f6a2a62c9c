//! The RDATA of SIG and RRSIG, which have one layout.

use super::{Name, Reader, serial};
use crate::error::{Result, ensure};
use std::fmt;

/// The size of the fields before the signer's name.
pub(crate) const FIXED_LEN: usize = 18;

/// The fields that come before the signature (RFC 4034, section 3.1). A SIG may compress its
/// signer's name, and so needs a [`Name`] of its own. An RRSIG can borrow the name from its RDATA.
#[derive(Clone)]
pub(crate) struct SigHeader<Signer = Name> {
    pub(crate) covered: u16,
    pub(crate) algorithm: u8,
    pub(crate) labels: u8,
    /// The original TTL of the records that are signed.
    pub(crate) ttl: u32,
    pub(crate) expiration: u32,
    pub(crate) inception: u32,
    pub(crate) tag: u16,
    pub(crate) signer: Signer,
}

impl<Signer: fmt::Display> SigHeader<Signer> {
    /// Leaves `reader` at the signature.
    pub(crate) fn read<'a>(
        reader: &mut Reader<'a>,
        read_signer: impl FnOnce(&mut Reader<'a>) -> Result<Signer>,
    ) -> Result<Self> {
        Ok(Self {
            covered: reader.u16("the type covered")?,
            algorithm: reader.u8("the algorithm")?,
            labels: reader.u8("the labels count")?,
            ttl: reader.u32("the original TTL")?,
            expiration: reader.u32("the expiration")?,
            inception: reader.u32("the inception")?,
            tag: reader.u16("the key tag")?,
            signer: read_signer(reader)?,
        })
    }

    /// The fields before the signer's name, in wire format.
    pub(crate) fn fixed_fields(&self) -> [u8; FIXED_LEN] {
        let mut wire = [0; FIXED_LEN];
        wire[0..2].copy_from_slice(&self.covered.to_be_bytes());
        wire[2] = self.algorithm;
        wire[3] = self.labels;
        wire[4..8].copy_from_slice(&self.ttl.to_be_bytes());
        wire[8..12].copy_from_slice(&self.expiration.to_be_bytes());
        wire[12..16].copy_from_slice(&self.inception.to_be_bytes());
        wire[16..18].copy_from_slice(&self.tag.to_be_bytes());
        wire
    }

    /// The key that it names, for a message.
    pub(crate) fn key(&self) -> String {
        format!("{} algorithm {} tag {}", self.signer, self.algorithm, self.tag)
    }

    /// Both ends of the validity period belong to it.
    pub(crate) fn check_time(&self, now: u64) -> Result<()> {
        let early = serial::offset(self.inception, now);
        ensure!(early <= 0, NotYetValid, "the signature becomes valid in {early} seconds");
        let late = -serial::offset(self.expiration, now);
        ensure!(late <= 0, Expired, "the signature expired {late} seconds ago");
        Ok(())
    }
}

impl SigHeader {
    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.fixed_fields());
        out.extend(self.signer.as_wire());
    }
}
