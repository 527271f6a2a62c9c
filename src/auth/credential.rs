//! What authenticates a message: a shared secret, a GSS context, or keys for SIG(0).

use super::{Algorithm, gss, hmac::HmacKey};
use crate::arith::ct::{Mask, declassify};
use crate::error::{Result, ensure, error};
use crate::key::{Key, Secret};
use crate::wire::Name;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{borrow::Cow, fmt, sync::Arc};

/// A TSIG key, or the keys of the two ends of SIG(0). It is cheap to clone, and stays usable
/// after a keyring drops it.
#[derive(Clone)]
pub struct Credential(Arc<Parts>);

struct Parts {
    name: Name,
    means: Means,
    grant: Option<Grant>,
}

pub(super) enum Means {
    Tsig(TsigKey),
    Sig0 { ours: Option<Key>, theirs: Option<Key> },
}

pub(super) struct TsigKey {
    pub(super) algorithm: Algorithm,
    /// The size of the MACs that the key sends, and the least that it accepts.
    pub(super) mac_len: u8,
    mechanism: Mechanism,
}

enum Mechanism {
    Hmac(HmacKey),
    Gss(gss::Context),
}

/// The terms of a negotiated key.
pub(crate) struct Grant {
    /// The identity of the other end of the exchange.
    pub(crate) creator: Box<str>,
    /// The negotiated key that authenticated the exchange, if one did.
    pub(crate) parent: Option<Name>,
    pub(crate) inception: u64,
    pub(crate) expiration: u64,
    /// Orders the keys of one process by age.
    pub(super) serial: u64,
    /// When a store last had the key, and when it was last asked for it.
    pub(super) confirmed: AtomicU64,
    pub(super) asked: AtomicU64,
}

/// A number above 0 that this process has not been given before.
pub(super) fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

impl Grant {
    pub(crate) fn new(
        creator: &str,
        parent: Option<Name>,
        [inception, expiration]: [u64; 2],
    ) -> Self {
        let (creator, serial, confirmed, asked) = (creator.into(), unique(), 0.into(), 0.into());
        Self { creator, parent, inception, expiration, serial, confirmed, asked }
    }

    /// The terms of a key from an exchange that `authority` authenticated. It passes on its
    /// identity, so a chain of keys stays within one creator's cap.
    pub(crate) fn under(authority: &Credential, period: [u64; 2]) -> Self {
        let parent = authority.grant().map(|_| authority.name().clone());
        Self::new(&authority.identity(), parent, period)
    }
}

impl TsigKey {
    /// Appends a MAC of `data`, cut to `len` octets if it is an HMAC.
    pub(super) fn sign(&self, data: &[u8], len: usize, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        match &self.mechanism {
            Mechanism::Hmac(key) => key.with_mac(data, |mac| out.extend(&mac[..len])),
            Mechanism::Gss(context) => out.extend(context.sign(data)?.iter()),
        }
        declassify(&mut out[start..]);
        ensure!(out.len() - start <= len, Limit, "the GSS mechanism's MAC is above {len} octets");
        Ok(())
    }

    /// Checks a MAC of a size that is well formed. `once` asks GSS to refuse a repeated one.
    pub(super) fn verify(&self, data: &[u8], mac: &[u8], once: bool) -> Result<()> {
        match &self.mechanism {
            Mechanism::Gss(context) => context.verify(data, mac, once),
            Mechanism::Hmac(key) => {
                let equal = key.with_mac(data, |own| Mask::equal(&own[..mac.len()], mac));
                ensure!(equal.reveal(), BadSignature, "the MAC does not verify");
                Ok(())
            }
        }
    }

    pub(super) fn serves(&self, algorithm: Algorithm) -> bool {
        algorithm == self.algorithm || (algorithm.is_gss() && self.algorithm.is_gss())
    }

    /// The secret, or the exported context if its mechanism has such a thing.
    pub(super) fn export(&self) -> Result<Option<Secret>> {
        match &self.mechanism {
            Mechanism::Hmac(key) => Ok(Some(key.secret.clone())),
            Mechanism::Gss(context) => context.export(),
        }
    }

    pub(super) fn secret(&self) -> Option<Secret> {
        match &self.mechanism {
            Mechanism::Hmac(key) => Some(key.portable_secret()),
            Mechanism::Gss(_) => None,
        }
    }
}

