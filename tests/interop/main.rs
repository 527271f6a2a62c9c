//! keyrr against real BIND, Knot, ldns, OpenSSL, PARI/GP, Kerberos and Redis, all on loopback.
//! `make interop` builds the C programs that these tests run.

mod dns;
mod harness;
mod kerberos;
mod named;
mod openssl;
mod redis;
mod server;
mod signers;
