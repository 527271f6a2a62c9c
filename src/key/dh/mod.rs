//! Diffie-Hellman keys (RFC 2539).

mod groups;

use super::awslc;
use super::material::{Fields, Generated, Material, Secret, no_secret, wrong_secret};
use crate::arith::ct::{Mask, declassify};
use crate::arith::random;
use crate::curve::modulus_security;
use crate::error::{Result, ensure, error};
use crate::wire::{Reader, put_counted};
use num_bigint::BigUint;
use std::sync::Arc;

const MIN_BITS: u64 = 512;
const MAX_BITS: u64 = 8192;
/// Testing a larger prime for being one would take more than a stranger's key may cost.
const MAX_TESTED_BITS: u64 = 2048;
/// RFC 2539 reserves the lengths of a prime from 3 to this.
const MAX_RESERVED_LEN: usize = 15;
const MIN_EXPONENT_BITS: u32 = 256;
const STANDARD_GENERATOR: u8 = 2;

#[derive(Clone)]
pub(crate) struct DhKey {
    p: BigUint,
    g: BigUint,
    y: BigUint,
    x: Option<Secret>,
}

/// `base`^`exponent` mod `p`, as long as p. Only the exponent's length shows in the timing.
fn power(p: &BigUint, base: &BigUint, exponent: &[u8]) -> Result<Secret> {
    let mut out = Secret::new(vec![0; p.bits().div_ceil(8) as usize]);
    #[cfg(has_avx512_kernels)]
    if crate::arith::x86::power::power(crate::arith::Cpu::detect(), p, base, exponent, &mut out) {
        return Ok(out);
    }
    awslc::power(&p.to_bytes_be(), &base.to_bytes_be(), exponent, &mut out)
        .ok_or_else(|| error!(Internal, "modular exponentiation failed"))?;
    Ok(out)
}

fn public_power(p: &BigUint, base: &BigUint, exponent: &[u8]) -> Result<BigUint> {
    let mut out = power(p, base, exponent)?;
    declassify(&mut out[..]);
    Ok(BigUint::from_bytes_be(&out))
}

pub(super) fn generate(bits: u32) -> Result<Generated> {
    let p = groups::prime(bits).ok_or_else(|| {
        error!(Argument, "the DH groups have 768, 1024, 1536, 2048, 3072, 4096, 6144 or 8192 bits")
    })?;
    generate_in(p, &STANDARD_GENERATOR.into())
}

fn generate_in(p: &BigUint, g: &BigUint) -> Result<Generated> {
    // A short exponent is safe only if (p - 1) / 2 is known to be prime.
    let bits = p.bits() as u32;
    let exponent_bits = if groups::is_standard(p) {
        (2 * modulus_security(bits)).max(MIN_EXPONENT_BITS)
    } else {
        bits - 1
    };
    let x = random::secret(exponent_bits as usize / 8)?;
    let y = public_power(p, g, &x)?;
    ensure!(y.bits() > 1, BadKey, "the generator has a small order");

    let key = DhKey { p: p.clone(), g: g.clone(), y, x: Some(x) };
    let field = key.to_field();
    Ok(Generated { material: Arc::new(key), field })
}

struct Group {
    p: BigUint,
    g: BigUint,
}

/// A prime of one or two octets is the number of a well-known group (RFC 2539, section 2).
fn read_group(prime: &[u8], generator: &[u8]) -> Result<Group> {
    let index = match *prime {
        [index] => index.into(),
        [high, low] => u16::from_be_bytes([high, low]),
        _ => {
            let len = prime.len();
            ensure!(len > MAX_RESERVED_LEN, Malformed, "the prime has the reserved length {len}");
            return Ok(Group {
                p: BigUint::from_bytes_be(prime),
                g: BigUint::from_bytes_be(generator),
            });
        }
    };
    let Some(p) = groups::well_known(index.into()) else {
        return Err(error!(BadKey, "the prime is well-known group {index}, not 1 to 3"));
    };
    let g = if generator.is_empty() {
        STANDARD_GENERATOR.into()
    } else {
        BigUint::from_bytes_be(generator)
    };
    Ok(Group { p: p.clone(), g })
}

/// Refuses 0, 1 and p - 1, whose powers anyone can guess, and what is not below p.
fn check_element(value: &BigUint, p: &BigUint, what: &str) -> Result<()> {
    let in_range = value.bits() > 1 && value + 1u8 < *p;
    ensure!(in_range, BadKey, "the {what} is not from 2 to the prime minus 2");
    Ok(())
}

