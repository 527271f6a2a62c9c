//! Arithmetic modulo the group order: secret scalars, and the ECDSA equations.

use super::Point;
use crate::arith::ct::{Mask, declassify};
use crate::arith::{Cpu, Field, Prime, Ring, invert_nonzero, limbs, random, with_limbs};
use crate::error::{Result, error};
use num_bigint::BigUint;
use sha2::{Digest, Sha256};
use zeroize::Zeroizing;

/// A secret number from 1 to q - 1, as limbs.
pub(crate) type Scalar = Zeroizing<Vec<u64>>;

/// A signature has R or S zero about once in 2^158 tries.
const MAX_TRIES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignRule {
    /// S is below q/2.
    LowS,
    AnyS,
}

/// The integers mod q. `g` is a point of that order.
pub(crate) trait Order: Send + Sync {
    /// Reads a big-endian secret, if it is in range.
    fn scalar(&self, octets: &[u8]) -> Option<Scalar>;

    fn random(&self) -> Result<Scalar>;

    fn negate(&self, x: &Scalar) -> Scalar;

    fn public_key(&self, g: &dyn Point, x: &Scalar) -> Box<dyn Point>;

    /// Shares `out` evenly among the digests, and each share evenly between R and S. A digest is
    /// at most as long as q's limbs.
    fn sign(
        &self,
        g: &dyn Point,
        x: &Scalar,
        rule: SignRule,
        digests: &[&[u8]],
        out: &mut [u8],
    ) -> Result<()>;

    fn verify(&self, gy: [&dyn Point; 2], rule: SignRule, digest: &[u8], signature: &[u8]) -> bool;
}

pub(super) fn order(q: &BigUint, cpu: Cpu) -> Box<dyn Order> {
    with_limbs!(q.bits(), N => Box::new(Prime::<N>::new(q, cpu)))
}

fn array<const N: usize>(x: &Scalar) -> &[u64; N] {
    x.first_chunk().expect("the scalar is of this order")
}

impl<const N: usize> Prime<N> {
    fn in_range(&self, octets: &[u8]) -> ([u64; N], Mask) {
        let mut value = [0; N];
        let fits = limbs::read_be(octets, &mut value);
        let below = Mask::from_bit(limbs::sub(&value, self.modulus()).1.into());
        (value, fits & below & !limbs::is_zero(&value))
    }

    /// The digest's integer, not reduced.
    fn digest(digest: &[u8]) -> [u64; N] {
        let mut value = [0; N];
        limbs::read_be(digest, &mut value);
        value
    }

    /// k or q - k, whichever is odd, and whether it is the second.
    fn odd(&self, k: &[u64; N]) -> ([u64; N], Mask) {
        let even = !Mask::from_bit(k[0]);
        (even.select(&limbs::sub(self.modulus(), k).0, k), even)
    }

    /// The smaller of s and q - s.
    fn low(&self, s: &[u64; N]) -> [u64; N] {
        let negated = self.neg(s);
        Mask::from_bit(limbs::sub(s, &negated).1.into()).select(s, &negated)
    }

    /// Element number `index` of those that `seed` determines. It is never zero, and is reduced
    /// from at least 192 bits more than q has, so its bias is out of reach.
    fn expand(&self, seed: &[u8; 32], index: usize) -> [u64; N] {
        let mut wide = Zeroizing::new([[0u64; N]; 2]);
        let octets: &mut [u8] = bytemuck::cast_slice_mut(wide.as_flattened_mut());
        for (block, chunk) in octets.chunks_mut(32).enumerate() {
            let counter = (index as u64) << 8 | block as u64;
            let hash = Sha256::new_with_prefix(seed).chain_update(counter.to_be_bytes()).finalize();
            chunk.copy_from_slice(&hash[..chunk.len()]);
        }
        let element = self.enter_wide(&wide[0], &wide[1]);
        self.is_zero(&element).select(&self.one(), &element)
    }

