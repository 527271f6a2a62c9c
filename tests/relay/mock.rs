//! An upstream that notes what it is sent, and misbehaves when it is told to.

use crate::client::{now, read_message, write_message};
use keyrr::{Credential, Keyring, PlainMessage, PlainRecord, Transaction};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;

const RESPONSE: u16 = 0x8000;
const AUTHORITATIVE: u16 = 0x0400;
const OPCODE_MASK: u16 = 0x7800;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Conduct {
    #[default]
    Honest,
    /// A signed reply with this RCODE.
    Fails(u16),
    /// Keeps its reply until the conduct changes.
    Stalls,
    ClosesWithoutReply,
    ClosesAfterReply,
    NotAuthoritative,
    Unsigned,
    /// Sends the request back with QR set, TSIG and all.
    Echoes,
    /// Signs REFUSED, and then turns it into NOERROR.
    Tampered,
    OtherId,
    ForgetsItsKey,
    Garbage,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Received {
    pub message: PlainMessage,
    pub is_authentic: bool,
}

#[derive(Default)]
pub struct State {
    conduct: Conduct,
    /// The answer section of every reply.
    pub answers: Vec<PlainRecord>,
    pub received: Vec<Received>,
    pub connections: usize,
}

pub struct Mock {
    pub address: SocketAddr,
    pub keyring: Keyring,
    state: Mutex<State>,
    conduct_changed: Condvar,
}

impl Mock {
    pub fn start(key: &Credential) -> Arc<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Arc::new(Self {
            address: listener.local_addr().unwrap(),
            keyring: Keyring::new(),
            state: Mutex::default(),
            conduct_changed: Condvar::new(),
        });
        mock.keyring.add(key, now()).unwrap();
        let shared = Arc::clone(&mock);
        thread::spawn(move || {
            for stream in listener.incoming() {
                shared.state().connections += 1;
                let mock = Arc::clone(&shared);
                thread::spawn(move || mock.serve(&stream.unwrap()));
            }
        });
        mock
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn count(&self) -> usize {
        self.state().received.len()
    }

    pub fn behave(&self, conduct: Conduct) {
        self.state().conduct = conduct;
        self.conduct_changed.notify_all();
    }

    fn serve(&self, stream: &TcpStream) {
        while let Ok(wire) = read_message(stream) {
            let mut transaction = Transaction::new();
            let is_authentic = transaction.verify_request(&self.keyring, &wire, now()).is_ok();
            let request = PlainMessage::from_wire(&wire).unwrap();
            let mut state = self.state();
            state.received.push(Received { message: request.clone(), is_authentic });
            let stalls = |state: &mut State| state.conduct == Conduct::Stalls;
            let state = self.conduct_changed.wait_while(state, stalls).unwrap();
            let conduct = state.conduct;
            let honest = PlainMessage {
                id: request.id,
                flags: RESPONSE | AUTHORITATIVE | request.flags & OPCODE_MASK,
                questions: request.questions,
                answers: state.answers.clone(),
                ..PlainMessage::default()
            };
            drop(state);

            if conduct == Conduct::ClosesWithoutReply {
                return;
            }
            let sent = write_message(stream, &reply(conduct, honest, &wire, transaction));
            if sent.is_err() || conduct == Conduct::ClosesAfterReply {
                return;
            }
        }
    }
}

fn reply(
    conduct: Conduct,
    mut reply: PlainMessage,
    request: &[u8],
    mut transaction: Transaction,
) -> Vec<u8> {
    match conduct {
        Conduct::Fails(rcode) => reply.flags |= rcode,
        Conduct::Tampered => reply.flags |= 5,
        Conduct::NotAuthoritative => reply.flags &= !AUTHORITATIVE,
        Conduct::OtherId => reply.id ^= 1,
        Conduct::ForgetsItsKey => {
            transaction.verify_request(&Keyring::new(), request, now()).unwrap_err();
        }
        _ => {}
    }
    let mut wire = reply.to_wire().unwrap();
    if conduct != Conduct::Unsigned {
        transaction.sign_reply(&mut wire, now()).unwrap();
    }
    match conduct {
        Conduct::Tampered => wire[3] &= 0xf0,
        Conduct::Garbage => wire.truncate(13),
        Conduct::Echoes => {
            wire = request.into();
            wire[2] |= 0x80;
        }
        _ => {}
    }
    wire
}
