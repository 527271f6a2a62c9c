//! Clients over UDP: a fixed set of threads on one socket, and a memory of recent replies.
//!
//! A client that hears nothing sends the same octets again. The keyring would refuse those as a
//! replay, and the client would be told that an update failed which was in fact applied. So a
//! retransmission gets the first reply once more.

use super::dns::MAX_MESSAGE_LEN;
use super::log::log;
use super::service::{MAX_UDP_LEN, Service};
use super::system::{self, Route};
use super::{REST_AFTER_FAILURE, lock, spawn};
use keyrr::Transport;
use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, UdpSocket};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

/// How many requests are served at once. More wait in the socket's buffer.
const THREADS: usize = 128;
/// A generation of replies is closed at this age, or when it takes this many octets.
const GENERATION_TIME: Duration = Duration::from_secs(30);
const GENERATION_LEN: usize = 1 << 20;
/// About what the table and the allocator add to each reply.
const ENTRY_OVERHEAD: usize = 128;

/// The port is left out, since some clients open a new socket for each try.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    client: IpAddr,
    wire: Arc<[u8]>,
}

enum Seen {
    Never,
    InProgress,
    Answered(Vec<u8>),
}

/// The requests that are being served, and two generations of replies to authentic ones.
struct Recent {
    in_progress: HashSet<Request>,
    newer: HashMap<Request, Vec<u8>>,
    older: HashMap<Request, Vec<u8>>,
    newer_since: Instant,
    newer_len: usize,
}

impl Recent {
    fn new() -> Self {
        Self {
            in_progress: HashSet::new(),
            newer: HashMap::new(),
            older: HashMap::new(),
            newer_since: Instant::now(),
            newer_len: 0,
        }
    }

    /// After `Seen::Never` the request is in progress, until [`Self::finish`].
    fn begin(&mut self, request: &Request) -> Seen {
        self.forget_old_replies();
        if let Some(reply) = self.newer.get(request).or_else(|| self.older.get(request)) {
            return Seen::Answered(reply.clone());
        }
        if self.in_progress.insert(request.clone()) { Seen::Never } else { Seen::InProgress }
    }

    fn finish(&mut self, request: Request, reply: Option<Vec<u8>>) {
        self.in_progress.remove(&request);
        if let Some(reply) = reply {
            self.newer_len += request.wire.len() + reply.len() + ENTRY_OVERHEAD;
            self.newer.insert(request, reply);
        }
    }

    fn forget_old_replies(&mut self) {
        let age = self.newer_since.elapsed();
        if age < GENERATION_TIME && self.newer_len < GENERATION_LEN {
            return;
        }
        mem::swap(&mut self.newer, &mut self.older);
        self.newer.clear();
        if age >= 2 * GENERATION_TIME {
            self.older.clear();
        }
        self.newer_since = Instant::now();
        self.newer_len = 0;
    }
}

struct Listener {
    socket: UdpSocket,
    service: Arc<Service>,
    recent: Mutex<Recent>,
}

pub fn start(socket: UdpSocket, service: &Arc<Service>) -> io::Result<()> {
    if socket.local_addr()?.ip().is_unspecified() {
        system::report_destinations(&socket)?;
    }
    let recent = Mutex::new(Recent::new());
    let listener = Arc::new(Listener { socket, service: Arc::clone(service), recent });
    for _ in 0..THREADS {
        let listener = Arc::clone(&listener);
        spawn(move || listener.work())?;
    }
    Ok(())
}

impl Listener {
    fn work(&self) {
        let mut buffer = Vec::with_capacity(MAX_MESSAGE_LEN);
        loop {
            match system::receive(&self.socket, &mut buffer) {
                Ok(route) => self.serve(&buffer, route),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => {
                    log(&format!("cannot take a datagram: {cause}"));
                    thread::sleep(REST_AFTER_FAILURE);
                }
            }
        }
    }

    fn serve(&self, wire: &[u8], route: Route) {
        let Some(turn) = self.service.turn() else { return };
        let client = route.client;
        let request = Request { client: client.ip(), wire: wire.into() };
        let seen = lock(&self.recent).begin(&request);
        let reply = match seen {
            Seen::InProgress => {
                log(&format!("udp {client}: retransmission: the first copy is being served"));
                return;
            }
            Seen::Answered(reply) => {
                log(&format!("udp {client}: retransmission: the same reply again"));
                reply
            }
            Seen::Never => {
                // No thread would take the place of this one if a bug made it panic.
                let serve = || turn.serve(wire, client, Transport::Udp(MAX_UDP_LEN));
                let answer = panic::catch_unwind(AssertUnwindSafe(serve)).unwrap_or(None);
                // Replies to strangers are not kept, so a flood cannot push out the others.
                let kept = answer.as_ref().filter(|answer| answer.is_for_signer);
                lock(&self.recent).finish(request, kept.map(|answer| answer.wire.clone()));
                let Some(answer) = answer else { return };
                answer.wire
            }
        };
        if let Err(cause) = system::send(&self.socket, &reply, route) {
            log(&format!("udp {client}: cannot send the reply: {cause}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(number: usize) -> Request {
        Request { client: [192, 0, 2, 1].into(), wire: number.to_be_bytes().into() }
    }

    #[test]
    fn replies_are_kept_for_their_client_and_within_a_bound() {
        let mut recent = Recent::new();
        let count = 3 * GENERATION_LEN / 1000;
        for number in 0..=count {
            assert!(matches!(recent.begin(&request(number)), Seen::Never));
            assert!(matches!(recent.begin(&request(number)), Seen::InProgress));
            recent.finish(request(number), Some(vec![0; 1000]));
        }
        assert!(recent.newer.len() + recent.older.len() <= 2 * GENERATION_LEN / 1000);
        assert!(matches!(recent.begin(&request(count)), Seen::Answered(_)));
        assert!(matches!(recent.begin(&request(0)), Seen::Never));
        let from_elsewhere = Request { client: [192, 0, 2, 2].into(), ..request(count) };
        assert!(matches!(recent.begin(&from_elsewhere), Seen::Never));
    }
}
