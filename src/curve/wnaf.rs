//! Sums of multiples of public points, with shared doublings and no stored table.

use super::law::{Affine, Jacobian, Law};
use crate::arith::{Field, limbs};
use num_bigint::BigUint;

const WIDTH: usize = 5;

/// The odd digits d, below 2^(WIDTH - 1) in size, and their positions i, with k = Σ d 2^i.
fn digits(k: &BigUint) -> impl Iterator<Item = (usize, i64)> {
    let (words, end) = (k.to_u64_digits(), k.bits() as usize);
    let (mut position, mut carry) = (0, 0);
    std::iter::from_fn(move || {
        position = (position..=end).find(|&i| limbs::bits(&words, i, 1) != carry)?;
        let window = limbs::bits(&words, position, WIDTH) + carry;
        carry = window >> (WIDTH - 1);
        position += WIDTH;
        Some((position - WIDTH, window as i64 - (carry << WIDTH) as i64))
    })
}

/// Σ k p, for points of any order.
pub(super) fn sum_vartime<F: Field>(
    law: &Law<F>,
    terms: &[(&Affine<F::El>, &BigUint)],
) -> Jacobian<F::El> {
    const MULTIPLES: usize = 1 << (WIDTH - 2);
    let (mut multiples, mut steps) = (Vec::new(), Vec::new());
    for (point, k) in terms {
        steps.extend(digits(k).map(|(position, digit)| (position, multiples.len(), digit)));
        multiples.extend(law.odd_multiples_vartime(law.project(point)).take(MULTIPLES));
    }
    steps.sort_by_key(|(position, ..)| *position);
    let mut sum = law.infinity();
    while let Some((position, table, digit)) = steps.pop() {
        let multiple = &multiples[table + digit.unsigned_abs() as usize / 2];
        sum = law.add_vartime(&sum, &if digit < 0 { law.negate(multiple) } else { *multiple });
        sum = law.double(&sum, position - steps.last().map_or(0, |(next, ..)| *next));
    }
    sum
}
