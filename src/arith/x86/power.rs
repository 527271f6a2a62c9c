//! One exponentiation modulo an odd number of up to 4158 bits, with AVX-512 IFMA.

use super::plain::{as_limbs, as_limbs_mut, cast};
use crate::arith::{Cpu, limbs};
use num_bigint::BigUint;
use std::arch::x86_64::*;
use zeroize::Zeroizing;

const MASK: u64 = (1 << 52) - 1;
const WINDOW: usize = 4;

/// 8V limbs of 52 bits. The residue x is stored as a number below 2p that is x 2^(416V) mod p.
type Number<const V: usize> = [__m512i; V];

fn split<const V: usize>(value: &BigUint) -> Number<V> {
    let words = value.to_u64_digits();
    let limb = |i: usize| limbs::bits(&words, 52 * i, 52);
    std::array::from_fn(|v| cast::<[u64; 8], _>(std::array::from_fn(|i| limb(8 * v + i))))
}

/// Writes `base`^`exponent` mod `p`, big-endian, to `out`, if this kernel serves `p`. The base is
/// public, coprime to p and below it. Of the big-endian exponent only the length is public.
pub(crate) fn power(
    cpu: Cpu,
    p: &BigUint,
    base: &BigUint,
    exponent: &[u8],
    out: &mut [u8],
) -> bool {
    // Two spare bits let products stay below 2p with no subtraction.
    let run = match (p.bits() + 2).div_ceil(416) {
        _ if !cpu.ifma() => return false,
        ..=3 => run::<3>,
        4 => run::<4>,
        5 => run::<5>,
        6..=8 => run::<8>,
        9..=10 => run::<10>,
        _ => return false,
    };
    // SAFETY: `cpu` proves that the processor has the features.
    unsafe { run(p, base, exponent, out) };
    true
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn run<const V: usize>(p: &BigUint, base: &BigUint, exponent: &[u8], out: &mut [u8]) {
    let modulus = split::<V>(p);
    let factor = limbs::negated_inverse(limbs::from_big::<1>(p)[0]) & MASK;
    let mul = |a: &Number<V>, b: &Number<V>| product(a, b, &modulus, factor);
    let enter = |value: &BigUint| split::<V>(&((value << (416 * V)) % p));
    let mut table = [enter(&1u8.into()); 1 << WINDOW];
    table[1] = enter(base);
    for i in 2..table.len() {
        table[i] = mul(&table[i - 1], &table[1]);
    }

    let mut result = table[0];
    for digit in exponent.iter().flat_map(|octet| [octet >> WINDOW, octet & 15]) {
        let mut entry = table[0];
        for (i, candidate) in table.iter().enumerate() {
            let wanted = crate::arith::ct::Mask::is_zero(u64::from(digit) ^ i as u64).word();
            let wanted = _mm512_set1_epi64(wanted as i64);
            for v in 0..V {
                entry[v] = _mm512_ternarylogic_epi64::<0xca>(wanted, candidate[v], entry[v]);
            }
        }
        for _ in 0..WINDOW {
            result = mul(&result, &result);
        }
        result = mul(&result, &entry);
    }

    // A product with 1 is at most p, and is p only for a multiple of p.
    let result = mul(&result, &split(&1u8.into()));
    let result: Zeroizing<Vec<u64>> = as_limbs(&result).to_vec().into();
    for (i, octet) in out.iter_mut().rev().enumerate() {
        let (limb, shift) = (8 * i / 52, 8 * i % 52);
        let next = result.get(limb + 1).copied().unwrap_or(0);
        *octet = (result[limb] >> shift | next << (52 - shift)) as u8;
    }
}

/// ab / 2^(416V) mod p, one limb of b at a time. A lane gains less than 2^54 a round for at most
/// 80 rounds, so carries can wait until the end. The lowest limb is followed in a scalar register,
/// because the next multiple of p depends on it.
#[target_feature(enable = "avx512f,avx512ifma")]
fn product<const V: usize>(a: &Number<V>, b: &Number<V>, p: &Number<V>, factor: u64) -> Number<V> {
    let zero = _mm512_setzero_si512();
    let lowest = |vector| _mm_cvtsi128_si64(_mm512_castsi512_si128(vector)) as u64;
    let (a0, p0) = (u128::from(lowest(a[0])), u128::from(lowest(p[0])));
    let (mut sums, mut low) = ([zero; V], 0u64);
    for &limb in as_limbs(b) {
        let partial = a0.wrapping_mul(limb.into()).wrapping_add(low.into());
        let m = (partial as u64).wrapping_mul(factor) & MASK;
        let carry = (p0.wrapping_mul(m.into()).wrapping_add(partial) >> 52) as u64;
        let (limb, m) = (_mm512_set1_epi64(limb as i64), _mm512_set1_epi64(m as i64));
        for v in 0..V {
            sums[v] = _mm512_madd52lo_epu64(_mm512_madd52lo_epu64(sums[v], a[v], limb), p[v], m);
        }
        for v in 0..V {
            sums[v] = _mm512_alignr_epi64::<1>(*sums.get(v + 1).unwrap_or(&zero), sums[v]);
        }
        low = carry.wrapping_add(lowest(sums[0]));
        for v in 0..V {
            let high = _mm512_madd52hi_epu64(_mm512_madd52hi_epu64(zero, a[v], limb), p[v], m);
            sums[v] = _mm512_add_epi64(sums[v], high);
        }
    }
    let limbs: &mut [u64] = as_limbs_mut(&mut sums);
    limbs[0] = low;
    let mut carry = 0;
    for limb in limbs {
        let sum = limb.wrapping_add(carry);
        (*limb, carry) = (sum & MASK, sum >> 52);
    }
    sums
}
