//! Euclid's algorithm on public polynomials over GF(P). Coefficients come lowest first.

use super::digits::Digits;
use crate::arith::Cpu;

/// x^`degree` plus the lower terms.
pub(super) fn monic<D: Digits>(digits: &D, degree: usize, lower: &[D::Digit]) -> Vec<D::Digit> {
    let mut all = vec![digits.zero(); degree + 1];
    all[..lower.len()].copy_from_slice(lower);
    all[degree] = digits.one();
    all
}

fn trim<D: Digits>(digits: &D, polynomial: &mut Vec<D::Digit>) {
    while polynomial.last() == Some(&digits.zero()) {
        polynomial.pop();
    }
}

/// Replaces a by a mod b, where b is trimmed and not zero. `sums` is working space.
#[inline(always)]
fn reduce<D: Digits>(digits: &D, a: &mut Vec<D::Digit>, b: &[D::Digit], sums: &mut Vec<D::Sum>) {
    let degree = b.len() - 1;
    if a.len() <= degree {
        return;
    }
    let scale = digits.neg(digits.invert(b[degree]));
    sums.clear();
    sums.extend(a.iter().map(|&digit| digits.widen(digit)));
    for top in (degree..a.len()).rev() {
        let leading = digits.reduce(sums[top]);
        if leading != digits.zero() {
            let factor = digits.mul(leading, scale);
            digits.add_multiple(&mut sums[top - degree..top], &b[..degree], factor);
        }
    }
    a.truncate(degree);
    digits.reduce_all(a, sums);
    trim(digits, a);
}

/// The product of b over the roots of the monic polynomial a. It is zero exactly if the two have a
/// common factor. A sum must hold as many products as the lesser of the two degrees.
///
/// For a of degree m and b of degree n with leading coefficient c, and r = a mod b of degree k,
/// Res(a, b) = (-1)^(mn) c^(m - k) Res(b, r). If n is 0, Res(a, b) = c^m.
pub(super) fn resultant_vartime<D: Digits>(
    digits: &D,
    mut a: Vec<D::Digit>,
    mut b: Vec<D::Digit>,
    cpu: Cpu,
) -> D::Digit {
    trim(digits, &mut b);
    let mut sums = Vec::with_capacity(a.len().max(b.len()));
    let mut result = digits.one();
    cpu.vectorized(
        #[inline(always)]
        || {
            while let Some(&leading) = b.last() {
                let m = a.len() - 1;
                let n = b.len() - 1;
                if n == 0 {
                    return digits.mul(result, digits.pow(leading, &[m as u64]));
                }
                reduce(digits, &mut a, &b, &mut sums);
                let k = a.len().saturating_sub(1);
                result = digits.mul(result, digits.pow(leading, &[(m - k) as u64]));
                if m % 2 == 1 && n % 2 == 1 {
                    result = digits.neg(result);
                }
                std::mem::swap(&mut a, &mut b);
            }
            digits.zero()
        },
    )
}
