//! Mode 3 (RFC 3645, section 4.1), the one mode in which a stranger can leave state behind.

use super::modes::Done;
use super::reply::{Refusal, Reply};
use super::{Query, TkeyServer};
use crate::auth::gss::{Acceptor, Context, Established};
use crate::auth::{Credential, Grant, Transaction, held};
use crate::error::{Result, error};
use crate::tkey::MAX_ROUNDS;
use crate::tkey::record::{TkeyMode, TkeyRecord};
use crate::wire::message::Section;
use crate::wire::{Name, rcode};
use std::{collections::VecDeque, path::Path, sync::Mutex};

/// The most unfinished contexts. One more pushes out the oldest.
const MAX_UNFINISHED: usize = 256;
/// The seconds that a whole negotiation may take.
const PATIENCE: u64 = 60;

struct Unfinished {
    name: Name,
    context: Context,
    started: u64,
    rounds: u8,
}

pub(super) struct Negotiations {
    acceptor: Acceptor,
    unfinished: Mutex<VecDeque<Unfinished>>,
}

impl Negotiations {
    pub(super) fn new(keytab: &Path) -> Result<Self> {
        Ok(Self { acceptor: Acceptor::from_keytab(keytab)?, unfinished: Mutex::default() })
    }

    pub(super) fn expire(&self, now: u64) {
        held(self.unfinished.lock()).retain(|own| now.abs_diff(own.started) < PATIENCE);
    }

    /// Takes a negotiation out, so that every path but [`Self::put_back`] releases its context.
    fn take(&self, name: &Name, now: u64) -> Result<Unfinished> {
        let mut unfinished = held(self.unfinished.lock());
        match unfinished.iter().position(|own| own.name == *name).and_then(|i| unfinished.remove(i))
        {
            Some(own) => Ok(own),
            None => Ok(Unfinished {
                name: name.clone(),
                context: Context::new()?,
                started: now,
                rounds: 0,
            }),
        }
    }

    fn put_back(&self, negotiation: Unfinished) {
        let mut unfinished = held(self.unfinished.lock());
        if unfinished.len() == MAX_UNFINISHED {
            unfinished.pop_front();
        }
        unfinished.push_back(negotiation);
    }
}

impl TkeyServer {
    pub(super) fn negotiate(
        &self,
        gss: &Negotiations,
        query: &Query<'_>,
        transaction: &mut Transaction,
        reply: &mut Reply,
    ) -> Done {
        let (algorithm, name, now) = (query.algorithm(TkeyMode::Gss)?, &query.tkey.name, query.now);
        if name.is_root() {
            return Err(Refusal::Tkey(
                rcode::BADNAME,
                error!(Argument, "a GSS client names its key"),
            ));
        }
        self.keyring.check_free(name, now)?;
        let mut own = gss.take(name, now)?;
        own.rounds += 1;
        let (token, status) = own.context.accept(&gss.acceptor, query.tkey.fields().key_data)?;
        let established = status.map_err(|cause| Refusal::Tkey(rcode::BADKEY, cause))?;
        let lifetime = established.as_ref().map_or(0, |done| done.lifetime.min(self.max_lifetime));
        let period = [now, now.saturating_add(lifetime.into())];
        TkeyRecord::new(TkeyMode::Gss, algorithm, period, &token).add_to(
            &mut reply.message,
            Section::Answer,
            name,
        )?;

        let Some(Established { peer, .. }) = established else {
            if own.rounds == MAX_ROUNDS {
                let cause = error!(Limit, "GSS negotiation is past {MAX_ROUNDS} rounds");
                return Err(Refusal::Tkey(rcode::BADKEY, cause));
            }
            reply.check_fit(transaction.room())?;
            gss.put_back(own);
            return Ok((format!("GSS negotiation of key {name} goes on"), None));
        };
        self.check_allowed(&peer, TkeyMode::Gss, name)?;
        let key =
            Credential::from_context(name, algorithm, own.context, Grant::new(&peer, None, period));
        let signs_itself = !transaction.credential().is_some_and(Credential::is_mutual);
        reply.check_fit(if signs_itself { key.room() } else { transaction.room() })?;
        let done = self.keep(key.clone(), now)?;
        if signs_itself {
            transaction.vouch(&key);
        }
        Ok(done)
    }
}
