//! Modes 1, 2, 4 and 5, whose queries are signed. Each query acts at most once.

use super::query::Query;
use super::refusal::Refusal;
use super::{Served, TkeyServer, access, secrets};
use crate::auth::{Applicant, Credential, Grant, Kind, Mark, Side, Transaction};
use crate::error::{Result, error};
use crate::tkey::record::{TkeyMode, TkeyRecord};
use crate::wire::message::{self, Section};
use crate::wire::rcode;

/// Who has signed a query.
pub(super) struct Client<'a> {
    pub(super) credential: &'a Credential,
    pub(super) transaction: &'a Transaction,
    pub(super) applicant: Applicant,
}

impl TkeyServer {
    pub(super) fn serve_signed(
        &self,
        mode: TkeyMode,
        query: &Query<'_>,
        client: &Client<'_>,
    ) -> Result<Served, Refusal> {
        let identity = client.credential.identity();
        let mark = client.transaction.mark().expect("an authentic TKEY query has a mark");
        // The mark comes first, so that of two copies at the same moment only one goes on.
        let is_first = self.keyring.note(Kind::TkeyQuery, &identity, mark, query.now)?;
        if !is_first {
            return self.answer_copy(mark, query, client);
        }
        let served = match mode {
            TkeyMode::Delete => self.delete(query, client),
            _ => self.grant(mode, mark, query, client),
        };
        if served.as_ref().is_err_and(|refusal| !refusal.is_final()) {
            self.keyring.forget_tkey_query(&identity, mark);
        }
        served
    }

    /// A second copy changes nothing. It gets the reply of the first, if that is still true.
    fn answer_copy(
        &self,
        mark: Mark,
        query: &Query<'_>,
        client: &Client<'_>,
    ) -> Result<Served, Refusal> {
        let Some(mut granted) = self.recent.find(mark, &self.keyring, query.now) else {
            return Err(super::second_copy());
        };
        // A TSIG does not protect the ID in the header.
        message::set_id(&mut granted.body, query.message.id());
        let words = format!("repeated the reply that granted key {}", granted.name);
        Served::sign(&granted.body, query, client.transaction.clone(), words)
    }

    fn grant(
        &self,
        mode: TkeyMode,
        mark: Mark,
        query: &Query<'_>,
        client: &Client<'_>,
    ) -> Result<Served, Refusal> {
        let now = query.now;
        let terms = self.terms(mode, query, client.credential)?;
        self.check_filter(&client.credential.identity(), mode, &terms.name)?;
        self.keyring.check_free(&terms.name, now)?;

        let mut body = query.frame.empty_body();
        let secret = match mode {
            TkeyMode::ServerAssigned => secrets::assign(query, &terms, &mut body)?,
            TkeyMode::ResolverAssigned => self.receive(query, &terms, &mut body)?,
            _ => self.agree(query, &terms, &mut body)?,
        };
        let grant = Grant::under(client.credential, Side::Server, terms.enforced_period(now), now)?;
        let key = Credential::negotiated(&terms.name, terms.algorithm, &secret, grant)?;

        let words = format!("granted key {}", key.name());
        let served = Served::sign(&body, query, client.transaction.clone(), words)?;
        self.keyring.add_negotiated(&key, &client.applicant, now)?;
        self.recent.add(mark, &key, body);
        Ok(served)
    }

    /// Section 4.2.
    fn delete(&self, query: &Query<'_>, client: &Client<'_>) -> Result<Served, Refusal> {
        let name = &query.tkey.name;
        let key = self.keyring.find(name, query.now)?;
        let terms = key.grant().ok_or_else(|| error!(NotFound, "key {name} was not negotiated"))?;
        if !access::may_delete(client.credential, terms) {
            let cause = error!(Policy, "another client created {name}");
            return Err(Refusal::Header(rcode::REFUSED, cause));
        }
        self.check_filter(&client.credential.identity(), TkeyMode::Delete, name)?;

        let mut body = query.frame.empty_body();
        let asked = query.tkey.fields();
        let echo = TkeyRecord { error: rcode::NOERROR, key_data: &[], other_data: &[], ..asked };
        echo.add_to(&mut body, Section::Answer, name)?;

        let words = format!("deleted key {}", key.name());
        let served = Served::sign(&body, query, client.transaction.clone(), words)?;
        self.keyring.delete(&key, query.now)?;
        Ok(served)
    }
}
