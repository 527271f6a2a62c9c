//! An RRset, and the octets that its signature covers (RFC 4034, section 3.1.8.1).

use crate::error::{Result, ensure};
use crate::wire::message::RECORD_FIXED_LEN;
use crate::wire::{Name, canonical, put_counted, sig::SigHeader};
use std::ops::Range;

pub(crate) const MAX_RECORDS: usize = 65_535;
/// The most octets that the records of one RRset may have together, owners included.
const MAX_LEN: usize = 16 << 20;
const WILDCARD: &[u8] = b"\x01*";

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

/// RDATA in canonical form and order. One value can serve many RRsets in turn.
#[derive(Default)]
pub(super) struct Canonical {
    octets: Vec<u8>,
    records: Vec<Range<usize>>,
}

impl Canonical {
    pub(super) fn fill(&mut self, rrset: &Rrset<'_>) -> Result<()> {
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
            octets.extend(*rdata);
            canonical::fold(rrset.rtype, &mut octets[range.clone()])
                .map_err(|cause| cause.within(format_args!("record {i}")))?;
            records.push(range);
        }
        records.sort_unstable_by_key(|range| &octets[range.clone()]);
        records.dedup_by_key(|range| &octets[range.clone()]);
        Ok(())
    }

    /// Appends what is signed. The signer's name in `header` is in lower case.
    pub(super) fn write(&self, rrset: &Rrset<'_>, header: &SigHeader, out: &mut Vec<u8>) {
        header.write(out);
        let suffix = rrset.owner.suffix(header.labels.into());
        let prefix = if suffix.len() < rrset.owner.as_wire().len() { WILDCARD } else { &[] };
        for range in &self.records {
            out.extend(prefix);
            out.extend(suffix.iter().map(u8::to_ascii_lowercase));
            out.extend([rrset.rtype, rrset.class].map(u16::to_be_bytes).as_flattened());
            out.extend(header.ttl.to_be_bytes());
            put_counted(out, &self.octets[range.clone()]);
        }
    }
}

impl Rrset<'_> {
    /// The owner's labels, without a wildcard's asterisk.
    pub(super) fn labels(&self) -> u8 {
        self.owner.labels().count() as u8 - u8::from(self.owner.as_wire().starts_with(WILDCARD))
    }

    pub(super) fn check_signer(&self, signer: &Name) -> Result<()> {
        let owner = self.owner;
        ensure!(owner.is_within(signer), WrongSigner, "{owner} is outside the zone {signer}");
        Ok(())
    }
}
