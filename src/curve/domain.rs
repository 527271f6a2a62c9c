//! A curve with a base point of prime order, and the checks that make it one.

use super::ecdsa::{self, Order};
use super::point::{self, Group};
use super::{Equation, Point, Scalar, named};
use crate::arith::{Cpu, FieldSpec, is_prime, limbs, random};
use crate::error::{Result, ensure, error};
use num_bigint::BigUint;
use num_integer::Integer;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, Weak};
use zeroize::Zeroizing;

/// Q must have more bits than this.
const MIN_ORDER_BITS: u64 = 159;
/// How many unnamed curves in use are remembered, so that their keys share checks and tables.
const MAX_SHARED: usize = 32;
/// Trial division looks for the cofactor's primes below this.
const MAX_COFACTOR_PRIME: u32 = 1 << 22;
/// Half of all x are on a curve, so this many draws find the points that a search needs.
const MAX_DRAWS: usize = 256;
/// This many random points must agree with the number of points that a user gives.
const WITNESSES: usize = 8;

/// A curve as plain numbers. Field elements are radix-P integers below P^D.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Parameters {
    pub(crate) field: FieldSpec,
    pub(crate) equation: Equation,
    pub(crate) a: BigUint,
    pub(crate) b: BigUint,
    pub(crate) c: BigUint,
    pub(crate) q: BigUint,
    /// The base point's x.
    pub(crate) g: BigUint,
}

impl Parameters {
    /// The least and most points that a curve over this field can have, by Hasse's theorem.
    fn hasse_bounds(&self) -> RangeInclusive<BigUint> {
        let size = self.field.size();
        let twice_root = (&size << 2u8).sqrt();
        let middle = size + 1u8;
        (&middle - &twice_root)..=(middle + twice_root)
    }

    /// The group of a sound field and equation.
    fn checked_group(&self) -> Result<Arc<dyn Group>> {
        ensure!(is_prime(&self.field.p), BadKey, "P is not prime");
        ensure!(self.field.is_irreducible(), BadKey, "the field polynomial is reducible");
        let group = point::group(self, Cpu::detect());
        ensure!(!group.is_singular(), BadKey, "A, B and C make the curve singular");
        Ok(group)
    }

    /// Fills in Q and G, given the number of points (section 4 of the draft).
    pub(crate) fn complete(mut self, points: &BigUint) -> Result<Self> {
        let possible = self.hasse_bounds().contains(points);
        ensure!(possible, BadKey, "the number of points is outside Hasse's bound");
        let group = self.checked_group()?;
        self.q = largest_factor(points.clone())?;
        let cofactor = points / &self.q;
        let size = self.field.size();
        let mut witnesses = 0;
        for _ in 0..MAX_DRAWS {
            let Some(point) = group.clone().lift(&random::public_below(&size)?)? else { continue };
            let Some(g) = point.times_vartime(&cofactor) else { continue };
            let killed = g.times_vartime(&self.q).is_none();
            ensure!(killed, BadKey, "that is not the curve's number of points");
            witnesses += 1;
            if witnesses == WITNESSES {
                return Ok(Self { g: g.coordinates().x, ..self });
            }
        }
        Err(error!(BadKey, "the curve has no point of order Q"))
    }
}

/// What is left of `n` when dividing out small primes first leaves a prime.
fn largest_factor(mut n: BigUint) -> Result<BigUint> {
    let mut divisors = 2..MAX_COFACTOR_PRIME;
    while !is_prime(&n) {
        let divisor = divisors.clone().find(|&d| (&n % d) == BigUint::ZERO).ok_or_else(|| {
            error!(BadKey, "the number of points is not a prime Q times primes below 2^22")
        })?;
        divisors.start = divisor;
        n /= divisor;
    }
    Ok(n)
}

pub(crate) struct Domain {
    pub(crate) parameters: Parameters,
    pub(crate) name: Option<&'static str>,
    pub(crate) g: Box<dyn Point>,
    pub(crate) order: Box<dyn Order>,
    group: Arc<dyn Group>,
    /// Whether every point has order Q.
    prime_order: bool,
}

