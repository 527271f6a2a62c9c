//! The Edwards curves of EdDSA. No DNS.
