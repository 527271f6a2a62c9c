//! DNS messages on a TCP stream (RFC 1035, section 4.2.2).
//!
//! A deadline is for the whole message, so a peer gains no time by sending an octet now and then.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

pub fn time_left(deadline: Instant) -> io::Result<Duration> {
    match deadline.saturating_duration_since(Instant::now()) {
        Duration::ZERO => Err(ErrorKind::TimedOut.into()),
        left => Ok(left),
    }
}

/// How many octets a call moved. After a timeout or a signal that is 0, and the deadline decides.
fn moved(result: io::Result<usize>) -> io::Result<usize> {
    match result {
        Ok(0) => Err(io::Error::new(ErrorKind::UnexpectedEof, "the connection was closed")),
        Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Ok(0)
        }
        other => other,
    }
}

fn fill(mut stream: &TcpStream, buffer: &mut [u8], deadline: Instant) -> io::Result<()> {
    let mut filled = 0;
    while filled < buffer.len() {
        stream.set_read_timeout(Some(time_left(deadline)?))?;
        filled += moved(stream.read(&mut buffer[filled..]))?;
    }
    Ok(())
}

pub fn receive(stream: &TcpStream, deadline: Instant) -> io::Result<Vec<u8>> {
    let mut len = [0; 2];
    fill(stream, &mut len, deadline)?;
    let mut message = vec![0; u16::from_be_bytes(len).into()];
    fill(stream, &mut message, deadline)?;
    Ok(message)
}

pub fn send(mut stream: &TcpStream, message: &[u8], deadline: Instant) -> io::Result<()> {
    let len = u16::try_from(message.len()).map_err(io::Error::other)?;
    let framed = [&len.to_be_bytes(), message].concat();
    let mut sent = 0;
    while sent < framed.len() {
        stream.set_write_timeout(Some(time_left(deadline)?))?;
        sent += moved(stream.write(&framed[sent..]))?;
    }
    Ok(())
}
