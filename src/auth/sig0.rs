//! The SIG(0) record (RFC 2931).

use crate::error::Result;
use crate::key::Key;
use crate::wire::message::{Message, RECORD_FIXED_LEN, Record};
use crate::wire::sig::SigHeader;

/// A signature of ours is valid for this many seconds either side of its making.
const MARGIN: u32 = 300;

/// The whole message that a signature also covers.
#[derive(Clone, Copy)]
pub(super) enum Context<'a> {
    /// The request, or nothing if this is one.
    Request(&'a [u8]),
    /// The reply before this one in a stream.
    Previous(&'a [u8]),
}

/// The signer's name keeps its case, as nsupdate has it.
fn covered(header: &SigHeader, message: &Message<'_>, context: Context<'_>) -> Vec<u8> {
    let (mut data, (head, body)) = (Vec::new(), message.unsigned());
    header.write(&mut data);
    data.extend(match context {
        Context::Request(request) => [request, &head, body].concat(),
        Context::Previous(previous) => [&head, body, previous].concat(),
    });
    data
}

/// The size of a record by `key`. Its owner is the root.
pub(super) fn size(key: &Key) -> usize {
    1 + RECORD_FIXED_LEN + key.rrsig_len().unwrap_or_default()
}

pub(super) fn rdata(
    key: &Key,
    message: &Message<'_>,
    context: Context<'_>,
    now: u64,
) -> Result<Vec<u8>> {
    let header = SigHeader {
        covered: 0,
        algorithm: key.algorithm(),
        labels: 0,
        ttl: 0,
        expiration: (now as u32).wrapping_add(MARGIN),
        inception: (now as u32).wrapping_sub(MARGIN),
        tag: key.tag(),
        signer: key.owner().clone(),
    };
    let mut rdata = Vec::new();
    header.write(&mut rdata);
    rdata.extend(key.sign(&covered(&header, message, context))?);
    Ok(rdata)
}

pub(super) struct Received<'a> {
    pub(super) header: SigHeader,
    signature: &'a [u8],
}

impl<'a> Received<'a> {
    pub(super) fn read(record: &Record<'a>) -> Result<Self> {
        let mut reader = record.reader();
        let header =
            SigHeader::read(&mut reader, |reader| reader.expand_name("the signer's name"))?;
        Ok(Self { header, signature: reader.rest() })
    }

    /// Checks the time, which is cheap, and then the signature.
    pub(super) fn verify(
        &self,
        key: &Key,
        message: &Message<'_>,
        context: Context<'_>,
        now: u64,
    ) -> Result<()> {
        self.header.check_time(now)?;
        key.verify(&covered(&self.header, message, context), self.signature)
    }
}
