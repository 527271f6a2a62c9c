//! `keyrr relay` between a client and an upstream that are both in this program.
//! tests/interop/relay has the real ones.

mod client;
mod daemon;
mod fixture;
mod forwarding;
mod mock;
mod plain_message;
