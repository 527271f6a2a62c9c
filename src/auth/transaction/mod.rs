//! One request and its replies. Each end is a type of its own, and [`Transaction`] holds either.

mod client;
mod request;
mod seal;
mod server;

use super::{Applicant, Credential, Keyring, Mark};
use crate::error::{Result, ensure, error};
use crate::wire::{Name, message, rcode};
use client::ClientEnd;
use request::{Check, Purpose};
use seal::Workspace;
use server::ServerEnd;

/// The authentication of one request and its replies. Starting on another request reuses it.
#[derive(Clone, Default)]
pub struct Transaction {
    end: End,
    workspace: Workspace,
}

#[derive(Clone, Default)]
#[allow(clippy::large_enum_variant, reason = "a server's request must not cost an allocation")]
enum End {
    #[default]
    Idle,
    Client(ClientEnd),
    Server(ServerEnd),
}

impl Transaction {
    /// One with no request yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What signed the request, once that is known to be authentic.
    pub fn credential(&self) -> Option<&Credential> {
        match &self.end {
            End::Idle => None,
            End::Client(client) => Some(client.credential()),
            End::Server(server) => server.credential(),
        }
    }

    /// In lower case, the key name that the request gave, authentic or not. It is for a log only.
    pub fn claimed_key(&self) -> Option<&Name> {
        match &self.end {
            End::Idle => None,
            End::Client(client) => Some(client.credential().name()),
            End::Server(server) => server.claimed_key(),
        }
    }

    /// As a server, the code that the request is refused with, in its reply's header, TSIG or
    /// TKEY. As a client, the error in the last reply's TSIG. Otherwise 0.
    pub fn error_code(&self) -> u16 {
        match &self.end {
            End::Idle => rcode::NOERROR,
            End::Client(client) => client.error_code(),
            End::Server(server) => server.error_code(),
        }
    }

    /// What [`crate::TkeyServer::answer`] did with the request, in words for a log.
    pub fn outcome(&self) -> &str {
        match &self.end {
            End::Idle | End::Client(_) => "",
            End::Server(server) => server.outcome(),
        }
    }
}

/// The end that asks.
impl Transaction {
    /// Starts on a request, and appends its TSIG or SIG(0).
    pub fn sign_request(
        &mut self,
        credential: &Credential,
        message: &mut Vec<u8>,
        now: u64,
    ) -> Result<()> {
        let record = self.seal_request(credential, message, now)?;
        message.extend_from_slice(record);
        Ok(())
    }

    /// Counts the record in the message's header, and returns it to be appended.
    pub(crate) fn seal_request(
        &mut self,
        credential: &Credential,
        message: &mut [u8],
        now: u64,
    ) -> Result<&[u8]> {
        let client = ClientEnd::sign_request(credential, message, &mut self.workspace, now)?;
        self.end = End::Client(client);
        Ok(self.workspace.record())
    }

    /// Awaits the last reply of a GSS negotiation, whose request was not signed.
    pub(crate) fn awaiting_first_use(key: &Credential) -> Self {
        Self { end: End::Client(ClientEnd::after_unsigned_request(key)), ..Self::default() }
    }

    /// Checks the next reply. A failure leaves the transaction waiting for the real one.
    ///
    /// After the first reply of a TSIG stream, one without a TSIG gives `Pending`: the next signed
    /// reply vouches for it. A stream is whole only if its last reply gave `Ok`.
    pub fn verify_reply(&mut self, reply: &[u8], now: u64) -> Result<()> {
        let End::Client(client) = &mut self.end else {
            return Err(error!(State, "no request has been signed"));
        };
        client.verify_reply(reply, &mut self.workspace, now)
    }

    /// The last reply, if it was authentic and had a TKEY.
    pub(crate) fn reply_with_tkey(&self) -> Option<&[u8]> {
        match &self.end {
            End::Idle | End::Server(_) => None,
            End::Client(client) => client.reply_with_tkey(),
        }
    }
}

