//! Clients that each send an update, verify its reply, and send the next.

use crate::client::*;
use keyrr::{Credential, PlainMessage, PlainRecord};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fmt, io, thread};

pub const CLIENTS: usize = 64;
const CLASS_ANY: u16 = 255;

/// It goes into each record, so that every update changes the zone and none is a copy.
static SERIAL: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy)]
pub enum Transport {
    Udp,
    /// A client keeps its connection.
    Tcp,
    /// Each update has a connection of its own, as with nsupdate. Rates are not compared this way:
    /// the upstreams' short queues of new connections would overflow, and flatter the relay.
    TcpAnew,
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Udp => "UDP",
            Self::Tcp | Self::TcpAnew => "TCP",
        })
    }
}

/// A client's way to the server.
enum Channel {
    Datagrams(UdpSocket),
    Stream(TcpStream),
    NewStreams(SocketAddr),
}

impl Channel {
    fn open(server: SocketAddr, transport: Transport) -> io::Result<Self> {
        match transport {
            Transport::Udp => {
                let socket = UdpSocket::bind((server.ip(), 0))?;
                socket.connect(server)?;
                Ok(Self::Datagrams(socket))
            }
            Transport::Tcp => Ok(Self::Stream(TcpStream::connect(server)?)),
            Transport::TcpAnew => Ok(Self::NewStreams(server)),
        }
    }

    fn ask(&self, request: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Self::Datagrams(socket) => {
                socket.send(request)?;
                read_datagram(socket)
            }
            Self::Stream(stream) => {
                write_message(stream, request)?;
                read_message(stream)
            }
            Self::NewStreams(server) => over_tcp(*server, request),
        }
    }
}

/// How many updates were applied, and in what time.
pub struct Pass {
    pub updates: u64,
    pub time: Duration,
}

impl Pass {
    pub fn rate(&self) -> f64 {
        self.updates as f64 / self.time.as_secs_f64()
    }
}

pub struct Load {
    pub server: SocketAddr,
    pub key: Credential,
    pub transport: Transport,
}

impl Load {
    pub fn run_for(&self, time: Duration) -> Pass {
        self.run_while(|so_far| so_far.time < time)
    }

    /// Sends this many updates, and up to one more for each client.
    pub fn send(&self, count: u64) {
        self.run_while(|so_far| so_far.updates < count);
    }

    fn run_while(&self, go_on: impl Fn(Pass) -> bool + Sync) -> Pass {
        // One at a time and before the clock starts, so that the server has accepted them all.
        let mut channels = Vec::new();
        for _ in 0..CLIENTS {
            let channel = Channel::open(self.server, self.transport).unwrap();
            channel.ask(&query("example.test.", SOA).to_wire().unwrap()).unwrap();
            channels.push(channel);
        }
        let done = AtomicU64::new(0);
        let start = Instant::now();
        let so_far = || Pass { updates: done.load(Relaxed), time: start.elapsed() };
        let run_client = |client: usize| {
            while go_on(so_far()) {
                self.replace_record(client, &channels[client]);
                done.fetch_add(1, Relaxed);
            }
        };
        thread::scope(|scope| {
            for client in 0..CLIENTS {
                let run_client = &run_client;
                scope.spawn(move || run_client(client));
            }
        });
        so_far()
    }

    /// Each client has one record, so the zone keeps its size. Any failure ends the benchmark.
    fn replace_record(&self, client: usize, channel: &Channel) {
        let owner = format!("client{client}.example.test.");
        let text = format!("\x14{:020}", SERIAL.fetch_add(1, Relaxed));
        let delete = PlainRecord { class: CLASS_ANY, ..record(&owner, TXT, &[]) };
        let add = record(&owner, TXT, text.as_bytes());
        let request = PlainMessage {
            flags: UPDATE,
            authority: vec![delete, add],
            ..query("example.test.", SOA)
        };
        let signed = Signed::new(&self.key, request.to_wire().unwrap());
        let reply = channel.ask(&signed.wire);
        assert_eq!(signed.verify(&reply.unwrap()), NOERROR);
    }
}
