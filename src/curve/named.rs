//! Named curves. Each is built at its first use, is not checked again, and is never freed.

use super::table::{Entry, Modulus, TABLE};
use super::{Domain, Equation, Parameters};
use crate::arith::{Cpu, FieldSpec};
use crate::error::{Result, error};
use num_bigint::BigUint;
use once_cell::race::OnceBox;
use std::sync::Arc;

impl Entry {
    pub(super) fn parameters(&self) -> Parameters {
        let number = |hex: &str| BigUint::parse_bytes(hex.as_bytes(), 16).expect("hexadecimal");
        let (field, equation) = match self.modulus {
            Modulus::Prime(p) => (FieldSpec::new(number(p), 1, Vec::new()), Equation::Short),
            Modulus::Polynomial(powers) => {
                let terms = powers[1..].iter().map(|&power| (power, 1u8.into())).collect();
                (FieldSpec::new(2u8.into(), powers[0], terms), Equation::Binary)
            }
        };
        let [a, b, q, g] = [self.a, self.b, self.q, self.g].map(number);
        Parameters { field, equation, a, b, c: BigUint::ZERO, q, g }
    }
}

fn domain(index: usize) -> Result<Arc<Domain>> {
    static BUILT: [OnceBox<Arc<Domain>>; TABLE.len()] = [const { OnceBox::new() }; TABLE.len()];
    let build = || {
        let mut domain = Domain::trusted(TABLE[index].parameters(), Cpu::detect())?;
        domain.name = Some(TABLE[index].names[0]);
        Ok(Box::new(Arc::new(domain)))
    };
    BUILT[index].get_or_try_init(build).cloned()
}

/// The named curve that has exactly these parameters.
pub(super) fn recognize(parameters: &Parameters) -> Option<Arc<Domain>> {
    let q = parameters.q.to_str_radix(16);
    let index = TABLE.iter().position(|entry| entry.q == q)?;
    domain(index).ok().filter(|domain| domain.parameters == *parameters)
}

impl Domain {
    /// Letter case, hyphens and spaces do not count.
    pub(crate) fn named(name: &str) -> Result<Arc<Self>> {
        fn folded(name: &str) -> impl Iterator<Item = u8> {
            name.bytes().filter(|c| !b"- ".contains(c)).map(|c| c.to_ascii_lowercase())
        }
        let known = |entry: &Entry| entry.names.iter().any(|own| folded(own).eq(folded(name)));
        let index = TABLE.iter().position(known).ok_or_else(|| {
            let name: String = name.chars().take(64).collect();
            error!(UnknownCurve, "no curve is named {name:?}; try P-256, B-233 or brainpoolP256r1")
        })?;
        domain(index)
    }
}
