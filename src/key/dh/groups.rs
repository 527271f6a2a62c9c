//! The standard Diffie-Hellman groups. Each has the generator 2 and the safe prime
//! 2^n - 2^(n - 64) - 1 + 2^64 (floor(2^(n - 130) π) + k), from RFC 2409 and RFC 3526.

use num_bigint::BigUint;
use once_cell::race::OnceBox;

struct Group {
    /// n.
    bits: u32,
    /// k.
    offset: u32,
}

/// The first three are the well-known groups 1 to 3.
const GROUPS: [Group; 8] = [
    Group { bits: 768, offset: 149_686 },
    Group { bits: 1024, offset: 129_093 },
    Group { bits: 1536, offset: 741_804 },
    Group { bits: 2048, offset: 124_476 },
    Group { bits: 3072, offset: 1_690_314 },
    Group { bits: 4096, offset: 240_904 },
    Group { bits: 6144, offset: 929_484 },
    Group { bits: 8192, offset: 4_743_158 },
];
const WELL_KNOWN: u8 = 3;

/// 2^`bits` (1/x - 1/3x^3 + 1/5x^5 - ...), with each term rounded down.
fn arccot(x: u32, bits: u32) -> BigUint {
    let mut sum = BigUint::ZERO;
    let mut power = (BigUint::from(1u8) << bits) / x;
    let mut divisor = 1u32;
    while power != BigUint::ZERO {
        if divisor % 4 == 1 {
            sum += &power / divisor;
        } else {
            sum -= &power / divisor;
        }
        power /= x * x;
        divisor += 2;
    }
    sum
}

/// floor(2^`bits` π), by Machin's formula. The guard bits take up the rounding of every term.
fn pi(bits: u32) -> BigUint {
    const GUARD: u32 = 64;
    (arccot(5, bits + GUARD) * 16u8 - arccot(239, bits + GUARD) * 4u8) >> GUARD
}

impl Group {
    fn prime(&self) -> BigUint {
        let leading_ones = BigUint::from(u64::MAX) << (self.bits - 64);
        leading_ones + ((pi(self.bits - 130) + self.offset) << 64) - 1u8
    }
}

/// The standard prime of this size.
pub(super) fn prime(bits: u32) -> Option<&'static BigUint> {
    static PRIMES: [OnceBox<BigUint>; GROUPS.len()] = [const { OnceBox::new() }; GROUPS.len()];
    let place = GROUPS.iter().position(|group| group.bits == bits)?;
    Some(PRIMES[place].get_or_init(|| Box::new(GROUPS[place].prime())))
}

pub(super) fn is_standard(p: &BigUint) -> bool {
    prime(p.bits() as u32) == Some(p)
}

/// The prime of well-known group 1, 2 or 3.
pub(super) fn well_known(index: usize) -> Option<&'static BigUint> {
    if !(1..=WELL_KNOWN.into()).contains(&index) {
        return None;
    }
    prime(GROUPS[index - 1].bits)
}

/// The inverse of [`well_known`].
pub(super) fn index_of(p: &BigUint) -> Option<u8> {
    (1..=WELL_KNOWN).find(|&index| well_known(index.into()) == Some(p))
}
