//! Checks RRSIGs (RFC 4035, section 5.3).

use super::rrset::{Canonical, Rrset};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::key::{Key, Policy};
use crate::wire::{Name, Reader, sig::SigHeader};

/// The most keys, and the most RRSIGs, in one search.
pub(crate) const MAX_CANDIDATES: usize = 1024;

struct Rrsig<'a> {
    header: SigHeader,
    signature: &'a [u8],
}

impl<'a> Rrsig<'a> {
    /// Reads an RRSIG, and checks that it is one for `rrset`.
    fn read(rrset: &Rrset<'_>, rdata: &'a [u8]) -> Result<Self> {
        let mut reader = Reader::new(rdata);
        let header = SigHeader::read(&mut reader, |reader| {
            Ok(Name::from_wire(reader.name("the signer's name")?)?.to_lowercase())
        })?;
        let SigHeader { covered, labels, .. } = header;
        let (rtype, owner) = (rrset.rtype, rrset.owner);
        ensure!(covered == rtype, WrongType, "the RRSIG covers type {covered} and not {rtype}");
        let possible = usize::from(labels) <= owner.labels().count();
        ensure!(possible, WrongLabels, "the RRSIG has {labels} labels, more than {owner}");
        Ok(Self { header, signature: reader.rest() })
    }

    /// The checks that remain before the signature's, for a key that the RRSIG names.
    fn admit(&self, rrset: &Rrset<'_>, key: &Key, now: u64) -> Result<()> {
        let SigHeader { signer, labels, .. } = &self.header;
        key.check_zone_key()?;
        rrset.check_signer(signer)?;
        let inside = usize::from(*labels) >= signer.labels().count();
        ensure!(inside, WrongLabels, "{labels} labels make a wildcard above the zone {signer}");
        self.header.check_time(now)?;
        key.signature_len().map(drop)
    }

    fn verify(&self, rrset: &Rrset<'_>, canonical: &Canonical, key: &Key) -> Result<()> {
        let mut data = Vec::new();
        canonical.write(rrset, &self.header, &mut data);
        key.verify(&data, self.signature)
    }
}

impl Rrset<'_> {
    /// Checks one RRSIG's RDATA against one key.
    pub fn verify(&self, key: &Key, rrsig: &[u8], now: u64) -> Result<()> {
        self.verify_any(&Policy::new(), &[key], &[rrsig], now).map(drop)
    }

    /// Finds a key and an RRSIG that verify, and returns their places. The error is `Limit` once
    /// the policy's budget of signature checks is spent, or else that of the pair that got
    /// furthest.
    pub fn verify_any(
        &self,
        policy: &Policy,
        keys: &[&Key],
        rrsigs: &[&[u8]],
        now: u64,
    ) -> Result<(usize, usize)> {
        let few = keys.len().max(rrsigs.len()) <= MAX_CANDIDATES;
        ensure!(few, Limit, "there are more than {MAX_CANDIDATES} keys or RRSIGs");
        let mut canonical = Canonical::default();
        canonical.fill(self)?;
        let (budget, mut spent) = (policy.max_signature_checks, 0);
        let mut furthest = Furthest(None);
        for (j, rdata) in rrsigs.iter().enumerate() {
            let Some(rrsig) = furthest.note(0, Rrsig::read(self, rdata)) else { continue };
            let mut named = keys
                .iter()
                .enumerate()
                .filter(|(_, key)| key.is_named_by(&rrsig.header))
                .peekable();
            furthest.note(
                1,
                named.peek().ok_or_else(|| {
                    error!(KeyMismatch, "the RRSIG is by another key, {}", rrsig.header.key())
                }),
            );
            for (i, key) in named {
                let allowed = policy.check_algorithm(key.algorithm());
                match furthest.note(2, allowed.and_then(|()| rrsig.admit(self, key, now))) {
                    Some(()) => spent += 1,
                    // Only the zone flag differs among these keys.
                    None if key.is_zone_key() => break,
                    None => continue,
                }
                ensure!(spent <= budget, Limit, "no RRSIG verified in {budget} signature checks");
                if furthest.note(3, rrsig.verify(self, &canonical, key)).is_some() {
                    return Ok((i, j));
                }
            }
        }
        let unsigned = || Error::new(ErrorKind::Unsigned, "there is no RRSIG");
        Err(furthest.0.map_or_else(unsigned, |(_, error)| error))
    }
}

/// The first failure at the latest stage that any pair reached.
struct Furthest(Option<(u8, Error)>);

impl Furthest {
    fn note<T>(&mut self, stage: u8, result: Result<T>) -> Option<T> {
        let later = self.0.as_ref().is_none_or(|(best, _)| stage > *best);
        result.map_err(|error| later.then(|| self.0 = Some((stage, error)))).ok()
    }
}
