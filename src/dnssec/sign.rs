//! Makes RRSIGs.

use super::rrset::{Canonical, Rrset};
use crate::error::{Result, ensure};
use crate::key::Key;
use crate::wire::{serial, sig::SigHeader};

/// The most RRsets in one call.
pub(crate) const MAX_BATCH: usize = 1 << 20;
/// Signatures share inversions in groups of this many RRsets, or of this many octets.
const GROUP_COUNT: usize = 256;
const GROUP_LEN: usize = 1 << 20;

impl Key {
    pub(super) fn check_zone_key(&self) -> Result<()> {
        ensure!(self.is_zone_key(), NotZoneKey, "the key lacks the zone flag or protocol 3");
        Ok(())
    }

    /// The size of the RDATA of every RRSIG that this key makes.
    pub(crate) fn rrsig_len(&self) -> Result<usize> {
        Ok(SigHeader::FIXED_LEN + self.owner().as_wire().len() + self.signing_len()?)
    }

    /// Whether a SIG or RRSIG says that it is by this key.
    pub(crate) fn is_named_by(&self, header: &SigHeader) -> bool {
        (header.tag, header.algorithm) == (self.tag(), self.algorithm())
            && header.signer == *self.owner()
    }

    /// RRSIG RDATA for each RRset, all of one size, end to end. The signer is the key's owner.
    pub fn sign_rrsets(
        &self,
        rrsets: &[Rrset<'_>],
        inception: u64,
        expiration: u64,
    ) -> Result<Vec<u8>> {
        let (rrsig_len, signature_len) = (self.rrsig_len()?, self.signature_len()?);
        self.check_zone_key()?;
        ensure!(rrsets.len() <= MAX_BATCH, Limit, "there are more than {MAX_BATCH} RRsets");
        let period = expiration.checked_sub(inception);
        let possible = period.is_some_and(|period| period <= serial::MAX_PERIOD.into());
        ensure!(possible, Argument, "the expiration is not 0 to 2^31 - 1 seconds after inception");
        let mut header = SigHeader {
            covered: 0,
            algorithm: self.algorithm(),
            labels: 0,
            ttl: 0,
            expiration: expiration as u32,
            inception: inception as u32,
            tag: self.tag(),
            signer: self.owner().to_lowercase(),
        };

        let mut out = Vec::with_capacity(rrsets.len() * rrsig_len);
        let (mut canonical, mut data, mut ends) = (Canonical::default(), Vec::new(), vec![0]);
        for (i, rrset) in rrsets.iter().enumerate() {
            let checked = rrset.check_signer(&header.signer).and_then(|()| canonical.fill(rrset));
            checked.map_err(|cause| cause.within(format_args!("RRset {i}")))?;
            (header.covered, header.labels, header.ttl) = (rrset.rtype, rrset.labels(), rrset.ttl);
            canonical.write(rrset, &header, &mut data);
            ends.push(data.len());
            if ends.len() > GROUP_COUNT || data.len() >= GROUP_LEN || i + 1 == rrsets.len() {
                let messages: Vec<_> =
                    ends.windows(2).map(|pair| &data[pair[0]..pair[1]]).collect();
                let signatures = self.sign_many(&messages)?;
                for (message, signature) in messages.iter().zip(signatures.chunks(signature_len)) {
                    out.extend(&message[..rrsig_len - signature_len]);
                    out.extend(signature);
                }
                data.clear();
                ends.truncate(1);
            }
        }
        Ok(out)
    }
}
