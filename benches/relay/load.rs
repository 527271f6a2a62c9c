//! Clients that each send an update, verify its reply, and send the next.

use crate::client::*;
use keyrr::{Credential, PlainMessage, PlainRecord};
use std::net::SocketAddr;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{fmt, thread};

pub const CLIENTS: usize = 64;
const CLASS_ANY: u16 = 255;

/// It goes into each record, so that every update changes the zone and none is a copy.
static SERIAL: AtomicU64 = AtomicU64::new(0);

/// Each update has a socket of its own, as with nsupdate.
#[derive(Clone, Copy)]
pub enum Transport {
    Udp,
    Tcp,
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
        })
    }
}

pub struct Load {
    pub server: SocketAddr,
    pub key: Credential,
    pub transport: Transport,
}

impl Load {
    /// Updates a second, over about this long.
    pub fn rate(&self, time: Duration) -> f64 {
        let start = Instant::now();
        let count = self.run_while(|_| start.elapsed() < time);
        count as f64 / start.elapsed().as_secs_f64()
    }

    /// Sends this many updates, and up to one more for each client.
    pub fn send(&self, count: u64) {
        self.run_while(|done| done < count);
    }

    /// Returns how many updates were applied. `go_on` is given the count so far.
    fn run_while(&self, go_on: impl Fn(u64) -> bool + Sync) -> u64 {
        let done = AtomicU64::new(0);
        thread::scope(|scope| {
            for client in 0..CLIENTS {
                let (done, go_on) = (&done, &go_on);
                scope.spawn(move || {
                    while go_on(done.load(Relaxed)) {
                        self.replace_record(client);
                        done.fetch_add(1, Relaxed);
                    }
                });
            }
        });
        done.into_inner()
    }

    /// Each client has one record, so the zone keeps its size. Any failure ends the benchmark.
    fn replace_record(&self, client: usize) {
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
        let reply = match self.transport {
            Transport::Udp => over_udp(self.server, &signed.wire),
            Transport::Tcp => over_tcp(self.server, &signed.wire),
        };
        assert_eq!(signed.verify(&reply.unwrap()), NOERROR);
    }
}
