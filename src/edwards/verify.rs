//! Verifying with a table for the public key (RFC 8032, sections 5.1.7 and 5.2.7).
//!
//! The verdicts are those of aws-lc for Ed25519 and of crrl for Ed448, which check unprepared
//! keys. R is never decoded: SB - kA is computed exactly and encoded, so an R that is not canonical
//! matches nothing. A batch gets the same computation for each signature, and no random sum of
//! their equations, which could disagree on points of small order.

use super::comb::{Comb, Multiple, Shape, sum_vartime};
use super::law::{Affine, decode_vartime, encode, normalize};
use super::sign::challenge;
use super::{Curve, GROUP};
use crate::arith::Cpu;
use bytemuck::pod_read_unaligned;

#[derive(Clone, Copy)]
pub(crate) enum TableSize {
    Full,
    /// At most 32000 octets.
    Compact,
}

impl TableSize {
    fn shape<C: Curve>(self) -> Shape {
        match self {
            Self::Full => C::SHAPES.full,
            Self::Compact => C::SHAPES.compact,
        }
    }
}

/// A public key A, with a table of the multiples of -A.
pub(crate) struct KeyTable<C: Curve> {
    public: C::Encoded,
    comb: Comb<C>,
    base: &'static Comb<C>,
    curve: C,
}

impl<C: Curve> KeyTable<C> {
    /// The heap that a boxed table takes.
    pub(crate) fn octets(size: TableSize) -> usize {
        size_of::<Self>() + size.shape::<C>().entry_octets::<C>()
    }

    /// Succeeds if `public`, of [`Curve::LEN`] octets, is the canonical encoding of a point.
    pub(crate) fn new(public: &[u8], size: TableSize, cpu: Cpu) -> Option<Self> {
        let curve = C::new(cpu);
        let public = pod_read_unaligned(public);
        let negated = curve.negate(&curve.extend(&decode_vartime(curve, &public)?));
        let base = curve.base_tables().public.get_or_init(|| Comb::of_base(curve, C::SHAPES.full));
        Some(Self { public, comb: Comb::new(curve, &negated, size.shape::<C>()), base, curve })
    }

    /// Gives a verdict on each signature, which has twice [`Curve::LEN`] octets.
    pub(crate) fn verify(&self, messages: &[&[u8]], signatures: &[&[u8]], verdicts: &mut [bool]) {
        if messages.len() == 1 {
            return self.verify_group::<1>(messages, signatures, verdicts);
        }
        let groups = messages.chunks(GROUP).zip(signatures.chunks(GROUP));
        for ((messages, signatures), verdicts) in groups.zip(verdicts.chunks_mut(GROUP)) {
            self.verify_group::<GROUP>(messages, signatures, verdicts);
        }
    }

    /// The same for up to N signatures.
    fn verify_group<const N: usize>(
        &self,
        messages: &[&[u8]],
        signatures: &[&[u8]],
        verdicts: &mut [bool],
    ) {
        let curve = self.curve;
        let mut sums = [curve.identity(); N];
        for (i, message) in messages.iter().enumerate() {
            let (r, s) = signatures[i].split_at(C::LEN);
            // S must be below L.
            let reduced_s = curve.encode_scalar(curve.scalar(s));
            verdicts[i] = reduced_s.as_ref() == s;
            let k = curve.encode_scalar(challenge(curve, r, &self.public, message));
            let multiples =
                [Multiple { comb: self.base, k: reduced_s }, Multiple { comb: &self.comb, k }];
            sums[i] = sum_vartime(curve, &multiples);
        }

        let mut points = [Affine { x: curve.zero(), y: curve.zero() }; N];
        normalize(curve, &sums[..messages.len()], &mut points);
        for ((verdict, signature), point) in verdicts.iter_mut().zip(signatures).zip(points) {
            let r = &signature[..C::LEN];
            *verdict &= curve.accepted_for(point).any(|point| encode(curve, &point).as_ref() == r);
        }
    }
}
