//! Safe wrappers of the aws-lc calls that keyrr makes. Numbers cross as big-endian octets.

#![allow(unsafe_code)]

pub(super) mod mldsa;

use super::Secret;
use aws_lc_sys as sys;
use std::ptr::{self, NonNull};

pub(super) use sys::{NID_X9_62_prime256v1, NID_secp384r1, NID_sha1, NID_sha256, NID_sha512};

/// An object that aws-lc allocated, and the function that frees it.
struct Owned<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

// SAFETY: aws-lc's objects belong to no thread.
unsafe impl<T> Send for Owned<T> {}
// SAFETY: the objects that outlive a call are keys, and aws-lc lets threads sign, verify, encrypt
// and decrypt with one key at once.
unsafe impl<T> Sync for Owned<T> {}

impl<T> Owned<T> {
    fn new(pointer: *mut T, free: unsafe extern "C" fn(*mut T)) -> Option<Self> {
        succeeded((!pointer.is_null()).into())?;
        NonNull::new(pointer).map(|pointer| Self(pointer, free))
    }

    fn get(&self) -> *mut T {
        self.0.as_ptr()
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: `new` was given a fresh object and its destructor.
        unsafe { self.1(self.get()) }
    }
}

/// Reads a result, and leaves nothing in the thread's error queue.
fn succeeded(result: i32) -> Option<()> {
    if result != 1 {
        // SAFETY: it takes no arguments.
        unsafe { sys::ERR_clear_error() };
    }
    (result == 1).then_some(())
}

fn number(octets: &[u8]) -> Option<Owned<sys::BIGNUM>> {
    // SAFETY: the pointer and length are those of a slice.
    let number = unsafe { sys::BN_bin2bn(octets.as_ptr(), octets.len(), ptr::null_mut()) };
    Owned::new(number, sys::BN_clear_free)
}

/// Fills `out` with `base`^`exponent` mod an odd `modulus`, in constant time.
pub(super) fn power(modulus: &[u8], base: &[u8], exponent: &[u8], out: &mut [u8]) -> Option<()> {
    let (m, a, e, result) = (number(modulus)?, number(base)?, number(exponent)?, number(&[])?);
    // SAFETY: all the objects are live, and `out` is a slice.
    unsafe {
        let context = Owned::new(sys::BN_CTX_new(), sys::BN_CTX_free)?;
        let (r, ctx) = (result.get(), context.get());
        succeeded(sys::BN_mod_exp_mont_consttime(r, a.get(), e.get(), m.get(), ctx, ptr::null()))?;
        succeeded(sys::BN_bn2bin_padded(out.as_mut_ptr(), out.len(), r))
    }
}

pub(super) struct Rsa(Owned<sys::RSA>);

impl Rsa {
    /// Takes n and e; or those and d; or those and p, q, d mod p - 1, d mod q - 1 and 1/q mod p.
    pub(super) fn new(parts: &[&[u8]]) -> Option<Self> {
        if let [n, e, d] = parts {
            return Self::new(&[n, e])?.with_d(d);
        }
        let numbers = parts.iter().map(|part| number(part)).collect::<Option<Vec<_>>>()?;
        // SAFETY: the numbers are live, and are copied.
        let rsa = unsafe {
            match numbers.iter().map(Owned::get).collect::<Vec<_>>()[..] {
                [n, e] => sys::RSA_new_public_key_large_e(n, e),
                [n, e, d, p, q, dp, dq, inverse] => {
                    sys::RSA_new_private_key_large_e(n, e, d, p, q, dp, dq, inverse)
                }
                _ => ptr::null_mut(),
            }
        };
        Owned::new(rsa, sys::RSA_free).map(Self)
    }

    /// aws-lc's own constructor for n, e and d refuses an e above 33 bits.
    fn with_d(self, d: &[u8]) -> Option<Self> {
        let d = number(d)?;
        // SAFETY: both objects are live, and no other thread has the key. NULL keeps n and e.
        let status =
            unsafe { sys::RSA_set0_key(self.0.get(), ptr::null_mut(), ptr::null_mut(), d.get()) };
        succeeded(status)?;
        // The key owns the number now.
        std::mem::forget(d);
        Some(self)
    }

    /// A fresh key with e = 65537.
    pub(super) fn generate(bits: u32) -> Option<Self> {
        let e = number(&[1, 0, 1])?;
        // SAFETY: both objects are live, and the callback is optional.
        unsafe {
            let rsa = Owned::new(sys::RSA_new(), sys::RSA_free)?;
            succeeded(sys::RSA_generate_key_ex(rsa.get(), bits as i32, e.get(), ptr::null_mut()))?;
            Some(Self(rsa))
        }
    }

    /// The numbers that the key has, in the order of [`Self::new`].
    pub(super) fn parts(&self) -> Vec<Secret> {
        use sys::{RSA_get0_d, RSA_get0_e, RSA_get0_n, RSA_get0_p, RSA_get0_q};
        use sys::{RSA_get0_dmp1, RSA_get0_dmq1, RSA_get0_iqmp};
        let public = [RSA_get0_n, RSA_get0_e];
        let private =
            [RSA_get0_d, RSA_get0_p, RSA_get0_q, RSA_get0_dmp1, RSA_get0_dmq1, RSA_get0_iqmp];
        // SAFETY: each getter lends a number or returns NULL, and the buffer has its size.
        let copy = |get: unsafe extern "C" fn(_) -> *const sys::BIGNUM| unsafe {
            let part = get(self.0.get().cast_const()).as_ref()?;
            let mut out = Secret::new(vec![0; sys::BN_num_bytes(part) as usize]);
            succeeded(sys::BN_bn2bin_padded(out.as_mut_ptr(), out.len(), part)).map(|()| out)
        };
        public.into_iter().chain(private).map_while(copy).collect()
    }

