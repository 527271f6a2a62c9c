//! What the standard library lacks: waiting for a signal, and answering a datagram from the
//! address that it was sent to. This is all of the tool's `unsafe`.

#![allow(unsafe_code)]

use libc::{c_int, sockaddr_in, sockaddr_in6, sockaddr_storage, socklen_t};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::os::fd::AsRawFd;
use std::{io, mem, ptr};

#[derive(PartialEq, Eq)]
pub enum Signal {
    Reload,
    Stop,
}

/// Signals that are blocked, and so are delivered only to [`Self::wait`].
pub struct Signals(libc::sigset_t);

/// For the calls that return an error's number.
fn check_number(number: c_int) -> io::Result<()> {
    if number == 0 { Ok(()) } else { Err(io::Error::from_raw_os_error(number)) }
}

/// For the calls that return a count, or -1 with `errno`.
fn check_count(count: isize) -> io::Result<usize> {
    usize::try_from(count).map_err(|_| io::Error::last_os_error())
}

impl Signals {
    /// Blocks SIGHUP, SIGINT and SIGTERM in this thread and in those that it starts.
    pub fn block() -> io::Result<Self> {
        // SAFETY: a set is plain integers, and each call gets a pointer to this local one.
        unsafe {
            let mut set = mem::zeroed();
            libc::sigemptyset(&mut set);
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
                libc::sigaddset(&mut set, signal);
            }
            check_number(libc::pthread_sigmask(libc::SIG_BLOCK, &set, ptr::null_mut()))?;
            Ok(Self(set))
        }
    }

    pub fn wait(&self) -> io::Result<Signal> {
        let mut signal = 0;
        // SAFETY: both pointers come from references.
        check_number(unsafe { libc::sigwait(&self.0, &mut signal) })?;
        Ok(if signal == libc::SIGHUP { Signal::Reload } else { Signal::Stop })
    }
}

#[cfg(any(target_os = "freebsd", target_os = "openbsd", target_os = "netbsd"))]
const IPV4_DESTINATION: c_int = libc::IP_RECVDSTADDR;
#[cfg(not(any(target_os = "freebsd", target_os = "openbsd", target_os = "netbsd")))]
const IPV4_DESTINATION: c_int = libc::IP_PKTINFO;

/// Makes each datagram come with a control message that names its destination. Given back to
/// `sendmsg` as it is, that message sets the source. Without it, a socket that listens on all
/// addresses may answer from another than the client asked, and the client drops the reply.
pub fn report_destinations(socket: &UdpSocket) -> io::Result<()> {
    let (level, option) = match socket.local_addr()? {
        SocketAddr::V4(_) => (libc::IPPROTO_IP, IPV4_DESTINATION),
        SocketAddr::V6(_) => (libc::IPPROTO_IPV6, libc::IPV6_RECVPKTINFO),
    };
    let on: c_int = 1;
    let len = size_of_val(&on) as socklen_t;
    // SAFETY: the value is a local of `len` octets.
    let status =
        unsafe { libc::setsockopt(socket.as_raw_fd(), level, option, (&raw const on).cast(), len) };
    check_count(status as isize)?;
    Ok(())
}

/// The way back to the sender of a datagram.
pub struct Route {
    pub client: SocketAddr,
    address: sockaddr_storage,
    address_len: socklen_t,
    /// Room for one control message, in words for their alignment.
    control: [u64; 8],
    control_len: usize,
}

impl Route {
    /// It points into `self` and `data`, which must stay in place for as long as it is used.
    fn header(&mut self, data: &mut libc::iovec) -> libc::msghdr {
        // SAFETY: a header is integers and raw pointers.
        let mut header: libc::msghdr = unsafe { mem::zeroed() };
        header.msg_name = (&raw mut self.address).cast();
        header.msg_namelen = self.address_len;
        header.msg_iov = data;
        header.msg_iovlen = 1;
        if self.control_len > 0 {
            header.msg_control = self.control.as_mut_ptr().cast();
            header.msg_controllen = self.control_len as _;
        }
        header
    }
}

/// An address of an Internet socket, for the log and as a key: an IPv6 scope is left out.
fn to_socket_address(storage: &sockaddr_storage) -> SocketAddr {
    if c_int::from(storage.ss_family) == libc::AF_INET {
        // SAFETY: the storage has the size and alignment of any address, and all of it is set.
        let v4 = unsafe { &*ptr::from_ref(storage).cast::<sockaddr_in>() };
        let ip = Ipv4Addr::from(u32::from_be(v4.sin_addr.s_addr));
        SocketAddr::new(ip.into(), u16::from_be(v4.sin_port))
    } else {
        // SAFETY: as above.
        let v6 = unsafe { &*ptr::from_ref(storage).cast::<sockaddr_in6>() };
        let ip = Ipv6Addr::from(v6.sin6_addr.s6_addr);
        SocketAddr::new(ip.into(), u16::from_be(v6.sin6_port))
    }
}

/// Waits for a datagram, and makes it the contents of `buffer`, up to that one's capacity.
pub fn receive(socket: &UdpSocket, buffer: &mut Vec<u8>) -> io::Result<Route> {
    let control = [0; 8];
    let mut route = Route {
        client: (Ipv4Addr::UNSPECIFIED, 0).into(),
        // SAFETY: the storage is plain integers.
        address: unsafe { mem::zeroed() },
        address_len: size_of::<sockaddr_storage>() as socklen_t,
        control,
        control_len: size_of_val(&control),
    };
    let mut data = libc::iovec { iov_base: buffer.as_mut_ptr().cast(), iov_len: buffer.capacity() };
    let mut header = route.header(&mut data);
    // SAFETY: the header points to `route` and `buffer`, and has their sizes.
    let len = check_count(unsafe { libc::recvmsg(socket.as_raw_fd(), &mut header, 0) })?;
    // SAFETY: the kernel has written this many octets, which is at most the capacity.
    unsafe { buffer.set_len(len) };
    route.address_len = header.msg_namelen;
    route.control_len = header.msg_controllen as _;
    route.client = to_socket_address(&route.address);
    Ok(route)
}

pub fn send(socket: &UdpSocket, reply: &[u8], mut route: Route) -> io::Result<()> {
    let mut data = libc::iovec { iov_base: reply.as_ptr().cast_mut().cast(), iov_len: reply.len() };
    let header = route.header(&mut data);
    // SAFETY: the header points to `route` and `reply`, and has their sizes. The call only reads.
    check_count(unsafe { libc::sendmsg(socket.as_raw_fd(), &header, 0) })?;
    Ok(())
}
