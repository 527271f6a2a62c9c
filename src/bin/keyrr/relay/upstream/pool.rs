//! TCP connections to the upstream. Each carries one request at a time.
//!
//! A request is lost if the server closes the connection just as it is sent, and it is not sent
//! again. So a connection is reused only when the server is in no way about to close it.

use super::gate::{Gate, Pass};
use crate::Result;
use crate::relay::{lock, stream};
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Servers close a connection that has been idle for long: Knot after 10 seconds, named after 30.
const MAX_IDLE_TIME: Duration = Duration::from_secs(3);
/// Some close each after one reply. One that leaves a connection open for so long does not.
const PROBATION: Duration = Duration::from_millis(50);
const MAX_IDLE: usize = super::MAX_SIGNED + super::MAX_UNSIGNED;
const MAX_IDLE_ON_PROBATION: usize = 4;
/// named and Knot queue only ten connections that they have yet to accept, and one more stalls for
/// seconds. Only a reply shows that a connection was accepted, so few may be waiting for their first.
const MAX_NEW: usize = 6;
/// After this long the server is taken to be slow to reply, and not slow to accept.
const MAX_WAIT_TO_OPEN: Duration = Duration::from_secs(1);

pub struct Connection<'a> {
    stream: TcpStream,
    pub opened_at: Instant,
    /// Its place among the new ones, which it keeps until it is put back or closed.
    _place: Option<Pass<'a>>,
}

struct Idle {
    connection: Connection<'static>,
    since: Instant,
}

pub struct Pool {
    address: SocketAddr,
    /// The one that was used last is at the end.
    idle: Mutex<Vec<Idle>>,
    /// Whether the last idle connection that was looked at was still open.
    server_keeps_connections: AtomicBool,
    new: Gate,
}

impl Connection<'_> {
    /// Sends a message, and returns the next one that arrives.
    pub fn ask(&self, request: &[u8], deadline: Instant) -> Result<Vec<u8>> {
        stream::send(&self.stream, request, deadline)
            .map_err(|cause| format!("cannot send to the upstream: {cause}"))?;
        let reply = stream::receive(&self.stream, deadline)
            .map_err(|cause| format!("sent to the upstream, which did not reply: {cause}"))?;
        Ok(reply)
    }

    /// Whether the server has neither closed the connection nor sent anything unasked.
    fn is_quiet(&self) -> io::Result<bool> {
        self.stream.set_nonblocking(true)?;
        let peeked = self.stream.peek(&mut [0]);
        self.stream.set_nonblocking(false)?;
        Ok(peeked.is_err_and(|cause| cause.kind() == io::ErrorKind::WouldBlock))
    }
}

impl Idle {
    fn is_recent(&self) -> bool {
        self.since.elapsed() < MAX_IDLE_TIME
    }
}

impl Pool {
    pub fn new(address: SocketAddr) -> Self {
        Self {
            address,
            idle: Mutex::default(),
            server_keeps_connections: AtomicBool::new(false),
            new: Gate::new(MAX_NEW),
        }
    }

    /// An idle connection that is still open, or else a new one when its turn has come.
    pub fn take(&self, deadline: Instant) -> Result<Connection<'_>> {
        if let Some(connection) = self.take_open() {
            return Ok(connection);
        }
        let place = self.new.enter(deadline.min(Instant::now() + MAX_WAIT_TO_OPEN)).ok();
        match self.take_open() {
            Some(connection) => Ok(connection),
            None => self.connect(place, deadline),
        }
    }

    /// The same with no wait for a turn, for work that the holders of connections wait for.
    pub fn take_at_once(&self, deadline: Instant) -> Result<Connection<'_>> {
        match self.take_open() {
            Some(connection) => Ok(connection),
            None => self.connect(None, deadline),
        }
    }

    fn take_open(&self) -> Option<Connection<'static>> {
        while let Some(connection) = self.take_idle() {
            let is_open = connection.is_quiet().unwrap_or(false);
            self.server_keeps_connections.store(is_open, Relaxed);
            if is_open {
                return Some(connection);
            }
        }
        None
    }

    fn take_idle(&self) -> Option<Connection<'static>> {
        let trusted = self.server_keeps_connections.load(Relaxed);
        let mut idle = lock(&self.idle);
        idle.retain(Idle::is_recent);
        let place = idle.iter().rposition(|idle| trusted || idle.since.elapsed() >= PROBATION)?;
        Some(idle.remove(place).connection)
    }

    fn connect<'a>(&self, place: Option<Pass<'a>>, deadline: Instant) -> Result<Connection<'a>> {
        let address = self.address;
        match open_stream(address, deadline) {
            Ok(stream) => Ok(Connection { stream, opened_at: Instant::now(), _place: place }),
            Err(cause) => Err(format!("cannot connect to the upstream {address}: {cause}").into()),
        }
    }

    /// Keeps a connection whose last request has had its reply.
    pub fn put_back(&self, connection: Connection<'_>) {
        let trusted = self.server_keeps_connections.load(Relaxed);
        let max_idle = if trusted { MAX_IDLE } else { MAX_IDLE_ON_PROBATION };
        let mut idle = lock(&self.idle);
        if idle.len() < max_idle {
            let Connection { stream, opened_at, .. } = connection;
            let connection = Connection { stream, opened_at, _place: None };
            idle.push(Idle { connection, since: Instant::now() });
        }
    }

    pub fn close_idle(&self) {
        lock(&self.idle).retain(Idle::is_recent);
    }
}

fn open_stream(address: SocketAddr, deadline: Instant) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&address, stream::time_left(deadline)?)?;
    stream.set_nodelay(true)?;
    Ok(stream)
}