impl Domain {
    /// Checks a stranger's parameters, cheapest first, unless they are already known. P is 2 or
    /// odd, and the field is within the size limit.
    pub(crate) fn new(parameters: Parameters) -> Result<Arc<Self>> {
        if let Some(known) = named::recognize(&parameters).or_else(|| find_shared(&parameters)) {
            return Ok(known);
        }

        let q = &parameters.q;
        ensure!(q.bits() > MIN_ORDER_BITS, BadKey, "Q is not above 2^{MIN_ORDER_BITS}");
        ensure!(q <= parameters.hasse_bounds().end(), BadKey, "Q is above Hasse's bound");
        ensure!(q.is_odd() && is_prime(q), BadKey, "Q is not prime");
        let group = parameters.checked_group()?;
        let domain = Arc::new(Self::assemble(parameters, group, Cpu::detect())?);
        domain.check_order(&*domain.g, "G")?;
        share(&domain);
        Ok(domain)
    }

    /// Takes parameters that are known to be sound.
    pub(super) fn trusted(parameters: Parameters, cpu: Cpu) -> Result<Self> {
        let group = point::group(&parameters, cpu);
        Self::assemble(parameters, group, cpu)
    }

    fn assemble(parameters: Parameters, group: Arc<dyn Group>, cpu: Cpu) -> Result<Self> {
        let g = lift(&group, &parameters.g, "G")?;
        let prime_order = &parameters.q << 1u8 > *parameters.hasse_bounds().end();
        let order = ecdsa::order(&parameters.q, cpu);
        Ok(Self { parameters, name: None, g, order, group, prime_order })
    }

    fn check_order(&self, point: &dyn Point, what: &str) -> Result<()> {
        let killed = point.times_vartime(&self.parameters.q).is_none();
        ensure!(killed, BadKey, "{what} is on the curve but does not have order Q");
        Ok(())
    }

    /// The positive point with this x, which must have order Q.
    pub(crate) fn public_key(&self, x: &BigUint) -> Result<Box<dyn Point>> {
        let point = lift(&self.group, x, "Y")?;
        if !self.prime_order {
            self.check_order(&*point, "Y")?;
        }
        Ok(point)
    }

    /// Builds the tables for verifying with the public key `y`.
    pub(crate) fn prepare(&self, y: &dyn Point) {
        self.g.prepare(&self.parameters.q);
        y.prepare(&self.parameters.q);
    }

    /// Reads a big-endian private key, of any length.
    pub(crate) fn secret(&self, octets: &[u8]) -> Result<Scalar> {
        let secret = self.order.scalar(octets);
        secret.ok_or_else(|| error!(BadKey, "the private key is not from 1 to Q - 1"))
    }

    /// A private key, big-endian and as long as Q.
    pub(crate) fn secret_to_octets(&self, secret: &Scalar) -> Zeroizing<Vec<u8>> {
        let mut out = Zeroizing::new(vec![0; self.parameters.q.bits().div_ceil(8) as usize]);
        limbs::write_be(secret, &mut out);
        out
    }
}

/// Unnamed curves that some key holds. Nothing waits for the lock, so one that is held across a
/// `fork` costs only the sharing.
static SHARED: Mutex<Vec<Weak<Domain>>> = Mutex::new(Vec::new());

fn find_shared(parameters: &Parameters) -> Option<Arc<Domain>> {
    let shared = SHARED.try_lock().ok()?;
    shared.iter().filter_map(Weak::upgrade).find(|domain| domain.parameters == *parameters)
}

fn share(domain: &Arc<Domain>) {
    let Ok(mut shared) = SHARED.try_lock() else { return };
    shared.retain(|domain| domain.strong_count() > 0);
    if shared.len() < MAX_SHARED {
        shared.push(Arc::downgrade(domain));
    }
}

fn lift(group: &Arc<dyn Group>, x: &BigUint, what: &str) -> Result<Box<dyn Point>> {
    group.clone().lift(x)?.ok_or_else(|| error!(BadKey, "no point on the curve has {what}'s W"))
}
