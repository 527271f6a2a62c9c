//! The SIG(0) record (RFC 2931).

use super::USUAL_SKEW;
use crate::error::{Result, ensure};
use crate::key::Key;
use crate::wire::message::{Message, RECORD_FIXED_LEN, Record};
use crate::wire::{serial, sig::SigHeader};

/// The owner of every SIG(0): the root.
pub(super) const OWNER: &[u8] = &[0];
/// A KEY with this flag must not be used to authenticate (RFC 2535, section 3.1.2).
const FLAG_NO_AUTHENTICATION: u16 = 0x8000;

/// The whole message that the next signature of a transaction also covers.
#[derive(Clone)]
pub(super) enum Chain {
    /// Nothing: the next message is the request.
    Start,
    AfterRequest(Vec<u8>),
    AfterReply(Vec<u8>),
}

/// What a signature covers (section 3.1). The signer's name keeps its case, as nsupdate has it.
fn covered(header: &SigHeader, message: &Message<'_>, chain: &Chain) -> Vec<u8> {
    let mut data = Vec::new();
    header.write(&mut data);
    if let Chain::AfterRequest(request) = chain {
        data.extend_from_slice(request);
    }
    let unsigned = message.unsigned();
    data.extend_from_slice(&unsigned.header);
    data.extend_from_slice(unsigned.body);
    if let Chain::AfterReply(previous) = chain {
        data.extend_from_slice(previous);
    }
    data
}

/// The size of a record by `key`.
pub(super) fn size(key: &Key) -> usize {
    OWNER.len() + RECORD_FIXED_LEN + key.rrsig_len().unwrap_or_default()
}

/// Signs `message`. The signature is valid for [`USUAL_SKEW`] either side of `now`.
pub(super) fn rdata(key: &Key, message: &Message<'_>, chain: &Chain, now: u64) -> Result<Vec<u8>> {
    let header = SigHeader {
        covered: 0,
        algorithm: key.algorithm(),
        labels: 0,
        ttl: 0,
        expiration: (now as u32).wrapping_add(USUAL_SKEW.into()),
        inception: (now as u32).wrapping_sub(USUAL_SKEW.into()),
        tag: key.tag(),
        signer: key.owner().clone(),
    };
    let mut rdata = Vec::new();
    header.write(&mut rdata);
    rdata.extend(key.sign(&covered(&header, message, chain))?);
    Ok(rdata)
}

/// A SIG(0) that has arrived.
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

    /// What the signature has to cover.
    pub(super) fn covered(&self, message: &Message<'_>, chain: &Chain) -> Vec<u8> {
        covered(&self.header, message, chain)
    }

    /// `now` has to be in the signature's period. If `max_skew` is given, it also has to be that
    /// near to the middle of the period, which is when signers sign.
    pub(super) fn check_time(&self, max_skew: Option<u32>, now: u64) -> Result<()> {
        self.header.check_time(now)?;
        let Some(most) = max_skew.map(i64::from) else { return Ok(()) };
        let start = serial::offset(self.header.inception, now);
        let end = serial::offset(self.header.expiration, now);
        let middle = (start + end) / 2;
        let claim = "seconds from the middle of the signature's period, above the limit of";
        ensure!(middle <= most, NotYetValid, "it is {middle} {claim} {most}");
        ensure!(-middle <= most, Expired, "it is {} {claim} {most}", -middle);
        Ok(())
    }

    /// The last second in which [`Self::check_time`] can pass.
    pub(super) fn valid_until(&self, now: u64) -> u64 {
        now.saturating_add_signed(serial::offset(self.header.expiration, now))
    }

    /// Checks that `key` may authenticate, and that it signed `covered`.
    pub(super) fn verify(&self, key: &Key, covered: &[u8]) -> Result<()> {
        let allowed = key.flags() & FLAG_NO_AUTHENTICATION == 0;
        ensure!(allowed, KeyMismatch, "the flags of {} forbid authentication", self.header.key());
        key.verify(covered, self.signature)
    }
}
