//! Sums of multiples of public points, with shared doublings and no stored table (Straus's method,
//! on the width-w non-adjacent form).

use super::law::{Affine, Jacobian, Law};
use crate::arith::{Field, limbs};
use num_bigint::BigUint;

const WIDTH: usize = 5;
/// How many odd numbers there are below 2^(WIDTH - 1).
const MULTIPLES: usize = 1 << (WIDTH - 2);

/// `value` 2^`position`, where `value` is odd and below 2^(WIDTH - 1) in size.
struct Digit {
    position: usize,
    value: i64,
}

/// The digits that add up to k, lowest first.
fn digits(k: &BigUint) -> Vec<Digit> {
    let words = k.to_u64_digits();
    let bits = k.bits() as usize;
    let mut digits = Vec::with_capacity(bits / WIDTH + 2);
    // What is left of k is its bits from `position` up, plus `carry`.
    let mut position = 0;
    let mut carry = 0;
    while position <= bits {
        let rest_is_even = limbs::bits(&words, position, 1) == carry;
        if rest_is_even {
            position += 1;
            continue;
        }
        let window = limbs::bits(&words, position, WIDTH) + carry;
        carry = window >> (WIDTH - 1);
        digits.push(Digit { position, value: window as i64 - (carry << WIDTH) as i64 });
        position += WIDTH;
    }
    digits
}

/// A digit, and where the odd multiples of its point start.
struct Step {
    digit: Digit,
    first_multiple: usize,
}

/// Σ k p, for points of any order.
pub(super) fn sum_vartime<F: Field>(
    law: &Law<F>,
    terms: &[(&Affine<F::El>, &BigUint)],
) -> Jacobian<F::El> {
    let mut multiples = Vec::with_capacity(MULTIPLES * terms.len());
    let mut steps = Vec::new();
    for (point, k) in terms {
        let first_multiple = multiples.len();
        law.push_odd_multiples_vartime(law.project(point), MULTIPLES, &mut multiples);
        steps.extend(digits(k).into_iter().map(|digit| Step { digit, first_multiple }));
    }
    steps.sort_by_key(|step| step.digit.position);

    let mut sum = law.infinity();
    while let Some(Step { digit, first_multiple }) = steps.pop() {
        let multiple = &multiples[first_multiple + digit.value.unsigned_abs() as usize / 2];
        let term = if digit.value < 0 { law.negate(multiple) } else { *multiple };
        sum = law.add_vartime(&sum, &term);
        let next_position = steps.last().map_or(0, |next| next.digit.position);
        sum = law.double(&sum, digit.position - next_position);
    }
    sum
}
