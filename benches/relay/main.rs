//! What the relay costs: updates a second from 64 clients, through the relay and straight to the
//! same upstream, and the relay's memory over 100,000 updates. It reads /proc, so it needs Linux.

// The tests use the rest of these.
#[allow(dead_code)]
#[path = "../../tests/relay/client.rs"]
mod client;
#[allow(dead_code)]
#[path = "../../tests/interop/harness.rs"]
mod harness;
#[path = "../../tests/interop/relay/servers.rs"]
mod servers;

mod load;

use harness::{Scratch, Server, ZONE};
use load::{CLIENTS, Load, Transport};
use servers::{address, start_knot, start_relay};
use std::fs;
use std::time::Duration;

/// The two routes take turns, and the median pair is reported.
const PAIRS: usize = 7;
const PASS_TIME: Duration = Duration::from_secs(1);
const MEMORY_STEPS: u64 = 5;
const UPDATES_IN_A_STEP: u64 = 20_000;

/// An upstream with a relay in front of it.
struct Site {
    name: &'static str,
    upstream: Server,
    relay: Server,
    upstream_key_file: &'static str,
    /// It comes last, so that it is removed after the servers have stopped.
    dir: Scratch,
}

impl Site {
    fn knot() -> Self {
        let dir = Scratch::new();
        let upstream = start_knot(&dir);
        Self::with_relay("Knot", dir, upstream, "relay.conf")
    }

    fn named() -> Self {
        let dir = Scratch::new();
        dir.write("zone", ZONE);
        let upstream = dir.named("", "");
        Self::with_relay("named", dir, upstream, "bootstrap.conf")
    }

    fn with_relay(
        name: &'static str,
        dir: Scratch,
        upstream: Server,
        upstream_key_file: &'static str,
    ) -> Self {
        dir.tsig_key("client", "hmac-sha256");
        let options = format!(
            "--upstream {} --upstream-key {upstream_key_file} \
             -k client.conf --grant client=example.test",
            address(upstream.port)
        );
        let relay = start_relay(&dir, "", &options);
        Self { name, upstream, relay, upstream_key_file, dir }
    }

    fn direct(&self, transport: Transport) -> Load {
        let key = self.dir.credential(self.upstream_key_file);
        Load { server: address(self.upstream.port), key, transport }
    }

    fn relayed(&self, transport: Transport) -> Load {
        let key = self.dir.credential("client.conf");
        Load { server: address(self.relay.port), key, transport }
    }
}

/// Updates a second by each route, one pass after the other.
struct Pair {
    direct: f64,
    relayed: f64,
}

impl Pair {
    fn ratio(&self) -> f64 {
        self.relayed / self.direct
    }
}

fn compare_rates(site: &Site, transport: Transport) {
    let mut pairs = Vec::new();
    let mut updates_relayed = 0;
    let cpu_before = cpu_time(&site.relay);
    for _ in 0..PAIRS {
        let direct = site.direct(transport).run_for(PASS_TIME);
        let relayed = site.relayed(transport).run_for(PASS_TIME);
        updates_relayed += relayed.updates;
        pairs.push(Pair { direct: direct.rate(), relayed: relayed.rate() });
    }
    let cpu = cpu_time(&site.relay) - cpu_before;
    pairs.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let median = &pairs[PAIRS / 2];
    println!(
        "{:<12}{:>10.0}{:>10.0}{:>8.2}   {:.2} to {:.2}{:>11} µs",
        format!("{}, {transport}", site.name),
        median.direct,
        median.relayed,
        median.ratio(),
        pairs[0].ratio(),
        pairs[PAIRS - 1].ratio(),
        cpu.as_micros() / u128::from(updates_relayed),
    );
}

/// User and system time: fields 14 and 15 of proc(5)'s `stat`, in hundredths of a second.
fn cpu_time(server: &Server) -> Duration {
    let stat = fs::read_to_string(format!("/proc/{}/stat", server.pid())).unwrap();
    let ticks = stat.split(' ').skip(13).take(2).map(|field| field.parse::<u64>().unwrap());
    Duration::from_millis(10 * ticks.sum::<u64>())
}

/// As the kernel words it, with its unit.
fn resident_size(server: &Server) -> String {
    let status = fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap().trim().into()
}

/// Half of the updates go by each transport.
fn watch_memory(site: &Site) {
    println!("{:<12}{:>12}", "updates", "resident");
    println!("{:<12}{:>12}", 0, resident_size(&site.relay));
    for step in 1..=MEMORY_STEPS {
        for transport in [Transport::Udp, Transport::TcpAnew] {
            site.relayed(transport).send(UPDATES_IN_A_STEP / 2);
        }
        println!("{:<12}{:>12}", step * UPDATES_IN_A_STEP, resident_size(&site.relay));
    }
}

fn main() {
    println!("keyrr relay: updates a second from {CLIENTS} clients; the target is a ratio of 0.8");
    println!(
        "{:<12}{:>10}{:>10}{:>8}   range          relay's CPU",
        "upstream", "direct", "relayed", "ratio"
    );
    for start_site in [Site::knot, Site::named] {
        let site = start_site();
        compare_rates(&site, Transport::Udp);
        compare_rates(&site, Transport::Tcp);
    }
    println!("\nkeyrr relay: memory, in front of Knot");
    watch_memory(&Site::knot());
}