    /// Signs with the nonces of `seed`, and says whether no R or S came out as zero.
    fn sign_seeded(
        &self,
        (g, x, rule): (&dyn Point, &[u64; N], SignRule),
        seed: &[u8; 32],
        digests: &[&[u8]],
        out: &mut [u8],
    ) -> bool {
        let (q, count) = (self.size(), digests.len());
        let mut nonces = Zeroizing::new(Vec::from_iter((0..count).map(|i| self.expand(seed, i))));
        // The point for q - k has the same x.
        let mut odd =
            Zeroizing::new(Vec::from_iter(nonces.iter().map(|k| self.odd(&self.leave(k)).0)));
        let xs = g.x_of_multiples(&Vec::from_iter(odd.iter().map(|k| &k[..])), q);
        invert_nonzero(self, &mut nonces, &mut odd);

        let (x, mut sound) = (Zeroizing::new(self.enter(x)), true);
        let slots = out.chunks_exact_mut(out.len() / count);
        for (((w, inverse), digest), slot) in xs.iter().zip(&*nonces).zip(digests).zip(slots) {
            let r = if w < q { limbs::from_big(w) } else { limbs::from_big(&(w % q)) };
            // An element times a plain integer is a plain, reduced integer.
            let sum = self.add(&self.mul(&self.one(), &Self::digest(digest)), &self.mul(&x, &r));
            let s = self.mul(inverse, &sum);
            let mut s = if rule == SignRule::LowS { self.low(&s) } else { s };
            declassify(&mut s);
            sound &= r != [0; N] && s != [0; N];
            let (r_out, s_out) = slot.split_at_mut(slot.len() / 2);
            limbs::write_be(&r, r_out);
            limbs::write_be(&s, s_out);
        }
        sound
    }
}

impl<const N: usize> Order for Prime<N> {
    fn scalar(&self, octets: &[u8]) -> Option<Scalar> {
        let (value, in_range) = self.in_range(octets);
        in_range.reveal().then(|| value.to_vec().into())
    }

    fn random(&self) -> Result<Scalar> {
        let mut seed = Zeroizing::new([0; 32]);
        random::fill(&mut *seed)?;
        Ok(self.expand(&seed, 0).to_vec().into())
    }

    fn negate(&self, x: &Scalar) -> Scalar {
        self.neg(array(x)).to_vec().into()
    }

    fn public_key(&self, g: &dyn Point, x: &Scalar) -> Box<dyn Point> {
        let (odd, negated) = self.odd(array(x));
        g.times(&*Zeroizing::new(odd), negated, self.size())
    }

    /// Nonces are hedged as in RFC 6979, section 3.6: they depend on the key, on every digest and
    /// on fresh randomness, so they stay secret and distinct if the generator fails.
    fn sign(
        &self,
        g: &dyn Point,
        x: &Scalar,
        rule: SignRule,
        digests: &[&[u8]],
        out: &mut [u8],
    ) -> Result<()> {
        let mut seed = Zeroizing::new([0; 32]);
        random::fill(&mut *seed)?;
        for _ in 0..MAX_TRIES {
            let mut hash = Sha256::new_with_prefix(bytemuck::cast_slice(x)).chain_update(*seed);
            digests.iter().for_each(|digest| hash.update(digest));
            *seed = hash.finalize().into();
            if self.sign_seeded((g, array(x), rule), &seed, digests, out) {
                return Ok(());
            }
        }
        Err(error!(Internal, "R or S was zero {MAX_TRIES} times"))
    }

    fn verify(&self, gy: [&dyn Point; 2], rule: SignRule, digest: &[u8], signature: &[u8]) -> bool {
        let (r, s) = signature.split_at(signature.len() / 2);
        let ((r, r_in_range), (s, s_in_range)) = (self.in_range(r), self.in_range(s));
        if !(r_in_range & s_in_range).vartime() || (rule == SignRule::LowS && self.low(&s) != s) {
            return false;
        }
        let inverse = self.invert(&self.enter(&s));
        let [u, v] = [Self::digest(digest), r].map(|n| limbs::to_big(&self.mul(&inverse, &n)));
        gy[0].sum_matches(gy[1], [&u, &v], &limbs::to_big(&r), self.size())
    }
}
