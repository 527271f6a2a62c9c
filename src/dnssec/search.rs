//! Finds a key and an RRSIG that verify, within a budget of signature checks.

use super::rrset::{Canonical, Records, Rrset};
use super::verify::Rrsig;
use crate::error::{Error, Result, ensure, error};
use crate::key::{Key, Policy};
use smallvec::SmallVec;

/// The most keys, and the most RRSIGs, in one search.
const MAX_CANDIDATES: usize = 1024;

pub(crate) fn check_candidate_count(count: usize) -> Result<()> {
    ensure!(count <= MAX_CANDIDATES, Limit, "there are more than {MAX_CANDIDATES} keys or RRSIGs");
    Ok(())
}

/// The places of a key and an RRSIG that verify.
pub(crate) struct Found {
    pub(crate) key: usize,
    pub(crate) rrsig: usize,
}

/// How much a key can do for an RRSIG that names it. Several keys may have one name and tag.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    Usable,
    /// Its record says "no key", or keyrr lacks its algorithm.
    CannotVerify,
    NotZoneKey,
}

impl Fitness {
    fn of(key: &Key) -> Self {
        if !key.is_zone_key() {
            Self::NotZoneKey
        } else if key.check_can_verify().is_err() {
            Self::CannotVerify
        } else {
            Self::Usable
        }
    }
}

/// The steps that an RRSIG takes, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Reading,
    FindingKey,
    Admission,
    Signature,
}

struct Failure {
    stage: Stage,
    cause: Error,
}

struct Search<'a, 'records> {
    policy: &'a Policy,
    rrset: &'a Records<'records>,
    canonical: &'a Canonical,
    keys: &'a [&'a Key],
    /// One for each key.
    fitness: SmallVec<[Fitness; 32]>,
    now: u64,
    checks_made: u32,
    /// The first failure at the latest stage that any RRSIG has reached.
    failure: Option<Failure>,
}

impl Search<'_, '_> {
    /// Whether no RRSIG has failed at this stage or a later one.
    fn is_furthest(&self, stage: Stage) -> bool {
        self.failure.as_ref().is_none_or(|failure| failure.stage < stage)
    }

    fn note(&mut self, stage: Stage, cause: Error) {
        if self.is_furthest(stage) {
            self.failure = Some(Failure { stage, cause });
        }
    }

    /// The place of a key under which the RRSIG verifies. The only error is a spent budget.
    fn try_rrsig(&mut self, rdata: &[u8]) -> Result<Option<usize>> {
        let Some(rrsig) = self.admitted(rdata) else { return Ok(None) };
        for (index, key) in self.keys.iter().enumerate() {
            if self.fitness[index] != Fitness::Usable || !rrsig.header.names(key) {
                continue;
            }
            let budget = self.policy.max_signature_checks;
            ensure!(
                self.checks_made < budget,
                Limit,
                "no RRSIG verified in {budget} signature checks"
            );
            self.checks_made += 1;
            match rrsig.verify(self.rrset, self.canonical, key) {
                Ok(()) => return Ok(Some(index)),
                Err(failure) => self.note(Stage::Signature, failure),
            }
        }
        Ok(None)
    }

    /// The RRSIG, if all but its signature is right for the fittest key that it names. It is then
    /// so for every usable key that it names, since those have one owner and algorithm.
    fn admitted<'r>(&mut self, rdata: &'r [u8]) -> Option<Rrsig<'r>> {
        let rrsig = match Rrsig::read(self.rrset, rdata) {
            Ok(rrsig) => rrsig,
            Err(failure) => {
                self.note(Stage::Reading, failure);
                return None;
            }
        };
        let named = (0..self.keys.len()).filter(|&index| rrsig.header.names(self.keys[index]));
        let Some(fittest) = named.min_by_key(|&index| self.fitness[index]) else {
            if self.is_furthest(Stage::FindingKey) {
                self.note(Stage::FindingKey, rrsig.by_another_key());
            }
            return None;
        };
        if let Err(failure) = self.admit(&rrsig, self.keys[fittest]) {
            self.note(Stage::Admission, failure);
            return None;
        }
        Some(rrsig)
    }

    fn admit(&self, rrsig: &Rrsig<'_>, key: &Key) -> Result<()> {
        self.policy.check_algorithm(key.algorithm())?;
        rrsig.admit(self.rrset, key, self.now)
    }
}

impl Records<'_> {
    /// See [`Rrset::verify_any`].
    pub(crate) fn search(
        &self,
        policy: &Policy,
        keys: &[&Key],
        rrsigs: &[&[u8]],
        now: u64,
    ) -> Result<Found> {
        check_candidate_count(keys.len())?;
        check_candidate_count(rrsigs.len())?;
        let mut canonical = Canonical::default();
        canonical.fill(self)?;
        let mut search = Search {
            policy,
            rrset: self,
            canonical: &canonical,
            keys,
            fitness: keys.iter().map(|key| Fitness::of(key)).collect(),
            now,
            checks_made: 0,
            failure: None,
        };
        for (rrsig, rdata) in rrsigs.iter().enumerate() {
            if let Some(key) = search.try_rrsig(rdata)? {
                return Ok(Found { key, rrsig });
            }
        }
        match search.failure {
            Some(failure) => Err(failure.cause),
            None => Err(error!(Unsigned, "there is no RRSIG")),
        }
    }
}

impl Rrset<'_> {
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
        let found = Records::from(self).search(policy, keys, rrsigs, now)?;
        Ok((found.key, found.rrsig))
    }
}
