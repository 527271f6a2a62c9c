//! DNSSEC against other implementations, and a key in a token.

mod hashes;
mod reproducible;
mod token;
