//! keyrr against real BIND, Knot, ldns, OpenSSL, PARI/GP, Kerberos and Redis, all on loopback.
//! `make interop` builds the C programs that these tests run.

mod dns;
mod fields;
mod files;
mod harness;
mod kerberos;
mod named;
mod openssl;
mod plugins;
mod redis;
mod relay;
mod samba;
mod server;
mod signers;
mod validators;
