//! The equations of ECDSA (FIPS 186-5, section 6.4), for one signature or a batch.
//!
//! G is the base point, of prime order q. The private key is x, and the public key is Y = xG. The
//! integer e is the leading bits of the digest. A batch shares its inversions and nothing else, so
//! each result is the one that it would be alone.

use super::hash::Digests;
use super::nonce::{Nonces, Seed};
use super::point::{Claim, Point};
use super::scalar::{Scalar, Secrets};
use super::{Few, prepared::Multiplier};
use crate::arith::ct::declassify;
use crate::arith::{Cpu, Field, Prime, Ring, invert_nonzero, limbs, with_limbs};
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use zeroize::Zeroizing;

/// Which of s and q - s a signature may have. The equations accept both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignRule {
    /// The one below q/2.
    LowS,
    AnyS,
}

/// All that signing needs but the digests.
pub(crate) struct Signer<'a> {
    pub(crate) g: &'a dyn Point,
    pub(crate) x: &'a Scalar,
    pub(crate) rule: SignRule,
    pub(crate) nonces: Nonces,
}

/// All that verifying needs but the digests and signatures.
pub(crate) struct Verifier<'a> {
    pub(crate) g: &'a dyn Point,
    pub(crate) y: &'a dyn Point,
    pub(crate) rule: SignRule,
}

/// The integers mod q, with their number of limbs erased. A signature is r and then s, big-endian
/// and of one size.
pub(crate) trait Order: Send + Sync {
    /// Reads a big-endian private key, if it is from 1 to q - 1.
    fn scalar(&self, octets: &[u8]) -> Option<Scalar>;

    fn random(&self) -> Result<Scalar>;

    fn negate(&self, x: &Scalar) -> Scalar;

    fn public_key(&self, g: &dyn Point, x: &Scalar) -> Box<dyn Point>;

    /// Fills `out` with one signature for each digest, end to end.
    fn sign(&self, signer: &Signer<'_>, digests: Digests<'_>, out: &mut [u8]) -> Result<()>;

    /// Takes one signature for each digest, and says of each whether it is right.
    fn verify(
        &self,
        verifier: &Verifier<'_>,
        digests: Digests<'_>,
        signatures: &[&[u8]],
        verdicts: &mut [bool],
    );
}

pub(super) fn order(q: &BigUint, cpu: Cpu) -> Box<dyn Order> {
    with_limbs!(q.bits(), N => Box::new(Prime::<N>::new(q, cpu)))
}

fn limbs_of<const N: usize>(x: &Scalar) -> &[u64; N] {
    x.first_chunk().expect("the scalar is of this order")
}

/// A signature's two integers, both from 1 to q - 1.
#[derive(Clone, Copy)]
struct Signature<const N: usize> {
    r: [u64; N],
    s: [u64; N],
}

/// A public integer mod q: `odd`, or minus that.
struct Signed<const N: usize> {
    odd: [u64; N],
    negated: bool,
}

impl<const N: usize> Signed<N> {
    fn new(order: &Prime<N>, k: &[u64; N]) -> Self {
        let (odd, negated) = order.odd(k);
        Self { odd, negated: negated.vartime() }
    }

    fn multiplier(&self) -> Multiplier<'_> {
        Multiplier { odd: &self.odd, negated: self.negated }
    }
}

impl<const N: usize> Prime<N> {
    /// For each nonce k, the x of kG mod q.
    fn commitments(&self, g: &dyn Point, nonces: &Secrets<N>) -> Few<[u64; N]> {
        // The tables take odd scalars, and the point for q - k has the same x.
        let odd = Secrets(nonces.0.iter().map(|k| self.odd(k).0).collect());
        let scalars: Few<&[u64]> = odd.0.iter().map(|k| &k[..]).collect();
        let mut commitments = Few::from_elem([0; N], scalars.len());
        g.x_of_multiples(&scalars, self.size(), commitments.as_flattened_mut());
        commitments
    }

    /// For each integer k from 1 to q - 1, the element 1/k.
    fn inverses<'a>(&self, integers: impl Iterator<Item = &'a [u64; N]>) -> Secrets<N> {
        let mut elements = Secrets(integers.map(|k| self.enter(k)).collect());
        let mut prefixes = Secrets::zeros(elements.0.len());
        invert_nonzero(self, &mut elements.0, &mut prefixes.0);
        elements
    }

    fn read_signature(&self, octets: &[u8], rule: SignRule) -> Option<Signature<N>> {
        let (r, s) = octets.split_at(octets.len() / 2);
        let (r, r_in_range) = self.read_scalar(r);
        let (s, s_in_range) = self.read_scalar(s);
        if !r_in_range.vartime() || !s_in_range.vartime() {
            return None;
        }
        if rule == SignRule::LowS && self.low(&s) != s {
            return None;
        }
        Some(Signature { r, s })
    }
}

