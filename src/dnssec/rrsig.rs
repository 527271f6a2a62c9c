//! The fields of an RRSIG before its signature, and the octets that the signature covers
//! (RFC 4034, section 3.1). They borrow from the record, so nothing here allocates.

use super::rrset::{Canonical, Octets, Records};
use crate::key::Key;
use crate::wire::canonical::NameRef;
use crate::wire::sig::SigHeader;

pub(super) type Header<'a> = SigHeader<NameRef<'a>>;

impl Header<'_> {
    /// Whether it says that the signature is by `key`.
    pub(super) fn names(&self, key: &Key) -> bool {
        self.tag == key.tag()
            && self.algorithm == key.algorithm()
            && self.signer == key.owner().into()
    }

    /// Appends what is signed: these fields, and then each record of `rrset`, whose RDATA is in
    /// `canonical` (section 3.1.8.1).
    pub(super) fn write_signed_data(
        &self,
        rrset: &Records<'_>,
        canonical: &Canonical,
        out: &mut Octets,
    ) {
        out.extend_from_slice(&self.fixed_fields());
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
            out.extend_from_slice(&self.ttl.to_be_bytes());
            out.extend_from_slice(&(rdata.len() as u16).to_be_bytes());
            out.extend_from_slice(rdata);
        }
    }
}
