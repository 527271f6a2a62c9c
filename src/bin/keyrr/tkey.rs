//! `keyrr tkey`.

use crate::arguments::{Arguments, Options, usage};
use crate::{Command, Result, now};
use keyrr::{Credential, ErrorKind, Key, TkeyClient, TkeyRequest};
use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

const TIMEOUT: Duration = Duration::from_secs(10);

pub const COMMAND: Command = Command {
    help: "\
Usage: keyrr tkey -s ADDRESS [-p PORT] -k KEY_CLAUSE_FILE [-a ALGORITHM] [-b BITS] [-l SECONDS] [NAME]
       keyrr tkey -s ADDRESS [-p PORT] -k KEY_CLAUSE_FILE [-a ALGORITHM] --delete [NAME]

Agrees on a TSIG key with a server, by Diffie-Hellman over TCP, and prints a key clause for dig -k
and nsupdate -k. The server adds its own domain to NAME, or makes up a name.

  -s ADDRESS          the server
  -p PORT             its port (default 53)
  -k KEY_CLAUSE_FILE  a key that the server knows; the file's first clause is used
  -a ALGORITHM        hmac-md5, which BIND insists on, or hmac-sha1, -sha224, -sha256 (default),
                      -sha384 or -sha512
  -b BITS             the server's group: 768, 1024, 1536, 2048 (default), 3072, 4096, 6144 or 8192
  -l SECONDS          the lifetime to ask for (default 3600)
  -d, --delete        delete the key with the whole name NAME, or else the key of -k itself
",
    options: Options { with_value: &["-s", "-p", "-k", "-a", "-b", "-l"], without_value: &["-d", "--delete"] },
    run,
};

/// The first message of a TCP stream, once all of it is there.
fn whole_message(received: &[u8]) -> Option<&[u8]> {
    let (len, rest) = received.split_first_chunk()?;
    rest.get(..u16::from_be_bytes(*len).into())
}

/// One message each way. The whole of it takes at most twice [`TIMEOUT`].
fn ask(server: (&str, u16), query: &[u8]) -> io::Result<Vec<u8>> {
    let address = server.to_socket_addrs()?.next().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let (mut stream, start) = (TcpStream::connect_timeout(&address, TIMEOUT)?, Instant::now());
    stream.set_write_timeout(Some(TIMEOUT))?;
    stream.write_all(&[&(query.len() as u16).to_be_bytes(), query].concat())?;
    let (mut received, mut chunk) = (Vec::new(), [0; 4096]);
    loop {
        if let Some(reply) = whole_message(&received) {
            return Ok(reply.to_vec());
        }
        let left = TIMEOUT.checked_sub(start.elapsed()).ok_or(io::ErrorKind::TimedOut)?;
        stream.set_read_timeout(Some(left))?;
        match stream.read(&mut chunk) {
            Ok(0) => return Err(io::Error::other("the connection closed without a reply")),
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                return Err(io::ErrorKind::TimedOut.into());
            }
            len => received.extend(&chunk[..len?]),
        }
    }
}

/// What to try after an error code, which is authentic or not.
fn advice(code: u16, authentic: bool, deleting: bool) -> &'static str {
    match (code, authentic, deleting) {
        (16, ..) => "the server has another secret for the key of -k",
        (17, false, _) => {
            "the server does not know the key of -k, or has it with another algorithm"
        }
        (17, ..) => "try -b with the size of the server's DH key; BIND also needs tkey-dhkey",
        (18, ..) => "check both clocks",
        (19, ..) => "the server does not offer this mode",
        (20, _, true) => "give the key's whole name and its algorithm: for BIND, -a hmac-md5",
        (20, ..) => "the name is in use or too long: try another, or none",
        (21, ..) => "try another algorithm: BIND grants only -a hmac-md5",
        (2, ..) => "see the server's log; BIND takes no group above -b 2048",
        (5, _, true) => "only the key itself, or the one that created it, may delete it",
        (5, ..) => "the server does not grant this client a key; BIND needs tkey-domain",
        _ => "check that the server offers TKEY with Diffie-Hellman",
    }
}

fn run(arguments: &Arguments) -> Result<String> {
    let server = (arguments.required("-s")?, arguments.number("-p")?.unwrap_or(53));
    let Some(clauses) = arguments.raw("-k") else { return usage("-k is missing") };
    let credential = Credential::from_clause_file(clauses.as_ref())?.swap_remove(0);
    let deleting = arguments.has("-d") || arguments.has("--delete");
    let (owner, bits) = ("client.invalid".parse()?, arguments.number("-b")?.unwrap_or(2048));
    let key = (!deleting).then(|| Key::generate(&owner, 0x0200, 2, bits)).transpose()?;
    let request =
        if deleting { TkeyRequest::Delete } else { TkeyRequest::DiffieHellman(key.as_ref()) };
    let mut client = TkeyClient::new(request, Some(&credential))?;
    if let Some(name) = arguments.operand()? {
        client.set_name(&name.parse()?)?;
    }
    if let Some(algorithm) = arguments.text("-a")? {
        client.set_algorithm(algorithm)?;
    }
    if let Some(seconds) = arguments.number("-l")? {
        client.set_lifetime(seconds)?;
    }
    let reply = ask(server, client.query(now())?);
    let reply =
        reply.map_err(|cause| format!("{} port {}: {cause}", server.0.escape_debug(), server.1))?;
    match client.handle_reply(&reply, now()) {
        Ok(Some(granted)) => Ok(granted.to_clause()?.to_string()),
        Ok(None) => Ok(String::new()),
        Err(cause) => {
            let advice = advice(client.error_code(), cause.kind() != ErrorKind::Unsigned, deleting);
            Err(format!("{cause}; {advice}").into())
        }
    }
}
