//! The record that ends a message: a TSIG or a SIG(0).
//!
//! Each function here leaves the record in the workspace, for the caller to append, and counts it
//! in the message's header. After a failure the message is as it was.

use crate::auth::tsig::{self, Tsig};
use crate::auth::tsig_key::{Mac, TsigKey};
use crate::auth::{Algorithm, USUAL_SKEW, sig0};
use crate::error::{Result, ensure};
use crate::key::Key;
use crate::wire::message::{self, Message, NewRecord, Section};
use crate::wire::{Name, rcode, rtype};

/// Buffers that one request leaves to the next.
#[derive(Clone, Default)]
pub(super) struct Workspace {
    scratch: Vec<u8>,
    record: Vec<u8>,
}

impl Workspace {
    pub(super) fn scratch(&mut self) -> &mut Vec<u8> {
        &mut self.scratch
    }

    /// The record that was made last. It is empty for a message that stays unsigned.
    pub(super) fn record(&self) -> &[u8] {
        &self.record
    }
}

/// Reads a message that is to grow by a record of `size` octets.
fn parse_unsigned(data: &[u8], size: usize) -> Result<Message<'_>> {
    let message = Message::parse(data)?;
    ensure!(message.signature.is_none(), Argument, "the message is already signed");
    let fits = data.len() + size <= message::MAX_LEN;
    ensure!(fits, Limit, "the signed message would be above {} octets", message::MAX_LEN);
    Ok(message)
}

/// Checks a message that gets no record.
pub(super) fn leave_unsigned(data: &[u8], workspace: &mut Workspace) -> Result<()> {
    parse_unsigned(data, 0)?;
    workspace.record.clear();
    Ok(())
}

/// A TSIG that is still to be given its MAC.
pub(super) struct TsigSeal<'a> {
    pub(super) tsig: Tsig<'a>,
    /// Nothing for a refusal that goes without a MAC.
    pub(super) signer: Option<Signer<'a>>,
}

pub(super) struct Signer<'a> {
    pub(super) key: &'a TsigKey,
    pub(super) mac_len: usize,
}

impl<'a> TsigSeal<'a> {
    /// One with no error.
    pub(super) fn new(name: &'a Name, algorithm: Algorithm, signer: Signer<'a>, now: u64) -> Self {
        let tsig = Tsig {
            name: name.as_wire(),
            algorithm: algorithm.wire(),
            time: now,
            fudge: USUAL_SKEW,
            error: rcode::NOERROR,
            other: &[],
        };
        Self { tsig, signer: Some(signer) }
    }

    pub(super) fn size(&self) -> usize {
        self.tsig.size(self.signer.as_ref().map_or(0, |signer| signer.mac_len))
    }

    /// Returns the MAC, which the next message of the transaction is tied to.
    pub(super) fn apply(
        &self,
        data: &mut [u8],
        chain: &tsig::Chain,
        workspace: &mut Workspace,
    ) -> Result<Mac> {
        let Workspace { scratch, record } = workspace;
        let message = parse_unsigned(data, self.size())?;
        let mac = match &self.signer {
            None => Mac::new(&[]),
            Some(signer) => {
                self.tsig.write_covered(&message, message.id(), chain, scratch);
                signer.key.sign(scratch, signer.mac_len)?
            }
        };
        record.clear();
        self.tsig.record(mac.as_bytes(), message.id(), scratch).write(record);
        message::count_record(data, Section::Additional);
        Ok(mac)
    }
}

/// Signs with `key`, if there is one. Returns the whole message as it will be sent, which the next
/// message of the transaction is tied to.
pub(super) fn apply_sig0(
    key: Option<&Key>,
    data: &mut [u8],
    chain: &sig0::Chain,
    workspace: &mut Workspace,
    now: u64,
) -> Result<Vec<u8>> {
    let Some(key) = key else {
        leave_unsigned(data, workspace)?;
        return Ok(data.to_vec());
    };
    let message = parse_unsigned(data, sig0::size(key))?;
    let rdata = &sig0::rdata(key, &message, chain, now)?;
    let record =
        NewRecord { owner: sig0::OWNER, rtype: rtype::SIG, class: rtype::CLASS_ANY, rdata };
    workspace.record.clear();
    record.write(&mut workspace.record);
    message::count_record(data, Section::Additional);
    Ok([data, workspace.record()].concat())
}
