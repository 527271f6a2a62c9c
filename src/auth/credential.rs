//! What authenticates a message: a shared secret, a GSS context, or keys for SIG(0).

use super::tsig_key::TsigKey;
use super::{Algorithm, Grant, Root, gss, short_hash};
use crate::arith::ct::declassify;
use crate::error::{Result, ensure, error};
use crate::key::Key;
use crate::wire::Name;
use std::{borrow::Cow, fmt, sync::Arc};

/// A TSIG key, or the keys of the two ends of SIG(0). It is cheap to clone, and stays usable
/// after a keyring drops it.
#[derive(Clone)]
pub struct Credential(Arc<Parts>);

struct Parts {
    name: Name,
    means: Means,
    /// A negotiated key has one, and is always a TSIG key.
    grant: Option<Box<Grant>>,
}

pub(super) enum Means {
    Tsig(TsigKey),
    Sig0(Sig0Keys),
}

/// At least one of the two is there.
pub(super) struct Sig0Keys {
    /// Signs what we send.
    pub(super) ours: Option<Key>,
    /// Checks what arrives.
    pub(super) theirs: Option<Key>,
}

/// Splits `hmac-sha256-128` into the algorithm and the size of its MACs in octets.
pub(super) fn parse_algorithm(text: &str) -> Result<(Algorithm, usize)> {
    let (base, suffix) = text.rsplit_once('-').unwrap_or((text, ""));
    let stated_bits = suffix.parse::<usize>().ok();
    let name = if stated_bits.is_some() { base } else { text };
    let algorithm = Algorithm::from_text(name)?;
    let least = 8 * algorithm.min_mac_len();
    let most = 8 * algorithm.mac_len();
    let bits = stated_bits.unwrap_or(most);
    let possible = (least..=most).contains(&bits) && bits & 7 == 0;
    ensure!(possible, BadKey, "a MAC of this algorithm has {least} to {most} bits, in octets");
    Ok((algorithm, bits / 8))
}

impl Credential {
    /// A TSIG key. `algorithm` is a name such as `hmac-sha256`, or `hmac-sha256-128` for MACs
    /// that are cut to 128 bits.
    pub fn from_secret(name: &Name, algorithm: &str, secret: &[u8]) -> Result<Self> {
        let (algorithm, mac_len) = parse_algorithm(algorithm)?;
        let key = TsigKey::hmac(algorithm, mac_len, secret)?;
        Ok(Self::assemble(name, Means::Tsig(key), None))
    }

    /// SIG(0) between two ends: `ours` signs what is sent, and `theirs` checks what arrives.
    /// Without one of them, that direction is not authenticated.
    pub fn from_keys(ours: Option<&Key>, theirs: Option<&Key>) -> Result<Self> {
        let named = theirs.or(ours).ok_or_else(|| error!(Argument, "SIG(0) needs a key"))?;
        if let Some(key) = ours {
            key.signing_len()?;
        }
        if let Some(key) = theirs {
            key.signature_len()?;
        }
        let keys = Sig0Keys { ours: ours.cloned(), theirs: theirs.cloned() };
        Ok(Self::assemble(named.owner(), Means::Sig0(keys), None))
    }

    /// A negotiated key, from keying material or from what was saved of it.
    pub(crate) fn negotiated(
        name: &Name,
        algorithm: Algorithm,
        secret: &[u8],
        grant: Grant,
    ) -> Result<Self> {
        let key = TsigKey::import(algorithm, secret)?;
        Ok(Self::assemble(name, Means::Tsig(key), Some(grant)))
    }

    /// A negotiated key that is an established GSS context.
    pub(crate) fn from_context(
        name: &Name,
        algorithm: Algorithm,
        context: gss::Context,
        grant: Grant,
    ) -> Self {
        Self::assemble(name, Means::Tsig(TsigKey::gss(algorithm, context)), Some(grant))
    }

    fn assemble(name: &Name, means: Means, grant: Option<Grant>) -> Self {
        Self(Arc::new(Parts { name: name.to_lowercase(), means, grant: grant.map(Box::new) }))
    }

    /// In lower case: the name of a TSIG key, or else the owner of `theirs`, or else of `ours`.
    pub fn name(&self) -> &Name {
        &self.0.name
    }

    /// Who is at the other end, to authorize by: the creator of a negotiated key, and otherwise
    /// the name. A name ends in a dot and escapes any `@`, so it never equals a GSS principal.
    pub fn identity(&self) -> Cow<'_, str> {
        match self.grant() {
            Some(grant) => Cow::Borrowed(&grant.creator),
            None => Cow::Owned(self.name().to_string()),
        }
    }

    /// The first second in which a negotiated key is not valid.
    pub fn expiration(&self) -> Option<u64> {
        self.grant().map(|grant| grant.period.expiration)
    }

    /// The key that checks the other end's SIG(0).
    pub fn their_key(&self) -> Option<&Key> {
        match self.means() {
            Means::Tsig(_) => None,
            Means::Sig0(keys) => keys.theirs.as_ref(),
        }
    }

    pub(crate) fn grant(&self) -> Option<&Grant> {
        self.0.grant.as_deref()
    }

    pub(super) fn means(&self) -> &Means {
        &self.0.means
    }

    pub(super) fn tsig_key(&self) -> Option<&TsigKey> {
        match self.means() {
            Means::Tsig(key) => Some(key),
            Means::Sig0(_) => None,
        }
    }

    /// The algorithm of a TSIG key.
    pub(crate) fn algorithm(&self) -> Option<Algorithm> {
        self.tsig_key().map(|key| key.algorithm)
    }

    /// Whether it both signs and verifies.
    pub(crate) fn is_mutual(&self) -> bool {
        match self.means() {
            Means::Tsig(_) => true,
            Means::Sig0(keys) => keys.ours.is_some() && keys.theirs.is_some(),
        }
    }

    /// What the other end has shown that it holds, by signing with this credential.
    pub(crate) fn root(&self) -> Root {
        if let Some(grant) = self.grant() {
            return grant.origin.root;
        }
        if let Some(key) = self.their_key() {
            return Root::PublicKey(short_hash(&[key.rdata()]));
        }
        self.hash_of_secret().map_or(Root::Unknown, Root::Secret)
    }

    /// It tells no more of the secret than any message that the key has signed.
    fn hash_of_secret(&self) -> Option<super::ShortHash> {
        let key = self.tsig_key()?;
        let mut hash = short_hash(&[key.algorithm.wire(), &key.secret()?]);
        declassify(&mut hash);
        Some(hash)
    }

    /// Whether two TSIG keys have one name, algorithm and secret, or are one GSS context.
    pub(crate) fn is_same_key(&self, other: &Self) -> bool {
        let (Some(own_key), Some(other_key)) = (self.tsig_key(), other.tsig_key()) else {
            return false;
        };
        if own_key.algorithm.is_gss() {
            let grants = self.grant().zip(other.grant());
            return grants.is_some_and(|(own, other)| own.is_same_key(other));
        }
        self.name() == other.name()
            && own_key.mac_len == other_key.mac_len
            && self.hash_of_secret() == other.hash_of_secret()
    }

    /// Fails for a negotiated key outside its period.
    pub(super) fn check_time(&self, now: u64) -> Result<()> {
        match self.grant() {
            Some(grant) => grant.period.check(self.name(), now),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = self.algorithm().map_or("SIG(0)", Algorithm::text);
        write!(f, "Credential({} {kind})", self.name())
    }
}
