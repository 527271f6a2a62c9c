//! The key files, which are read at the start and at each SIGHUP.

use crate::relay::settings::{Settings, UpstreamAuth};
use crate::relay::upstream::Signer;
use crate::{Result, now};
use keyrr::{Credential, Key, Keyring, KeyringLimit, Policy, TkeyMode, TkeyServer};

/// How many authentic updates are remembered, to refuse a second copy.
const REPLAY_RECORDS: u32 = 16_384;
/// In seconds, whatever fudge a client claims. It bounds how long a captured request stays good.
const MAX_CLOCK_SKEW: u32 = 300;
const ALGORITHM_DH: u8 = 2;
/// For the names of negotiated keys, if neither `-d` nor `-K` gives a domain.
const DEFAULT_DOMAIN: &str = "relay.invalid.";

pub fn new_keyring() -> Result<Keyring> {
    let keyring = Keyring::new();
    keyring.set_limit(KeyringLimit::ReplayRecords, REPLAY_RECORDS)?;
    keyring.set_limit(KeyringLimit::ClockSkew, MAX_CLOCK_SKEW)?;
    Ok(keyring)
}

pub struct KeyFiles {
    pub tkey: TkeyServer,
    pub upstream: Signer,
}

impl KeyFiles {
    /// Puts the clients' keys into `keyring` last, so that a failure leaves it as it was.
    pub fn read(settings: &Settings, keyring: &Keyring) -> Result<Self> {
        let tkey = tkey_server(settings, keyring)?;
        let upstream = match &settings.upstream_auth {
            UpstreamAuth::KeyFile(path) => {
                Signer::Tsig(Credential::from_clause_file(path)?.swap_remove(0))
            }
            UpstreamAuth::GssService(service) => Signer::gss(service),
        };
        if let Some(path) = &settings.client_keys {
            keyring.reload(path, now())?;
        }
        Ok(Self { tkey, upstream })
    }
}

/// A server of the modes that there are keys for. The others get BADMODE.
fn tkey_server(settings: &Settings, keyring: &Keyring) -> Result<TkeyServer> {
    let mut keys = Vec::new();
    for path in &settings.server_keys {
        keys.push(Key::from_files(&Policy::new(), path)?);
    }
    let domain = match settings.domain.as_ref().or(keys.first().map(Key::owner)) {
        Some(domain) => domain.clone(),
        None => DEFAULT_DOMAIN.parse()?,
    };
    let mut server = TkeyServer::new(keyring, &domain)?;
    for (key, path) in keys.iter().zip(&settings.server_keys) {
        server.add_key(key).map_err(|cause| format!("{}: {cause}", path.display()))?;
    }
    if let Some(keytab) = &settings.keytab {
        server.set_keytab(keytab)?;
    }

    let is_dh = |key: &Key| key.algorithm() == ALGORITHM_DH;
    server.set_mode_enabled(TkeyMode::DiffieHellman, keys.iter().any(is_dh));
    server.set_mode_enabled(TkeyMode::ResolverAssigned, !keys.iter().all(is_dh));
    // Here the client brings the RSA key, and needs only a TSIG key to ask with.
    server.set_mode_enabled(TkeyMode::ServerAssigned, settings.client_keys.is_some());
    Ok(server)
}
