//! Clients over TCP: a thread for each connection, and a bounded table of them.

use super::log::log;
use super::service::Service;
use super::{REST_AFTER_FAILURE, lock, spawn, stream};
use keyrr::Transport;
use std::collections::HashMap;
use std::io;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::{Duration, Instant};

/// For all addresses together, so that the usual limit of 1024 descriptors is enough.
const MAX_CONNECTIONS: usize = 256;
/// How long a client has to send the whole of its next request.
const REQUEST_TIME: Duration = Duration::from_secs(10);
/// How long a client has to take a reply.
const REPLY_TIME: Duration = Duration::from_secs(4);
/// A client has not stalled before this. So in a rush, a connection that has only just been
/// accepted, or whose reply is about to be sent, is not closed for the next one.
const GRACE_TIME: Duration = Duration::from_millis(500);
/// Connections that have carried a signed request are closed last while they are at most so many.
const MAX_FAVOURED: usize = MAX_CONNECTIONS / 2;

struct Entry {
    stream: Arc<TcpStream>,
    client: SocketAddr,
    /// Since when the relay has waited for the client. `None` while the client waits for it.
    waiting_since: Option<Instant>,
    has_signed: bool,
}

/// The open connections of all listeners.
#[derive(Default)]
pub struct Table {
    /// By a serial number.
    entries: Mutex<HashMap<u64, Entry>>,
    next_serial: AtomicU64,
    has_shrunk: Condvar,
}

/// A connection's place in the table, which it leaves when this is dropped.
struct Connection {
    table: Arc<Table>,
    serial: u64,
    stream: Arc<TcpStream>,
    client: SocketAddr,
}

pub fn start(listener: TcpListener, table: &Arc<Table>, service: &Arc<Service>) -> io::Result<()> {
    let service = Arc::clone(service);
    let table = Arc::clone(table);
    spawn(move || {
        loop {
            if let Err(cause) = accept(&listener, &table, &service) {
                log(&format!("cannot take a connection: {cause}"));
                thread::sleep(REST_AFTER_FAILURE);
            }
        }
    })
}

fn accept(listener: &TcpListener, table: &Arc<Table>, service: &Arc<Service>) -> io::Result<()> {
    let (stream, client) = match listener.accept() {
        Err(cause) if cause.kind() == io::ErrorKind::ConnectionAborted => return Ok(()),
        accepted => accepted?,
    };
    // It fails only for a connection that is gone, and then so does the first read.
    let _ = stream.set_nodelay(true);
    let stream = Arc::new(stream);
    let serial = table.insert(&stream, client);
    let connection = Connection { table: Arc::clone(table), serial, stream, client };
    let service = Arc::clone(service);
    spawn(move || connection.serve(&service))
}

impl Table {
    /// Adds a connection, and returns its serial number. In a full table it takes the place of the
    /// one that has stalled longest, so stalled clients keep nobody out. If none has, it waits.
    fn insert(&self, stream: &Arc<TcpStream>, client: SocketAddr) -> u64 {
        let mut entries = lock(&self.entries);
        while entries.len() >= MAX_CONNECTIONS {
            if let Some(stalled) = first_to_close(&entries) {
                log(&format!("tcp {}: closed to make room", stalled.client));
                // Its thread wakes with an error, and removes the entry.
                let _ = stalled.stream.shutdown(Shutdown::Both);
            }
            drop(self.has_shrunk.wait_timeout(entries, REST_AFTER_FAILURE));
            entries = lock(&self.entries);
        }
        let stream = Arc::clone(stream);
        let entry =
            Entry { stream, client, waiting_since: Some(Instant::now()), has_signed: false };
        let serial = self.next_serial.fetch_add(1, Ordering::Relaxed);
        entries.insert(serial, entry);
        serial
    }
}

/// Every connection starts unsigned, so signers must not be able to fill the table either.
fn first_to_close(entries: &HashMap<u64, Entry>) -> Option<&Entry> {
    let favour_signers = entries.values().filter(|entry| entry.has_signed).count() <= MAX_FAVOURED;
    let waiting = entries.values().filter(|entry| entry.waiting_since.is_some());
    let is_favoured = |entry: &Entry| favour_signers && entry.has_signed;
    let first = waiting.min_by_key(|entry| (is_favoured(entry), entry.waiting_since))?;
    if first.waiting_since?.elapsed() >= GRACE_TIME { Some(first) } else { None }
}

impl Connection {
    /// Serves requests in their order, until the client closes, stalls or sends no request.
    fn serve(&self, service: &Service) {
        while let Ok(request) = stream::receive(&self.stream, Instant::now() + REQUEST_TIME) {
            let Some(turn) = service.turn() else { return };
            self.change_entry(|entry| entry.waiting_since = None);
            let Some(answer) = turn.serve(&request, self.client, Transport::Tcp) else { return };
            self.change_entry(|entry| {
                entry.waiting_since = Some(Instant::now());
                entry.has_signed |= answer.is_for_signer;
            });
            if stream::send(&self.stream, &answer.wire, Instant::now() + REPLY_TIME).is_err() {
                return;
            }
        }
    }

    fn change_entry(&self, change: impl FnOnce(&mut Entry)) {
        if let Some(entry) = lock(&self.table.entries).get_mut(&self.serial) {
            change(entry);
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        lock(&self.table.entries).remove(&self.serial);
        self.table.has_shrunk.notify_one();
    }
}
