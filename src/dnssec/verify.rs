//! Checks RRSIGs against a given key (RFC 4035, section 5.3).
//!
//! An RRSIG is accepted if it passes [`Rrsig::read`], names the key, passes [`Rrsig::admit`] and
//! has the right signature. A batch and a search take these same steps.

use super::group::{Group, check_batch_len};
use super::rrset::{Canonical, Octets, Records, Rrset};
use super::rrsig::Header;
use crate::curve::Few;
use crate::error::{Error, Result, ensure, error};
use crate::key::{Key, bad_signature};
use crate::wire::Reader;
use crate::wire::canonical::NameRef;

pub(super) struct Rrsig<'a> {
    pub(super) header: Header<'a>,
    signature: &'a [u8],
}

impl<'a> Rrsig<'a> {
    /// Reads an RRSIG, and checks that it is one for `rrset`.
    pub(super) fn read(rrset: &Records<'_>, rdata: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(rdata);
        let header =
            Header::read(&mut reader, |reader| NameRef::read(reader, "the signer's name"))?;
        let Header { covered, labels, .. } = header;
        let Records { owner, rtype, .. } = *rrset;
        ensure!(covered == rtype, WrongType, "the RRSIG covers type {covered} and not {rtype}");
        let possible = labels <= owner.label_count();
        ensure!(possible, WrongLabels, "the RRSIG has {labels} labels, more than {owner}");
        Ok(Self { header, signature: reader.rest() })
    }

    /// The error for an RRSIG that names none of the keys at hand.
    pub(super) fn by_another_key(&self) -> Error {
        error!(KeyMismatch, "the RRSIG is by another key, {}", self.header.key())
    }

    /// The checks that remain before the signature's, for a key that the RRSIG names.
    pub(super) fn admit(&self, rrset: &Records<'_>, key: &Key, now: u64) -> Result<()> {
        key.check_zone_key()?;
        rrset.check_signer(self.header.signer)?;
        self.check_wildcard(rrset)?;
        self.header.check_time(now)?;
        key.check_can_verify()
    }

    /// A wildcard that the labels count points to must lie in the signer's zone.
    fn check_wildcard(&self, rrset: &Records<'_>) -> Result<()> {
        let Header { signer, labels, .. } = self.header;
        // The count leaves out a leading asterisk, even at the apex of a zone named `*.example.`.
        let is_for_apex = rrset.owner == signer && labels == rrset.labels();
        let is_inside = labels >= signer.label_count() || is_for_apex;
        ensure!(is_inside, WrongLabels, "{labels} labels make a wildcard above the zone {signer}");
        Ok(())
    }

    pub(super) fn verify(
        &self,
        rrset: &Records<'_>,
        canonical: &Canonical,
        key: &Key,
    ) -> Result<()> {
        let mut data = Octets::new();
        self.header.write_signed_data(rrset, canonical, &mut data);
        key.verify(&data, self.signature)
    }
}

/// An RRset and the RDATA of an RRSIG for it.
pub(crate) struct Signed<'a> {
    pub(crate) rrset: Records<'a>,
    pub(crate) rrsig: &'a [u8],
}

impl<'a> Signed<'a> {
    /// Makes every check but the signature's, and leaves the RRset in `canonical`.
    fn admit(&self, key: &Key, now: u64, canonical: &mut Canonical) -> Result<Rrsig<'a>> {
        canonical.fill(&self.rrset)?;
        let rrsig = Rrsig::read(&self.rrset, self.rrsig)?;
        if !rrsig.header.names(key) {
            return Err(rrsig.by_another_key());
        }
        rrsig.admit(&self.rrset, key, now)?;
        key.check_signature_len(rrsig.signature)?;
        Ok(rrsig)
    }

    pub(crate) fn verify(&self, key: &Key, now: u64) -> Result<()> {
        let mut canonical = Canonical::default();
        let rrsig = self.admit(key, now, &mut canonical)?;
        rrsig.verify(&self.rrset, &canonical, key)
    }
}

impl Rrset<'_> {
    /// Checks one RRSIG's RDATA against one key.
    pub fn verify(&self, key: &Key, rrsig: &[u8], now: u64) -> Result<()> {
        Signed { rrset: self.into(), rrsig }.verify(key, now)
    }
}

/// Admitted RRSIGs whose signatures are still to be checked.
#[derive(Default)]
struct Waiting<'a> {
    group: Group,
    signatures: Few<&'a [u8]>,
    /// The place of each in the batch.
    indices: Few<usize>,
}

impl<'a> Waiting<'a> {
    fn push(
        &mut self,
        index: usize,
        rrsig: &Rrsig<'a>,
        rrset: &Records<'_>,
        canonical: &Canonical,
    ) {
        self.group.push(&rrsig.header, rrset, canonical);
        self.signatures.push(rrsig.signature);
        self.indices.push(index);
    }

    /// Checks the signatures, reports on each, and starts afresh.
    fn settle(&mut self, key: &Key, report: &mut impl FnMut(usize, Result<()>)) {
        let mut verdicts = Few::from_elem(false, self.signatures.len());
        key.verify_each(&self.group.messages(), &self.signatures, &mut verdicts);
        for (&index, is_right) in self.indices.iter().zip(verdicts) {
            report(index, if is_right { Ok(()) } else { Err(bad_signature()) });
        }
        self.group.clear();
        self.signatures.clear();
        self.indices.clear();
    }
}

impl Key {
    /// What [`Rrset::verify`] says of each RRset and the RRSIG at the same place. With a prepared
    /// key, a few hundred at a time are faster than one by one.
    pub fn verify_rrsets(
        &self,
        rrsets: &[Rrset<'_>],
        rrsigs: &[&[u8]],
        now: u64,
    ) -> Result<Vec<Result<()>>> {
        check_batch_len(rrsets.len())?;
        ensure!(rrsets.len() == rrsigs.len(), Argument, "there is not one RRSIG for each RRset");
        let pairs = rrsets.iter().zip(rrsigs);
        let batch = pairs.map(|(rrset, rrsig)| Ok(Signed { rrset: rrset.into(), rrsig }));
        let mut verdicts = vec![Ok(()); rrsets.len()];
        self.verify_batch(batch, now, |index, verdict| verdicts[index] = verdict);
        Ok(verdicts)
    }

    /// Calls `report` once for each item, in any order, with its place and its verdict.
    pub(crate) fn verify_batch<'a>(
        &self,
        batch: impl Iterator<Item = Result<Signed<'a>>>,
        now: u64,
        mut report: impl FnMut(usize, Result<()>),
    ) {
        let mut canonical = Canonical::default();
        let mut waiting = Waiting::default();
        for (index, item) in batch.enumerate() {
            match item {
                Ok(signed) => match signed.admit(self, now, &mut canonical) {
                    Ok(rrsig) => waiting.push(index, &rrsig, &signed.rrset, &canonical),
                    Err(refusal) => report(index, Err(refusal)),
                },
                Err(unreadable) => report(index, Err(unreadable)),
            }
            if waiting.group.is_full() {
                waiting.settle(self, &mut report);
            }
        }
        if !waiting.group.is_empty() {
            waiting.settle(self, &mut report);
        }
    }
}