impl DhKey {
    /// Makes every check but that of [`Self::checked`].
    pub(crate) fn parse(field: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(field);
        let prime = reader.counted("the prime")?;
        let generator = reader.counted("the generator")?;
        let y = BigUint::from_bytes_be(reader.counted("the public value")?);
        reader.finish("the public value")?;

        let Group { p, g } = read_group(prime, generator)?;
        let bits = p.bits();
        let in_range = (MIN_BITS..=MAX_BITS).contains(&bits);
        ensure!(in_range, Limit, "the prime has {bits} bits, not {MIN_BITS} to {MAX_BITS}");
        ensure!(p.bit(0), BadKey, "the prime is even");
        check_element(&g, &p, "generator")?;
        check_element(&y, &p, "public value")?;
        Ok(Self { p, g, y, x: None })
    }

    fn to_field(&self) -> Vec<u8> {
        let mut field = Vec::new();
        match groups::index_of(&self.p) {
            Some(index) if self.g == STANDARD_GENERATOR.into() => {
                put_counted(&mut field, &[index]);
                put_counted(&mut field, &[]);
            }
            _ => {
                put_counted(&mut field, &self.p.to_bytes_be());
                put_counted(&mut field, &self.g.to_bytes_be());
            }
        }
        put_counted(&mut field, &self.y.to_bytes_be());
        field
    }

    /// Catches a damaged prime, by Fermat's test. A peer never picks the group of an exchange,
    /// so nothing rests on this against an attacker.
    pub(super) fn checked(self) -> Result<Self> {
        if self.p.bits() <= MAX_TESTED_BITS && !groups::is_standard(&self.p) {
            let one = public_power(&self.p, &3u8.into(), &(&self.p - 1u8).to_bytes_be())?;
            ensure!(one.bits() == 1, BadKey, "the prime is not prime");
        }
        Ok(self)
    }

    pub(crate) fn same_group(&self, other: &Self) -> bool {
        self.p == other.p && self.g == other.g
    }

    pub(crate) fn same_key(&self, other: &Self) -> bool {
        self.same_group(other) && self.y == other.y
    }

    /// The shared value without its leading zeros, as BIND uses it. Its length becomes public.
    pub(crate) fn agree(&self, theirs: &Self) -> Result<Secret> {
        let x = self.x.as_ref().ok_or_else(no_secret)?;
        ensure!(self.same_group(theirs), KeyMismatch, "the DH keys are in different groups");
        let value = power(&self.p, &theirs.y, x)?;
        let zeros = value.iter().take_while(|&&octet| Mask::is_zero(octet.into()).reveal()).count();
        ensure!(value.len() - zeros > 1, BadKey, "the peer's public value has a small order");
        Ok(value[zeros..].to_vec().into())
    }
}

impl Material for DhKey {
    fn bits(&self) -> u32 {
        self.p.bits() as u32
    }

    fn security_bits(&self) -> u32 {
        modulus_security(self.bits())
    }

    fn has_secret(&self) -> bool {
        self.x.is_some()
    }

    fn secret(&self) -> Option<Secret> {
        self.x.clone()
    }

    fn with_secret(&self, secret: &[u8]) -> Result<Arc<dyn Material>> {
        let prime_len = self.bits().div_ceil(8) as usize;
        let (excess, x) = secret.split_at(secret.len().saturating_sub(prime_len));
        let in_range = !x.is_empty() && excess.iter().all(|&octet| octet == 0);
        ensure!(in_range, BadKey, "the private exponent is empty or longer than the prime");
        if public_power(&self.p, &self.g, x)? != self.y {
            return Err(wrong_secret());
        }
        Ok(Arc::new(Self { x: Some(x.to_vec().into()), ..self.clone() }))
    }

    fn field_names(&self) -> &'static [&'static str] {
        &["Prime(p)", "Generator(g)", "Private_value(x)", "Public_value(y)"]
    }

    fn fields(&self) -> Result<Fields> {
        let [p, g, y] = [&self.p, &self.g, &self.y].map(|number| number.to_bytes_be().into());
        let values = [p, g, self.secret().ok_or_else(no_secret)?, y];
        Ok(self.field_names().iter().copied().zip(values).collect())
    }

    fn with_fields(&self, values: &[Secret]) -> Result<Arc<dyn Material>> {
        let [p, g, x, y] = values else { return Err(wrong_secret()) };
        let [p, g, y] = [p, g, y].map(|value| BigUint::from_bytes_be(value));
        if !self.same_key(&Self { p, g, y, x: None }) {
            return Err(wrong_secret());
        }
        self.with_secret(x)
    }

    fn generate_like(&self) -> Result<Generated> {
        generate_in(&self.p, &self.g)
    }
}
