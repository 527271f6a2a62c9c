//! The command line. No file is read here.

use super::grants::Grants;
use crate::Result;
use crate::arguments::{Arguments, usage};
use keyrr::Name;
use std::net::SocketAddr;
use std::path::PathBuf;

/// Each address has threads of its own.
const MAX_LISTENERS: usize = 16;

/// How the relay proves itself to the upstream.
pub enum UpstreamAuth {
    KeyFile(PathBuf),
    GssService(String),
}

pub struct Settings {
    pub listen: Vec<SocketAddr>,
    pub upstream: SocketAddr,
    pub upstream_auth: UpstreamAuth,
    pub client_keys: Option<PathBuf>,
    pub keytab: Option<PathBuf>,
    /// The DH and RSA keys of the TKEY server.
    pub server_keys: Vec<PathBuf>,
    pub domain: Option<Name>,
    pub saved_keys: Option<PathBuf>,
    pub grants: Grants,
}

impl Settings {
    pub fn from_arguments(arguments: &Arguments) -> Result<Self> {
        if let Some(operand) = arguments.operands.first() {
            return usage(format!("{operand:?} is not an option"));
        }
        // To take the last of two would leave keys unread, with no word.
        for option in ["--upstream", "--upstream-key", "--upstream-gss", "-k", "-g", "-d", "-s"] {
            if arguments.values(option).len() > 1 {
                return usage(format!("{option} may be given only once"));
            }
        }

        let mut listen = Vec::new();
        for text in arguments.texts("--listen")? {
            listen.push(address("--listen", text)?);
        }
        if !(1..=MAX_LISTENERS).contains(&listen.len()) {
            return usage(format!("--listen must be given 1 to {MAX_LISTENERS} times"));
        }
        let upstream = address("--upstream", arguments.required("--upstream")?)?;
        if upstream.port() == 0 || listen.iter().any(|&own| would_loop(own, upstream)) {
            return usage(format!("--upstream cannot be {upstream}: name another server"));
        }

        let path = |option| arguments.raw(option).map(PathBuf::from);
        let upstream_auth = match (path("--upstream-key"), arguments.text("--upstream-gss")?) {
            (Some(file), None) => UpstreamAuth::KeyFile(file),
            (None, Some(service)) => UpstreamAuth::GssService(service.into()),
            _ => return usage("give one of --upstream-key and --upstream-gss"),
        };
        let domain = match arguments.text("-d")?.map(str::parse).transpose() {
            Ok(domain) => domain,
            Err(cause) => return usage(format!("-d: {cause}")),
        };

        let mut grants = Grants::default();
        for grant in arguments.texts("--grant")? {
            grants.add(grant)?;
        }
        for realm in arguments.texts("--grant-machines")? {
            grants.add_machines(realm)?;
        }
        Ok(Self {
            listen,
            upstream,
            upstream_auth,
            client_keys: path("-k"),
            keytab: path("-g"),
            server_keys: arguments.values("-K").into_iter().map(PathBuf::from).collect(),
            domain,
            saved_keys: path("-s"),
            grants,
        })
    }
}

/// Whether the relay would plainly be its own upstream.
fn would_loop(own: SocketAddr, upstream: SocketAddr) -> bool {
    let takes_loopback = own.ip().is_unspecified() && own.is_ipv4() == upstream.is_ipv4();
    let is_same_host = own.ip() == upstream.ip() || takes_loopback && upstream.ip().is_loopback();
    is_same_host && own.port() == upstream.port()
}

/// Only numbers are taken: a server that the DNS depends on should not depend on the DNS.
fn address(option: &str, text: &str) -> Result<SocketAddr> {
    match text.parse() {
        Ok(address) => Ok(address),
        Err(_) => usage(format!("{option} takes ADDR:PORT, as 192.0.2.1:53 or [::1]:53: {text:?}")),
    }
}
