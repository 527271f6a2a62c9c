//! RSA's two permutations (RFC 8017, section 5), with no padding and no blinding.

use super::{Number, Owned, scratch, succeeded};
use crate::key::Secret;
use aws_lc_sys as sys;
use once_cell::race::OnceBox;
use std::ptr;

/// It has no `RSA` object, which would take a lock for writing at its first use.
pub(in crate::key) struct RsaPublic {
    n: Number,
    e: Number,
    montgomery: OnceBox<Owned<sys::BN_MONT_CTX>>,
}

impl RsaPublic {
    /// `n` is odd.
    pub(in crate::key) fn new(n: &[u8], e: &[u8]) -> Option<Self> {
        Some(Self { n: Number::read(n)?, e: Number::read(e)?, montgomery: OnceBox::new() })
    }

    /// Fills `out` with `input`^e mod n, if `input` is below n.
    pub(in crate::key) fn raise(&self, input: &[u8], out: &mut [u8]) -> Option<()> {
        let scratch = scratch()?;
        let build = || {
            // SAFETY: both objects are live.
            let built = unsafe { sys::BN_MONT_CTX_new_for_modulus(self.n.get(), scratch.get()) };
            Owned::new(built, sys::BN_MONT_CTX_free).map(Box::new).ok_or(())
        };
        let montgomery = self.montgomery.get_or_try_init(build).ok()?;
        let base = Number::read(input)?;
        let result = Number::read(&[])?;
        // SAFETY: the objects are live, and those that threads share are only read.
        succeeded(unsafe {
            sys::BN_mod_exp_mont(
                result.get(),
                base.get(),
                self.e.get(),
                self.n.get(),
                scratch.get(),
                montgomery.get(),
            )
        })?;
        result.write(out)
    }
}

pub(in crate::key) struct RsaPrivate(Owned<sys::RSA>);

impl RsaPrivate {
    /// Takes n, e and d, perhaps followed by p, q, d mod p - 1, d mod q - 1 and 1/q mod p, if they
    /// belong together.
    pub(in crate::key) fn new(parts: &[&[u8]]) -> Option<Self> {
        let numbers: Option<Vec<_>> = parts.iter().map(|part| Number::read(part)).collect();
        let key = match &numbers?[..] {
            [n, e, d] => Self::without_primes(n, e, d)?,
            [n, e, d, p, q, d_mod_p, d_mod_q, coefficient] => {
                // SAFETY: the numbers are live, and are copied.
                let rsa = unsafe {
                    sys::RSA_new_private_key_large_e(
                        n.get(),
                        e.get(),
                        d.get(),
                        p.get(),
                        q.get(),
                        d_mod_p.get(),
                        d_mod_q.get(),
                        coefficient.get(),
                    )
                };
                Self(Owned::new(rsa, sys::RSA_free)?)
            }
            _ => return None,
        };
        // SAFETY: the key is live, and no other thread has it.
        unsafe { sys::RSA_set_flags(key.0.get(), sys::RSA_FLAG_NO_BLINDING) };

        // The first use fills in the key, under its lock. It is also the only test of a d alone.
        let mut input = vec![1; key.len()];
        input[0] = 0;
        key.take_root(&input, &mut Secret::new(vec![0; key.len()]))?;
        Some(key)
    }

    /// aws-lc's own constructor for this refuses an exponent of more than 33 bits.
    fn without_primes(n: &Number, e: &Number, d: &Number) -> Option<Self> {
        // SAFETY: the objects are live. NULL keeps n and e, and the key takes over the copy of d.
        unsafe {
            let rsa = Owned::new(sys::RSA_new_public_key_large_e(n.get(), e.get()), sys::RSA_free)?;
            let d = Owned::new(sys::BN_dup(d.get()), sys::BN_clear_free)?;
            succeeded(sys::RSA_set0_key(rsa.get(), ptr::null_mut(), ptr::null_mut(), d.get()))?;
            std::mem::forget(d);
            Some(Self(rsa))
        }
    }

    /// The size of the modulus, in octets.
    fn len(&self) -> usize {
        // SAFETY: the key is live.
        unsafe { sys::RSA_size(self.0.get()) as usize }
    }

    /// The numbers that the key has, in the order of [`Self::new`].
    pub(in crate::key) fn parts(&self) -> Vec<Secret> {
        let getters = [
            sys::RSA_get0_n,
            sys::RSA_get0_e,
            sys::RSA_get0_d,
            sys::RSA_get0_p,
            sys::RSA_get0_q,
            sys::RSA_get0_dmp1,
            sys::RSA_get0_dmq1,
            sys::RSA_get0_iqmp,
        ];
        let mut parts = Vec::new();
        for get in getters {
            // SAFETY: each getter lends a number or returns NULL, and the buffer has its size.
            unsafe {
                let Some(number) = get(self.0.get()).as_ref() else { break };
                let mut part = Secret::new(vec![0; sys::BN_num_bytes(number) as usize]);
                sys::BN_bn2bin(number, part.as_mut_ptr());
                parts.push(part);
            }
        }
        parts
    }

    /// Fills `out` with `input`^d mod n, in constant time. Both have the size of the modulus, and
    /// `input` is from 2 to n - 2. aws-lc checks the result with e, so a fault gives no result.
    pub(in crate::key) fn take_root(&self, input: &[u8], out: &mut [u8]) -> Option<()> {
        let mut written = 0;
        // SAFETY: the key is live, and the pointers and lengths are those of slices.
        succeeded(unsafe {
            sys::RSA_decrypt(
                self.0.get(),
                &mut written,
                out.as_mut_ptr(),
                out.len(),
                input.as_ptr(),
                input.len(),
                sys::RSA_NO_PADDING,
            )
        })
    }
}
