//! The steps. Each does one thing to the site, checks the answer, and does the same to the model.

use crate::model::{Key, KeyIndex, Model, Signer, Verdict};
use crate::site::{self, CLIENTS, Layout, SKEW_MARGIN, Site};
use crate::store::Fault;
use keyrr::{Credential, ErrorKind, Name, TkeyClient, TkeyRequest, Transaction};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

const NOERROR: u16 = 0;
const SERVFAIL: u16 = 2;
const REFUSED: u16 = 5;
const BADNAME: u16 = 20;

/// An UPDATE that a server has accepted.
struct Update {
    server: usize,
    octets: Vec<u8>,
}

/// What came of a TKEY query.
struct Outcome {
    code: u16,
    key: Option<Credential>,
}

pub struct Walk {
    random: StdRng,
    model: Model,
    site: Site,
    /// Every TKEY query whose client was told yes or no for good.
    queries: Vec<Vec<u8>>,
    updates: Vec<Update>,
    /// What the store does during this step.
    fault: Fault,
    log: Vec<String>,
}

impl Drop for Walk {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.log.join("\n"));
        }
    }
}

/// The frame of a step.
impl Walk {
    pub fn new(layout: Layout, seed: u64) -> Self {
        let now = 1_800_000_000;
        Self {
            random: StdRng::seed_from_u64(seed),
            model: Model { now, keys: Vec::new() },
            site: Site::new(layout, now),
            queries: Vec::new(),
            updates: Vec::new(),
            fault: Fault::None,
            log: vec![format!("KEYRR_MODEL_SEED={seed}")],
        }
    }

    pub fn step(&mut self) {
        let server = self.random.random_range(0..self.site.servers.len());
        let fault = self.pick_fault();
        self.fault = fault;
        self.set_fault(fault);
        self.log.push(format!("at {}, server {server}, {fault:?}", self.model.now));
        match self.random.random_range(0..100) {
            0..28 => self.negotiate(server),
            28..36 => self.delete(server),
            36..64 => self.send_update(server),
            64..74 => self.copy_query(server),
            74..78 => self.copy_update(),
            78..80 => self.revoke(server),
            80..82 => self.change_secret(server),
            82..84 => self.reload_in_vain(server),
            84..87 => self.site.servers[server].save(self.model.now),
            87..91 => self.restart(server),
            _ => self.wait(),
        }
        self.set_fault(Fault::None);
        self.compare();
    }

    fn pick_fault(&mut self) -> Fault {
        if self.site.store.is_none() {
            return Fault::None;
        }
        let calls = self.random.random_range(0..24);
        match self.random.random_range(0..16) {
            0 => Fault::Down,
            1 => Fault::RepeatsAdds,
            2 | 3 => Fault::LosesRequest(calls),
            4 | 5 => Fault::LosesAnswer(calls),
            _ => Fault::None,
        }
    }

    fn set_fault(&self, fault: Fault) {
        if let Some(store) = &self.site.store {
            store.state().fault = fault;
        }
    }

    /// The keys that exist are exactly the model's, with their secrets, creators and expirations.
    fn compare(&self) {
        let describe = |key: &Credential, client: &str, expiration: u64| {
            format!("{} of {client} until {expiration}", key.to_clause().unwrap().as_str())
        };
        let mut expected = Vec::new();
        for index in self.model.live() {
            let key = &self.model.keys[index];
            expected.push(describe(&key.credential, CLIENTS[key.client], key.expiration));
        }
        let mut found = Vec::new();
        for key in self.site.negotiated_keys(self.model.now) {
            found.push(describe(&key, &key.identity(), key.expiration().unwrap()));
        }
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }

    /// A call that failed half way may have ended these keys, and no others.
    fn settle(&mut self, doomed: impl IntoIterator<Item = KeyIndex>) {
        assert!(self.fault.can_fail_a_call(), "a call failed while the store worked");
        self.set_fault(Fault::None);
        let left = self.site.negotiated_keys(self.model.now);
        for index in doomed {
            if !left.iter().any(|key| key.name() == self.model.keys[index].credential.name()) {
                self.model.end(index, None);
            }
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    /// A key that `server` has to accept.
    fn pick_signer(&mut self, server: usize) -> Signer {
        let mut signers: Vec<Signer> = (0..CLIENTS.len()).map(Signer::Configured).collect();
        for index in self.model.live() {
            if self.model.verdict(index, server) == Verdict::Accept {
                signers.push(Signer::Negotiated(index));
            }
        }
        self.pick(&signers)
    }

    /// One of the latest keys, live or not.
    fn pick_key(&mut self) -> Option<KeyIndex> {
        let count = self.model.keys.len();
        (count > 0).then(|| self.random.random_range(count.saturating_sub(10)..count))
    }

    /// Without the client's own check of the expiration, which would hide the server's.
    fn credential(&self, signer: Signer) -> Credential {
        match signer {
            Signer::Configured(client) => self.site.secrets[client].clone(),
            Signer::Negotiated(index) => {
                let clause = self.model.keys[index].credential.to_clause().unwrap();
                Credential::from_clauses(clause.as_bytes()).unwrap().remove(0)
            }
        }
    }

    fn exchange(&mut self, server: usize, mut client: TkeyClient) -> Outcome {
        let now = self.model.now;
        let query = client.query(now).unwrap().to_vec();
        let reply = self.site.servers[server].answer(&query, now);
        let key = client.handle_reply(&reply, now).unwrap_or(None);
        let code = client.error_code();
        let transaction = &self.site.servers[server].transaction;
        self.log.push(format!("  {}", transaction.outcome()));
        assert_eq!(transaction.error_code(), code);
        if code != SERVFAIL {
            self.queries.push(query);
        }
        Outcome { code, key }
    }
}

/// What clients do.
impl Walk {
    fn negotiate(&mut self, server: usize) {
        let signer = self.pick_signer(server);
        let asked = self.pick(&[".", ".", "a", "b", "c"]);
        let lifetime = self.pick(&[40, 200, 3600]);
        self.log.push(format!("  {signer:?} asks for {asked} for {lifetime} seconds"));
        let credential = self.credential(signer);
        let request = TkeyRequest::DiffieHellman(Some(&self.site.client_dh));
        let mut client = TkeyClient::new(request, Some(&credential)).unwrap();
        client.set_name(&asked.parse().unwrap()).unwrap();
        client.set_lifetime(lifetime).unwrap();

        let name = format!("{asked}.server.test").parse::<Name>();
        let is_taken = name.is_ok_and(|name| self.model.holder_of(&name).is_some());
        let victim = if is_taken { None } else { self.model.victim(signer) };
        let outcome = self.exchange(server, client);
        if outcome.code == SERVFAIL {
            return self.settle(victim);
        }
        assert_eq!(outcome.code, if is_taken { BADNAME } else { NOERROR });
        if is_taken {
            return;
        }
        if let Some(victim) = victim {
            self.model.end(victim, Some(server));
        }
        let parent = match signer {
            Signer::Configured(_) => None,
            Signer::Negotiated(index) => Some(index),
        };
        self.model.keys.push(Key {
            credential: outcome.key.unwrap(),
            client: self.model.client_of(signer),
            parent,
            expiration: self.model.now + u64::from(lifetime),
            end: None,
        });
    }

    fn delete(&mut self, server: usize) {
        let Some(index) = self.pick_key() else { return };
        let name = self.model.keys[index].credential.name().clone();
        let signer = self.pick_signer(server);
        self.log.push(format!("  {signer:?} deletes {name}"));
        let credential = self.credential(signer);
        // A deletion has no nonce. Another lifetime keeps it from equalling an earlier one.
        let mut client = TkeyClient::new(TkeyRequest::Delete, Some(&credential)).unwrap();
        client.set_name(&name).unwrap();
        client.set_lifetime(self.log.len() as u32).unwrap();

        let holder = self.model.holder_of(&name);
        let doomed = holder.filter(|&holder| self.model.may_delete(signer, holder));
        let code = self.exchange(server, client).code;
        match (holder, doomed) {
            _ if code == SERVFAIL => self.settle(doomed),
            (None, _) => assert_eq!(code, BADNAME),
            (Some(_), None) => assert_eq!(code, REFUSED),
            (Some(_), Some(doomed)) => {
                assert_eq!(code, NOERROR);
                self.model.end(doomed, Some(server));
            }
        }
    }

    fn send_update(&mut self, server: usize) {
        let (signer, verdict) = match self.pick_key() {
            Some(index) if self.random.random_ratio(4, 5) => {
                (Signer::Negotiated(index), self.model.verdict(index, server))
            }
            _ => (Signer::Configured(self.pick(&[0, 1])), Verdict::Accept),
        };
        let id = (self.log.len() as u16).to_be_bytes();
        let opcode_update = [5 << 3, 0];
        let mut octets = [&id[..], &opcode_update, &[0; 8]].concat();
        let credential = self.credential(signer);
        Transaction::new().sign_request(&credential, &mut octets, self.model.now).unwrap();

        let result = self.site.servers[server].verify(&octets, self.model.now);
        self.log.push(format!("  {signer:?} sends an update: {result:?}"));
        match result {
            Ok(()) => {
                assert_ne!(verdict, Verdict::Refuse);
                let sender = self.site.servers[server].transaction.credential().unwrap();
                assert_eq!(sender.identity(), CLIENTS[self.model.client_of(signer)]);
                self.updates.push(Update { server, octets });
            }
            Err(cause) if cause.kind() == ErrorKind::Io => {
                assert!(self.fault.can_fail_a_call() && matches!(signer, Signer::Negotiated(_)));
            }
            Err(_) => assert_ne!(verdict, Verdict::Accept),
        }
    }
}

/// What an eavesdropper does.
impl Walk {
    /// The model stays as it is, so `compare` shows that the copy did nothing.
    fn copy_query(&mut self, server: usize) {
        let count = self.queries.len();
        if count == 0 {
            return;
        }
        let index = self.random.random_range(count.saturating_sub(20)..count);
        let mut copy = self.queries[index].clone();
        let id_octet = 0;
        copy[id_octet] = self.random.random();
        self.site.servers[server].answer(&copy, self.model.now);
        self.log.push(format!("  a copy: {}", self.site.servers[server].transaction.outcome()));
    }

    fn copy_update(&mut self) {
        self.log.push("  copies of the updates".into());
        for update in self.updates.iter().rev().take(30) {
            let server = &mut self.site.servers[update.server];
            assert!(server.verify(&update.octets, self.model.now).is_err());
        }
    }
}

/// What an operator does.
impl Walk {
    fn revoke(&mut self, server: usize) {
        let client = self.pick(&[0, 1]);
        self.log.push(format!("  revokes {}", CLIENTS[client]));
        let own = &self.site.servers[server];
        match own.keyring.revoke(CLIENTS[client], own.clock(self.model.now)) {
            Ok(()) => self.model.revoke(client, server),
            Err(_) => self.settle(self.model.keys_of(client)),
        }
    }

    /// Gives every server a new secret for one client, and `first` before the others.
    fn change_secret(&mut self, first: usize) {
        let client = self.pick(&[0, 1]);
        self.log.push(format!("  changes the secret of {}", CLIENTS[client]));
        let mut secrets = self.site.secrets.clone();
        secrets[client] = site::configured_key(client, self.random.random());
        let text = site::clauses(&secrets);
        let now = self.model.now;
        if self.fault == Fault::Down {
            // Later steps show that the old secret still works.
            assert!(self.site.reload(&self.site.servers[first], &text, now).is_err());
            return;
        }
        self.set_fault(Fault::None);
        self.site.reload(&self.site.servers[first], &text, now).unwrap();
        self.model.revoke(client, first);
        self.compare();
        for server in &self.site.servers {
            self.site.reload(server, &text, now).unwrap();
        }
        self.site.secrets = secrets;
    }

    /// Neither the same file nor a broken one changes anything.
    fn reload_in_vain(&mut self, server: usize) {
        self.log.push("  reloads in vain".into());
        let server = &self.site.servers[server];
        let same = site::clauses(&self.site.secrets);
        let broken = site::clauses(&[site::configured_key(0, 1)]) + "key broken {";
        self.site.reload(server, &same, self.model.now).unwrap();
        self.site.reload(server, &broken, self.model.now).unwrap_err();
    }

    /// With a store, the server may crash and come back with a file of any age.
    fn restart(&mut self, server: usize) {
        let crashes = self.site.store.is_some() && self.random.random();
        let loads_first = self.random.random();
        self.log.push(format!("  restarts; crashes: {crashes}, loads first: {loads_first}"));
        self.set_fault(Fault::None);
        if crashes {
            self.updates.retain(|update| update.server != server);
        } else {
            self.site.servers[server].save(self.model.now);
        }
        self.site.servers[server] = self.site.start(server, loads_first, self.model.now);
    }

    fn wait(&mut self) {
        let seconds = self.pick(&[1, 1, 3, 6, 30, 200]);
        self.model.advance(seconds, SKEW_MARGIN);
        if let Some(store) = &self.site.store {
            store.expire(self.model.now);
        }
    }
}
