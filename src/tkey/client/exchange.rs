//! What each mode puts into a query, and how it gets a secret from the reply.

use super::negotiation::Negotiation;
use crate::arith::random;
use crate::auth::{Algorithm, Credential};
use crate::error::{Result, ensure, error};
use crate::key::{Key, Secret, dh::DhKey};
use crate::tkey::derive::{self, Nonces};
use crate::tkey::record::{Found, KeyRecord, TkeyMode};
use crate::tkey::{ALGORITHM_DH, NONCE_LEN};
use crate::wire::Name;
use crate::wire::message::{Message, Section};

/// The flags of a host's KEY.
const HOST_FLAGS: u16 = 0x0200;
/// The size of the secret that a client picks in mode 4.
const CHOSEN_SECRET_LEN: usize = 64;

/// What a client asks for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TkeyRequest<'a> {
    /// Mode 1, with the client's RSA key and its secret.
    ServerAssigned(&'a Key),
    /// Mode 2. A key with its secret is used as it is. One without names the group for a fresh
    /// key, which is safer. With none, the group is RFC 3526's of 2048 bits.
    DiffieHellman(Option<&'a Key>),
    /// Mode 3, with the user's ticket for a service: `DNS@host`, or `DNS/host@REALM`.
    Gss(&'a str),
    /// Mode 4, with the server's RSA key.
    ResolverAssigned(&'a Key),
    /// Mode 5.
    Delete,
}

impl TkeyRequest<'_> {
    pub(super) fn mode(self) -> TkeyMode {
        match self {
            Self::ServerAssigned(_) => TkeyMode::ServerAssigned,
            Self::DiffieHellman(_) => TkeyMode::DiffieHellman,
            Self::Gss(_) => TkeyMode::Gss,
            Self::ResolverAssigned(_) => TkeyMode::ResolverAssigned,
            Self::Delete => TkeyMode::Delete,
        }
    }

    /// The root asks the server to pick a name.
    pub(super) fn default_name(self, credential: Option<&Credential>) -> Result<Name> {
        match self {
            Self::ServerAssigned(_) | Self::DiffieHellman(_) => Ok(Name::root()),
            Self::Gss(_) | Self::ResolverAssigned(_) => Name::random(),
            Self::Delete => Ok(credential.map_or_else(Name::root, |own| own.name().clone())),
        }
    }

    pub(super) fn default_algorithm(self, credential: Option<&Credential>) -> Algorithm {
        match (self, credential.and_then(Credential::algorithm)) {
            (Self::Gss(_), _) => Algorithm::Gss,
            (Self::Delete, Some(own)) => own,
            _ => Algorithm::Sha256,
        }
    }
}

/// A mode's secrets, from before the query until the exchange is over.
pub(super) enum Exchange {
    ServerAssigned { our_key: Key },
    DiffieHellman { our_key: Key },
    Gss(Negotiation),
    ResolverAssigned { server_key: Key, secret: Secret },
    Delete,
}

impl Exchange {
    pub(super) fn new(request: TkeyRequest<'_>) -> Result<Self> {
        Ok(match request {
            TkeyRequest::ServerAssigned(key) => {
                key.transport()?;
                key.secret()?;
                Self::ServerAssigned { our_key: key.clone() }
            }
            TkeyRequest::DiffieHellman(key) => Self::DiffieHellman { our_key: our_dh_key(key)? },
            TkeyRequest::Gss(service) => Self::Gss(Negotiation::new(service)?),
            TkeyRequest::ResolverAssigned(key) => {
                key.transport()?;
                let secret = random::secret(CHOSEN_SECRET_LEN)?;
                Self::ResolverAssigned { server_key: key.clone(), secret }
            }
            TkeyRequest::Delete => Self::Delete,
        })
    }

    /// The key data of the next query's TKEY.
    pub(super) fn key_data(&mut self) -> Result<Vec<u8>> {
        match self {
            Self::ServerAssigned { .. } | Self::DiffieHellman { .. } => {
                Ok(random::public::<NONCE_LEN>()?.to_vec())
            }
            Self::Gss(negotiation) => Ok(negotiation.token()?.to_vec()),
            Self::ResolverAssigned { server_key, secret } => {
                server_key.transport()?.encrypt(secret)
            }
            Self::Delete => Ok(Vec::new()),
        }
    }

    /// The KEY that goes with the query.
    pub(super) fn key(&self) -> Option<&Key> {
        match self {
            Self::ServerAssigned { our_key } | Self::DiffieHellman { our_key } => Some(our_key),
            Self::ResolverAssigned { server_key, .. } => Some(server_key),
            Self::Gss(_) | Self::Delete => None,
        }
    }
}

fn our_dh_key(given: Option<&Key>) -> Result<Key> {
    let Some(key) = given else {
        let default_size = 0;
        return Key::generate(&Name::random()?, HOST_FLAGS, ALGORITHM_DH, default_size);
    };
    key.dh()?;
    if key.has_secret() {
        return Ok(key.clone());
    }
    key.with_owner(&Name::random()?)?.generate_like()
}

/// The secret of mode 1. The reply is authentic, so saying that it is badly padded makes no oracle.
pub(super) fn assigned_secret(our_key: &Key, tkey: &Found<'_>) -> Result<Secret> {
    let decrypted = our_key.transport()?.decrypt(tkey.fields().key_data)?;
    let is_sound = decrypted.is_well_padded.reveal();
    ensure!(is_sound, Malformed, "the key data does not decrypt to 16 octets or more");
    Ok(decrypted.secret)
}

/// The secret of mode 2.
pub(super) fn agreed_secret(
    our_key: &Key,
    query: &[u8],
    reply: &Message<'_>,
    tkey: &Found<'_>,
) -> Result<Secret> {
    let ours = our_key.dh()?;
    let asked = Found::in_message(&Message::parse(query)?)?;
    let nonces = Nonces { query: asked.fields().key_data, server: tkey.fields().key_data };
    derive::keying_material(ours, &server_dh_key(ours, reply)?, nonces)
}

/// The server's key is the one in our group that is not the echo of ours.
fn server_dh_key(ours: &DhKey, reply: &Message<'_>) -> Result<DhKey> {
    for record in KeyRecord::all(reply, Section::Answer).into_iter().filter(KeyRecord::is_dh) {
        let Ok(key) = DhKey::parse(record.field) else { continue };
        if key.same_group(ours) && !key.same_key(ours) {
            return Ok(key);
        }
    }
    Err(error!(BadKey, "the reply has no sound DH KEY of the server in our group"))
}
