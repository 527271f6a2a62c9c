//! ECDSA's nonces: secret integers from 1 to q - 1, one for each digest.

use super::hash::{Digests, Hash};
use super::scalar::Secrets;
use crate::arith::{Field, Prime, Ring, limbs, random};
use crate::error::{Result, error};
use sha2::{Digest, Sha256};
use zeroize::{Zeroize, Zeroizing};

/// RFC 6979 accepts at least half of its candidates, so this many never all fail.
const MAX_CANDIDATES: usize = 256;

/// Where nonces come from.
#[derive(Clone, Copy)]
pub(crate) enum Nonces {
    /// From the private key, every digest of the batch and fresh randomness, so that they stay
    /// secret and distinct even if the system's generator repeats itself.
    Hedged,
    /// From the private key and the digest alone, as RFC 6979 says, with this hash in its HMAC.
    Deterministic(Hash),
}

impl Nonces {
    /// The nonces for signing `digests` with the private key `x`.
    pub(super) fn derive<const N: usize>(
        self,
        order: &Prime<N>,
        x: &[u64; N],
        digests: Digests<'_>,
    ) -> Result<Secrets<N>> {
        let mut nonces = Secrets::zeros(digests.count);
        match self {
            Self::Hedged => {
                let seed = Seed::hedged(x, digests)?;
                for (index, nonce) in nonces.0.iter_mut().enumerate() {
                    *nonce = seed.scalar(order, index);
                }
            }
            Self::Deterministic(hash) => {
                for (digest, nonce) in digests.iter().zip(&mut nonces.0) {
                    *nonce = rfc_6979(order, hash, x, digest)?;
                }
            }
        }
        Ok(nonces)
    }
}

/// A secret that determines any number of scalars.
pub(super) struct Seed(Zeroizing<[u8; 32]>);

impl Seed {
    pub(super) fn random() -> Result<Self> {
        let mut seed = Self(Zeroizing::new([0; 32]));
        random::fill(&mut *seed.0)?;
        Ok(seed)
    }

    fn hedged(x: &[u64], digests: Digests<'_>) -> Result<Self> {
        let mut hash = Sha256::new();
        hash.update(bytemuck::cast_slice(x));
        hash.update(Self::random()?.0.as_slice());
        // Without the count, two short digests would get the seed of one long one.
        hash.update((digests.count as u64).to_be_bytes());
        hash.update(digests.octets);
        Ok(Self(Zeroizing::new(hash.finalize().into())))
    }

    /// Scalar number `index`. It is reduced from at least 192 bits more than q has, so its bias is
    /// out of reach.
    pub(super) fn scalar<const N: usize>(&self, order: &Prime<N>, index: usize) -> [u64; N] {
        let mut wide = Zeroizing::new([[0u64; N]; 2]);
        let octets: &mut [u8] = bytemuck::cast_slice_mut(wide.as_flattened_mut());
        for (block, chunk) in octets.chunks_mut(32).enumerate() {
            let counter = (index as u64) << 8 | block as u64;
            let mut hash = Sha256::new_with_prefix(self.0.as_slice());
            hash.update(counter.to_be_bytes());
            chunk.copy_from_slice(&hash.finalize()[..chunk.len()]);
        }
        // The stored form of a uniform element is a uniform integer below q.
        let scalar = order.enter_wide(&wide[0], &wide[1]);
        order.is_zero(&scalar).select(&order.one(), &scalar)
    }
}

/// The nonce of RFC 6979, section 3.2. Timing shows how many candidates were refused, and those
/// say nothing about the one that is taken.
fn rfc_6979<const N: usize>(
    order: &Prime<N>,
    hash: Hash,
    x: &[u64; N],
    digest: &[u8],
) -> Result<[u64; N]> {
    let len = order.octets();
    let mut storage = Zeroizing::new([[0u64; N]; 2]);
    let octets: &mut [u8] = bytemuck::cast_slice_mut(storage.as_flattened_mut());

    let input = &mut octets[..2 * len];
    limbs::write_be(x, &mut input[..len]);
    limbs::write_be(&order.reduced(&order.leading_bits(digest)), &mut input[len..]);
    let mut generator = Generator::new(hash, input);

    let output = &mut octets[..len];
    for _ in 0..MAX_CANDIDATES {
        generator.fill(output);
        let candidate = order.leading_bits(output);
        if order.is_scalar(&candidate).reveal() {
            return Ok(candidate);
        }
        generator.mix(0, &[]);
    }
    Err(error!(Internal, "RFC 6979 found no nonce in {MAX_CANDIDATES} candidates"))
}

/// The HMAC generator of RFC 6979, section 3.2. K and V have the size of the hash's digests.
struct Generator {
    hash: Hash,
    k: [u8; Hash::MAX_LEN],
    v: [u8; Hash::MAX_LEN],
}

impl Generator {
    /// Steps b to g. `input` is the private key and then the reduced digest.
    fn new(hash: Hash, input: &[u8]) -> Self {
        let mut generator = Self { hash, k: [0; Hash::MAX_LEN], v: [1; Hash::MAX_LEN] };
        generator.mix(0, input);
        generator.mix(1, input);
        generator
    }

    /// K = HMAC(K, V || `separator` || `input`), and then a new V.
    fn mix(&mut self, separator: u8, input: &[u8]) {
        let len = self.hash.len();
        let old_k = Zeroizing::new(self.k);
        self.hash.hmac(&old_k[..len], &[&self.v[..len], &[separator], input], &mut self.k[..len]);
        self.step();
    }

    /// V = HMAC(K, V).
    fn step(&mut self) {
        let len = self.hash.len();
        let old_v = Zeroizing::new(self.v);
        self.hash.hmac(&self.k[..len], &[&old_v[..len]], &mut self.v[..len]);
    }

    /// Step h.2.
    fn fill(&mut self, out: &mut [u8]) {
        for chunk in out.chunks_mut(self.hash.len()) {
            self.step();
            chunk.copy_from_slice(&self.v[..chunk.len()]);
        }
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        self.k.zeroize();
        self.v.zeroize();
    }
}
