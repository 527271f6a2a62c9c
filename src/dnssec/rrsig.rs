//! The fields of an RRSIG before its signature, and the octets that the signature covers
//! (RFC 4034, section 3.1). They borrow from the record, so nothing here allocates.

use super::rrset::{Canonical, Octets, Records};
use crate::error::{Result, ensure};
use crate::key::Key;
use crate::wire::canonical::NameRef;
use crate::wire::{Reader, serial};

pub(super) struct Header<'a> {
    pub(super) covered: u16,
    pub(super) algorithm: u8,
    pub(super) labels: u8,
    pub(super) original_ttl: u32,
    pub(super) expiration: u32,
    pub(super) inception: u32,
    pub(super) tag: u16,
    pub(super) signer: NameRef<'a>,
}

impl<'a> Header<'a> {
    /// Leaves `reader` at the signature.
    pub(super) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Self {
            covered: reader.u16("the type covered")?,
            algorithm: reader.u8("the algorithm")?,
            labels: reader.u8("the labels count")?,
            original_ttl: reader.u32("the original TTL")?,
            expiration: reader.u32("the expiration")?,
            inception: reader.u32("the inception")?,
            tag: reader.u16("the key tag")?,
            signer: NameRef::read(reader, "the signer's name")?,
        })
    }

    /// Whether it says that the signature is by `key`.
    pub(super) fn names(&self, key: &Key) -> bool {
        self.tag == key.tag()
            && self.algorithm == key.algorithm()
            && self.signer == key.owner().into()
    }

    /// Both ends of the validity period belong to it.
    pub(super) fn check_time(&self, now: u64) -> Result<()> {
        let early = serial::offset(self.inception, now);
        ensure!(early <= 0, NotYetValid, "the signature becomes valid in {early} seconds");
        let late = -serial::offset(self.expiration, now);
        ensure!(late <= 0, Expired, "the signature expired {late} seconds ago");
        Ok(())
    }

    /// Appends what is signed: these fields, and then each record of `rrset`, whose RDATA is in
    /// `canonical` (section 3.1.8.1).
    pub(super) fn write_signed_data(
        &self,
        rrset: &Records<'_>,
        canonical: &Canonical,
        out: &mut Octets,
    ) {
        out.extend_from_slice(&self.covered.to_be_bytes());
        out.extend_from_slice(&[self.algorithm, self.labels]);
        out.extend_from_slice(&self.original_ttl.to_be_bytes());
        out.extend_from_slice(&self.expiration.to_be_bytes());
        out.extend_from_slice(&self.inception.to_be_bytes());
        out.extend_from_slice(&self.tag.to_be_bytes());
        out.extend(self.signer.lowercase());

        // Fewer labels than the owner has mean that a wildcard was signed (RFC 4035, section 5.3.2).
        let is_wildcard = self.labels < rrset.owner.label_count();
        let suffix = rrset.owner.suffix(self.labels);
        for rdata in canonical.rdata() {
            if is_wildcard {
                out.extend_from_slice(NameRef::ASTERISK);
            }
            out.extend(suffix.lowercase());
            out.extend_from_slice(&rrset.rtype.to_be_bytes());
            out.extend_from_slice(&rrset.class.to_be_bytes());
            out.extend_from_slice(&self.original_ttl.to_be_bytes());
            out.extend_from_slice(&(rdata.len() as u16).to_be_bytes());
            out.extend_from_slice(rdata);
        }
    }
}
