//! The modes whose query is authenticated: 1, 2, 4 and 5.

use super::reply::{Refusal, Reply};
use super::{Query, TkeyServer};
use crate::arith::random;
use crate::auth::{Algorithm, Credential, Grant, Transaction};
use crate::error::{Error, ErrorKind, Result, error};
use crate::key::{Secret, dh::DhKey, rsa::RsaKey};
use crate::tkey::record::{self, KeyRecord, TkeyMode, TkeyRecord};
use crate::tkey::{NONCE_LEN, derive};
use crate::wire::message::Section;
use crate::wire::{Name, rcode, serial};
use sha2::{Digest, Sha512};

/// An inception within this many seconds from now is put down to the client's clock.
const SKEW: i64 = 300;

/// What was done, in words, and the key if one was granted.
pub(super) type Done = Result<(String, Option<Credential>), Refusal>;

/// Adds the reply's TKEY, with this key data.
type Answer<'a> = &'a dyn Fn(&mut Reply, &[u8]) -> Result<()>;

fn no_key(kind: &str) -> Refusal {
    Refusal::Tkey(rcode::FORMERR, error!(Malformed, "the query has no {kind}"))
}

fn bad_key(cause: Error) -> Refusal {
    let code = if cause.kind() == ErrorKind::Malformed { rcode::FORMERR } else { rcode::BADKEY };
    Refusal::Tkey(code, cause.within("the query's KEY"))
}

impl TkeyServer {
    pub(super) fn grant(
        &self,
        mode: TkeyMode,
        query: &Query<'_>,
        client: &Credential,
        transaction: &Transaction,
        reply: &mut Reply,
    ) -> Done {
        let algorithm = query.algorithm(mode)?;
        let (name, period) = (self.key_name(mode, query)?, self.period(query)?);
        self.check_allowed(&client.identity(), mode, &name)?;
        self.keyring.check_free(&name, query.now)?;
        let answer = |reply: &mut Reply, key_data: &[u8]| {
            TkeyRecord::new(mode, algorithm, period, key_data).add_to(
                &mut reply.message,
                Section::Answer,
                &name,
            )
        };
        let secret = match mode {
            TkeyMode::ServerAssigned => assign(query, algorithm, reply, &answer),
            TkeyMode::ResolverAssigned => self.receive(query, reply, &answer),
            _ => self.exchange(query, reply, &answer),
        }?;
        reply.check_fit(transaction.room())?;
        self.keep(
            Credential::granted(&name, algorithm, &secret, Grant::under(client, period))?,
            query.now,
        )
    }

    pub(super) fn keep(&self, key: Credential, now: u64) -> Done {
        self.keyring.add(&key, now)?;
        Ok((format!("granted key {}", key.name()), Some(key)))
    }

    /// Section 2.1. In mode 4 a name is wholly the client's.
    fn key_name(&self, mode: TkeyMode, query: &Query<'_>) -> Result<Name, Refusal> {
        let name = match &query.tkey.name {
            asked if asked.is_root() => Name::random()?.join(&self.domain),
            asked if mode == TkeyMode::ResolverAssigned => Ok(asked.clone()),
            asked => asked.join(&self.domain),
        };
        name.map_err(|cause| Refusal::Tkey(rcode::BADNAME, cause))
    }

    /// Section 2.4. Equal times ask for nothing in particular, and get the most.
    fn period(&self, query: &Query<'_>) -> Result<[u64; 2], Refusal> {
        let (TkeyRecord { inception, expiration, .. }, most) =
            (query.tkey.fields(), self.max_lifetime.into());
        let [start, end] = match [inception, expiration].map(|time| serial::offset(time, query.now))
        {
            _ if inception == expiration => [0, most],
            [start, end] => [if start > SKEW { start } else { 0 }, end.min(most)],
        };
        if start >= end {
            let cause = error!(Expired, "no part of the period is in the next {most} seconds");
            return Err(Refusal::Tkey(rcode::BADTIME, cause));
        }
        Ok([start, end].map(|offset| query.now.saturating_add_signed(offset)))
    }

