//! What is around the records of a reply: its header, its question, its OPT and its signature.

use super::Transport;
use super::refusal::Refusal;
use crate::auth::Transaction;
use crate::error::{Result, error};
use crate::tkey::record::{Found, TkeyRecord};
use crate::wire::message::{self, FLAG_RESPONSE, FLAG_TRUNCATED, Message, Record, Section};
use crate::wire::{Name, rcode, rtype};

/// An OPT record with no options.
const OPT_LEN: usize = 1 + message::RECORD_FIXED_LEN;
/// What every client takes over UDP.
pub(super) const MIN_UDP_SIZE: u16 = 512;
/// The EDNS size that a reply over TCP states.
const USUAL_EDNS_SIZE: u16 = 1232;

/// What a query with an OPT makes known (RFC 6891, section 6.1).
#[derive(Clone, Copy)]
struct Edns {
    their_version: u8,
    our_size: u16,
}

/// A *body* is a reply without its OPT and its signature.
pub(super) struct Frame {
    /// The header and the question.
    empty_body: Vec<u8>,
    max_len: usize,
    edns: Option<Edns>,
}

impl Frame {
    pub(super) fn new(request: &[u8], question: &Record<'_>, transport: Transport) -> Self {
        let mut empty_body = message::start(message::id(request), FLAG_RESPONSE);
        if let Ok(name) = question.owner() {
            message::add_question(&mut empty_body, &name, rtype::TKEY, question.class);
        }
        let opt = Message::parse(request).ok().and_then(|query| query.records(rtype::OPT).next());
        let mut max_len = transport.max_len();
        let mut our_size = USUAL_EDNS_SIZE;
        if let Transport::Udp(size) = transport {
            our_size = size.max(MIN_UDP_SIZE);
            let their_size = opt.map_or(MIN_UDP_SIZE, |opt| opt.class);
            max_len = their_size.clamp(MIN_UDP_SIZE, our_size).into();
        }
        let edns = opt.map(|opt| {
            let [_extended_rcode, their_version, _flags @ ..] = opt.ttl.to_be_bytes();
            Edns { their_version, our_size }
        });
        Self { empty_body, max_len, edns }
    }

    pub(super) fn empty_body(&self) -> Vec<u8> {
        self.empty_body.clone()
    }

    pub(super) fn check_edns_version(&self) -> Result<(), Refusal> {
        if self.edns.is_some_and(|edns| edns.their_version != 0) {
            let cause = error!(Unsupported, "the EDNS version is not 0");
            return Err(Refusal::Header(rcode::BADVERS, cause));
        }
        Ok(())
    }

    pub(super) fn check_fit(&self, body: &[u8], signature_len: usize) -> Result<(), Refusal> {
        let opt_len = if self.edns.is_some() { OPT_LEN } else { 0 };
        let fits = body.len() + opt_len + signature_len <= self.max_len;
        if fits { Ok(()) } else { Err(Refusal::Truncated) }
    }

    /// The whole reply of a query that succeeds.
    pub(super) fn seal(
        &self,
        body: &[u8],
        transaction: &mut Transaction,
        now: u64,
    ) -> Result<Vec<u8>, Refusal> {
        self.check_fit(body, transaction.room())?;
        let mut reply = self.with_rcode(body, rcode::NOERROR);
        let signed = transaction.sign_reply(&mut reply, now);
        signed.map_err(|cause| Refusal::Header(rcode::SERVFAIL, cause))?;
        Ok(reply)
    }

    /// The whole reply of a query that fails. `subject` is the query's TKEY, if that could be read.
    /// The transaction is told the code and the cause.
    pub(super) fn refuse(
        &self,
        refusal: Refusal,
        subject: Option<&Found<'_>>,
        transaction: &mut Transaction,
        now: u64,
    ) -> Result<Vec<u8>> {
        let mut body = self.empty_body();
        let mut header_code = rcode::NOERROR;
        let (code, cause) = match (refusal, subject) {
            (Refusal::Truncated, _) => return self.truncate(transaction, now),
            (Refusal::NotAuthentic(cause), _) => (transaction.error_code(), cause),
            (Refusal::Tkey(code, cause), Some(subject)) => {
                error_tkey(subject, code).add_to(&mut body, Section::Answer, &subject.name)?;
                (code, cause)
            }
            (Refusal::Header(code, cause) | Refusal::Tkey(code, cause), _) => {
                header_code = code;
                (code, cause)
            }
        };
        let mut reply;
        if self.check_fit(&body, transaction.room()).is_ok() {
            reply = self.with_rcode(&body, header_code);
            transaction.sign_reply(&mut reply, now)?;
        } else {
            reply = self.truncate(transaction, now)?;
        }
        let name = if header_code == rcode::BADVERS { "BADVERS".into() } else { rcode::name(code) };
        transaction.set_outcome(code, format!("{name}: {cause}"));
        Ok(reply)
    }

    /// A reply that says only "use TCP". It is signed if there is room for that.
    fn truncate(&self, transaction: &mut Transaction, now: u64) -> Result<Vec<u8>> {
        let mut reply = self.with_rcode(&self.empty_body, rcode::NOERROR);
        message::set_flags(&mut reply, FLAG_RESPONSE | FLAG_TRUNCATED);
        if self.check_fit(&self.empty_body, transaction.room()).is_ok() {
            transaction.sign_reply(&mut reply, now)?;
        }
        transaction.set_outcome(rcode::NOERROR, "truncated: the reply does not fit".into());
        Ok(reply)
    }

    /// The body and its OPT, which has the upper eight bits of the RCODE.
    fn with_rcode(&self, body: &[u8], rcode: u16) -> Vec<u8> {
        let mut reply = body.to_vec();
        message::set_rcode(&mut reply, rcode);
        if let Some(edns) = self.edns {
            let extended_rcode = (rcode >> 4) as u8;
            let version = 0;
            let flags_and_rdata_len = [0; 4];
            message::count_record(&mut reply, Section::Additional);
            reply.extend_from_slice(Name::root().as_wire());
            reply.extend(rtype::OPT.to_be_bytes());
            reply.extend(edns.our_size.to_be_bytes());
            reply.extend([extended_rcode, version]);
            reply.extend(flags_and_rdata_len);
        }
        reply
    }
}

fn error_tkey<'a>(subject: &'a Found<'_>, error: u16) -> TkeyRecord<'a> {
    TkeyRecord {
        algorithm: subject.algorithm.as_wire(),
        inception: 0,
        expiration: 0,
        mode: subject.fields().mode,
        error,
        key_data: &[],
        other_data: &[],
    }
}