    /// The size of the modulus, in octets.
    pub(super) fn size(&self) -> usize {
        // SAFETY: the key is live.
        unsafe { sys::RSA_size(self.0.get()) as usize }
    }

    pub(super) fn sign(&self, hash: i32, digest: &[u8], out: &mut [u8]) -> Option<()> {
        assert_eq!(out.len(), self.size());
        // SAFETY: `digest` is a slice, and `out` has the size of the modulus.
        succeeded(unsafe {
            let out = out.as_mut_ptr();
            sys::RSA_sign(hash, digest.as_ptr(), digest.len(), out, &mut 0, self.0.get())
        })
    }

    pub(super) fn verify(&self, hash: i32, digest: &[u8], signature: &[u8]) -> bool {
        let (signature, len) = (signature.as_ptr(), signature.len());
        // SAFETY: the pointers and lengths are those of slices.
        let result = unsafe {
            sys::RSA_verify(hash, digest.as_ptr(), digest.len(), signature, len, self.0.get())
        };
        succeeded(result).is_some()
    }

    /// Pads as PKCS #1 v1.5 says, and encrypts.
    pub(super) fn encrypt(&self, plain: &[u8]) -> Option<Secret> {
        self.transform(sys::RSA_encrypt, plain, sys::RSA_PKCS1_PADDING)
    }

    /// Decrypts, and leaves the padding unread.
    pub(super) fn decrypt_raw(&self, block: &[u8]) -> Option<Secret> {
        self.transform(sys::RSA_decrypt, block, sys::RSA_NO_PADDING)
    }

    fn transform(&self, call: Transform, input: &[u8], padding: i32) -> Option<Secret> {
        let mut out = Secret::new(vec![0; self.size()]);
        // SAFETY: the pointers and lengths are those of slices.
        let result = unsafe {
            let (rsa, cap) = (self.0.get(), out.len());
            call(rsa, &mut 0, out.as_mut_ptr(), cap, input.as_ptr(), input.len(), padding)
        };
        succeeded(result).map(|()| out)
    }
}

type Transform =
    unsafe extern "C" fn(*mut sys::RSA, *mut usize, *mut u8, usize, *const u8, usize, i32) -> i32;

/// A public key on a NIST prime curve.
pub(super) struct EcPublic(Owned<sys::EC_KEY>);

impl EcPublic {
    /// Takes x and y end to end, and checks that they are on the curve.
    pub(super) fn new(curve: i32, xy: &[u8]) -> Option<Self> {
        let encoded = [&[4], xy].concat();
        // SAFETY: the objects are live, the group is static, and the point is copied.
        unsafe {
            let key = Owned::new(sys::EC_KEY_new_by_curve_name(curve), sys::EC_KEY_free)?;
            let group = sys::EC_KEY_get0_group(key.get());
            let point = Owned::new(sys::EC_POINT_new(group), sys::EC_POINT_free)?;
            let (data, len) = (encoded.as_ptr(), encoded.len());
            succeeded(sys::EC_POINT_oct2point(group, point.get(), data, len, ptr::null_mut()))?;
            succeeded(sys::EC_KEY_set_public_key(key.get(), point.get())).map(|()| Self(key))
        }
    }

    /// Takes r and s end to end.
    pub(super) fn verify(&self, digest: &[u8], signature: &[u8]) -> Option<()> {
        let (r, s) = signature.split_at(signature.len() / 2);
        let (r, s) = (number(r)?, number(s)?);
        // SAFETY: the objects are live, and `pair` takes over r and s.
        unsafe {
            let pair = Owned::new(sys::ECDSA_SIG_new(), sys::ECDSA_SIG_free)?;
            succeeded(sys::ECDSA_SIG_set0(pair.get(), r.get(), s.get()))?;
            std::mem::forget((r, s));
            succeeded(sys::ECDSA_do_verify(digest.as_ptr(), digest.len(), pair.get(), self.0.get()))
        }
    }
}

pub(super) fn ed25519_public(seed: &[u8; 32]) -> [u8; 32] {
    let (mut public, mut pair) = ([0; 32], zeroize::Zeroizing::new([0; 64]));
    // SAFETY: the arrays have the sizes that the function wants.
    unsafe {
        sys::ED25519_keypair_from_seed(public.as_mut_ptr(), pair.as_mut_ptr(), seed.as_ptr())
    };
    public
}

/// `pair` is the seed and then the public key.
pub(super) fn ed25519_sign(pair: &[u8; 64], data: &[u8]) -> Option<[u8; 64]> {
    let mut out = [0; 64];
    // SAFETY: `data` is a slice, and the arrays have the sizes that the function wants.
    let result =
        unsafe { sys::ED25519_sign(out.as_mut_ptr(), data.as_ptr(), data.len(), pair.as_ptr()) };
    succeeded(result).map(|()| out)
}

pub(super) fn ed25519_verify(public: &[u8; 32], data: &[u8], signature: &[u8; 64]) -> Option<()> {
    // SAFETY: `data` is a slice, and the arrays have the sizes that the function wants.
    succeeded(unsafe {
        sys::ED25519_verify(data.as_ptr(), data.len(), signature.as_ptr(), public.as_ptr())
    })
}
