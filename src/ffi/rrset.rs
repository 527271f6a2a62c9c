//! RRsets and their RRSIGs, DS records and the hash of NSEC3.

use super::boundary::{self, OutBuffer, borrow, items, slots};
use super::key::keyrr_key;
use super::policy::{keyrr_policy, policy_or_default};
use super::status::{KEYRR_ERR_ARGUMENT, guard, keyrr_status};
use crate::dnssec::{MAX_RECORDS, Octets, Records, Signed, check_batch_len, check_candidate_count};
use crate::error::{Error, Result, ensure};
use smallvec::SmallVec;
use std::mem::MaybeUninit;

/// Borrowed octets.
#[repr(C)]
pub struct keyrr_bytes {
    pub data: *const u8,
    pub len: usize,
}

/// Records in any order and letter case; `rdata` has `count` entries, with no compressed names.
/// Duplicates count once. There are 1 to 65535 records, of 16 MiB at most.
#[repr(C)]
pub struct keyrr_rrset {
    pub owner: keyrr_bytes,
    pub rtype: u16,
    pub rclass: u16,
    pub ttl: u32,
    pub rdata: *const keyrr_bytes,
    pub count: usize,
}

impl keyrr_bytes {
    pub(super) fn of(data: &[u8]) -> Self {
        Self { data: data.as_ptr(), len: data.len() }
    }

    /// Sound when the fields are what the header asks for.
    pub(super) unsafe fn get<'a>(&self, what: &str) -> Result<&'a [u8]> {
        // SAFETY: the caller's promise.
        unsafe { items(self.data, self.len, what) }
    }
}

impl keyrr_rrset {
    /// Sound when the fields are what the header asks for.
    unsafe fn get<'a>(&self) -> Result<Records<'a>> {
        ensure!(self.count <= MAX_RECORDS, Limit, "an RRset has more than {MAX_RECORDS} records");
        let mut rdata = SmallVec::new();
        // SAFETY: the caller's promise.
        unsafe {
            for record in items(self.rdata, self.count, "rdata")? {
                rdata.push(record.get("rdata")?);
            }
            let owner = boundary::name_ref(self.owner.data, self.owner.len, "owner")?;
            Ok(Records { owner, rtype: self.rtype, class: self.rclass, ttl: self.ttl, rdata })
        }
    }
}

/// The statuses of a batch, and the failure that comes first in it.
struct Results<'a> {
    statuses: &'a mut [MaybeUninit<keyrr_status>],
    first_failure: Option<(usize, Error)>,
}

impl<'a> Results<'a> {
    /// Every status is a failure until its RRset has been checked.
    fn new(statuses: &'a mut [MaybeUninit<keyrr_status>]) -> Self {
        statuses.fill(MaybeUninit::new(KEYRR_ERR_ARGUMENT));
        Self { statuses, first_failure: None }
    }

    fn set(&mut self, index: usize, verdict: Result<()>) {
        if let Err(failure) = &verdict {
            if self.first_failure.as_ref().is_none_or(|(first, _)| index < *first) {
                self.first_failure = Some((index, failure.clone()));
            }
        }
        self.statuses[index].write(guard(|| verdict));
    }

    fn finish(self) -> Result<()> {
        match self.first_failure {
            Some((index, failure)) => Err(failure.within(format_args!("RRset {index}"))),
            None => Ok(()),
        }
    }
}

/// Writes RRSIG RDATA. The signer's name is the key's owner, and the RRset lies in that zone. The
/// key has the zone flag. `expiration` is less than 2^31 seconds after `inception`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_rrset_sign(
    key: *const keyrr_key,
    rrset: *const keyrr_rrset,
    inception: u64,
    expiration: u64,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    // SAFETY: the header's rules.
    unsafe { keyrr_rrset_sign_many(key, rrset, 1, inception, expiration, out, cap, len) }
}

/// Writes `count` RRSIG RDATAs, all of one size, end to end. A few hundred at a time are several
/// times faster than one by one. If an RRset is refused, the message has its index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_rrset_sign_many(
    key: *const keyrr_key,
    rrsets: *const keyrr_rrset,
    count: usize,
    inception: u64,
    expiration: u64,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let mut out = OutBuffer::new(out, cap, len)?;
            let key = &borrow(key, "key")?.0;
            check_batch_len(count)?;
            let rrsets = items(rrsets, count, "rrset")?;
            out.reserve(count.saturating_mul(key.rrsig_len()?))?;
            let mut rrsigs = Octets::new();
            key.sign_each(
                rrsets.iter().map(|rrset| rrset.get()),
                inception,
                expiration,
                &mut rrsigs,
            )?;
            out.write(&rrsigs)
        }
    })
}

