//! Digits for a P below 2^31: plain residues, which fill the lanes of vectors.

use super::digits::Digits;
use crate::arith::Cpu;
use crate::arith::ct::opaque;
use num_bigint::BigUint;
use std::ops::Range;

/// The type `$name`, with digits, signed digits, sums and products of sums of the types given.
/// `$kernel` names the function of `x86::convolve` that serves it, if there is one.
macro_rules! narrow {
    ($name:ident, $digit:ty, $signed:ty, $sum:ty, $wide:ty $(, $kernel:ident)?) => {
        pub(super) struct $name {
            p: $digit,
            big_p: BigUint,
            /// The largest sum over P, rounded down.
            reciprocal: $sum,
            /// The place of a digit's top bit. If the optimiser knew it, it would see a choice in
            /// [`Self::lift`], and might make a branch of that.
            sign_bit: u32,
            #[allow(dead_code, reason = "only a kernel reads it")]
            cpu: Cpu,
        }

        impl $name {
            /// Succeeds if P leaves the sign bit free, and a sum holds a digit and `products`
            /// products.
            pub(super) fn new(big_p: &BigUint, products: usize, cpu: Cpu) -> Option<Self> {
                let p = <$digit>::try_from(big_p).ok().filter(|p| p.leading_zeros() > 0)?;
                let largest_sum = u128::from(p - 1).pow(2) * products.max(2) as u128 + p as u128;
                <$sum>::try_from(largest_sum).ok()?;
                let reciprocal = <$sum>::MAX / <$sum>::from(p);
                let sign_bit = opaque(u64::from(<$digit>::BITS - 1)) as u32;
                Some(Self { p, big_p: big_p.clone(), reciprocal, sign_bit, cpu })
            }

            /// Brings a value from between -P and P to below P.
            #[inline(always)]
            fn lift(&self, value: $digit) -> $digit {
                let negative = (value as $signed).wrapping_shr(self.sign_bit) as $digit;
                value.wrapping_add(self.p & negative)
            }
        }

        impl Digits for $name {
            type Digit = $digit;
            type Sum = $sum;

            fn p(&self) -> &BigUint {
                &self.big_p
            }

            #[inline(always)]
            fn one(&self) -> $digit {
                1
            }

            fn digit(&self, integer: &BigUint) -> $digit {
                integer.try_into().expect("the integer is below P")
            }

            fn integer(&self, digit: $digit) -> BigUint {
                digit.into()
            }

            #[inline(always)]
            fn add(&self, a: $digit, b: $digit) -> $digit {
                self.lift(a.wrapping_add(b).wrapping_sub(self.p))
            }

            #[inline(always)]
            fn sub(&self, a: $digit, b: $digit) -> $digit {
                self.lift(a.wrapping_sub(b))
            }

            #[inline(always)]
            fn mul_add(&self, sum: $sum, a: $digit, b: $digit) -> $sum {
                sum.wrapping_add(<$sum>::from(a).wrapping_mul(b.into()))
            }

            /// Barrett's estimate of the quotient is at most one too small.
            #[inline(always)]
            fn reduce(&self, sum: $sum) -> $digit {
                let product = <$wide>::from(sum).wrapping_mul(self.reciprocal.into());
                let quotient = (product >> <$sum>::BITS) as $sum;
                let rest = sum.wrapping_sub(quotient.wrapping_mul(self.p.into()));
                self.lift((rest as $digit).wrapping_sub(self.p))
            }

            fn invert(&self, a: $digit) -> $digit {
                self.pow(a, &[u64::from(self.p) - 2])
            }

            #[inline(always)]
            fn convolve(
                &self,
                out: &mut [$sum],
                wanted: Range<usize>,
                a: &[$digit],
                b: &[$digit],
                _spare: &mut [$sum],
            ) {
                $(
                    #[cfg(target_arch = "x86_64")]
                    if crate::arith::x86::convolve::$kernel(self.cpu, out, &wanted, a, b, _spare) {
                        return;
                    }
                )?
                for (power, &factor) in b.iter().enumerate() {
                    let end = wanted.end.saturating_sub(power).min(a.len());
                    let start = wanted.start.saturating_sub(power).min(end);
                    self.add_multiple(&mut out[power + start..], &a[start..end], factor);
                }
            }

            /// Each piece of `a` meets itself once, and the pieces above it twice.
            #[inline(always)]
            fn square(
                &self,
                out: &mut [$sum],
                a: &[$digit],
                doubled: &mut [$digit],
                spare: &mut [$sum],
            ) {
                const PIECE: usize = 64 / size_of::<$digit>();
                for (doubled, &digit) in doubled.iter_mut().zip(a) {
                    *doubled = self.add(digit, digit);
                }
                for (index, piece) in a.chunks(PIECE).enumerate() {
                    let rest = &mut doubled[PIECE * index..a.len()];
                    rest[..piece.len()].copy_from_slice(piece);
                    self.convolve(&mut out[2 * PIECE * index..], 0..2 * a.len(), rest, piece, spare);
                }
            }
        }
    };
}

narrow!(Octets, u8, i8, u16, u32, octets);
narrow!(Halfwords, u16, i16, u32, u64, halfwords);
narrow!(Words, u32, i32, u64, u128);
