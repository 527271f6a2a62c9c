//! The map h -> h^P on public residues. It is linear over GF(P), since h(x)^P = h(x^P).

use super::digits::Digits;
use super::modulus::Modulus;
use crate::arith::Cpu;
use bytemuck::Zeroable;

/// Walks through x^P, x^(P^2), x^(P^3) and so on.
pub(super) struct Frobenius<'a, D: Digits> {
    digits: &'a D,
    modulus: &'a Modulus<D>,
    /// P, if it is so small and the tail so short that h(x^P) is best written out and reduced.
    stride: Option<usize>,
    /// Otherwise, x^(iP) for each i below D. It is built for the second step, which most
    /// reducible polynomials never take.
    matrix: Vec<Vec<D::Digit>>,
    /// The last power, or nothing before the first step.
    power: Vec<D::Digit>,
    cpu: Cpu,
}

impl<'a, D: Digits> Frobenius<'a, D> {
    pub(super) fn new(digits: &'a D, modulus: &'a Modulus<D>, cpu: Cpu) -> Self {
        // Writing out takes about P D (t + 4) operations for a tail of t coefficients. The matrix
        // takes D^2 for a step, and D products to build.
        let cheaper = |p: &usize| p.saturating_mul(modulus.tail.len() + 4) <= 8 * modulus.degree;
        let short_tail = 2 * modulus.tail.len() <= modulus.degree;
        let stride = usize::try_from(digits.p()).ok().filter(|p| short_tail && cheaper(p));
        Self { digits, modulus, stride, matrix: Vec::new(), power: Vec::new(), cpu }
    }

    /// The next power.
    pub(super) fn step(&mut self) -> &[D::Digit] {
        self.power = if self.power.is_empty() {
            self.x_to_the_p()
        } else if let Some(stride) = self.stride {
            self.written_out(stride)
        } else {
            self.by_matrix()
        };
        &self.power
    }

    fn monomial(&self, power: usize) -> Vec<D::Digit> {
        let mut monomial = vec![self.digits.zero(); self.modulus.degree];
        monomial[power] = self.digits.one();
        monomial
    }

    /// Squares and multiplies by x, from the largest power of x that needs no reduction.
    fn x_to_the_p(&self) -> Vec<D::Digit> {
        let Self { digits, modulus, .. } = *self;
        let p = digits.p();
        let mut remaining_bits = p.bits();
        let mut start = 0;
        while remaining_bits > 0 && 2 * start + 1 < modulus.degree {
            remaining_bits -= 1;
            start = 2 * start + usize::from(p.bit(remaining_bits));
        }

        let mut power = self.monomial(start);
        let mut square = power.clone();
        for bit in (0..remaining_bits).rev() {
            modulus.multiply(digits, &mut square, &power, None);
            std::mem::swap(&mut power, &mut square);
            if p.bit(bit) {
                power.rotate_right(1);
                let overflow = std::mem::replace(&mut power[0], digits.zero());
                for (digit, &term) in power.iter_mut().zip(&modulus.tail) {
                    *digit = digits.add(*digit, digits.mul(overflow, term));
                }
            }
        }
        power
    }

    /// Writes out h(x^P), and folds it down with x^D = tail, a block at a time.
    fn written_out(&self, stride: usize) -> Vec<D::Digit> {
        let Self { digits, modulus, .. } = *self;
        let degree = modulus.degree;
        let mut sums = vec![D::Sum::zeroed(); stride * (degree - 1) + 1];
        for (sum, &digit) in sums.iter_mut().step_by(stride).zip(&self.power) {
            *sum = digits.widen(digit);
        }

        // This is the longest block that folds to places wholly below its own.
        let block_len = degree + 1 - modulus.tail.len();
        let mut block = vec![digits.zero(); degree];
        self.cpu.vectorized(
            #[inline(always)]
            || {
                while sums.len() > degree {
                    let start = (sums.len() - block_len).max(degree);
                    let block = &mut block[..sums.len() - start];
                    digits.reduce_all(block, &sums[start..]);
                    sums.truncate(start);
                    for (power, &term) in modulus.tail.iter().enumerate() {
                        if term != digits.zero() {
                            digits.add_multiple(&mut sums[start - degree + power..], block, term);
                        }
                    }
                }
                digits.reduce_all(&mut block, &sums);
            },
        );
        block
    }

    fn by_matrix(&mut self) -> Vec<D::Digit> {
        let Self { digits, modulus, .. } = *self;
        let mut out = vec![digits.zero(); modulus.degree];
        if self.matrix.is_empty() {
            self.matrix = vec![self.monomial(0), self.power.clone()];
            for i in 2..modulus.degree {
                let rows = &self.matrix;
                if i % 2 == 0 {
                    modulus.multiply(digits, &mut out, &rows[i / 2], None);
                } else {
                    modulus.multiply(digits, &mut out, &rows[i - 1], Some(&rows[1]));
                }
                self.matrix.push(out.clone());
            }
        }

        let mut sums = vec![D::Sum::zeroed(); modulus.degree];
        self.cpu.vectorized(
            #[inline(always)]
            || {
                for (row, &digit) in self.matrix.iter().zip(&self.power) {
                    digits.add_multiple(&mut sums, row, digit);
                }
                digits.reduce_all(&mut out, &sums);
            },
        );
        out
    }
}
