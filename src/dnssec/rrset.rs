//! An RRset, and its canonical form (RFC 4034, section 6).

use crate::error::{Result, ensure};
use crate::wire::Name;
use crate::wire::canonical::{self, NameRef};
use crate::wire::message::RECORD_FIXED_LEN;
use smallvec::SmallVec;
use std::ops::Range;

pub(crate) const MAX_RECORDS: usize = 65_535;
/// The most octets that the records of one RRset may have together, owners included.
const MAX_LEN: usize = 16 << 20;
/// An RRset with up to this many records, and this many octets to sign, needs no heap.
const INLINE_RECORDS: usize = 32;
const INLINE_LEN: usize = 4096;

/// Octets that are on the stack while they are few.
pub(crate) type Octets = SmallVec<[u8; INLINE_LEN]>;

/// The records of one owner, type and class, in any order and letter case.
#[derive(Clone, Copy, Debug)]
pub struct Rrset<'a> {
    /// The owner.
    pub owner: &'a Name,
    /// The type.
    pub rtype: u16,
    /// The class.
    pub class: u16,
    /// Signing takes it as the original TTL. Verifying takes that from the RRSIG.
    pub ttl: u32,
    /// The RDATA of each record, with its names not compressed. Duplicates count once.
    pub rdata: &'a [&'a [u8]],
}

/// An [`Rrset`] in the form that both Rust's and C's can take without allocating.
pub(crate) struct Records<'a> {
    pub(crate) owner: NameRef<'a>,
    pub(crate) rtype: u16,
    pub(crate) class: u16,
    pub(crate) ttl: u32,
    pub(crate) rdata: SmallVec<[&'a [u8]; INLINE_RECORDS]>,
}

impl<'a> From<&Rrset<'a>> for Records<'a> {
    fn from(rrset: &Rrset<'a>) -> Self {
        let Rrset { owner, rtype, class, ttl, rdata } = *rrset;
        Self { owner: owner.into(), rtype, class, ttl, rdata: rdata.into() }
    }
}

impl Records<'_> {
    /// The labels field of an RRSIG that is made for this owner: a wildcard's asterisk is left out.
    pub(super) fn labels(&self) -> u8 {
        self.owner.label_count() - u8::from(self.owner.is_wildcard())
    }

    pub(super) fn check_signer(&self, signer: NameRef<'_>) -> Result<()> {
        let owner = self.owner;
        ensure!(owner.is_within(signer), WrongSigner, "{owner} is outside the zone {signer}");
        Ok(())
    }
}

/// RDATA in canonical form and order. One value can serve many RRsets in turn.
#[derive(Default)]
pub(super) struct Canonical {
    octets: Octets,
    /// Where each record is in `octets`, in order and without duplicates.
    records: SmallVec<[Range<usize>; INLINE_RECORDS]>,
}

impl Canonical {
    pub(super) fn fill(&mut self, rrset: &Records<'_>) -> Result<()> {
        let count = rrset.rdata.len();
        ensure!(count > 0, Argument, "the RRset has no records");
        ensure!(count <= MAX_RECORDS, Limit, "the RRset has more than {MAX_RECORDS} records");
        let Self { octets, records } = self;
        octets.clear();
        records.clear();
        let overhead = count * (rrset.owner.as_wire().len() + RECORD_FIXED_LEN);
        for (i, rdata) in rrset.rdata.iter().enumerate() {
            ensure!(rdata.len() <= u16::MAX.into(), Limit, "record {i} is above 65535 octets");
            let range = octets.len()..octets.len() + rdata.len();
            ensure!(overhead + range.end <= MAX_LEN, Limit, "the RRset is above {MAX_LEN} octets");
            octets.extend_from_slice(rdata);
            canonical::fold(rrset.rtype, &mut octets[range.clone()])
                .map_err(|cause| cause.within(format_args!("record {i}")))?;
            records.push(range);
        }
        let octets = octets.as_slice();
        records.sort_unstable_by_key(|range| &octets[range.clone()]);
        records.dedup_by_key(|range| &octets[range.clone()]);
        Ok(())
    }

    /// The RDATA of each record, of at most 65535 octets.
    pub(super) fn rdata(&self) -> impl Iterator<Item = &[u8]> {
        self.records.iter().map(|range| &self.octets[range.clone()])
    }
}
