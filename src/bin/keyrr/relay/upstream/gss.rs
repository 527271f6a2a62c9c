//! The relay's own GSS-TSIG key (RFC 3645): negotiated at the start, and shared by all threads.
//!
//! The GSS-API library may wait for a KDC for as long as it likes. So a negotiation has a thread
//! of its own, and requests wait for it only until their deadlines.

use super::PATIENCE;
use super::pool::Pool;
use crate::relay::log::log;
use crate::relay::{lock, spawn};
use crate::{Result, now};
use keyrr::{Credential, ErrorKind, TkeyClient, TkeyRequest};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;

#[derive(Clone)]
pub struct Session {
    pub key: Credential,
    /// When the upstream was last known to have the key, unless a request has failed since.
    pub worked_at: Option<Instant>,
}

enum State {
    NoKey,
    Negotiating,
    Failed(String),
    Ready(Session),
}

pub struct Negotiator {
    service: String,
    state: Mutex<State>,
    has_finished: Condvar,
}

impl Session {
    /// Whether the key outlasts a request that starts now.
    fn lasts(&self) -> bool {
        self.key.expiration().is_none_or(|end| now() + PATIENCE.as_secs() < end)
    }
}

impl Negotiator {
    pub fn new(service: &str) -> Self {
        let state = Mutex::new(State::NoKey);
        Self { service: service.into(), state, has_finished: Condvar::new() }
    }

    /// Gets a key in the background, unless there is one.
    pub fn prepare(self: &Arc<Self>, pool: &Arc<Pool>) -> Result<()> {
        self.start_if_needed(&mut lock(&self.state), pool)
    }

    /// At most one negotiation runs at a time.
    fn start_if_needed(self: &Arc<Self>, state: &mut State, pool: &Arc<Pool>) -> Result<()> {
        match state {
            State::Ready(session) if session.lasts() => {}
            State::Negotiating => {}
            State::NoKey | State::Failed(_) | State::Ready(_) => {
                let negotiator = Arc::clone(self);
                let pool = Arc::clone(pool);
                spawn(move || negotiator.run(&pool))?;
                *state = State::Negotiating;
            }
        }
        Ok(())
    }

    /// The key that is held, or else a new one.
    pub fn session(self: &Arc<Self>, pool: &Arc<Pool>, deadline: Instant) -> Result<Session> {
        let mut state = lock(&self.state);
        self.start_if_needed(&mut state, pool)?;
        let time_left = deadline.saturating_duration_since(Instant::now());
        let is_running = |state: &mut State| matches!(state, State::Negotiating);
        let waited = self.has_finished.wait_timeout_while(state, time_left, is_running);
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        match &*state {
            State::Ready(session) => Ok(session.clone()),
            State::Failed(cause) => Err(format!("no GSS key for the upstream: {cause}").into()),
            State::NoKey | State::Negotiating => Err("no GSS key for the upstream yet".into()),
        }
    }

    /// Notes that the upstream had `key` at `time`.
    pub fn confirm(&self, key: &Credential, time: Instant) {
        match &mut *lock(&self.state) {
            State::Ready(session) if session.key.name() == key.name() => {
                session.worked_at = session.worked_at.max(Some(time));
            }
            _ => {}
        }
    }

    /// Has the key tried before its next use.
    pub fn doubt(&self) {
        if let State::Ready(session) = &mut *lock(&self.state) {
            session.worked_at = None;
        }
    }

    /// Drops `key`, unless another thread has already replaced it.
    pub fn discard(&self, key: &Credential) {
        let mut state = lock(&self.state);
        if matches!(&*state, State::Ready(session) if session.key.name() == key.name()) {
            *state = State::NoKey;
        }
    }

    fn run(&self, pool: &Pool) {
        let negotiated = self.negotiate(pool);
        // The log is written under the lock: whoever reads of a failure can at once try anew.
        let mut state = lock(&self.state);
        *state = match negotiated {
            Ok(key) => {
                log(&format!("negotiated key {} with {}", key.name(), self.service));
                State::Ready(Session { key, worked_at: Some(Instant::now()) })
            }
            Err(cause) => {
                log(&format!("cannot negotiate with {}: {cause}", self.service));
                State::Failed(cause.to_string())
            }
        };
        self.has_finished.notify_all();
    }

    /// The client ends the loop after ten rounds.
    fn negotiate(&self, pool: &Pool) -> Result<Credential> {
        let mut client = TkeyClient::new(TkeyRequest::Gss(&self.service), None)?;
        // The first query may have to wait for a ticket, so the upstream's time starts after it.
        client.query(now())?;
        let deadline = Instant::now() + PATIENCE;
        let connection = pool.take_at_once(deadline)?;
        loop {
            let reply = connection.ask(client.query(now())?, deadline)?;
            match client.handle_reply(&reply, now()) {
                Err(cause) if cause.kind() == ErrorKind::Pending => {}
                granted => return granted?.ok_or_else(|| "the upstream granted no key".into()),
            }
        }
    }
}
