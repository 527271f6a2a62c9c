//! DNSSEC against other implementations, and a key in a token.
