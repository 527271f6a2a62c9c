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

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Strength {
    /// The base-2 logarithm of the work that a discrete logarithm takes.
    pub(crate) bits: u32,
    /// What lowers that from the half of Q's bits that Pollard's rho takes.
    pub(crate) weaknesses: Vec<Weakness>,
}

/// The strength of an RSA modulus or a prime field against the number field sieve, by the formula
/// of NIST SP 800-56B, to the nearest multiple of 8.
pub(crate) fn modulus_security(bits: u32) -> u32 {
    let log = f64::from(bits.max(8)) * LN_2;
    let work = (1.923 * (log * log.ln() * log.ln()).cbrt() - 4.69) / LN_2;
    (work / 8.0).round() as u32 * 8
}

impl Parameters {
    /// The least k for which Q divides (P^D)^k - 1, if it is small.
    fn embedding_degree(&self) -> Option<u32> {
        let size = self.field.size() % &self.q;
        let mut power = size.clone();
        for degree in 1..=MAX_EMBEDDING_DEGREE {
            if power.is_one() {
                return Some(degree);
            }
            power = power * &size % &self.q;
        }
        None
    }

    pub(crate) fn strength(&self) -> Strength {
        let field = &self.field;
        let against_rho = self.q.bits() as u32 / 2;
        let mut security = against_rho;
        let mut weaknesses = Vec::new();
        if let Some(degree) = self.embedding_degree() {
            let mut in_the_field = modulus_security(degree * field.bits());
            // Small characteristic has quasi-polynomial algorithms, and gets half the credit.
            if field.p.bits() <= 16 {
                in_the_field /= 2;
            }
            security = security.min(in_the_field);
            weaknesses.push(Weakness::LowEmbeddingDegree);
        }
        if self.q == field.p {
            security = 0;
            weaknesses.push(Weakness::Anomalous);
        }
        if field.degree > 1 && !is_prime(&field.degree.into()) {
            // Gaudry's index calculus saves a quarter of the bits at degree 4.
            security = security.min(against_rho * 3 / 4);
            weaknesses.push(Weakness::CompositeDegree);
        }
        Strength { bits: security, weaknesses }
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
