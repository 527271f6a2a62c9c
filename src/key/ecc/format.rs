//! The pieces of the algorithm 4 key field: flags, length octets and packed coefficients.

use crate::arith::{FieldSpec, limbs};
use crate::error::{Result, ensure};
use crate::wire::Reader;
use num_bigint::BigUint;
use num_integer::Integer;

/// The other seven bits are the index of a curve.
pub(super) const FLAG_S: u8 = 0x80;
/// P is odd, and on the wire.
pub(super) const FLAG_M: u8 = 0x40;
/// A is negated, or for P = 2 is a power of x.
pub(super) const FLAG_A: u8 = 0x04;
/// B is negated, or for P = 2 and P = 3 the equation is the alternate one.
pub(super) const FLAG_B: u8 = 0x02;
/// The sign bit of LH and LK.
pub(super) const MINUS: u8 = 0x80;

/// FMT, the form of the field polynomial, is three bits of the flags.
pub(super) mod fmt {
    pub(crate) const SHIFT: u8 = 3;
    pub(crate) const MASK: u8 = 7;

    pub(crate) const PRIME: u8 = 0;
    pub(crate) const EXPLICIT: u8 = 1;
    pub(crate) const IMPLICIT: u8 = 2;
    pub(crate) const BINOMIAL: u8 = 3;
    pub(crate) const TRINOMIAL: u8 = 4;
    pub(crate) const QUOTIENT: u8 = 5;
    pub(crate) const PENTANOMIAL: u8 = 6;
}

const MAX_LENGTH_OCTET: u8 = 110;

/// How many octets a length octet announces: itself up to 64, and then 80, 96 and so on.
fn size(length_octet: u8) -> usize {
    match usize::from(length_octet) {
        small @ ..=64 => small,
        large => 16 * (large - 60),
    }
}

/// The octets that follow a length octet, which has been read.
pub(super) fn read_sized<'a>(reader: &mut Reader<'a>, length: u8, what: &str) -> Result<&'a [u8]> {
    let in_range = length <= MAX_LENGTH_OCTET;
    ensure!(in_range, Malformed, "L{what} is {length}, above {MAX_LENGTH_OCTET}");
    reader.bytes(size(length), what)
}

pub(super) fn read_number(reader: &mut Reader<'_>, what: &str) -> Result<BigUint> {
    let length = reader.u8(what)?;
    read_sized(reader, length, what).map(BigUint::from_bytes_be)
}

/// Appends a length octet and the number, as short as can be.
pub(super) fn write_number(out: &mut Vec<u8>, number: &BigUint, what: &str) -> Result<()> {
    let octets = number.bits().div_ceil(8);
    let length = if octets <= 64 { octets } else { 60 + octets.div_ceil(16) };
    ensure!(length <= MAX_LENGTH_OCTET.into(), Limit, "{what} is above the format's 800 octets");
    out.push(length as u8);
    let start = out.len();
    out.resize(start + size(length as u8), 0);
    limbs::write_be(&number.to_u64_digits(), &mut out[start..]);
    Ok(())
}

/// ceil(log2 P), the bits of a packed coefficient.
pub(super) fn coefficient_bits(p: &BigUint) -> u64 {
    (p - 1u8).bits()
}

/// 2^ceil(log2 P), the radix in which coefficients are packed.
pub(super) fn packing_radix(p: &BigUint) -> BigUint {
    BigUint::from(1u8) << coefficient_bits(p)
}

/// The digits of `number`, lowest first.
pub(super) fn digits(number: &BigUint, radix: &BigUint) -> Vec<BigUint> {
    let mut digits = Vec::new();
    let mut rest = number.clone();
    while rest != BigUint::ZERO {
        let (quotient, digit) = rest.div_rem(radix);
        digits.push(digit);
        rest = quotient;
    }
    digits
}

/// The inverse of [`digits`].
fn from_digits(digits: &[BigUint], radix: &BigUint) -> BigUint {
    let mut number = BigUint::ZERO;
    for digit in digits.iter().rev() {
        number = number * radix + digit;
    }
    number
}

/// An element as the wire has it, from its radix-P integer.
pub(super) fn pack(field: &FieldSpec, element: &BigUint) -> BigUint {
    if field.is_binary() {
        return element.clone();
    }
    from_digits(&digits(element, &field.p), &packing_radix(&field.p))
}

/// The inverse of [`pack`], for an element that is fully reduced.
pub(super) fn unpack(field: &FieldSpec, packed: &BigUint, what: &str) -> Result<BigUint> {
    let fits = packed.bits() <= coefficient_bits(&field.p) * field.degree as u64;
    ensure!(fits, BadKey, "{what} is not reduced: it has more bits than an element");
    if field.is_binary() {
        return Ok(packed.clone());
    }
    let coefficients = digits(packed, &packing_radix(&field.p));
    let reduced = coefficients.iter().all(|coefficient| *coefficient < field.p);
    ensure!(reduced, BadKey, "{what} is not reduced: it has a coefficient of P or more");
    Ok(from_digits(&coefficients, &field.p))
}

/// Whether flags A and B are the signs of A and B. For P = 2 and P = 3 they mean other things.
pub(super) fn has_signs(field: &FieldSpec) -> bool {
    field.p > 3u8.into()
}

/// Negates each coefficient of a radix-P integer.
pub(super) fn negate(p: &BigUint, element: &BigUint) -> BigUint {
    let negated: Vec<_> = digits(element, p).iter().map(|digit| (p - digit) % p).collect();
    from_digits(&negated, p)
}
