//! A key of an algorithm or size that keyrr does not implement. It has a tag and a DS, and nothing
//! else.

use super::Key;
use super::material::{Generated, Material, Secret};
use crate::error::{Result, error};
use std::sync::Arc;

pub(super) struct Opaque;

impl Key {
    pub(super) fn is_opaque(&self) -> bool {
        self.material::<Opaque>().is_some()
    }
}

impl Material for Opaque {
    fn bits(&self) -> u32 {
        0
    }

    fn security_bits(&self) -> u32 {
        0
    }

    fn has_secret(&self) -> bool {
        false
    }

    fn secret(&self) -> Option<Secret> {
        None
    }

    fn with_secret(&self, _: &[u8]) -> Result<Arc<dyn Material>> {
        Err(error!(Unsupported, "keyrr holds no private keys of this algorithm"))
    }

    fn generate_like(&self) -> Result<Generated> {
        Err(error!(Unsupported, "keyrr makes no keys of this algorithm"))
    }
}
