//! Messages made by hand, and TCP.

use crate::harness::{Server, now};
use keyrr::{Credential, Name, Transaction};
use std::io::{Read, Write};
use std::{net::TcpStream, time::Duration};

pub fn name(text: &str) -> Vec<u8> {
    text.parse::<Name>().unwrap().as_wire().into()
}

pub fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

/// `additional` has the type and RDATA of records with the question's owner.
pub fn query(owner: &str, [rtype, class]: [u16; 2], additional: &[(u16, &[u8])]) -> Vec<u8> {
    let mut message =
        [words(&[1, 0, 1, 0, 0, additional.len() as u16]), name(owner), words(&[rtype, class])]
            .concat();
    for (rtype, rdata) in additional {
        message.extend(
            [&name(owner), &words(&[*rtype, class, 0, 0, rdata.len() as u16]), *rdata].concat(),
        );
    }
    message
}

pub struct Connection(TcpStream);

impl Connection {
    pub fn ask(server: &Server, query: &[u8]) -> Self {
        let mut stream = TcpStream::connect(("127.0.0.1", server.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
        stream.write_all(&[&words(&[query.len() as u16]), query].concat()).unwrap();
        Self(stream)
    }

    pub fn reply(&mut self) -> Vec<u8> {
        let mut len = [0; 2];
        self.0.read_exact(&mut len).unwrap();
        let mut reply = vec![0; u16::from_be_bytes(len).into()];
        self.0.read_exact(&mut reply).unwrap();
        reply
    }
}

/// The reply, if it is authentic.
pub fn ask_signed(server: &Server, key: &Credential, mut query: Vec<u8>) -> keyrr::Result<Vec<u8>> {
    let mut transaction = Transaction::new();
    transaction.sign_request(key, &mut query, now())?;
    let reply = Connection::ask(server, &query).reply();
    transaction.verify_reply(&reply, now()).map(|()| reply)
}

pub fn knows(server: &Server, key: &Credential) -> bool {
    ask_signed(server, key, query("example.test", [6, 1], &[])).is_ok()
}
