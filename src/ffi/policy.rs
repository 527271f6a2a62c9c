//! The policy handle.

use super::boundary::{self, OutHandle, borrow, borrow_mut, flag};
use super::curve::keyrr_curve;
use super::status::{guard, keyrr_status};
use crate::key::Policy;

/// Limits and choices that apply when keys and curves are loaded.
pub struct keyrr_policy(pub(super) Policy);

/// Sound when `policy` is NULL or a live handle.
pub(super) unsafe fn policy_or_default<'a>(policy: *const keyrr_policy) -> &'a Policy {
    static DEFAULT: Policy = Policy::new();
    // SAFETY: the caller's promise.
    unsafe { policy.as_ref() }.map_or(&DEFAULT, |policy| &policy.0)
}

/// Makes a policy with the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_new(out: *mut *mut keyrr_policy) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let out = unsafe { OutHandle::cleared(out)? };
        out.give(keyrr_policy(Policy::new()))
    })
}

/// Largest algorithm 4 field: 640 bits by default, at most the format's 6400. Checking a key takes
/// about the cube of its size, so raise it only for keys that you trust.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_set_max_field_bits(
    policy: *mut keyrr_policy,
    bits: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let policy = unsafe { &mut borrow_mut(policy, "policy")?.0 };
        policy.set_max_field_bits(bits)
    })
}

/// Keys and curves whose estimated strength is below `bits` get KEYRR_ERR_POLICY. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_set_min_security_bits(
    policy: *mut keyrr_policy,
    bits: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let policy = unsafe { &mut borrow_mut(policy, "policy")?.0 };
        policy.set_min_security_bits(bits);
        Ok(())
    })
}

/// How many signatures keyrr_rrset_verify_any may check: 8 by default, and at least 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_set_max_signature_checks(
    policy: *mut keyrr_policy,
    count: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let policy = unsafe { &mut borrow_mut(policy, "policy")?.0 };
        policy.set_max_signature_checks(count)
    })
}

/// With `enabled` 0, keys of this algorithm get KEYRR_ERR_POLICY. All start as 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_set_algorithm_enabled(
    policy: *mut keyrr_policy,
    algorithm: u8,
    enabled: u32,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        let policy = unsafe { &mut borrow_mut(policy, "policy")?.0 };
        policy.set_algorithm_enabled(algorithm, flag(enabled, "enabled")?);
        Ok(())
    })
}

/// Gives a meaning to algorithm 4 keys with the S flag and `index`, from 0 to 127.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_set_predefined_curve(
    policy: *mut keyrr_policy,
    index: u8,
    curve: *const keyrr_curve,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let policy = &mut borrow_mut(policy, "policy")?.0;
            let curve = &borrow(curve, "curve")?.0;
            policy.set_predefined_curve(index, curve)
        }
    })
}

/// Frees a policy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_policy_free(policy: *mut keyrr_policy) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(policy) }
}
