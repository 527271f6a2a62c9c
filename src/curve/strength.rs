//! Estimates of how hard a discrete logarithm is. They rank keys and prove nothing.

use super::Parameters;
use crate::arith::is_prime;
use num_traits::One;
use std::{f64::consts::LN_2, fmt};

/// Past this embedding degree, a pairing leads to a field too large to help.
const MAX_EMBEDDING_DEGREE: u32 = 64;

/// What lowers a curve's strength below that of its group's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weakness {
    /// A pairing maps the group into a small field. Every supersingular curve has this weakness.
    LowEmbeddingDegree,
    /// Q is the characteristic, so logarithms take polynomial time.
    Anomalous,
    /// The extension degree is composite, which invites Weil descent.
    CompositeDegree,
}

/// The strength of an RSA modulus or a prime field against the number field sieve, by the formula
/// of NIST SP 800-56B, to the nearest multiple of 8.
pub(crate) fn modulus_security(bits: u32) -> u32 {
    let log = f64::from(bits.max(8)) * LN_2;
    let work = (1.923 * (log * log.ln() * log.ln()).cbrt() - 4.69) / LN_2;
    (work / 8.0).round() as u32 * 8
}

impl Parameters {
    /// Bits of security, and what lowers them from the half of Q's bits that Pollard's rho takes.
    pub(crate) fn strength(&self) -> (u32, Vec<Weakness>) {
        let (field, rho) = (&self.field, self.q.bits() as u32 / 2);
        let mut found = Vec::new();
        let size = field.size() % &self.q;
        let powers = std::iter::successors(Some(size.clone()), |x| Some(x * &size % &self.q));
        if let Some((degree, _)) = (1..=MAX_EMBEDDING_DEGREE).zip(powers).find(|(_, x)| x.is_one())
        {
            // Small characteristic has quasi-polynomial algorithms, and gets half the credit.
            let small = u32::from(field.p.bits() <= 16);
            let security = modulus_security(degree * field.bits()) >> small;
            found.push((Weakness::LowEmbeddingDegree, security));
        }
        if self.q == field.p {
            found.push((Weakness::Anomalous, 0));
        }
        if field.degree > 1 && !is_prime(&field.degree.into()) {
            // Gaudry's index calculus saves a quarter of the bits at degree 4.
            found.push((Weakness::CompositeDegree, rho * 3 / 4));
        }
        let security = found.iter().fold(rho, |least, (_, bits)| least.min(*bits));
        (security, found.into_iter().map(|(weakness, _)| weakness).collect())
    }
}

impl fmt::Display for Weakness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LowEmbeddingDegree => "supersingular, or of low embedding degree",
            Self::Anomalous => "anomalous",
            Self::CompositeDegree => "composite extension degree",
        })
    }
}
