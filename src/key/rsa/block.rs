//! One block of RSAES-PKCS1-v1_5 (RFC 8017, section 7.2), with randomness from the kernel.

use super::{MAX_LEN, RsaKey};
use crate::arith::{Cpu, Field, Prime, Ring, limbs, random};
use crate::error::{Error, Result, error};
use crate::key::Secret;
use zeroize::Zeroizing;

const LIMBS: usize = MAX_LEN / 8;

fn read(octets: &[u8]) -> Zeroizing<[u64; LIMBS]> {
    let mut number = Zeroizing::new([0; LIMBS]);
    limbs::read_be(octets, &mut *number);
    number
}

fn out_of_range() -> Error {
    error!(Malformed, "an RSA block is out of range")
}

impl RsaKey {
    /// Encrypts 0, 2, random octets that are not 0, 0 and `message`, which leaves room for those.
    pub(super) fn encrypt_block(&self, message: &[u8]) -> Result<Vec<u8>> {
        let padding_len = self.len() - message.len() - 3;
        let mut padded = Secret::new(Vec::with_capacity(self.len()));
        padded.extend([0, 2]);
        // Each octet is 1 + floor(255 f) for a random fraction f of 32 bits, so none is 0.
        for draw in random::secret(4 * padding_len)?.chunks_exact(4) {
            let fraction = u32::from_be_bytes([draw[0], draw[1], draw[2], draw[3]]);
            padded.push(1 + ((u64::from(fraction) * 255) >> 32) as u8);
        }
        padded.push(0);
        padded.extend(message);

        let mut block = vec![0; self.len()];
        self.in_aws_lc
            .raise(&padded, &mut block)
            .ok_or_else(|| error!(BadKey, "RSA encryption failed"))?;
        Ok(block)
    }

    /// Decrypts a block c, and leaves its padding unread. The sender chose c, so the private key
    /// gets c r^e in its place, for a fresh random r, and the result is divided by r.
    pub(super) fn decrypt_block(&self, block: &[u8]) -> Result<Secret> {
        let private = self.private()?;
        let ring = Prime::<LIMBS>::new(&self.public.n, Cpu::detect());
        let c = read(block);
        // Anyone can tell that a block is not below the modulus.
        if !limbs::is_below(&c, ring.modulus()).reveal() {
            return Err(out_of_range());
        }

        // r is an element, so its products with integers are integers.
        let r = Zeroizing::new(ring.enter(&read(&random::secret(MAX_LEN)?)));
        let mut blinded = Secret::new(vec![0; self.len()]);
        let r_to_the_e = ring.pow(&r, &self.public.e);
        limbs::write_be(&ring.mul(&r_to_the_e, &c), &mut blinded);

        let mut padded = Secret::new(vec![0; self.len()]);
        private.take_root(&blinded, &mut padded).ok_or_else(out_of_range)?;
        let unblinded = Zeroizing::new(ring.mul(&ring.invert(&r), &read(&padded)));
        limbs::write_be(&*unblinded, &mut padded);
        Ok(padded)
    }
}
