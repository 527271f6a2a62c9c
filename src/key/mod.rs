//! Keys: the record, its files, and one module for each family of algorithms.

mod algorithm;
mod awslc;
mod cache;
mod describe;
pub(crate) mod dh;
mod ecc;
mod ecdsa;
mod eddsa;
pub(crate) mod files;
mod handle;
mod material;
mod metadata;
mod mldsa;
mod opaque;
mod policy;
pub(crate) mod rsa;
mod signature;

pub use algorithm::algorithm_from_text;
pub use cache::{KeyCache, KeyCacheUsage};
pub use ecc::{Curve, CurveEquation, FieldKind};
pub use handle::Key;
pub(crate) use material::Secret;
pub use metadata::Setting;
pub use policy::Policy;
pub(crate) use signature::{MAX_SIGNATURE_LEN, bad_signature};
