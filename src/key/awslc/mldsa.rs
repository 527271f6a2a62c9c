//! ML-DSA-44, by the "internal" algorithms of FIPS 204, section 6, which take their randomness as
//! an argument.
//!
//! aws-lc exports them, but aws-lc-sys binds only the `EVP` calls, which would draw from aws-lc's
//! own generator. build.rs finds the prefix of the symbols.

use std::ffi::c_int;
use zeroize::Zeroizing;

pub(in crate::key) const SEED_LEN: usize = 32;
pub(in crate::key) const PUBLIC_LEN: usize = 1312;
pub(in crate::key) const SIGNATURE_LEN: usize = 2420;
const PRIVATE_LEN: usize = 2560;

/// What precedes the message in the pure variant with an empty context (FIPS 204, algorithm 2).
const PURE_PREFIX: [u8; 2] = [0, 0];

unsafe extern "C" {
    #[link_name = concat!(env!("AWS_LC_SYMBOL_PREFIX"), "ml_dsa_44_keypair_internal")]
    fn keypair_internal(public: *mut u8, private: *mut u8, seed: *const u8) -> c_int;

    #[link_name = concat!(env!("AWS_LC_SYMBOL_PREFIX"), "ml_dsa_44_sign_internal")]
    fn sign_internal(
        private: *const u8,
        signature: *mut u8,
        signature_len: *mut usize,
        message: *const u8,
        message_len: usize,
        prefix: *const u8,
        prefix_len: usize,
        randomness: *const u8,
    ) -> c_int;

    #[link_name = concat!(env!("AWS_LC_SYMBOL_PREFIX"), "ml_dsa_44_verify_internal")]
    fn verify_internal(
        public: *const u8,
        signature: *const u8,
        signature_len: usize,
        message: *const u8,
        message_len: usize,
        prefix: *const u8,
        prefix_len: usize,
    ) -> c_int;
}

pub(in crate::key) type Public = [u8; PUBLIC_LEN];

/// The expanded private key. It is on the heap, so that no move leaves a copy.
pub(in crate::key) struct Private(Box<Zeroizing<[u8; PRIVATE_LEN]>>);

pub(in crate::key) fn expand(seed: &[u8; SEED_LEN]) -> Option<(Public, Private)> {
    let mut public = [0; PUBLIC_LEN];
    let mut private = Box::new(Zeroizing::new([0; PRIVATE_LEN]));
    // SAFETY: the arrays have the sizes that the function wants.
    let result =
        unsafe { keypair_internal(public.as_mut_ptr(), private.as_mut_ptr(), seed.as_ptr()) };
    (result == 1).then_some((public, Private(private)))
}

pub(in crate::key) fn sign(
    private: &Private,
    data: &[u8],
    randomness: &[u8; 32],
    out: &mut [u8],
) -> Option<()> {
    assert_eq!(out.len(), SIGNATURE_LEN);
    let mut written = 0;
    // SAFETY: `data` is a slice, and the rest have the sizes that the function wants.
    let result = unsafe {
        sign_internal(
            private.0.as_ptr(),
            out.as_mut_ptr(),
            &mut written,
            data.as_ptr(),
            data.len(),
            PURE_PREFIX.as_ptr(),
            PURE_PREFIX.len(),
            randomness.as_ptr(),
        )
    };
    (result == 1).then_some(())
}

pub(in crate::key) fn verify(public: &Public, data: &[u8], signature: &[u8]) -> bool {
    assert_eq!(signature.len(), SIGNATURE_LEN);
    // SAFETY: the pointers and lengths are those of slices, and the key has the right size.
    let result = unsafe {
        verify_internal(
            public.as_ptr(),
            signature.as_ptr(),
            signature.len(),
            data.as_ptr(),
            data.len(),
            PURE_PREFIX.as_ptr(),
            PURE_PREFIX.len(),
        )
    };
    result == 1
}
