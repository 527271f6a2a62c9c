//! Ed448 (RFC 8032, section 5.2), with an empty context.

use super::comb::Shape;
use super::curve::{BaseTables, Curve, Shapes};
use super::law::{Affine, Law};
use crate::arith::ct::Mask;
use crate::arith::{Cpu, Ring};
use crrl::ed448;
use crrl::field::GF448;
use sha3::Shake256;
use sha3::digest::{ExtendableOutput, Update};
use zeroize::Zeroizing;

#[derive(Clone, Copy)]
pub(crate) struct Ed448 {
    cpu: Cpu,
}

impl Ring for Ed448 {
    type El = GF448;

    #[inline(always)]
    fn zero(&self) -> GF448 {
        GF448::ZERO
    }

    #[inline(always)]
    fn one(&self) -> GF448 {
        GF448::ONE
    }

    #[inline(always)]
    fn add(&self, a: &GF448, b: &GF448) -> GF448 {
        a + b
    }

    #[inline(always)]
    fn sub(&self, a: &GF448, b: &GF448) -> GF448 {
        a - b
    }

    #[inline(never)]
    fn mul(&self, a: &GF448, b: &GF448) -> GF448 {
        a * b
    }

    #[inline(never)]
    fn sqr(&self, a: &GF448) -> GF448 {
        a.square()
    }
}

impl Law for Ed448 {
    const TWISTED: bool = false;
}

/// Ed448's numbers have 56 octets, and are sent with one more.
fn padded(number: [u8; 56]) -> [u8; 57] {
    let mut out = [0; 57];
    out[..56].copy_from_slice(&number);
    out
}

impl Curve for Ed448 {
    type Encoded = [u8; 57];
    type Hash = [u8; 114];
    type Limbs = [u64; 7];
    type Scalar = ed448::Scalar;

    /// -39081, mod 2^448 - 2^224 - 1.
    const D: [u64; 7] = [!39_081, !0, !0, !(1 << 32), !0, !0, !0];
    const ORDER_BITS: usize = 446;
    const DOMAIN: &[u8] = b"SigEd448\0\0";
    const SHAPES: Shapes = Shapes {
        secret: Shape { teeth: 6, spacing: 3 },
        full: Shape { teeth: 8, spacing: 4 },
        compact: Shape { teeth: 6, spacing: 15 },
    };

    fn new(cpu: Cpu) -> Self {
        Self { cpu }
    }

    #[inline(always)]
    fn cpu(self) -> Cpu {
        self.cpu
    }

    fn base_point(self) -> [u8; 57] {
        ed448::Point::BASE.encode()
    }

    fn base_tables(self) -> &'static BaseTables<Self> {
        static TABLES: BaseTables<Ed448> = BaseTables::new();
        &TABLES
    }

    fn hash(self, parts: &[&[u8]]) -> Zeroizing<[u8; 114]> {
        let mut hasher = Shake256::default();
        for part in parts {
            hasher.update(part);
        }
        let mut hash = Zeroizing::new([0; 114]);
        hasher.finalize_xof_into(&mut *hash);
        hash
    }

    fn clamp(self, half: &mut [u8; 57]) {
        half[0] &= 0xfc;
        half[55] |= 0x80;
        half[56] = 0;
    }

    /// The point plus each of the four of small order, since crrl multiplies the equation by the
    /// cofactor. Adding (1, 0) is a quarter turn.
    fn accepted_for(self, point: Affine<GF448>) -> impl Iterator<Item = Affine<GF448>> {
        std::iter::successors(Some(point), |p| Some(Affine { x: p.y, y: -p.x })).take(4)
    }

    #[inline(always)]
    fn select(self, condition: Mask, yes: &GF448, no: &GF448) -> GF448 {
        GF448::select(no, yes, condition.word() as u32)
    }

    fn invert(self, a: &GF448) -> GF448 {
        GF448::ONE / a
    }

    fn square_root_vartime(self, a: &GF448) -> Option<GF448> {
        let (root, exists) = a.sqrt();
        (exists != 0).then_some(root)
    }

    #[inline(always)]
    fn load(self, limbs: &[u64; 7]) -> GF448 {
        GF448::from_w64le(*limbs)
    }

    fn encode(self, a: &GF448) -> [u8; 57] {
        padded(a.encode())
    }

    fn element(self, octets: &[u8; 57]) -> GF448 {
        GF448::decode_reduce(octets)
    }

    fn scalar(self, octets: &[u8]) -> ed448::Scalar {
        ed448::Scalar::decode_reduce(octets)
    }

    fn encode_scalar(self, scalar: ed448::Scalar) -> [u8; 57] {
        padded(scalar.encode())
    }
}
