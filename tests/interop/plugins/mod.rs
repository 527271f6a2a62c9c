//! Stock servers and tools on the plug-ins.

mod endurance;
mod failures;
mod hosts;
mod installation;
mod knot;
mod online_signer;
mod online_signer_setup;
mod provider_dnssec;
mod provider_neighbours;
mod verdicts;
