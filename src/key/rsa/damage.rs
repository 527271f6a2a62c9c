//! Which number of a private key is wrong, once aws-lc has refused them as a whole.

use super::{EXCESS_LEN, FIELD_NAMES, RsaKey};
use crate::arith::ct::Mask;
use crate::key::{Secret, awslc};
use num_bigint::BigUint;

impl RsaKey {
    /// The name of the first of the `values` that does not fit the public key and the values
    /// before it. There is one value for each of [`FIELD_NAMES`].
    ///
    /// The secrets go through constant-time powers only, and all that is revealed is the name.
    pub(in crate::key) fn first_wrong_value(&self, values: &[Secret]) -> &'static str {
        let [n, e, d, p, q, d_mod_p, d_mod_q, _coefficient] = values else { return FIELD_NAMES[0] };
        if BigUint::from_bytes_be(n) != self.public.n {
            "Modulus"
        } else if BigUint::from_bytes_be(e) != self.public.e {
            "PublicExponent"
        } else if !self.undoes_e(d, n) {
            "PrivateExponent"
        } else if !self.undoes_e(d, p) {
            "Prime1"
        } else if !self.undoes_e(d, q) {
            "Prime2"
        } else if !self.undoes_e(d_mod_p, p) {
            "Exponent1"
        } else if !self.undoes_e(d_mod_q, q) {
            "Exponent2"
        } else {
            "Coefficient"
        }
    }

    /// Whether (2^e)^`exponent` = 2 mod `modulus`. By RFC 8017, section 3.2, that holds for d mod
    /// n and mod each prime, and for each prime's own exponent. It holds for a damaged number only
    /// by a chance that is too small to matter.
    fn undoes_e(&self, exponent: &[u8], modulus: &[u8]) -> bool {
        let max_len = self.len() + EXCESS_LEN;
        if modulus.is_empty() || modulus.len() > max_len || exponent.len() > max_len {
            return false;
        }
        let mut two = vec![0; modulus.len()];
        two[modulus.len() - 1] = 2;
        let mut encrypted = Secret::new(vec![0; modulus.len()]);
        let mut decrypted = Secret::new(vec![0; modulus.len()]);
        awslc::power(modulus, &two, &self.public.e.to_bytes_be(), &mut encrypted).is_some()
            && awslc::power(modulus, &encrypted, exponent, &mut decrypted).is_some()
            && Mask::equal(&decrypted, &two).reveal()
    }
}
