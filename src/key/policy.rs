//! What a host accepts from strangers.

use super::material::Material;
use super::opaque::Opaque;
use super::{Curve, algorithm};
use crate::arith::MAX_FIELD_BITS;
use crate::error::{Result, ensure, error};
use std::collections::{BTreeMap, BTreeSet};

/// Limits and choices that apply when a key or curve is loaded, and to a search for a signature.
#[derive(Clone, Debug)]
pub struct Policy {
    pub(super) max_field_bits: u32,
    min_security_bits: u32,
    pub(crate) max_signature_checks: u32,
    disabled: BTreeSet<u8>,
    predefined: BTreeMap<u8, Curve>,
}

impl Default for Policy {
    fn default() -> Self {
        Self::new()
    }
}

impl Policy {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            max_field_bits: 640,
            min_security_bits: 0,
            max_signature_checks: 8,
            disabled: BTreeSet::new(),
            predefined: BTreeMap::new(),
        }
    }

    /// The largest algorithm 4 field: 640 bits by default, and at most 6400.
    pub fn set_max_field_bits(&mut self, bits: u32) -> Result<()> {
        let possible = (1..=MAX_FIELD_BITS).contains(&bits);
        ensure!(possible, Argument, "the field limit is from 1 to {MAX_FIELD_BITS} bits");
        self.max_field_bits = bits;
        Ok(())
    }

    /// Refuses keys and curves whose estimated strength is lower. The default is 0.
    pub fn set_min_security_bits(&mut self, bits: u32) {
        self.min_security_bits = bits;
    }

    /// How many signatures [`crate::Rrset::verify_any`] may check: 8 by default.
    pub fn set_max_signature_checks(&mut self, count: u32) -> Result<()> {
        ensure!(count > 0, Argument, "the budget is at least one signature check");
        self.max_signature_checks = count;
        Ok(())
    }

    /// Whether keys of this algorithm load. All do by default.
    pub fn set_algorithm_enabled(&mut self, algorithm: u8, enabled: bool) {
        if enabled {
            self.disabled.remove(&algorithm);
        } else {
            self.disabled.insert(algorithm);
        }
    }

    /// Gives a meaning to an algorithm 4 key that has the S flag and this index, from 0 to 127.
    pub fn set_predefined_curve(&mut self, index: u8, curve: &Curve) -> Result<()> {
        ensure!(index < 128, Argument, "a predefined curve's index is from 0 to 127");
        self.predefined.insert(index, curve.clone());
        Ok(())
    }

    pub(super) fn predefined_curve(&self, index: u8) -> Result<&Curve> {
        let curve = self.predefined.get(&index);
        curve.ok_or_else(|| error!(UnknownCurve, "flag S: the policy has no curve {index}"))
    }

    pub(crate) fn check_algorithm(&self, number: u8) -> Result<()> {
        if self.disabled.contains(&number) {
            let name = algorithm::name(number);
            return Err(error!(Policy, "the policy disables algorithm {number} ({name})"));
        }
        Ok(())
    }

    pub(super) fn check_strength(&self, security_bits: impl FnOnce() -> u32) -> Result<()> {
        let floor = self.min_security_bits;
        if floor > 0 {
            let bits = security_bits();
            ensure!(bits >= floor, Policy, "the strength is {bits} bits; the policy wants {floor}");
        }
        Ok(())
    }

    /// A key of an unknown algorithm passes: it verifies nothing.
    pub(super) fn check_key(&self, material: &dyn Material) -> Result<()> {
        if material.as_any().is::<Opaque>() {
            return Ok(());
        }
        self.check_strength(|| material.security_bits())
    }
}