    /// Section 4.1. The echo goes in the answer section, where BIND's client needs it.
    fn exchange(
        &self,
        query: &Query<'_>,
        reply: &mut Reply,
        answer: Answer<'_>,
    ) -> Result<Secret, Refusal> {
        let mut refusal = no_key("Diffie-Hellman KEY");
        for offered in query.keys().filter(KeyRecord::is_dh) {
            let pair = DhKey::parse(offered.field).and_then(|theirs| {
                let ours =
                    self.keys.iter().find(|key| key.dh().is_ok_and(|key| key.same_group(&theirs)));
                Ok((
                    ours.ok_or_else(|| error!(BadKey, "the server has no key in its group"))?,
                    theirs,
                ))
            });
            let Ok((ours, theirs)) = pair.map_err(|cause| refusal = bad_key(cause)) else {
                continue;
            };
            let ours = if self.fresh_dh { &ours.generate_like()? } else { ours };
            let nonce = random::public::<NONCE_LEN>()?;
            offered.echo(&mut reply.message, Section::Answer)?;
            record::add_key(&mut reply.message, Section::Answer, ours, offered.record.class);
            answer(reply, &nonce)?;
            reply.check_fit(0)?;
            let nonces = [query.tkey.fields().key_data, &nonce];
            return derive::keying_material(ours.dh()?, &theirs, nonces).map_err(bad_key);
        }
        Err(refusal)
    }

    /// Section 4.5. Bad padding yields a key that nobody knows, and the same reply as good.
    fn receive(
        &self,
        query: &Query<'_>,
        reply: &mut Reply,
        answer: Answer<'_>,
    ) -> Result<Secret, Refusal> {
        let mut offered =
            query.keys().filter_map(|key| RsaKey::for_transport(key.algorithm, key.field).ok());
        let ours = offered.find_map(|offered| {
            self.keys
                .iter()
                .filter_map(|key| key.transport().ok())
                .find(|key| key.same_key(&offered))
        });
        let decrypted = ours
            .ok_or_else(|| no_key("RSA KEY of this server"))?
            .decrypt(query.tkey.fields().key_data);
        let (secret, _) = decrypted.map_err(|cause| Refusal::Tkey(rcode::FORMERR, cause))?;
        answer(reply, &[])?;
        Ok(secret)
    }

    /// Section 4.2.
    pub(super) fn delete(
        &self,
        query: &Query<'_>,
        client: &Credential,
        transaction: &Transaction,
        reply: &mut Reply,
    ) -> Done {
        let name = &query.tkey.name;
        let key = self.keyring.find(name, query.now)?;
        let grant = key.grant().ok_or_else(|| error!(NotFound, "key {name} was not negotiated"))?;
        // A negotiated HMAC key has its creator's identity, but no say over the creator's others.
        let delegate =
            client.grant().is_some() && !client.algorithm().is_some_and(Algorithm::is_gss);
        let related = [Some(name), grant.parent.as_ref()].contains(&Some(client.name()));
        if *grant.creator != client.identity() || (delegate && !related) {
            return Err(Refusal::Header(
                rcode::REFUSED,
                error!(Policy, "another client created {name}"),
            ));
        }
        self.check_allowed(&client.identity(), TkeyMode::Delete, name)?;
        let echo = TkeyRecord { error: 0, key_data: &[], other_data: &[], ..query.tkey.fields() };
        echo.add_to(&mut reply.message, Section::Answer, name)?;
        reply.check_fit(transaction.room())?;
        self.keyring.revoke(&key)?;
        Ok((format!("deleted key {}", key.name()), None))
    }
}

/// Section 4.4. The client's key data is mixed into the secret.
fn assign(
    query: &Query<'_>,
    algorithm: Algorithm,
    reply: &mut Reply,
    answer: Answer<'_>,
) -> Result<Secret, Refusal> {
    let mut refusal = no_key("KEY to encrypt to");
    for offered in query.keys() {
        let key = RsaKey::for_transport(offered.algorithm, offered.field);
        let Ok(key) = key.map_err(|cause| refusal = bad_key(cause)) else { continue };
        let mut secret = random::secret(64)?;
        let mixed = Sha512::new_with_prefix(&*secret).chain_update(query.tkey.fields().key_data);
        mixed.finalize_into((&mut secret[..]).try_into().expect("64 octets"));
        secret.truncate(algorithm.mac_len().max(32));
        answer(reply, &key.encrypt(&secret).map_err(bad_key)?)?;
        offered.echo(&mut reply.message, Section::Additional)?;
        return Ok(secret);
    }
    Err(refusal)
}

impl<'a> Query<'a> {
    fn keys(&self) -> impl Iterator<Item = KeyRecord<'a>> + use<'a> {
        KeyRecord::all(&self.message).filter(|key| key.record.section == Section::Additional)
    }

    pub(super) fn algorithm(&self, mode: TkeyMode) -> Result<Algorithm, Refusal> {
        let name = &self.tkey.algorithm;
        let known = Algorithm::from_wire(name.as_wire())
            .filter(|own| own.is_gss() == (mode == TkeyMode::Gss));
        known.ok_or_else(|| {
            Refusal::Tkey(rcode::BADALG, error!(Unsupported, "this mode has no {name}"))
        })
    }
}