impl Credential {
    /// A TSIG key. `algorithm` is a name such as `hmac-sha256`, or `hmac-sha256-128` for MACs
    /// that are cut to 128 bits.
    pub fn from_secret(name: &Name, algorithm: &str, secret: &[u8]) -> Result<Self> {
        let cut =
            algorithm.rsplit_once('-').and_then(|(base, n)| Some((base, n.parse::<usize>().ok()?)));
        let algorithm = Algorithm::from_text(cut.map_or(algorithm, |(base, _)| base))?;
        let (least, most) = (8 * algorithm.min_mac_len(), 8 * algorithm.mac_len());
        let bits = cut.map_or(most, |(_, bits)| bits);
        let possible = (least..=most).contains(&bits) && bits.is_multiple_of(8);
        ensure!(possible, BadKey, "a MAC of this algorithm has {least} to {most} bits, in octets");
        let mechanism = Mechanism::Hmac(HmacKey::new(algorithm, secret)?);
        Ok(Self::tsig(name, TsigKey { algorithm, mac_len: (bits / 8) as u8, mechanism }, None))
    }

    /// SIG(0) between two ends: `ours` signs what is sent, and `theirs` checks what arrives.
    /// Without one of them, that direction is not authenticated.
    pub fn from_keys(ours: Option<&Key>, theirs: Option<&Key>) -> Result<Self> {
        let named = theirs.or(ours).ok_or_else(|| error!(Argument, "SIG(0) needs a key"))?;
        ours.map(Key::signing_len).transpose()?;
        theirs.map(Key::signature_len).transpose()?;
        let means = Means::Sig0 { ours: ours.cloned(), theirs: theirs.cloned() };
        Ok(Self(Arc::new(Parts { name: named.owner().to_lowercase(), means, grant: None })))
    }

    /// A negotiated key, from what [`TsigKey::export`] gives.
    pub(crate) fn granted(
        name: &Name,
        algorithm: Algorithm,
        secret: &[u8],
        grant: Grant,
    ) -> Result<Self> {
        let mechanism = match algorithm.is_gss() {
            true => Mechanism::Gss(gss::Context::import(secret)?),
            false => Mechanism::Hmac(HmacKey::new(algorithm, secret)?),
        };
        Ok(Self::negotiated(name, algorithm, mechanism, grant))
    }

    pub(crate) fn from_context(
        name: &Name,
        algorithm: Algorithm,
        context: gss::Context,
        grant: Grant,
    ) -> Self {
        Self::negotiated(name, algorithm, Mechanism::Gss(context), grant)
    }

    fn negotiated(name: &Name, algorithm: Algorithm, mechanism: Mechanism, grant: Grant) -> Self {
        let mac_len = algorithm.mac_len() as u8;
        Self::tsig(name, TsigKey { algorithm, mac_len, mechanism }, Some(grant))
    }

    fn tsig(name: &Name, key: TsigKey, grant: Option<Grant>) -> Self {
        Self(Arc::new(Parts { name: name.to_lowercase(), means: Means::Tsig(key), grant }))
    }

    /// In lower case: the name of a TSIG key, or else the owner of `theirs`, or else of `ours`.
    pub fn name(&self) -> &Name {
        &self.0.name
    }

    /// Who is at the other end, to authorize by: the creator of a negotiated key, and otherwise
    /// the name. A name ends in a dot and escapes any `@`, so it never equals a GSS principal.
    pub fn identity(&self) -> Cow<'_, str> {
        self.grant().map_or_else(|| self.name().to_string().into(), |grant| (*grant.creator).into())
    }

    /// The first second in which a negotiated key is not valid.
    pub fn expiration(&self) -> Option<u64> {
        self.grant().map(|grant| grant.expiration)
    }

    pub(crate) fn grant(&self) -> Option<&Grant> {
        self.0.grant.as_ref()
    }

    pub(super) fn means(&self) -> &Means {
        &self.0.means
    }

    pub(super) fn tsig_key(&self) -> Option<&TsigKey> {
        match self.means() {
            Means::Tsig(key) => Some(key),
            Means::Sig0 { .. } => None,
        }
    }

    /// The algorithm of a TSIG key.
    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        self.tsig_key().map(|key| key.algorithm)
    }

    /// Whether it both signs and verifies.
    pub(crate) fn is_mutual(&self) -> bool {
        !matches!(self.means(), Means::Sig0 { ours, theirs } if ours.is_none() || theirs.is_none())
    }

    /// Whether two TSIG keys have one name, algorithm and secret.
    #[allow(dead_code)]
    pub(crate) fn is_same_key(&self, other: &Self) -> bool {
        let terms = |key: &TsigKey| (key.algorithm, key.mac_len, key.secret());
        self.name() == other.name() && self.tsig_key().map(terms) == other.tsig_key().map(terms)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(super) fn check_time(&self, now: u64) -> Result<()> {
        let Some(&Grant { inception, expiration, .. }) = self.grant() else { return Ok(()) };
        let name = self.name();
        ensure!(now >= inception, NotYetValid, "key {name} starts in {} seconds", inception - now);
        ensure!(now < expiration, Expired, "key {name} expired {} seconds ago", now - expiration);
        Ok(())
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Credential({} {})",
            self.name(),
            self.algorithm().map_or("SIG(0)", Algorithm::text)
        )
    }
}
