//! The curve handle.

use super::boundary::{
    self, OutBuffer, OutHandle, borrow, flag, items, optional_text, slot, text, unknown,
};
use super::policy::{keyrr_policy, policy_or_default};
use super::status::{guard, keyrr_status};
use crate::{Curve, CurveEquation, FieldKind, Result, Weakness};
use std::ffi::c_char;

/// A checked algorithm 4 curve with its base point. Keys on one curve share its tables.
pub struct keyrr_curve(pub(super) Curve);

/// keyrr_curve_get: a KEYRR_FIELD_ constant.
pub const KEYRR_CURVE_FIELD: u32 = 1;
/// keyrr_curve_get: the base-2 logarithm of the field's size, rounded up.
pub const KEYRR_CURVE_FIELD_BITS: u32 = 2;
/// keyrr_curve_get: the field's degree over GF(P).
pub const KEYRR_CURVE_DEGREE: u32 = 3;
/// keyrr_curve_get: the estimated strength.
pub const KEYRR_CURVE_SECURITY_BITS: u32 = 4;
/// keyrr_curve_get: the KEYRR_WEAK_ bits of what lowers the strength.
pub const KEYRR_CURVE_WEAKNESSES: u32 = 5;

/// GF(P).
pub const KEYRR_FIELD_PRIME: u64 = 1;
/// GF(2^N).
pub const KEYRR_FIELD_BINARY: u64 = 2;
/// GF(P^D) for an odd P.
pub const KEYRR_FIELD_EXTENSION: u64 = 3;

/// The curve is supersingular, or has a low embedding degree.
pub const KEYRR_WEAK_EMBEDDING_DEGREE: u64 = 1;
/// Q is P.
pub const KEYRR_WEAK_ANOMALOUS: u64 = 2;
/// The field's degree is composite.
pub const KEYRR_WEAK_COMPOSITE_DEGREE: u64 = 4;

/// A NIST P, K or B curve, secp160r1, secp256k1 or a Brainpool r1 curve, by any usual name in any
/// letter case: "P-256", "prime256v1", "sect233r1", "brainpoolP384r1".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_from_name(
    name: *const c_char,
    out: *mut *mut keyrr_curve,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let name = text(name, "name")?;
            out.give(keyrr_curve(Curve::from_name(name)?))
        }
    })
}

/// Reads and checks a curve. `wire` is an algorithm 4 key field from its flags octet through G.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_from_wire(
    policy: *const keyrr_policy,
    wire: *const u8,
    len: usize,
    out: *mut *mut keyrr_curve,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let wire = items(wire, len, "wire")?;
            out.give(keyrr_curve(Curve::from_wire(policy, wire)?))
        }
    })
}

/// Makes a curve from its equation: checks the number of `points`, takes its large prime factor
/// as Q, and picks G. Numbers are decimal or start with "0x". Elements may be polynomials such as
/// "2*x^5 - x + 1". `polynomial` is NULL for GF(P). `c` is NULL but for Z^2 + CZ = W^3 + AW + B,
/// with P = 2. `alternate` is 1 for that equation and for Z^2 = W^3 + AW^2 + B, with P = 3.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_from_equation(
    policy: *const keyrr_policy,
    p: *const c_char,
    polynomial: *const c_char,
    a: *const c_char,
    b: *const c_char,
    c: *const c_char,
    alternate: u32,
    points: *const c_char,
    out: *mut *mut keyrr_curve,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutHandle::cleared(out)?;
            let policy = policy_or_default(policy);
            let p = text(p, "p")?;
            let polynomial = optional_text(polynomial, "polynomial")?;
            let a = text(a, "a")?;
            let b = text(b, "b")?;
            let c = optional_text(c, "c")?;
            let points = text(points, "points")?;
            let alternate = flag(alternate, "alternate")?;
            let equation = CurveEquation { p, polynomial, a, b, c, alternate, points };
            out.give(keyrr_curve(Curve::from_equation(policy, &equation)?))
        }
    })
}

/// Writes what keyrr_curve_from_wire takes, in the shortest form.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_to_wire(
    curve: *const keyrr_curve,
    out: *mut u8,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutBuffer::new(out, cap, len)?;
            let curve = &borrow(curve, "curve")?.0;
            out.write(&curve.to_wire()?)
        }
    })
}

/// Writes the name of the curve, however it was loaded, or "" if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_name(
    curve: *const keyrr_curve,
    out: *mut c_char,
    cap: usize,
    len: *mut usize,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let out = OutBuffer::new(out.cast(), cap, len)?;
            let curve = &borrow(curve, "curve")?.0;
            out.write_text(curve.name().unwrap_or_default())
        }
    })
}

fn property_of(curve: &Curve, property: u32) -> Result<u64> {
    let bit = |weakness| match weakness {
        Weakness::LowEmbeddingDegree => KEYRR_WEAK_EMBEDDING_DEGREE,
        Weakness::Anomalous => KEYRR_WEAK_ANOMALOUS,
        Weakness::CompositeDegree => KEYRR_WEAK_COMPOSITE_DEGREE,
    };
    Ok(match property {
        KEYRR_CURVE_FIELD => match curve.field_kind() {
            FieldKind::Prime => KEYRR_FIELD_PRIME,
            FieldKind::Binary => KEYRR_FIELD_BINARY,
            FieldKind::Extension => KEYRR_FIELD_EXTENSION,
        },
        KEYRR_CURVE_FIELD_BITS => curve.field_bits().into(),
        KEYRR_CURVE_DEGREE => curve.degree().into(),
        KEYRR_CURVE_SECURITY_BITS => curve.security_bits().into(),
        KEYRR_CURVE_WEAKNESSES => curve.weaknesses().into_iter().map(bit).sum(),
        _ => return Err(unknown(property, "property")),
    })
}

/// Reads a KEYRR_CURVE_ property.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_get(
    curve: *const keyrr_curve,
    property: u32,
    value: *mut u64,
) -> keyrr_status {
    guard(|| {
        // SAFETY: the header's rules.
        unsafe {
            let curve = &borrow(curve, "curve")?.0;
            slot(value, "value")?.write(property_of(curve, property)?);
            Ok(())
        }
    })
}

/// Frees a curve. Keys and policies that use it keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn keyrr_curve_free(curve: *mut keyrr_curve) {
    // SAFETY: the header's rules.
    unsafe { boundary::free(curve) }
}
