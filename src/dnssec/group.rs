//! The part of a batch whose signatures are made or checked together, sharing their inversions.

use super::rrset::{Canonical, Octets, Records};
use super::rrsig::Header;
use crate::curve::Few;
use crate::error::{Result, ensure};
use std::ops::Range;

/// The most RRsets in one call.
const MAX_BATCH: usize = 1 << 20;
/// A group ends at this many RRsets, or at this many octets.
const GROUP_COUNT: usize = 256;
const GROUP_LEN: usize = 1 << 20;

pub(crate) fn check_batch_len(count: usize) -> Result<()> {
    ensure!(count <= MAX_BATCH, Limit, "there are more than {MAX_BATCH} RRsets");
    Ok(())
}

/// What is signed, for each RRset of a group.
#[derive(Default)]
pub(super) struct Group {
    octets: Octets,
    messages: Few<Range<usize>>,
}

impl Group {
    pub(super) fn push(&mut self, header: &Header<'_>, rrset: &Records<'_>, canonical: &Canonical) {
        let start = self.octets.len();
        header.write_signed_data(rrset, canonical, &mut self.octets);
        self.messages.push(start..self.octets.len());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.messages.len() >= GROUP_COUNT || self.octets.len() >= GROUP_LEN
    }

    pub(super) fn messages(&self) -> Few<&[u8]> {
        self.messages.iter().map(|range| &self.octets[range.clone()]).collect()
    }

    pub(super) fn clear(&mut self) {
        self.octets.clear();
        self.messages.clear();
    }
}
