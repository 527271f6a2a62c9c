//! Opens the sockets of `--listen`, and starts their threads.

use super::service::Service;
use super::{tcp, udp};
use crate::Result;
use std::io;
use std::net::{Ipv6Addr, SocketAddr, TcpListener, UdpSocket};
use std::sync::Arc;

/// For port 0: how many ports that are free for TCP are tried for UDP.
const MAX_PORTS_TRIED: usize = 16;

/// Both transports on one address and port.
struct Sockets {
    address: SocketAddr,
    tcp: TcpListener,
    udp: UdpSocket,
}

impl Sockets {
    fn bind(wanted: SocketAddr) -> io::Result<Self> {
        let mut tried = 0;
        loop {
            let tcp = TcpListener::bind(wanted)?;
            let address = tcp.local_addr()?;
            tried += 1;
            match UdpSocket::bind(address) {
                Ok(udp) => return Ok(Self { address, tcp, udp }),
                Err(_) if wanted.port() == 0 && tried < MAX_PORTS_TRIED => {}
                Err(cause) => return Err(cause),
            }
        }
    }

    /// Whether these sockets already get what is sent to `other`. On some systems `[::]` takes
    /// IPv4 too, and then no IPv4 address can be bound beside it.
    fn cover(&self, other: SocketAddr) -> bool {
        #[allow(deprecated)] // The option cannot be set after binding, but it can be read.
        let takes_ipv4 = is_ipv6_wildcard(&self.address) && self.tcp.only_v6().ok() == Some(false);
        takes_ipv4 && other.is_ipv4() && other.port() == self.address.port()
    }
}

fn is_ipv6_wildcard(address: &SocketAddr) -> bool {
    address.ip() == Ipv6Addr::UNSPECIFIED
}

/// Returns the addresses with their ports. Nothing is served unless all can be bound.
pub fn on_all(addresses: &[SocketAddr], service: &Arc<Service>) -> Result<Vec<SocketAddr>> {
    let mut wildcards_first = addresses.to_vec();
    wildcards_first.sort_by_key(|address| !is_ipv6_wildcard(address));
    let mut open: Vec<Sockets> = Vec::new();
    for address in wildcards_first {
        if open.iter().any(|sockets| sockets.cover(address)) {
            continue;
        }
        match Sockets::bind(address) {
            Ok(sockets) => open.push(sockets),
            Err(cause) => return Err(format!("cannot listen on {address}: {cause}").into()),
        }
    }

    let connections = Arc::new(tcp::Table::default());
    let mut bound = Vec::new();
    for sockets in open {
        udp::start(sockets.udp, service)?;
        tcp::start(sockets.tcp, &connections, service)?;
        bound.push(sockets.address);
    }
    Ok(bound)
}
