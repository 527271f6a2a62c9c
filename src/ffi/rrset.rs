//! RRsets and their RRSIGs.

use super::boundary::{self, OutBuffer, borrow, items, slot};
use super::key::keyrr_key;
use super::policy::{keyrr_policy, policy_or_default};
use super::status::{guard, keyrr_status};
use crate::dnssec::{MAX_BATCH, MAX_CANDIDATES, MAX_RECORDS, Rrset};
use crate::error::{Result, ensure};
use crate::wire::Name;
use std::ops::Range;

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

/// What [`Rrset`]s borrow from.
struct Views<'a> {
    sets: Vec<(&'a keyrr_rrset, Name, Range<usize>)>,
    rdata: Vec<&'a [u8]>,
}

impl<'a> Views<'a> {
    /// Sound when the structs are what the header asks for.
    unsafe fn new(rrsets: *const keyrr_rrset, count: usize) -> Result<Self> {
        ensure!(count <= MAX_BATCH, Limit, "there are more than {MAX_BATCH} RRsets");
        // SAFETY: the caller's promise.
        unsafe {
            let rrsets = items(rrsets, count, "rrset")?;
            let mut views =
                Self { sets: Vec::with_capacity(count), rdata: Vec::with_capacity(count) };
            for set in rrsets {
                let few = set.count <= MAX_RECORDS;
                ensure!(few, Limit, "an RRset has more than {MAX_RECORDS} records");
                let start = views.rdata.len();
                for rdata in items(set.rdata, set.count, "rdata")? {
                    views.rdata.push(rdata.get("rdata")?);
                }
                let owner = boundary::name(set.owner.data, set.owner.len, "owner")?;
                views.sets.push((set, owner, start..views.rdata.len()));
            }
            Ok(views)
        }
    }

    fn rrsets(&self) -> Vec<Rrset<'_>> {
        let views = self.sets.iter().map(|(set, owner, range)| {
            let (rtype, class, ttl) = (set.rtype, set.rclass, set.ttl);
            Rrset { owner, rtype, class, ttl, rdata: &self.rdata[range.clone()] }
        });
        views.collect()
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
        let (mut out, key, views) = unsafe {
            (OutBuffer::new(out, cap, len)?, &borrow(key, "key")?.0, Views::new(rrsets, count)?)
        };
        out.reserve(count * key.rrsig_len()?)?;
        out.write(&key.sign_rrsets(&views.rrsets(), inception, expiration)?)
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
        let (key, views, rrsig) = unsafe {
            (&borrow(key, "key")?.0, Views::new(rrset, 1)?, items(rrsig, rrsig_len, "rrsig")?)
        };
        views.rrsets()[0].verify(key, rrsig, now)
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
        let few = key_count.max(rrsig_count) <= MAX_CANDIDATES;
        ensure!(few, Limit, "there are more than {MAX_CANDIDATES} keys or RRSIGs");
        // SAFETY: the header's rules.
        unsafe {
            let keys =
                items(keys, key_count, "keys")?.iter().map(|&key| Ok(&borrow(key, "keys")?.0));
            let rrsigs = items(rrsigs, rrsig_count, "rrsigs")?.iter().map(|own| own.get("rrsigs"));
            let (keys, rrsigs) =
                (keys.collect::<Result<Vec<_>>>()?, rrsigs.collect::<Result<Vec<_>>>()?);
            let (policy, views) = (policy_or_default(policy), Views::new(rrset, 1)?);
            let (i, j) = views.rrsets()[0].verify_any(policy, &keys, &rrsigs, now)?;
            for (out, index) in [(key_index, i), (rrsig_index, j)] {
                slot(out, "").map(|out| out.write(index)).ok();
            }
        }
        Ok(())
    })
}
