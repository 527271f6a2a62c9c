//! The reply to a client, which the relay writes itself.

use crate::now;
use crate::relay::dns::*;
use keyrr::{Name, PlainMessage, PlainRecord, Transaction, Transport};

/// The largest reply over UDP: one that no IPv6 path has to fragment.
pub const MAX_UDP_LEN: u16 = 1232;
/// What every client takes over UDP (RFC 1035, section 4.2.1).
const MIN_UDP_LEN: u16 = 512;
/// In an OPT's TTL. A reply repeats it (RFC 3225, section 3).
const DNSSEC_OK: u32 = 0x8000;

pub struct Reply {
    /// Its only additional record is the OPT, if the request had one.
    message: PlainMessage,
    max_len: usize,
}

impl Reply {
    /// An empty reply that says NOERROR.
    pub fn to(request: &PlainMessage, transport: Transport) -> Self {
        let mut message = PlainMessage {
            id: request.id,
            flags: FLAG_RESPONSE | request.flags & OPCODE_MASK,
            ..PlainMessage::default()
        };
        if request.flags & OPCODE_MASK == OPCODE_QUERY {
            message.flags |= request.flags & FLAG_RECURSION_DESIRED;
        }
        if let [question] = &request.questions[..] {
            message.questions.push(question.clone());
        }
        let their_opt = request.additional.iter().find(|record| record.rtype == TYPE_OPT);
        if let Some(theirs) = their_opt {
            message.additional.push(PlainRecord {
                owner: Name::from_wire(&[0]).expect("the root is a name"),
                rtype: TYPE_OPT,
                class: MAX_UDP_LEN,
                ttl: theirs.ttl & DNSSEC_OK,
                rdata: Vec::new(),
            });
        }
        let max_len = match (transport, their_opt) {
            (Transport::Tcp, _) => MAX_MESSAGE_LEN,
            (Transport::Udp(_), None) => MIN_UDP_LEN.into(),
            (Transport::Udp(ours), Some(theirs)) => theirs.class.clamp(MIN_UDP_LEN, ours).into(),
        };
        Self { message, max_len }
    }

    fn is_to_update(&self) -> bool {
        self.message.flags & OPCODE_MASK == OPCODE_UPDATE
    }

    /// Call it once. The bits above the header's four go into the OPT (RFC 6891, section 6.1.3).
    pub fn set_rcode(&mut self, rcode: Rcode) {
        self.message.flags |= rcode.in_header().0;
        if let Some(opt) = self.message.additional.first_mut() {
            opt.ttl |= u32::from(rcode.0 >> 4) << 24;
        }
    }

    /// Takes the upstream's RCODE, and for a query its answer and authority sections.
    pub fn take_from(&mut self, upstream: PlainMessage) {
        self.set_rcode(Rcode::of(&upstream));
        if !self.is_to_update() {
            self.message.flags |= upstream.flags & FLAG_AUTHORITATIVE;
            self.message.answers = upstream.answers;
            self.message.authority = upstream.authority;
        }
    }

    /// Signs the reply as the request was signed, and cuts it down if it does not fit.
    pub fn sign(mut self, transaction: &mut Transaction) -> keyrr::Result<Vec<u8>> {
        let room = transaction.room();
        let max_len = self.max_len;
        let fits =
            |reply: &PlainMessage| reply.to_wire().is_ok_and(|wire| wire.len() + room <= max_len);
        if !fits(&self.message) {
            self.message.answers.clear();
            self.message.authority.clear();
            // TC would make the client send its update again. The reply to one may go without the
            // zone instead (RFC 2136, section 3.8).
            if !self.is_to_update() {
                self.message.flags |= FLAG_TRUNCATED;
            }
            if !fits(&self.message) {
                self.message.questions.clear();
            }
        }
        let mut wire = self.message.to_wire()?;
        transaction.sign_reply(&mut wire, now())?;
        Ok(wire)
    }
}
