//! Stock servers and tools on the plug-ins.

mod hosts;
mod online_signer;
mod online_signer_setup;
