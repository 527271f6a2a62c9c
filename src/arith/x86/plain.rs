//! Casts between integers, vectors and arrays of them, for the AVX-512 kernels. bytemuck knows
//! 512-bit vectors only through a feature with which Rust 1.85 cannot build it.

use std::arch::x86_64::{__m128i, __m512i};

/// # Safety
/// The type has no padding, and every pattern of bits is one of its values.
pub(super) unsafe trait Plain: Copy {}

// SAFETY: an integer.
unsafe impl Plain for u8 {}
// SAFETY: an integer.
unsafe impl Plain for u32 {}
// SAFETY: an integer.
unsafe impl Plain for u64 {}
// SAFETY: a vector of integers.
unsafe impl Plain for __m128i {}
// SAFETY: a vector of integers.
unsafe impl Plain for __m512i {}
// SAFETY: an array adds no padding.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

#[inline(always)]
pub(super) fn cast<A: Plain, B: Plain>(value: A) -> B {
    const { assert!(size_of::<A>() == size_of::<B>()) };
    // SAFETY: the sizes are equal, and both types are plain.
    unsafe { std::mem::transmute_copy(&value) }
}

/// The eight limbs of each vector, in order.
#[inline(always)]
pub(super) fn as_limbs(vectors: &[__m512i]) -> &[u64] {
    // SAFETY: a vector is eight u64, and is aligned more strictly than they are.
    unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), 8 * vectors.len()) }
}

#[inline(always)]
pub(super) fn as_limbs_mut(vectors: &mut [__m512i]) -> &mut [u64] {
    // SAFETY: as in `as_limbs`, and any limbs make a vector.
    unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), 8 * vectors.len()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limbs_keep_their_order() {
        let rows: [[u64; 8]; 2] = [[0, 1, 2, 3, 4, 5, 6, 7], [8, 9, 10, 11, 12, 13, 14, 15]];
        let mut vectors: [__m512i; 2] = cast(rows);
        assert_eq!(as_limbs(&vectors), rows.as_flattened());
        as_limbs_mut(&mut vectors)[9] = 99;
        assert_eq!(cast::<_, [u64; 8]>(vectors[1]), [8, 99, 10, 11, 12, 13, 14, 15]);
    }
}
