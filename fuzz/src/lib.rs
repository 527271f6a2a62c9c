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

/// Bad input may get any error but the one that means a bug.
pub fn checked<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|cause| assert_ne!(cause.kind(), ErrorKind::Internal, "{cause}")).ok()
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
/// The server's and the client's.
static DH: LazyLock<[Key; 2]> = LazyLock::new(|| {
    let exchange = &vectors("tkey-bind.json", "exchanges")[0];
    ["server", "client"].map(|side| {
        let key =
            Key::from_rdata(&Policy::new(), &name(side), &octets(&exchange[side]["key_rdata"]));
        key.unwrap().with_secret(&octets(&exchange[side]["private"])).unwrap()
    })
});

pub fn keyring() -> Keyring {
    let keyring = Keyring::new();
    keyring.add(&BOOTSTRAP, NOW).unwrap();
    keyring
}

/// With every mode. GSS is that of ffi-tests/special/mock-gss.c.
pub fn server(keyring: &Keyring) -> TkeyServer {
    let mut server = TkeyServer::new(keyring, &name("server")).unwrap();
    server
        .add_key(&DH[0])
        .and(server.add_key(&RSA))
        .and(server.set_keytab("mock".as_ref()))
        .unwrap();
    server.set_mode_enabled(TkeyMode::ServerAssigned, true);
    server.set_mode_enabled(TkeyMode::ResolverAssigned, true);
    server
}

/// A client of one of the five modes, for the key "a".
pub fn client(mode: u8) -> TkeyClient {
    let (request, credential) = match mode % 5 {
        1 => (TkeyRequest::ServerAssigned(&RSA), Some(&*BOOTSTRAP)),
        2 => (TkeyRequest::DiffieHellman(Some(&DH[1])), Some(&*BOOTSTRAP)),
        3 => (TkeyRequest::Gss("DNS@1"), None),
        4 => (TkeyRequest::ResolverAssigned(&RSA), Some(&*BOOTSTRAP)),
        _ => (TkeyRequest::Delete, Some(&*BOOTSTRAP)),
    };
    let mut client = TkeyClient::new(request, credential).unwrap();
    client.set_name(&name("a")).unwrap();
    client
}

/// A sound query of a mode and its reply, without the TSIGs of [`BOOTSTRAP`].
pub fn exchange(mode: u8) -> [Vec<u8>; 2] {
    let query = client(mode).query(NOW).unwrap().to_vec();
    let reply = server(&keyring()).answer(&mut Transaction::new(), &query, Transport::Tcp, NOW);
    [query, reply.unwrap()].map(|mut message| {
        let tsig = [BOOTSTRAP.name().as_wire(), &[0, 250]].concat();
        if let Some(start) = message.windows(tsig.len()).position(|window| window == tsig) {
            message.truncate(start);
            message[11] -= 1;
        }
        message
    })
}