impl<const N: usize> Order for Prime<N> {
    fn scalar(&self, octets: &[u8]) -> Option<Scalar> {
        let (value, in_range) = self.read_scalar(octets);
        in_range.reveal().then(|| value.to_vec().into())
    }

    fn random(&self) -> Result<Scalar> {
        Ok(Seed::random()?.scalar(self, 0).to_vec().into())
    }

    fn negate(&self, x: &Scalar) -> Scalar {
        self.neg(limbs_of(x)).to_vec().into()
    }

    fn public_key(&self, g: &dyn Point, x: &Scalar) -> Box<dyn Point> {
        let (odd, negated) = self.odd(limbs_of(x));
        g.times(&*Zeroizing::new(odd), negated, self.size())
    }

    /// r is the x of kG mod q, and s = (e + xr)/k.
    fn sign(&self, signer: &Signer<'_>, digests: Digests<'_>, out: &mut [u8]) -> Result<()> {
        let nonces = signer.nonces.derive(self, limbs_of(signer.x), digests)?;
        let commitments = self.commitments(signer.g, &nonces);
        let inverses = self.inverses(nonces.0.iter());
        let x = Zeroizing::new(self.enter(limbs_of(signer.x)));

        let slots = out.chunks_exact_mut(out.len() / digests.count);
        for (i, (digest, slot)) in digests.iter().zip(slots).enumerate() {
            // x and the inverse are elements, so their products with integers are integers.
            let r = commitments[i];
            let e = self.reduced(&self.leading_bits(digest));
            let mut s = self.mul(&inverses.0[i], &self.add(&e, &self.mul(&x, &r)));
            if signer.rule == SignRule::LowS {
                s = self.low(&s);
            }
            declassify(&mut s);
            // That happens once in 2^158 signatures at most, and nobody can bring it about.
            ensure!(r != [0; N] && s != [0; N], Internal, "R or S came out as zero");

            let (r_out, s_out) = slot.split_at_mut(slot.len() / 2);
            limbs::write_be(&r, r_out);
            limbs::write_be(&s, s_out);
        }
        Ok(())
    }

    /// A signature is right if r is the x of uG + vY mod q, where u = e/s and v = r/s.
    fn verify(
        &self,
        verifier: &Verifier<'_>,
        digests: Digests<'_>,
        signatures: &[&[u8]],
        verdicts: &mut [bool],
    ) {
        // A signature that is out of range stays wrong, and takes no further part.
        verdicts.fill(false);
        let mut candidates = Few::with_capacity(signatures.len());
        for (index, (digest, octets)) in digests.iter().zip(signatures).enumerate() {
            if let Some(signature) = self.read_signature(octets, verifier.rule) {
                candidates.push(Candidate { index, e: self.leading_bits(digest), signature });
            }
        }

        let inverses = self.inverses(candidates.iter().map(|candidate| &candidate.signature.s));
        let mut multipliers = Few::with_capacity(candidates.len());
        for (candidate, inverse) in candidates.iter().zip(&inverses.0) {
            let u = Signed::new(self, &self.mul(inverse, &candidate.e));
            let v = Signed::new(self, &self.mul(inverse, &candidate.signature.r));
            multipliers.push(Multipliers { u, v });
        }

        let mut claims = Few::with_capacity(candidates.len());
        for (candidate, Multipliers { u, v }) in candidates.iter().zip(&multipliers) {
            claims.push(Claim { u: u.multiplier(), v: v.multiplier(), r: &candidate.signature.r });
        }
        let holds = verifier.g.check_claims(verifier.y, &claims, self.size());
        for (candidate, holds) in candidates.iter().zip(holds) {
            verdicts[candidate.index] = holds;
        }
    }
}

/// The factors of G and of Y.
struct Multipliers<const N: usize> {
    u: Signed<N>,
    v: Signed<N>,
}

/// A signature that is in range, with its place in the batch and its digest's integer.
struct Candidate<const N: usize> {
    index: usize,
    e: [u64; N],
    signature: Signature<N>,
}
