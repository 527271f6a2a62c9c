//! The standard Diffie-Hellman groups. Each has the generator 2 and the safe prime
//! 2^n - 2^(n - 64) - 1 + 2^64 (floor(2^(n - 130) π) + k), from RFC 2409 and RFC 3526.

use num_bigint::BigUint;
use once_cell::race::OnceBox;

/// Each n and k. The first three are the well-known groups 1 to 3.
const GROUPS: [(u32, u32); 8] = [
    (768, 149_686),
    (1024, 129_093),
    (1536, 741_804),
    (2048, 124_476),
    (3072, 1_690_314),
    (4096, 240_904),
    (6144, 929_484),
    (8192, 4_743_158),
];
const WELL_KNOWN: usize = 3;

/// floor(2^`bits` π), by Machin's formula. The guard bits take up the rounding of every term.
fn pi(bits: u32) -> BigUint {
    const GUARD: u32 = 64;
    let arccot = |x: u32| {
        let first = (BigUint::from(1u8) << (bits + GUARD)) / x;
        let powers = std::iter::successors(Some(first), |power| Some(power / (x * x)));
        let terms = (0u32..).zip(powers.take_while(|power| *power != BigUint::ZERO));
        terms.fold(BigUint::ZERO, |sum, (i, power)| match i % 2 {
            0 => sum + power / (2 * i + 1),
            _ => sum - power / (2 * i + 1),
        })
    };
    (arccot(5) * 16u8 - arccot(239) * 4u8) >> GUARD
}

/// The standard prime of this size.
pub(super) fn prime(bits: u32) -> Option<&'static BigUint> {
    static PRIMES: [OnceBox<BigUint>; GROUPS.len()] = [const { OnceBox::new() }; GROUPS.len()];
    let place = GROUPS.iter().position(|(n, _)| *n == bits)?;
    let ones = BigUint::from(u64::MAX) << (bits - 64);
    let build = || Box::new(ones + ((pi(bits - 130) + GROUPS[place].1) << 64) - 1u8);
    Some(PRIMES[place].get_or_init(build))
}

pub(super) fn is_standard(p: &BigUint) -> bool {
    prime(p.bits() as u32) == Some(p)
}

pub(super) fn well_known(index: usize) -> Option<&'static BigUint> {
    prime(GROUPS[..WELL_KNOWN].get(index.checked_sub(1)?)?.0)
}

pub(super) fn index_of(p: &BigUint) -> Option<u8> {
    let place = GROUPS[..WELL_KNOWN].iter().position(|(n, _)| u64::from(*n) == p.bits())?;
    is_standard(p).then_some(place as u8 + 1)
}
