//! What the fuzz targets share. Each target first writes its seeds, from `tests/data`.

use keyrr::{Credential, ErrorKind, Key, Keyring, Name, Policy, Result, TkeyClient, TkeyMode};
use keyrr::{TkeyRequest, TkeyServer, Transaction, Transport};
use serde_json::Value;
use std::{fs, path::PathBuf, sync::LazyLock};

pub const NOW: u64 = 1_800_000_000;

pub fn data(path: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../tests/data", path].iter().collect()
}

/// The entries of one list of a file of vectors.
pub fn vectors(file: &str, list: &str) -> Vec<Value> {
    let file: Value = serde_json::from_slice(&fs::read(data(file)).unwrap()).unwrap();
    file[list].as_array().unwrap().clone()
}

/// The contents of each file in a folder of `tests/data`.
pub fn files(folder: &str) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(data(folder)).unwrap();
    entries.map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect()
}

pub fn octets(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

pub fn seed(target: &str, inputs: impl IntoIterator<Item = Vec<u8>>) {
    let corpus: PathBuf = [env!("CARGO_MANIFEST_DIR"), "corpus", target].iter().collect();
    fs::create_dir_all(&corpus).unwrap();
    for (i, input) in inputs.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{i}")), input).unwrap();
    }
}

/// A folder for a target's files.
pub fn scratch(target: &str) -> PathBuf {
    let path: PathBuf = [env!("CARGO_MANIFEST_DIR"), "scratch", target].iter().collect();
    fs::create_dir_all(&path).unwrap();
    path
}

/// Bad input may get any error but the one that means a bug.
pub fn checked<T>(result: Result<T>) -> Option<T> {
    if let Err(cause) = &result {
        assert_ne!(cause.kind(), ErrorKind::Internal, "{cause}");
    }
    result.ok()
}

pub fn name(text: &str) -> Name {
    text.parse().unwrap()
}

/// The first key of this algorithm in the files of release 1.
pub fn key(algorithm: u8) -> Key {
    let files = fs::read_dir(data("release-1")).unwrap().map(|entry| entry.unwrap().path());
    let own = files.filter(|path| path.to_string_lossy().contains(&format!("+{algorithm:03}+")));
    Key::from_files(&Policy::new(), &own.min().unwrap()).unwrap()
}

pub static BOOTSTRAP: LazyLock<Credential> = LazyLock::new(|| {
    Credential::from_secret(&name("bootstrap"), "hmac-sha256", b"secret").unwrap()
});
static RSA: LazyLock<Key> = LazyLock::new(|| key(8));
static SERVER_DH: LazyLock<Key> = LazyLock::new(|| dh_key("server"));
static CLIENT_DH: LazyLock<Key> = LazyLock::new(|| dh_key("client"));

/// The key of one side of a recorded exchange.
fn dh_key(side: &str) -> Key {
    let vector = &vectors("tkey-bind.json", "exchanges")[0][side];
    let public = Key::from_rdata(&Policy::new(), &name(side), &octets(&vector["key_rdata"]));
    public.unwrap().with_secret(&octets(&vector["private"])).unwrap()
}

pub fn keyring() -> Keyring {
    let keyring = Keyring::new();
    keyring.add(&BOOTSTRAP, NOW).unwrap();
    keyring
}

/// With every mode. GSS is that of ffi-tests/special/mock-gss.c.
pub fn server(keyring: &Keyring) -> TkeyServer {
    let mut server = TkeyServer::new(keyring, &name("server")).unwrap();
    server.add_key(&SERVER_DH).unwrap();
    server.add_key(&RSA).unwrap();
    server.set_keytab("mock".as_ref()).unwrap();
    server.set_mode_enabled(TkeyMode::ServerAssigned, true);
    server.set_mode_enabled(TkeyMode::ResolverAssigned, true);
    server
}

// The modes, as TKEY numbers them.
pub const SERVER_ASSIGNED: u8 = 1;
pub const DIFFIE_HELLMAN: u8 = 2;
pub const GSS: u8 = 3;
pub const RESOLVER_ASSIGNED: u8 = 4;
pub const DELETE: u8 = 5;
pub const MODES: [u8; 5] = [SERVER_ASSIGNED, DIFFIE_HELLMAN, GSS, RESOLVER_ASSIGNED, DELETE];

/// A client that asks for the key "a". Any number that is no other mode stands for [`DELETE`].
pub fn client(mode: u8) -> TkeyClient {
    let request = match mode {
        SERVER_ASSIGNED => TkeyRequest::ServerAssigned(&RSA),
        DIFFIE_HELLMAN => TkeyRequest::DiffieHellman(Some(&CLIENT_DH)),
        GSS => TkeyRequest::Gss("DNS@1"),
        RESOLVER_ASSIGNED => TkeyRequest::ResolverAssigned(&RSA),
        _ => TkeyRequest::Delete,
    };
    let credential = if mode == GSS { None } else { Some(&*BOOTSTRAP) };
    let mut client = TkeyClient::new(request, credential).unwrap();
    client.set_name(&name("a")).unwrap();
    client
}

/// The low octet of a header's count of additional records.
pub const ARCOUNT_LOW: usize = 11;

/// A sound query and its reply, without the TSIGs of [`BOOTSTRAP`].
pub struct Exchange {
    pub query: Vec<u8>,
    pub reply: Vec<u8>,
}

pub fn exchange(mode: u8) -> Exchange {
    let query = client(mode).query(NOW).unwrap().to_vec();
    let reply = server(&keyring()).answer(&mut Transaction::new(), &query, Transport::Tcp, NOW);
    Exchange { query: without_tsig(query), reply: without_tsig(reply.unwrap()) }
}

fn without_tsig(mut message: Vec<u8>) -> Vec<u8> {
    const TSIG: u16 = 250;
    let owner_and_type = [BOOTSTRAP.name().as_wire(), &TSIG.to_be_bytes()].concat();
    if let Some(start) = find(&message, &owner_and_type) {
        message.truncate(start);
        message[ARCOUNT_LOW] -= 1;
    }
    message
}

/// Where `part` first is in `whole`.
pub fn find(whole: &[u8], part: &[u8]) -> Option<usize> {
    whole.windows(part.len()).position(|window| window == part)
}
