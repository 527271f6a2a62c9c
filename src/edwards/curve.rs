//! What differs between the two curves a x^2 + y^2 = 1 + d x^2 y^2.

use super::comb::{Comb, Shape};
use super::law::{Affine, Law};
use crate::arith::Cpu;
use crate::arith::ct::Mask;
use bytemuck::Pod;
use once_cell::race::OnceBox;
use std::ops::{Add, Mul};
use zeroize::{Zeroize, Zeroizing};

/// An array of octets.
#[allow(dead_code, reason = "Rust 1.85 does not count its use as a bound")]
pub(crate) trait Octets: Pod + Zeroize + AsRef<[u8]> + AsMut<[u8]> + Send + Sync {}

impl<const N: usize> Octets for [u8; N] {}

/// The shapes of a curve's tables.
pub(crate) struct Shapes {
    /// For secret multiples of the base point. Each look-up reads a whole block.
    pub(super) secret: Shape,
    /// For public multiples of the base point, and of a prepared key.
    pub(super) full: Shape,
    /// For a key of a cache.
    pub(super) compact: Shape,
}

/// The base point's tables, each built at its first use. That happens outside any lock, which a
/// `fork` could leave held; the loser of a race drops its own.
pub(crate) struct BaseTables<C: Curve> {
    pub(super) secret: OnceBox<Comb<C>>,
    pub(super) public: OnceBox<Comb<C>>,
    #[cfg(has_avx512_kernels)]
    pub(super) lanes: OnceBox<super::batch::LaneComb<C>>,
}

impl<C: Curve> BaseTables<C> {
    pub(super) const fn new() -> Self {
        Self {
            secret: OnceBox::new(),
            public: OnceBox::new(),
            #[cfg(has_avx512_kernels)]
            lanes: OnceBox::new(),
        }
    }
}

/// A curve, its field and its hash. Only `_vartime` functions may reveal their arguments.
pub(crate) trait Curve: Law + Copy + Send + Sync + 'static {
    /// A point, a seed or half of a signature. Numbers are little-endian.
    type Encoded: Octets;
    /// A hash, which is twice as long.
    type Hash: Octets;
    /// An element as it is kept in a table: its residue, least significant limb first.
    type Limbs: Copy + Default + AsRef<[u64]> + AsMut<[u64]> + Send + Sync;
    /// An integer mod L, the order of the base point.
    type Scalar: Copy + Add<Output = Self::Scalar> + Mul<Output = Self::Scalar>;

    /// The octets of [`Self::Encoded`].
    const LEN: usize = size_of::<Self::Encoded>();
    /// The d of the equation.
    const D: Self::Limbs;
    /// The bits of L.
    const ORDER_BITS: usize;
    /// What goes before the rest in the hashes of a signature.
    const DOMAIN: &[u8];
    const SHAPES: Shapes;

    /// The curve, with the kernels that `cpu` allows.
    fn new(cpu: Cpu) -> Self;
    fn cpu(self) -> Cpu;

    fn base_point(self) -> Self::Encoded;
    fn base_tables(self) -> &'static BaseTables<Self>;

    /// The hash of the parts, end to end.
    fn hash(self, parts: &[&[u8]]) -> Zeroizing<Self::Hash>;

    /// Turns half of a seed's hash into the secret scalar.
    fn clamp(self, half: &mut Self::Encoded);

    /// The points that a signature may give as R, when SB - kA is `point`.
    fn accepted_for(self, point: Affine<Self::El>) -> impl Iterator<Item = Affine<Self::El>>;

    fn select(self, condition: Mask, yes: &Self::El, no: &Self::El) -> Self::El;
    /// 1/a, or 0 for 0.
    fn invert(self, a: &Self::El) -> Self::El;
    fn square_root_vartime(self, a: &Self::El) -> Option<Self::El>;
    fn load(self, limbs: &Self::Limbs) -> Self::El;
    /// The reduced residue.
    fn encode(self, a: &Self::El) -> Self::Encoded;
    /// The element for any number.
    fn element(self, octets: &Self::Encoded) -> Self::El;

    /// Any number, mod L.
    fn scalar(self, octets: &[u8]) -> Self::Scalar;
    /// The reduced residue.
    fn encode_scalar(self, scalar: Self::Scalar) -> Self::Encoded;
}
