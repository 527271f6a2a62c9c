//! How modes 1, 2 and 4 come by a secret. Each adds its records to the body of the reply.

use super::TkeyServer;
use super::query::Query;
use super::refusal::Refusal;
use super::terms::Terms;
use crate::arith::random;
use crate::error::{Error, ErrorKind, Result, error};
use crate::key::{Key, Secret, dh::DhKey, rsa::RsaKey};
use crate::tkey::NONCE_LEN;
use crate::tkey::derive::{self, Nonces};
use crate::tkey::record::{self, KeyRecord};
use crate::wire::message::Section;
use crate::wire::rcode;
use sha2::{Digest, Sha512};

const SHA512_LEN: usize = 64;
/// A secret that the server picks is as long as the MAC, and no shorter than this.
const MIN_ASSIGNED_LEN: usize = 32;

fn no_key(kind: &str) -> Refusal {
    Refusal::Tkey(rcode::FORMERR, error!(Malformed, "the query has no {kind}"))
}

fn bad_key(cause: Error) -> Refusal {
    let code = if cause.kind() == ErrorKind::Malformed { rcode::FORMERR } else { rcode::BADKEY };
    Refusal::Tkey(code, cause.within("the query's KEY"))
}

/// The first of the `offered` KEYs that `read` accepts. Without one, the refusal is about the last.
fn first_usable<'a, T>(
    offered: impl IntoIterator<Item = KeyRecord<'a>>,
    kind: &str,
    read: impl Fn(&KeyRecord<'a>) -> Result<T>,
) -> Result<(KeyRecord<'a>, T), Refusal> {
    let mut last_failure = None;
    for record in offered {
        match read(&record) {
            Ok(key) => return Ok((record, key)),
            Err(cause) => last_failure = Some(cause),
        }
    }
    Err(last_failure.map_or_else(|| no_key(kind), bad_key))
}

/// Mode 1 (section 4.4). The client's key data is mixed into the secret.
pub(super) fn assign(
    query: &Query<'_>,
    terms: &Terms,
    body: &mut Vec<u8>,
) -> Result<Secret, Refusal> {
    let (offered, theirs) = first_usable(query.keys(), "KEY to encrypt to", |record| {
        RsaKey::for_transport(record.algorithm, record.field)
    })?;
    let mut secret = random::secret(SHA512_LEN)?;
    let mixed = Sha512::new_with_prefix(&*secret).chain_update(query.key_data());
    mixed.finalize_into((&mut secret[..]).try_into().expect("it has the digest's size"));
    secret.truncate(terms.algorithm.mac_len().max(MIN_ASSIGNED_LEN));

    terms.add_answer(body, &theirs.encrypt(&secret).map_err(bad_key)?)?;
    offered.echo(body, Section::Additional)?;
    Ok(secret)
}

/// Two Diffie-Hellman keys of one group.
struct Pair<'a> {
    ours: &'a Key,
    theirs: DhKey,
}

impl TkeyServer {
    /// Mode 2 (section 4.1). The echo goes in the answer section, where BIND's client needs it.
    pub(super) fn agree(
        &self,
        query: &Query<'_>,
        terms: &Terms,
        body: &mut Vec<u8>,
    ) -> Result<Secret, Refusal> {
        let dh_keys = query.keys().into_iter().filter(KeyRecord::is_dh);
        let (offered, pair) =
            first_usable(dh_keys, "Diffie-Hellman KEY", |key| self.pair_with(key))?;
        let ours = if self.fresh_dh { &pair.ours.generate_like()? } else { pair.ours };
        let nonce = random::public::<NONCE_LEN>()?;
        offered.echo(body, Section::Answer)?;
        record::add_key(body, Section::Answer, ours, offered.record.class);
        terms.add_answer(body, &nonce)?;

        // Most replies of this mode are too long for UDP, and then need no exponentiation.
        query.frame.check_fit(body, 0)?;
        let nonces = Nonces { query: query.key_data(), server: &nonce };
        derive::keying_material(ours.dh()?, &pair.theirs, nonces).map_err(bad_key)
    }

    fn pair_with(&self, offered: &KeyRecord<'_>) -> Result<Pair<'_>> {
        let theirs = DhKey::parse(offered.field)?;
        for ours in &self.keys {
            if ours.dh().is_ok_and(|key| key.same_group(&theirs)) {
                return Ok(Pair { ours, theirs });
            }
        }
        Err(error!(BadKey, "the server has no key in its group"))
    }

    /// Mode 4 (section 4.5).
    ///
    /// Nothing in the reply may depend on what is decrypted, or the server would be a padding
    /// oracle. Bad padding yields a secret that nobody knows, and a key is made from a secret of any
    /// length. `decrypt` fails only for what the sender can see itself: the blocks' size and range.
    pub(super) fn receive(
        &self,
        query: &Query<'_>,
        terms: &Terms,
        body: &mut Vec<u8>,
    ) -> Result<Secret, Refusal> {
        let ours = query.keys().iter().find_map(|offered| self.own_rsa_key(offered));
        let ours = ours.ok_or_else(|| no_key("RSA KEY of this server"))?;
        terms.add_answer(body, &[])?;
        match ours.decrypt(query.key_data()) {
            Ok(decrypted) => Ok(decrypted.secret),
            Err(cause) => Err(Refusal::Tkey(rcode::FORMERR, cause)),
        }
    }

    /// The server's key with the modulus and the exponent of `offered`.
    fn own_rsa_key(&self, offered: &KeyRecord<'_>) -> Option<&RsaKey> {
        let offered = RsaKey::for_transport(offered.algorithm, offered.field).ok()?;
        self.keys.iter().filter_map(|key| key.transport().ok()).find(|key| key.same_key(&offered))
    }
}