/// The end that answers.
impl Transaction {
    /// Starts on a request, and finds out who sent it. Whatever the result but `Unrelated`, which
    /// is for a reply, [`Self::sign_reply`] then gives the reply the ending that it needs.
    pub fn verify_request(&mut self, keyring: &Keyring, request: &[u8], now: u64) -> Result<()> {
        self.start_serving(keyring, request, Purpose::Host, now)
    }

    /// Like [`Self::verify_request`], but a second copy passes. The TKEY server refuses it by its
    /// [`Self::mark`], and only if the first one had an effect.
    pub(crate) fn verify_tkey_query(
        &mut self,
        keyring: &Keyring,
        request: &[u8],
        now: u64,
    ) -> Result<()> {
        self.start_serving(keyring, request, Purpose::Tkey, now)
    }

    fn start_serving(
        &mut self,
        keyring: &Keyring,
        request: &[u8],
        purpose: Purpose,
        now: u64,
    ) -> Result<()> {
        let last_key = match std::mem::take(&mut self.end) {
            End::Idle | End::Client(_) => None,
            End::Server(server) => server.into_key(),
        };
        ensure!(!message::is_reply(request), Unrelated, "the message is a reply");
        let check = Check { keyring, purpose, last_key, covered: self.workspace.scratch(), now };
        let (server, result) = check.run(request);
        self.end = End::Server(server);
        result
    }

    /// The most octets that [`Self::sign_reply`] adds.
    pub fn room(&self) -> usize {
        match &self.end {
            End::Idle | End::Client(_) => 0,
            End::Server(server) => server.room(),
        }
    }

    /// Signs the next reply as the request was signed. If the request was refused, this sets the
    /// RCODE and appends the TSIG that says why. If it was unsigned, the reply stays so.
    pub fn sign_reply(&mut self, message: &mut Vec<u8>, now: u64) -> Result<()> {
        let record = self.seal_reply(message, now)?;
        message.extend_from_slice(record);
        Ok(())
    }

    /// Counts the record in the message's header, and returns it to be appended.
    pub(crate) fn seal_reply(&mut self, message: &mut [u8], now: u64) -> Result<&[u8]> {
        let End::Server(server) = &mut self.end else {
            return Err(error!(State, "no request awaits a reply"));
        };
        server.sign_reply(message, &mut self.workspace, now)?;
        Ok(self.workspace.record())
    }

    /// Lets a reply in the middle of a TSIG stream go unsigned. The next signed one covers it.
    ///
    /// **Deprecated:** RFC 8945, section 5.3.1 forbids sending such a reply, and named refuses a
    /// transfer that has one. Call [`Self::sign_reply`] on every message.
    pub fn skip_reply(&mut self, message: &[u8]) -> Result<()> {
        let End::Server(server) = &mut self.end else {
            return Err(error!(State, "no request awaits a reply"));
        };
        server.skip_reply(message)
    }

    /// The mark of an authentic TKEY query.
    pub(crate) fn mark(&self) -> Option<Mark> {
        match &self.end {
            End::Idle | End::Client(_) => None,
            End::Server(server) => server.mark(),
        }
    }

    /// Adds to `applicant` the negotiated key that signed the request, if one did.
    pub(crate) fn with_signer(&self, applicant: Applicant) -> Applicant {
        match &self.end {
            End::Idle | End::Client(_) => applicant,
            End::Server(server) => server.with_signer(applicant),
        }
    }

    /// Makes a new GSS key sign the reply that grants it.
    pub(crate) fn sign_with_new_key(&mut self, key: &Credential) {
        if let End::Server(server) = &mut self.end {
            server.sign_with_new_key(key);
        }
    }

    /// Notes what the TKEY server did, and the code of its refusal or 0.
    pub(crate) fn set_outcome(&mut self, code: u16, words: String) {
        if let End::Server(server) = &mut self.end {
            server.set_outcome(code, words);
        }
    }
}
