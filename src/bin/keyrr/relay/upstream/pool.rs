//! TCP connections to the upstream. Each carries one request at a time.
//!
//! A request is lost if the server closes the connection just as it is sent, and it is not sent
//! again. So a connection is reused only when the server is in no way about to close it.

use crate::Result;
use crate::relay::{lock, stream};
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Servers close a connection that has been idle for some seconds.
const MAX_IDLE_TIME: Duration = Duration::from_secs(1);
/// Some close each after one reply. One that leaves a connection open for so long does not.
const PROBATION: Duration = Duration::from_millis(50);
const MAX_IDLE: usize = super::MAX_SIGNED + super::MAX_UNSIGNED;
const MAX_IDLE_ON_PROBATION: usize = 4;

pub struct Connection {
    stream: TcpStream,
    pub opened_at: Instant,
}

struct Idle {
    connection: Connection,
    since: Instant,
}

pub struct Pool {
    address: SocketAddr,
    /// The one that was used last is at the end.
    idle: Mutex<Vec<Idle>>,
    /// Whether the last idle connection that was looked at was still open.
    server_keeps_connections: AtomicBool,
}

impl Connection {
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
        Self { address, idle: Mutex::default(), server_keeps_connections: AtomicBool::new(false) }
    }

    /// An idle connection that is still open, or else a new one.
    pub fn take(&self, deadline: Instant) -> Result<Connection> {
        while let Some(connection) = self.take_idle() {
            let is_open = connection.is_quiet().unwrap_or(false);
            self.server_keeps_connections.store(is_open, Relaxed);
            if is_open {
                return Ok(connection);
            }
        }
        let address = self.address;
        self.connect(deadline)
            .map_err(|cause| format!("cannot connect to the upstream {address}: {cause}").into())
    }

    fn take_idle(&self) -> Option<Connection> {
        let trusted = self.server_keeps_connections.load(Relaxed);
        let mut idle = lock(&self.idle);
        idle.retain(Idle::is_recent);
        let place = idle.iter().rposition(|idle| trusted || idle.since.elapsed() >= PROBATION)?;
        Some(idle.remove(place).connection)
    }

    fn connect(&self, deadline: Instant) -> io::Result<Connection> {
        let stream = TcpStream::connect_timeout(&self.address, stream::time_left(deadline)?)?;
        stream.set_nodelay(true)?;
        Ok(Connection { stream, opened_at: Instant::now() })
    }

    /// Keeps a connection whose last request has had its reply.
    pub fn put_back(&self, connection: Connection) {
        let trusted = self.server_keeps_connections.load(Relaxed);
        let max_idle = if trusted { MAX_IDLE } else { MAX_IDLE_ON_PROBATION };
        let mut idle = lock(&self.idle);
        if idle.len() < max_idle {
            idle.push(Idle { connection, since: Instant::now() });
        }
    }

    pub fn close_idle(&self) {
        lock(&self.idle).retain(Idle::is_recent);
    }
}
