//! Ed25519 (RFC 8032, section 5.1).

use super::comb::Shape;
use super::curve::{BaseTables, Curve, Shapes};
use super::law::{Affine, Law};
use crate::arith::ct::Mask;
use crate::arith::p25519::{self, Element};
use crate::arith::{Cpu, Ring};
use crrl::ed25519;
use crrl::field::GF25519;
use sha2::{Digest, Sha512};
use zeroize::Zeroizing;

#[derive(Clone, Copy)]
pub(crate) struct Ed25519 {
    cpu: Cpu,
}

/// An element in a table. It is aligned so that no vector load straddles two lines of the cache.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Stored([u64; 4]);

impl AsRef<[u64]> for Stored {
    fn as_ref(&self) -> &[u64] {
        &self.0
    }
}

impl AsMut<[u64]> for Stored {
    fn as_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Ring for Ed25519 {
    type El = Element;

    #[inline(always)]
    fn zero(&self) -> Element {
        [0; 4]
    }

    #[inline(always)]
    fn one(&self) -> Element {
        [1, 0, 0, 0]
    }

    #[inline(always)]
    fn add(&self, a: &Element, b: &Element) -> Element {
        p25519::add(a, b)
    }

    #[inline(always)]
    fn sub(&self, a: &Element, b: &Element) -> Element {
        p25519::sub(a, b)
    }

    #[inline(always)]
    fn mul(&self, a: &Element, b: &Element) -> Element {
        p25519::mul(self.cpu, a, b)
    }
}

impl Law for Ed25519 {
    const TWISTED: bool = true;
}

impl Curve for Ed25519 {
    type Encoded = [u8; 32];
    type Hash = [u8; 64];
    type Limbs = Stored;
    type Scalar = ed25519::Scalar;

    /// -121665/121666.
    const D: Stored = Stored([
        0x75eb_4dca_1359_78a3,
        0x0070_0a4d_4141_d8ab,
        0x8cc7_4079_7779_e898,
        0x5203_6cee_2b6f_fe73,
    ]);
    const ORDER_BITS: usize = 253;
    const DOMAIN: &[u8] = b"";
    const SHAPES: Shapes = Shapes {
        secret: Shape { teeth: 5, spacing: 1 },
        full: Shape { teeth: 8, spacing: 2 },
        compact: Shape { teeth: 6, spacing: 6 },
    };

    fn new(cpu: Cpu) -> Self {
        Self { cpu }
    }

    #[inline(always)]
    fn cpu(self) -> Cpu {
        self.cpu
    }

    fn base_point(self) -> [u8; 32] {
        ed25519::Point::BASE.encode()
    }

    fn base_tables(self) -> &'static BaseTables<Self> {
        static TABLES: BaseTables<Ed25519> = BaseTables::new();
        &TABLES
    }

    fn hash(self, parts: &[&[u8]]) -> Zeroizing<[u8; 64]> {
        let mut hasher = Sha512::new();
        for part in parts {
            hasher.update(part);
        }
        Zeroizing::new(hasher.finalize().into())
    }

    fn clamp(self, half: &mut [u8; 32]) {
        half[0] &= 0xf8;
        half[31] = half[31] & 0x7f | 0x40;
    }

    /// Only the point itself, as in aws-lc and OpenSSL: the equation has no cofactor.
    fn accepted_for(self, point: Affine<Element>) -> impl Iterator<Item = Affine<Element>> {
        std::iter::once(point)
    }

    #[inline(always)]
    fn select(self, condition: Mask, yes: &Element, no: &Element) -> Element {
        condition.select(yes, no)
    }

    fn invert(self, a: &Element) -> Element {
        p25519::invert(a)
    }

    fn square_root_vartime(self, a: &Element) -> Option<Element> {
        let (root, exists) = GF25519::decode_reduce(&self.encode(a)).sqrt();
        (exists != 0).then(|| self.element(&root.encode32()))
    }

    #[inline(always)]
    fn load(self, Stored(limbs): &Stored) -> Element {
        *limbs
    }

    fn encode(self, a: &Element) -> [u8; 32] {
        bytemuck::cast(p25519::reduce(a).map(u64::to_le))
    }

    fn element(self, octets: &[u8; 32]) -> Element {
        bytemuck::cast::<_, Element>(*octets).map(u64::from_le)
    }

    fn scalar(self, octets: &[u8]) -> ed25519::Scalar {
        ed25519::Scalar::decode_reduce(octets)
    }

    fn encode_scalar(self, scalar: ed25519::Scalar) -> [u8; 32] {
        scalar.encode32()
    }
}
