//! Keys and signing (RFC 8032, sections 5.1.5, 5.1.6, 5.2.5 and 5.2.6), in constant time.

use super::comb::Comb;
use super::law::{Affine, Extended, encode, normalize};
use super::{Curve, GROUP};
use crate::arith::Cpu;
use crate::arith::ct::declassify;
use bytemuck::{Zeroable, pod_read_unaligned};
use zeroize::Zeroizing;
#[cfg(has_avx512_kernels)]
use {
    super::batch::{LaneComb, MIN_SCALARS},
    super::lanes::lanes_for,
    crate::arith::x86::lanes25519::LANES,
};

/// What a seed expands to. It is wiped when dropped.
pub(crate) struct SigningKey<C: Curve> {
    /// The secret scalar s, mod L.
    scalar: Zeroizing<C::Encoded>,
    /// The secret from which nonces are derived.
    prefix: Zeroizing<C::Encoded>,
    public: C::Encoded,
    curve: C,
}

/// Writes each secret scalar times the base point.
fn multiply_base<C: Curve>(curve: C, scalars: &[C::Encoded], out: &mut [Extended<C::El>]) {
    let tables = curve.base_tables();
    let comb = tables.secret.get_or_init(|| Comb::of_base(curve, C::SHAPES.secret));
    #[cfg(has_avx512_kernels)]
    if let Some(lanes) = lanes_for(curve).filter(|_| scalars.len() >= MIN_SCALARS) {
        let comb = tables.lanes.get_or_init(|| Box::new(LaneComb::new(lanes, comb)));
        for (scalars, out) in scalars.chunks(LANES).zip(out.chunks_mut(LANES)) {
            comb.times(curve, scalars, out);
        }
        return;
    }
    for (point, k) in out.iter_mut().zip(scalars) {
        *point = comb.times(curve, k);
    }
}

/// Each secret scalar times the base point, encoded. There are at most N, and the results are
/// public.
pub(super) fn base_multiples<C: Curve, const N: usize>(
    curve: C,
    scalars: &[C::Encoded],
) -> [C::Encoded; N] {
    let mut points = [curve.identity(); N];
    multiply_base(curve, scalars, &mut points[..scalars.len()]);
    let mut affine = [Affine { x: curve.zero(), y: curve.zero() }; N];
    normalize(curve, &points[..scalars.len()], &mut affine);
    let mut encoded = affine.map(|point| encode(curve, &point));
    declassify(&mut encoded);
    encoded
}

impl<C: Curve> SigningKey<C> {
    /// `seed` has [`Curve::LEN`] octets.
    pub(crate) fn new(seed: &[u8], cpu: Cpu) -> Self {
        let curve = C::new(cpu);
        let hash = curve.hash(&[seed]);
        let (lower, upper) = (*hash).as_ref().split_at(C::LEN);
        let mut clamped = Zeroizing::new(pod_read_unaligned::<C::Encoded>(lower));
        curve.clamp(&mut clamped);
        let scalar = Zeroizing::new(curve.encode_scalar(curve.scalar((*clamped).as_ref())));
        let [public] = base_multiples::<C, 1>(curve, std::slice::from_ref(&scalar));
        Self { scalar, prefix: Zeroizing::new(pod_read_unaligned(upper)), public, curve }
    }

    pub(crate) fn public(&self) -> &[u8] {
        self.public.as_ref()
    }

    /// Whether this processor has vector lanes for the curve.
    pub(crate) fn has_lanes(&self) -> bool {
        #[cfg(has_avx512_kernels)]
        return lanes_for(self.curve).is_some();
        #[cfg(not(has_avx512_kernels))]
        false
    }

    /// Writes one signature for each message, end to end.
    pub(crate) fn sign(&self, messages: &[&[u8]], out: &mut [u8]) {
        if messages.len() == 1 {
            return self.sign_group::<1>(messages, out);
        }
        for (group, out) in messages.chunks(GROUP).zip(out.chunks_mut(GROUP * 2 * C::LEN)) {
            self.sign_group::<GROUP>(group, out);
        }
    }

    /// Signs up to N messages: R is rB for the nonce r, and S is r + ks for the challenge k.
    fn sign_group<const N: usize>(&self, messages: &[&[u8]], out: &mut [u8]) {
        let curve = self.curve;
        let mut nonces = Zeroizing::new([C::Encoded::zeroed(); N]);
        for (nonce, message) in nonces.iter_mut().zip(messages) {
            let hash = curve.hash(&[C::DOMAIN, (*self.prefix).as_ref(), message]);
            *nonce = curve.encode_scalar(curve.scalar((*hash).as_ref()));
        }
        let commitments = base_multiples::<C, N>(curve, &nonces[..messages.len()]);

        let secret = curve.scalar((*self.scalar).as_ref());
        let signatures = out.chunks_exact_mut(2 * C::LEN);
        for (i, (message, signature)) in messages.iter().zip(signatures).enumerate() {
            let r = commitments[i].as_ref();
            let k = challenge(curve, r, &self.public, message);
            let mut s = curve.encode_scalar(curve.scalar(nonces[i].as_ref()) + k * secret);
            declassify(&mut s);
            signature[..C::LEN].copy_from_slice(r);
            signature[C::LEN..].copy_from_slice(s.as_ref());
        }
    }
}

/// The k of a signature whose first half is `r`.
pub(super) fn challenge<C: Curve>(
    curve: C,
    r: &[u8],
    public: &C::Encoded,
    message: &[u8],
) -> C::Scalar {
    curve.scalar((*curve.hash(&[C::DOMAIN, r, public.as_ref(), message])).as_ref())
}
