//! `keyrr tkey`.

use crate::arguments::{Arguments, Options, usage};
use crate::record::{DH, HOST_FLAG};
use crate::{Command, Result, now};
use keyrr::{Credential, ErrorKind, Key, TkeyClient, TkeyRequest};
use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

const TIMEOUT: Duration = Duration::from_secs(10);
const DNS_PORT: u16 = 53;
const DEFAULT_GROUP_BITS: u32 = 2048;

// The error codes of a reply's header, TSIG and TKEY (RFC 2930, section 2.6).
const SERVFAIL: u16 = 2;
const REFUSED: u16 = 5;
const BADSIG: u16 = 16;
const BADKEY: u16 = 17;
const BADTIME: u16 = 18;
const BADMODE: u16 = 19;
const BADNAME: u16 = 20;
const BADALG: u16 = 21;

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr tkey -s ADDRESS [-p PORT] -k KEY_CLAUSE_FILE [-a ALGORITHM] [-b BITS] [-l SECONDS] [NAME]
       keyrr tkey -s ADDRESS [-p PORT] -k KEY_CLAUSE_FILE [-a ALGORITHM] --delete [NAME]

Agrees on a TSIG key with a server, by Diffie-Hellman over TCP, and prints a key clause for dig -k
and nsupdate -k. The server adds its own domain to NAME, or makes up a name.

  -s ADDRESS          the server
  -p PORT             its port (default 53)
  -k KEY_CLAUSE_FILE  a key that the server knows; the file's first TSIG key is used
  -a ALGORITHM        hmac-md5, which BIND insists on, or hmac-sha1, -sha224, -sha256 (default),
                      -sha384 or -sha512
  -b BITS             the server's group: 768, 1024, 1536, 2048 (default), 3072, 4096, 6144 or 8192
  -l SECONDS          the lifetime to ask for (default 3600)
  -d, --delete        delete the key with the whole name NAME, or else the key of -k itself
",
    options: Options {
        with_value: &["-s", "-p", "-k", "-a", "-b", "-l"],
        without_value: &["-d", "--delete"],
    },
    run,
};

fn run(arguments: &Arguments) -> Result<String> {
    let host = arguments.required("-s")?;
    let port = arguments.number("-p")?.unwrap_or(DNS_PORT);
    let Some(key_file) = arguments.raw("-k") else { return usage("-k is missing") };
    let credential = Credential::from_clause_file(key_file.as_ref())?.swap_remove(0);
    let is_deletion = arguments.has("-d") || arguments.has("--delete");
    let mut client = new_client(arguments, &credential, is_deletion)?;

    let reply = match ask(host, port, client.query(now())?) {
        Ok(reply) => reply,
        Err(cause) => return Err(format!("{} port {port}: {cause}", host.escape_debug()).into()),
    };
    match client.handle_reply(&reply, now()) {
        Ok(Some(granted)) => Ok(granted.to_clause()?.to_string()),
        Ok(None) => Ok(String::new()),
        Err(cause) => {
            let is_signed = cause.kind() != ErrorKind::Unsigned;
            let refusal = Refusal { code: client.error_code(), is_signed, is_deletion };
            Err(format!("{cause}; {}", refusal.advice()).into())
        }
    }
}

fn new_client(
    arguments: &Arguments,
    credential: &Credential,
    is_deletion: bool,
) -> Result<TkeyClient> {
    let bits = arguments.number("-b")?.unwrap_or(DEFAULT_GROUP_BITS);
    let mut client = if is_deletion {
        TkeyClient::new(TkeyRequest::Delete, Some(credential))?
    } else {
        let key = Key::generate(&"client.invalid".parse()?, HOST_FLAG, DH, bits)?;
        TkeyClient::new(TkeyRequest::DiffieHellman(Some(&key)), Some(credential))?
    };
    if let Some(name) = arguments.operand()? {
        client.set_name(&name.parse()?)?;
    }
    if let Some(algorithm) = arguments.text("-a")? {
        client.set_algorithm(algorithm)?;
    }
    if let Some(seconds) = arguments.number("-l")? {
        client.set_lifetime(seconds)?;
    }
    Ok(client)
}

/// One message each way. Connecting takes at most [`TIMEOUT`], and so does the rest.
fn ask(host: &str, port: u16, query: &[u8]) -> io::Result<Vec<u8>> {
    let address = (host, port).to_socket_addrs()?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let mut stream = TcpStream::connect_timeout(&address, TIMEOUT)?;
    let start = Instant::now();
    let query_len = (query.len() as u16).to_be_bytes();
    stream.set_write_timeout(Some(TIMEOUT))?;
    stream.write_all(&[&query_len, query].concat())?;

    let mut received = Vec::new();
    let mut chunk = [0; 4096];
    loop {
        if let Some(reply) = whole_message(&received) {
            return Ok(reply.to_vec());
        }
        let time_left = TIMEOUT.checked_sub(start.elapsed()).ok_or(io::ErrorKind::TimedOut)?;
        stream.set_read_timeout(Some(time_left))?;
        match stream.read(&mut chunk) {
            Ok(0) => return Err(io::Error::other("the connection closed without a reply")),
            Ok(len) => received.extend(&chunk[..len]),
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                return Err(io::ErrorKind::TimedOut.into());
            }
            Err(cause) => return Err(cause),
        }
    }
}

/// The first message of a TCP stream, once all of it is there.
fn whole_message(received: &[u8]) -> Option<&[u8]> {
    let (len, rest) = received.split_first_chunk()?;
    rest.get(..u16::from_be_bytes(*len).into())
}

struct Refusal {
    code: u16,
    is_signed: bool,
    is_deletion: bool,
}

impl Refusal {
    /// What the user should try next.
    fn advice(&self) -> &'static str {
        match self.code {
            BADSIG => "the server has another secret for the key of -k",
            BADKEY if !self.is_signed => {
                "the server does not know the key of -k, or has it with another algorithm"
            }
            BADKEY => "try -b with the size of the server's DH key; BIND also needs tkey-dhkey",
            BADTIME => "check both clocks",
            BADMODE => "the server does not offer this mode",
            BADNAME if self.is_deletion => {
                "give the key's whole name and its algorithm: for BIND, -a hmac-md5"
            }
            BADNAME => "the name is in use or too long: try another, or none",
            BADALG => "try another algorithm: BIND grants only -a hmac-md5",
            SERVFAIL => "see the server's log; BIND takes no group above -b 2048",
            REFUSED if self.is_deletion => {
                "only the key itself, or the one that created it, may delete it"
            }
            REFUSED => "the server does not grant this client a key; BIND needs tkey-domain",
            _ => "check that the server offers TKEY with Diffie-Hellman",
        }
    }
}
