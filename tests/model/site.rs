//! The real thing: servers with their clocks and files, and the keys that clients have.

use crate::model::CAP;
use crate::store::MemoryStore;
use keyrr::{Credential, Key, Keyring, KeyringLimit, Result, TkeyServer, Transaction, Transport};
use std::fs;
use std::path::PathBuf;

pub const CLIENTS: [&str; 2] = ["alice.", "bob."];
/// How far each server's clock is ahead of the true time.
const SKEWS: [i64; 3] = [0, -2, 3];
/// No two clocks are this far apart.
pub const SKEW_MARGIN: u64 = 6;

const HOST_FLAGS: u16 = 0x0200;
const DIFFIE_HELLMAN: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    ThreeOnAStore,
    Alone,
}

pub struct Server {
    pub keyring: Keyring,
    tkey: TkeyServer,
    /// One serves every request, as in a host's thread.
    pub transaction: Transaction,
    skew: i64,
    saved: PathBuf,
}

impl Server {
    pub fn clock(&self, now: u64) -> u64 {
        now.saturating_add_signed(self.skew)
    }

    pub fn answer(&mut self, query: &[u8], now: u64) -> Vec<u8> {
        let clock = self.clock(now);
        self.tkey.answer(&mut self.transaction, query, Transport::Tcp, clock).unwrap()
    }

    pub fn verify(&mut self, request: &[u8], now: u64) -> Result<()> {
        let clock = self.clock(now);
        self.transaction.verify_request(&self.keyring, request, clock)
    }

    pub fn save(&self, now: u64) {
        self.keyring.save(&self.saved, self.clock(now)).unwrap();
    }
}

pub struct Site {
    directory: PathBuf,
    pub store: Option<MemoryStore>,
    pub servers: Vec<Server>,
    /// The configured key of each of the [`CLIENTS`].
    pub secrets: Vec<Credential>,
    pub client_dh: Key,
    server_dh: Key,
}

pub fn configured_key(client: usize, secret: u64) -> Credential {
    let name = CLIENTS[client].parse().unwrap();
    Credential::from_secret(&name, "hmac-sha256", &secret.to_be_bytes()).unwrap()
}

impl Site {
    pub fn new(layout: Layout, now: u64) -> Self {
        let name = format!("keyrr-model-{}-{layout:?}", std::process::id());
        let directory = std::env::temp_dir().join(name);
        fs::create_dir(&directory).unwrap();
        let server_dh =
            Key::generate(&".".parse().unwrap(), HOST_FLAGS, DIFFIE_HELLMAN, 768).unwrap();
        let mut site = Self {
            directory,
            store: (layout == Layout::ThreeOnAStore).then(MemoryStore::default),
            servers: Vec::new(),
            secrets: (0..CLIENTS.len()).map(|client| configured_key(client, 0)).collect(),
            client_dh: server_dh.generate_like().unwrap(),
            server_dh,
        };
        let count = if site.store.is_some() { SKEWS.len() } else { 1 };
        for index in 0..count {
            let server = site.start(index, false, now);
            site.servers.push(server);
        }
        site
    }

    /// Starts a server from its saved file, which it loads before or after it gets the store.
    pub fn start(&self, index: usize, loads_first: bool, now: u64) -> Server {
        let keyring = Keyring::new();
        keyring.set_limit(KeyringLimit::KeysPerCreator, CAP as u32).unwrap();
        keyring.set_limit(KeyringLimit::ReplayRecords, 8).unwrap();
        keyring.set_limit(KeyringLimit::StoreLookups, u32::MAX).unwrap();
        let mut tkey = TkeyServer::new(&keyring, &"server.test".parse().unwrap()).unwrap();
        tkey.add_key(&self.server_dh).unwrap();
        let saved = self.directory.join(format!("{index}.saved"));
        let transaction = Transaction::new();
        let server = Server { keyring, tkey, transaction, skew: SKEWS[index], saved };

        let load = || {
            if server.saved.exists() {
                server.keyring.load(&server.saved, server.clock(now)).unwrap();
            }
        };
        self.reload(&server, &clauses(&self.secrets), now).unwrap();
        if loads_first {
            load();
        }
        if let Some(store) = &self.store {
            server.keyring.set_store(store.clone()).unwrap();
        }
        if !loads_first {
            load();
        }
        server
    }

    pub fn reload(&self, server: &Server, text: &str, now: u64) -> Result<()> {
        let path = self.directory.join("keys.conf");
        fs::write(&path, text).unwrap();
        server.keyring.reload(&path, server.clock(now))
    }

    /// The negotiated keys that there really are, as a server that has just started finds them.
    pub fn negotiated_keys(&self, now: u64) -> Vec<Credential> {
        let Some(store) = &self.store else {
            let mut keys = self.servers[0].keyring.list(now);
            keys.retain(|key| key.expiration().is_some());
            return keys;
        };
        let newcomer = Keyring::new();
        newcomer.set_store(store.clone()).unwrap();
        store.key_names().iter().filter_map(|name| newcomer.find(name, now).ok()).collect()
    }
}

pub fn clauses(keys: &[Credential]) -> String {
    keys.iter().map(|key| key.to_clause().unwrap().to_string()).collect()
}

impl Drop for Site {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.directory).unwrap();
    }
}
