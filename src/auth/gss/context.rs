//! An established context, which signs and checks messages.

use super::calls::RawContext;
use crate::auth::held;
use crate::auth::tsig_key::Novelty;
use crate::error::{Error, ErrorKind, Result, error};
use crate::key::Secret;
use std::sync::Mutex;

// What the library can say of a MAC that is right (RFC 2743, section 1.2.3).
const DUPLICATE_TOKEN: u32 = 2;
const OLD_TOKEN: u32 = 4;
/// MIT says this of a copy, where the client has asked for sequencing.
const UNSEQUENCED_TOKEN: u32 = 8;

/// The most replies of other servers that one request makes a context catch up with.
const MAX_CATCH_UP: u64 = 1024;

/// The library allows one call on a context at a time.
pub(crate) struct Context(Mutex<State>);

struct State {
    raw: RawContext,
    /// The last export that worked. Exporting uses up the library's context, even an export that
    /// fails may, and importing may fail for a while. This is what brings the context back.
    exported: Option<Secret>,
    /// The number that the client's next request will have, if servers share the context.
    next_request: Option<u64>,
}

impl State {
    fn raw(&mut self) -> Result<&mut RawContext> {
        if self.raw.is_empty() {
            let token = self.exported.as_ref();
            let token = token.ok_or_else(|| error!(Gss, "the GSS-API library lost the context"))?;
            self.raw = RawContext::import(token)?;
        }
        Ok(&mut self.raw)
    }
}

impl Context {
    /// Takes over a context that is complete.
    pub(super) fn new(mut raw: RawContext) -> Self {
        let exported = raw.export().ok().flatten();
        Self(Mutex::new(State { raw, exported, next_request: None }))
    }

    pub(in crate::auth) fn import(token: &[u8]) -> Result<Self> {
        let raw = RawContext::import(token)?;
        let exported = Some(Secret::new(token.to_vec()));
        Ok(Self(Mutex::new(State { raw, exported, next_request: None })))
    }

    /// Nothing, if the mechanism has no such thing. The context stays usable, whatever the result.
    pub(in crate::auth) fn export(&self) -> Result<Option<Secret>> {
        let mut state = held(self.0.lock());
        // If it is empty, it has not been used since the last export.
        if !state.raw.is_empty() {
            let Some(token) = state.raw.export()? else { return Ok(None) };
            state.exported = Some(token);
        }
        Ok(state.exported.clone())
    }

    /// When the ticket ends, in Unix seconds mod 2^32, if the library can tell.
    pub(super) fn ticket_end(&self) -> Option<u32> {
        let state = held(self.0.lock());
        let copy = RawContext::import(state.exported.as_ref()?).ok()?;
        copy.into_ticket_end()
    }

    pub(in crate::auth) fn sign(&self, data: &[u8]) -> Result<Secret> {
        held(self.0.lock()).raw()?.get_mic(data)
    }

    pub(in crate::auth) fn verify(&self, data: &[u8], mic: &[u8]) -> Result<Novelty> {
        match held(self.0.lock()).raw()?.verify_mic(data, mic) {
            Ok(bits) if bits & (DUPLICATE_TOKEN | OLD_TOKEN | UNSEQUENCED_TOKEN) != 0 => {
                Ok(Novelty::Repeated)
            }
            // A gap is fine: messages may be lost.
            Ok(_) => Ok(Novelty::NotSeen),
            Err(cause) if cause.kind() == ErrorKind::Expired => Err(cause),
            Err(cause) => Err(Error::new(ErrorKind::BadSignature, cause.to_string())),
        }
    }

    /// Makes the next reply bear the number that it would if this server had had every request.
    ///
    /// Each server has a copy of the context, and each copy numbers its replies by itself. Clients
    /// such as dnspython want one unbroken sequence. So a reply's number is used up for each request
    /// that went elsewhere. `first_request` gives the number of the first that any server saw.
    pub(in crate::auth) fn catch_up(&self, request: u64, first_request: impl FnOnce() -> u64) {
        let known = held(self.0.lock()).next_request;
        // It asks the store, so no lock may be held.
        let fallback = known.unwrap_or_else(first_request);
        let mut state = held(self.0.lock());
        let expected = state.next_request.unwrap_or(fallback);
        state.next_request = Some(expected.max(request.saturating_add(1)));
        let missed = request.saturating_sub(expected);
        if missed > MAX_CATCH_UP {
            return;
        }
        for _ in 0..missed {
            if state.raw().and_then(|raw| raw.get_mic(&[])).is_err() {
                return;
            }
        }
    }
}
