//! ECDSA verification on P-256 and P-384.

use super::{Owned, succeeded};
use aws_lc_sys as sys;
use std::ptr;

/// The first octet of a point that has both coordinates (SEC 1, section 2.3.3).
const UNCOMPRESSED: u8 = 4;
/// The words of a scalar of P-384, where a word has only 32 bits.
const MAX_WORDS: usize = 12;

#[derive(Clone, Copy)]
pub(in crate::key) enum NistCurve {
    P256,
    P384,
}

pub(in crate::key) struct EcPublic(Owned<sys::EC_KEY>);

impl EcPublic {
    /// Takes x and y end to end, and checks that they are on the curve.
    pub(in crate::key) fn new(curve: NistCurve, xy: &[u8]) -> Option<Self> {
        let encoded = [&[UNCOMPRESSED], xy].concat();
        // SAFETY: the objects are live, the group is static, and the point is copied.
        unsafe {
            let group = match curve {
                NistCurve::P256 => sys::EC_group_p256(),
                NistCurve::P384 => sys::EC_group_p384(),
            };
            let point = Owned::new(sys::EC_POINT_new(group), sys::EC_POINT_free)?;
            succeeded(sys::EC_POINT_oct2point(
                group,
                point.get(),
                encoded.as_ptr(),
                encoded.len(),
                ptr::null_mut(),
            ))?;
            let key = Owned::new(sys::EC_KEY_new(), sys::EC_KEY_free)?;
            succeeded(sys::EC_KEY_set_group(key.get(), group))?;
            succeeded(sys::EC_KEY_set_public_key(key.get(), point.get()))?;
            Some(Self(key))
        }
    }

    /// Takes r and s end to end.
    pub(in crate::key) fn verify(&self, digest: &[u8], signature: &[u8]) -> bool {
        let (r, s) = signature.split_at(signature.len() / 2);
        let mut r_words = [0; MAX_WORDS];
        let mut s_words = [0; MAX_WORDS];
        let (Some(mut r), Some(mut s)) = (read_into(&mut r_words, r), read_into(&mut s_words, s))
        else {
            return false;
        };
        let pair = sys::ECDSA_SIG { r: &mut r, s: &mut s };
        // SAFETY: `digest` is a slice, the key is live, and the numbers' words outlive the call.
        let result =
            unsafe { sys::ECDSA_do_verify(digest.as_ptr(), digest.len(), &pair, self.0.get()) };
        succeeded(result).is_some()
    }
}

/// A number whose storage is `words` and not the heap. It must not outlive them.
fn read_into(words: &mut [sys::BN_ULONG; MAX_WORDS], octets: &[u8]) -> Option<sys::BIGNUM> {
    let mut number = sys::BIGNUM {
        d: words.as_mut_ptr(),
        width: 0,
        dmax: MAX_WORDS as i32,
        neg: 0,
        flags: sys::BN_FLG_STATIC_DATA,
    };
    // SAFETY: `octets` is a slice. With this flag aws-lc fails if the words are too few, and never
    // frees them.
    let result = unsafe { sys::BN_bin2bn(octets.as_ptr(), octets.len(), &mut number) };
    succeeded((!result.is_null()).into())?;
    Some(number)
}
