//! DNS wire formats. No cryptography.

mod name;
mod reader;

pub use name::Name;
pub(crate) use reader::Reader;
