//! An update client. The tests against real peers use it too.

use keyrr::{Credential, PlainMessage, PlainRecord, Transaction};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::time::{Duration, SystemTime};

pub const NOERROR: u16 = 0;
pub const SERVFAIL: u16 = 2;
pub const UPDATE: u16 = 5 << 11;
pub const SOA: u16 = 6;
pub const TXT: u16 = 16;

/// Long enough for a machine that is busy.
const TIMEOUT: Option<Duration> = Some(Duration::from_secs(20));

pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs()
}

/// A question or record of class IN and TTL 0.
pub fn record(owner: &str, rtype: u16, rdata: &[u8]) -> PlainRecord {
    PlainRecord { owner: owner.parse().unwrap(), rtype, class: 1, ttl: 0, rdata: rdata.into() }
}

pub fn query(name: &str, rtype: u16) -> PlainMessage {
    PlainMessage { id: 0x1234, questions: vec![record(name, rtype, &[])], ..Default::default() }
}

/// Adds a TXT record at `LABELS.example.test.`.
pub fn update(labels: &str) -> PlainMessage {
    let added = record(&format!("{labels}.example.test."), TXT, b"\x05added");
    PlainMessage { flags: UPDATE, authority: vec![added], ..query("example.test.", SOA) }
}

pub fn rcode(wire: &[u8]) -> u16 {
    u16::from(wire[3] & 0xf)
}

pub struct Signed {
    pub wire: Vec<u8>,
    transaction: Transaction,
}

impl Signed {
    pub fn new(key: &Credential, mut wire: Vec<u8>) -> Self {
        let mut transaction = Transaction::new();
        transaction.sign_request(key, &mut wire, now()).unwrap();
        Self { wire, transaction }
    }

    /// The RCODE of a reply, which must be authentic.
    #[track_caller]
    pub fn verify(&self, reply: &[u8]) -> u16 {
        self.transaction.clone().verify_reply(reply, now()).unwrap();
        rcode(reply)
    }
}

pub fn write_message(mut stream: &TcpStream, wire: &[u8]) -> io::Result<()> {
    stream.write_all(&[&u16::try_from(wire.len()).unwrap().to_be_bytes(), wire].concat())
}

pub fn read_message(mut stream: &TcpStream) -> io::Result<Vec<u8>> {
    stream.set_read_timeout(TIMEOUT)?;
    let mut len = [0; 2];
    stream.read_exact(&mut len)?;
    let mut wire = vec![0; u16::from_be_bytes(len).into()];
    stream.read_exact(&mut wire)?;
    Ok(wire)
}

pub fn over_tcp(server: SocketAddr, wire: &[u8]) -> io::Result<Vec<u8>> {
    let stream = TcpStream::connect(server)?;
    write_message(&stream, wire)?;
    read_message(&stream)
}

/// Sends from a new port, and leaves the reply to [`read_datagram`].
pub fn send_datagram(server: SocketAddr, wire: &[u8]) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind((server.ip(), 0))?;
    socket.connect(server)?;
    socket.send(wire)?;
    Ok(socket)
}

pub fn read_datagram(socket: &UdpSocket) -> io::Result<Vec<u8>> {
    socket.set_read_timeout(TIMEOUT)?;
    let mut reply = vec![0; 65_535];
    let len = socket.recv(&mut reply)?;
    reply.truncate(len);
    Ok(reply)
}

pub fn over_udp(server: SocketAddr, wire: &[u8]) -> io::Result<Vec<u8>> {
    read_datagram(&send_datagram(server, wire)?)
}
