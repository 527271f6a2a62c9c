//! Secret conditions, and the points where a secret becomes public.

#![allow(unsafe_code)]

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// A secret condition: all ones or all zeros.
#[derive(Clone, Copy)]
pub(crate) struct Mask(u64);

impl Mask {
    /// True if the lowest bit of `word` is set.
    #[inline(always)]
    pub(crate) fn from_bit(word: u64) -> Self {
        Self(opaque((word & 1).wrapping_neg()))
    }

    #[inline(always)]
    pub(crate) fn is_zero(word: u64) -> Self {
        Self::from_bit((!word & word.wrapping_sub(1)) >> 63)
    }

    /// Whether two strings are equal. Their lengths are public.
    pub(crate) fn equal(a: &[u8], b: &[u8]) -> Self {
        let difference = a.iter().zip(b).fold(0, |sum, (a, b)| sum | (a ^ b));
        Self::is_zero(opaque(difference.into()) | (a.len() ^ b.len()) as u64)
    }

    #[inline(always)]
    pub(crate) fn word(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn select<T: Copy + AsRef<[u64]> + AsMut<[u64]>>(self, yes: &T, no: &T) -> T {
        let mut out = *no;
        for (out, yes) in out.as_mut().iter_mut().zip(yes.as_ref()) {
            *out ^= (*out ^ yes) & self.0;
        }
        out
    }

    /// Sets in `out` the bits of `words`, if the condition holds.
    #[inline(always)]
    pub(crate) fn merge(self, out: &mut [u64], words: &[u64]) {
        for (out, word) in out.iter_mut().zip(words) {
            *out |= word & self.0;
        }
    }

    /// Makes the condition public.
    #[inline(always)]
    pub(crate) fn reveal(mut self) -> bool {
        declassify(&mut self.0);
        self.0 != 0
    }

    /// The condition, where it was never secret.
    #[inline(always)]
    pub(crate) fn vartime(self) -> bool {
        self.0 != 0
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),+) => {$(
        impl $trait for Mask {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )+};
}

operators!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Mask {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// Hides a value from the optimiser, which would otherwise turn masks back into branches.
#[inline(always)]
pub(crate) fn opaque(word: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    {
        let mut word = word;
        // SAFETY: the template is a comment.
        unsafe {
            std::arch::asm!("/* {} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags));
        }
        word
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    std::hint::black_box(word)
}

/// Says that `value`, though computed from secrets, is public from here on.
///
/// On a processor this does nothing. Under Valgrind it is the request `MAKE_MEM_DEFINED`, which
/// lets the constant-time check run on the very library that is installed.
#[inline(always)]
pub(crate) fn declassify<T: ?Sized>(value: &mut T) {
    #[cfg(target_arch = "x86_64")]
    {
        let len = size_of_val(value);
        let address = std::ptr::from_mut(value).expose_provenance();
        let request = [0x4d43_0002, address, len, 0, 0, 0];
        // SAFETY: the rotations add up to 128 bits and the exchange is of a register with itself.
        unsafe {
            std::arch::asm!(
                "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                in("rax") request.as_ptr(), inout("rdx") 0usize => _, options(nostack),
            );
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}
