//! Makes RRSIGs.

use super::group::{Group, check_batch_len};
use super::rrset::{Canonical, Octets, Records, Rrset};
use super::rrsig::Header;
use crate::error::{Error, Result, ensure};
use crate::key::Key;
use crate::wire::serial;
use crate::wire::sig::{self, SigHeader};

impl Key {
    pub(super) fn check_zone_key(&self) -> Result<()> {
        ensure!(self.is_zone_key(), NotZoneKey, "the key lacks the zone flag or protocol 3");
        Ok(())
    }

    /// The size of the RDATA of every RRSIG that this key makes.
    pub(crate) fn rrsig_len(&self) -> Result<usize> {
        Ok(sig::FIXED_LEN + self.owner().as_wire().len() + self.signing_len()?)
    }

    /// Whether a SIG says that it is by this key.
    pub(crate) fn is_named_by(&self, header: &SigHeader) -> bool {
        header.tag == self.tag()
            && header.algorithm == self.algorithm()
            && header.signer == *self.owner()
    }

    /// RRSIG RDATA for each RRset, all of one size, end to end. The signer is the key's owner.
    pub fn sign_rrsets(
        &self,
        rrsets: &[Rrset<'_>],
        inception: u64,
        expiration: u64,
    ) -> Result<Vec<u8>> {
        check_batch_len(rrsets.len())?;
        let mut out = Octets::new();
        let records = rrsets.iter().map(|rrset| Ok(rrset.into()));
        self.sign_each(records, inception, expiration, &mut out)?;
        Ok(out.into_vec())
    }

    /// Appends RRSIG RDATA for each RRset to `out`, and stops at the first that is refused.
    pub(crate) fn sign_each<'a>(
        &self,
        rrsets: impl ExactSizeIterator<Item = Result<Records<'a>>>,
        inception: u64,
        expiration: u64,
        out: &mut Octets,
    ) -> Result<()> {
        out.reserve_exact(rrsets.len().saturating_mul(self.rrsig_len()?));
        self.check_zone_key()?;
        check_period(inception, expiration)?;

        let mut canonical = Canonical::default();
        let mut group = Group::default();
        for (i, rrset) in rrsets.enumerate() {
            let refused = |cause: Error| cause.within(format_args!("RRset {i}"));
            let rrset = rrset.map_err(refused)?;
            rrset.check_signer(self.owner().into()).map_err(refused)?;
            canonical.fill(&rrset).map_err(refused)?;
            let header = Header {
                covered: rrset.rtype,
                algorithm: self.algorithm(),
                labels: rrset.labels(),
                ttl: rrset.ttl,
                // An RRSIG has the low 32 bits of each time (RFC 4034, section 3.1.5).
                expiration: expiration as u32,
                inception: inception as u32,
                tag: self.tag(),
                signer: self.owner().into(),
            };
            group.push(&header, &rrset, &canonical);
            if group.is_full() {
                self.sign_group(&group, out)?;
                group.clear();
            }
        }
        if !group.is_empty() {
            self.sign_group(&group, out)?;
        }
        Ok(())
    }

    fn sign_group(&self, group: &Group, out: &mut Octets) -> Result<()> {
        let signature_len = self.signature_len()?;
        let header_len = self.rrsig_len()? - signature_len;
        let messages = group.messages();
        let mut signatures = Octets::new();
        signatures.resize(signature_len * messages.len(), 0);
        self.sign_into(&messages, &mut signatures)?;
        for (message, signature) in messages.iter().zip(signatures.chunks(signature_len)) {
            // What is signed starts with the RRSIG's own fields.
            out.extend_from_slice(&message[..header_len]);
            out.extend_from_slice(signature);
        }
        Ok(())
    }
}

fn check_period(inception: u64, expiration: u64) -> Result<()> {
    let is_possible =
        inception <= expiration && expiration - inception <= serial::MAX_PERIOD.into();
    ensure!(is_possible, Argument, "the expiration is not 0 to 2^31 - 1 seconds after inception");
    Ok(())
}