/// Checks RRSIG RDATA as RFC 4035, section 5.3.1 says. The failures, in the order of the checks:
/// KEYRR_ERR_MALFORMED, _WRONG_TYPE, _WRONG_LABELS, _KEY_MISMATCH, _NOT_ZONE_KEY, _WRONG_SIGNER,
/// _NOT_YET_VALID, _EXPIRED, _UNSUPPORTED and _BAD_SIGNATURE. Zone cuts, revocation and the proof
/// that a wildcard applies are yours to check.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_rrset_verify(
    key: *const keyrr_key,
    rrset: *const keyrr_rrset,
    rrsig: *const u8,
    rrsig_len: usize,
    now: u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let key = &borrow(key, "key")?.0;
            let rrset = borrow(rrset, "rrset")?.get()?;
            let rrsig = items(rrsig, rrsig_len, "rrsig")?;
            Signed { rrset, rrsig }.verify(key, now)
        }
    })
}

/// Sets `results[i]` to what keyrr_rrset_verify says of `rrsets[i]` and `rrsigs[i]`, and returns the
/// first failure, whose index is in the message. With a prepared key, a few hundred at a time are
/// faster than one by one. More than 2^20 are KEYRR_ERR_LIMIT, and leave `results` untouched.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_rrset_verify_many(
    key: *const keyrr_key,
    rrsets: *const keyrr_rrset,
    rrsigs: *const keyrr_bytes,
    count: usize,
    now: u64,
    results: *mut keyrr_status,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            check_batch_len(count)?;
            let mut results = Results::new(slots(results, count, "results")?);
            let key = &borrow(key, "key")?.0;
            let rrsets = items(rrsets, count, "rrsets")?;
            let rrsigs = items(rrsigs, count, "rrsigs")?;
            let batch = rrsets.iter().zip(rrsigs).map(|(rrset, rrsig)| {
                Ok(Signed { rrset: rrset.get()?, rrsig: rrsig.get("rrsig")? })
            });
            key.verify_batch(batch, now, |index, verdict| results.set(index, verdict));
            results.finish()
        }
    })
}

/// Finds a key and an RRSIG that verify, among at most 1024 of each, and writes their indices
/// unless those pointers are NULL. The status is KEYRR_ERR_LIMIT once the policy's signature checks
/// are spent, KEYRR_ERR_UNSIGNED with no RRSIG, and else that of the pair that got furthest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_rrset_verify_any(
    policy: *const keyrr_policy,
    keys: *const *const keyrr_key,
    key_count: usize,
    rrset: *const keyrr_rrset,
    rrsigs: *const keyrr_bytes,
    rrsig_count: usize,
    now: u64,
    key_index: *mut usize,
    rrsig_index: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            check_candidate_count(key_count)?;
            check_candidate_count(rrsig_count)?;
            let mut key_list = SmallVec::<[_; 32]>::new();
            for &key in items(keys, key_count, "keys")? {
                key_list.push(&borrow(key, "keys")?.0);
            }
            let mut rrsig_list = SmallVec::<[_; 32]>::new();
            for rrsig in items(rrsigs, rrsig_count, "rrsigs")? {
                rrsig_list.push(rrsig.get("rrsigs")?);
            }
            let rrset = borrow(rrset, "rrset")?.get()?;

            let found = rrset.search(policy_or_default(policy), &key_list, &rrsig_list, now)?;
            if !key_index.is_null() {
                key_index.write(found.key);
            }
            if !rrsig_index.is_null() {
                rrsig_index.write(found.rrsig);
            }
            Ok(())
        }
    })
}

/// Checks that DS RDATA is of this key, under its owner. The failures are KEYRR_ERR_KEY_MISMATCH,
/// _UNSUPPORTED for a digest type other than 1, 2 and 4, and _MALFORMED, as for a digest of the wrong size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_key_match_ds(
    key: *const keyrr_key,
    ds: *const u8,
    ds_len: usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let key = &borrow(key, "key")?.0;
            key.match_ds(items(ds, ds_len, "ds")?)
        }
    })
}

/// Writes the 20 octets of RFC 5155's hash of a name, in any letter case. The salt has at most 255
/// octets. `iterations` is the record's field, and more than 2500 are KEYRR_ERR_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_nsec3_hash(
    name: *const u8,
    name_len: usize,
    salt: *const u8,
    salt_len: usize,
    iterations: u16,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutBuffer::new(out, cap, len)?;
            let name = boundary::name(name, name_len, "name")?;
            let salt = items(salt, salt_len, "salt")?;
            out.write(&name.nsec3_hash(salt, iterations)?)
        }
    })
}
