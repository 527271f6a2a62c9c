//! Products of binary polynomials, reduced by Barrett's method, over any 64-bit carry-less
//! multiplier.

use super::limbs;
use num_bigint::BigUint;

/// A register of 128 coefficients.
pub(super) trait Register: Copy {
    fn load(word: u64) -> Self;
    fn low(self) -> u64;
    /// The high half, moved down.
    fn high(self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// The product of the low halves.
    fn mul(self, other: Self) -> Self;
}

/// The portable multiplier. Operands keep every fifth bit, so that the at most 13 carries into a
/// position die out in the gap above it.
impl Register for u128 {
    fn load(word: u64) -> Self {
        word.into()
    }

    fn low(self) -> u64 {
        self as u64
    }

    fn high(self) -> Self {
        self >> 64
    }

    fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(never)]
    fn mul(self, other: Self) -> Self {
        const FIFTHS: u128 = 0x2108_4210_8421_0842_1084_2108_4210_8421;
        // The bits of the low half whose position is `class` mod 5.
        let part = |value: u128, class: usize| u128::from((value & FIFTHS << class) as u64);
        let mut product = 0;
        for class in 0..5 {
            let mut sum = 0;
            for own_class in 0..5 {
                let other_class = (class + 5 - own_class) % 5;
                sum ^= part(self, own_class).wrapping_mul(part(other, other_class));
            }
            product |= sum & FIFTHS << class;
        }
        product
    }
}

/// The polynomial x^(64N) + `tail`.
pub(super) struct Reducer<const N: usize> {
    tail: [u64; N],
    /// x^(128N) over the polynomial, without its leading term. It has the degree of `tail`.
    reciprocal: [u64; N],
    /// Whether `tail` fits in two words, as it does for the usual sparse polynomials.
    short: bool,
}

impl<const N: usize> Reducer<N> {
    /// `tail` has at most 64N bits.
    pub(super) fn new(tail: &BigUint) -> Self {
        // Long division of x^(128N), after its first step.
        let divisor = tail | BigUint::from(1u8) << (64 * N);
        let mut rest = tail << (64 * N);
        let mut reciprocal = BigUint::ZERO;
        while let Some(step) = rest.bits().checked_sub(divisor.bits()) {
            reciprocal.set_bit(step, true);
            rest ^= &divisor << step;
        }
        Self {
            tail: limbs::from_big(tail),
            reciprocal: limbs::from_big(&reciprocal),
            short: tail.bits() <= 128,
        }
    }

    /// a times b, or a squared, mod the polynomial. Timing depends on the polynomial alone.
    #[inline(always)]
    pub(super) fn mul<R: Register>(&self, a: &[u64; N], b: Option<&[u64; N]>) -> [u64; N] {
        let mut columns = [[R::load(0); N]; 2];
        let flat = columns.as_flattened_mut();
        match b {
            Some(b) => {
                for i in 0..N {
                    for j in 0..N {
                        flat[i + j] = flat[i + j].xor(R::load(a[i]).mul(R::load(b[j])));
                    }
                }
            }
            None => {
                for i in 0..N {
                    flat[2 * i] = R::load(a[i]).mul(R::load(a[i]));
                }
            }
        }
        let [low, high] = columns;
        if self.short { self.reduce::<R, 2>(low, high) } else { self.reduce::<R, N>(low, high) }
    }

    /// Takes the lower and the upper N columns of a product, where column k is the sum of the
    /// 128-bit products that start at word k. `tail` has H words.
    #[inline(always)]
    fn reduce<R: Register, const H: usize>(&self, mut low: [R; N], high: [R; N]) -> [u64; N] {
        let top = words(low[N - 1], &high);

        // The quotient is the top half of top x^(64N) + top reciprocal.
        let mut below = low[N - 1];
        let mut upper = high;
        for j in 0..H {
            let factor = R::load(self.reciprocal[j]);
            below = below.xor(top[N - 1 - j].mul(factor));
            for k in 0..j {
                upper[k] = upper[k].xor(top[N + k - j].mul(factor));
            }
        }
        let quotient = words(below, &upper);

        // The remainder is the lower half plus quotient times tail, mod x^(64N).
        for j in 0..H {
            for k in j..N {
                low[k] = low[k].xor(quotient[k - j].mul(R::load(self.tail[j])));
            }
        }
        let remainder = words(R::load(0), &low);
        let mut out = [0; N];
        for k in 0..N {
            out[k] = remainder[k].low();
        }
        out
    }
}

/// Joins overlapping columns, leaving word k in the low half of entry k. `below` is the column
/// before the first.
#[inline(always)]
fn words<R: Register, const N: usize>(below: R, columns: &[R; N]) -> [R; N] {
    let mut out = *columns;
    for k in 0..N {
        let previous = if k == 0 { below } else { columns[k - 1] };
        out[k] = out[k].xor(previous.high());
    }
    out
}
