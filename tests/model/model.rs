//! What should be so: one list of every key that was ever granted, and the manual's rules.

use keyrr::{Credential, Name};

pub const CAP: usize = 3;
/// For this long after a key has ended, a server may go on with its copy.
pub const LEASE: u64 = 5;

/// A key's place in [`Model::keys`], which is in the order of their granting.
pub type KeyIndex = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signer {
    /// The configured key of this client.
    Configured(usize),
    Negotiated(KeyIndex),
}

pub struct Key {
    /// What its client has.
    pub credential: Credential,
    pub client: usize,
    pub parent: Option<KeyIndex>,
    pub expiration: u64,
    pub end: Option<End>,
}

/// How a key was deleted, pushed out or revoked.
#[derive(Clone, Copy)]
pub struct End {
    pub time: u64,
    /// The server that did it, unless it was told that the store had failed.
    pub known_to: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Accept,
    Refuse,
    Either,
}

pub struct Model {
    /// The true time. No server's clock is on the other side of any key's expiration.
    pub now: u64,
    pub keys: Vec<Key>,
}

impl Model {
    pub fn is_live(&self, index: KeyIndex) -> bool {
        let key = &self.keys[index];
        key.end.is_none() && self.now < key.expiration
    }

    pub fn live(&self) -> Vec<KeyIndex> {
        (0..self.keys.len()).filter(|&index| self.is_live(index)).collect()
    }

    pub fn holder_of(&self, name: &Name) -> Option<KeyIndex> {
        self.live().into_iter().find(|&index| self.keys[index].credential.name() == name)
    }

    pub fn client_of(&self, signer: Signer) -> usize {
        match signer {
            Signer::Configured(client) => client,
            Signer::Negotiated(index) => self.keys[index].client,
        }
    }

    /// The live keys of a client. The first to expire comes first, and of those the oldest.
    pub fn keys_of(&self, client: usize) -> Vec<KeyIndex> {
        let mut own = self.live();
        own.retain(|&index| self.keys[index].client == client);
        own.sort_by_key(|&index| self.keys[index].expiration);
        own
    }

    /// Whether `server` may still hold a copy of a key that has ended.
    fn may_linger(&self, index: KeyIndex, server: usize) -> bool {
        let key = &self.keys[index];
        let Some(end) = key.end else { return false };
        self.now < key.expiration && self.now < end.time + LEASE && end.known_to != Some(server)
    }

    /// What `server` says to a request under a negotiated key, while the store works.
    pub fn verdict(&self, index: KeyIndex, server: usize) -> Verdict {
        if self.may_linger(index, server) {
            return Verdict::Either;
        }
        if !self.is_live(index) {
            return Verdict::Refuse;
        }
        let name = self.keys[index].credential.name();
        let is_shadowed = (0..index)
            .any(|old| self.keys[old].credential.name() == name && self.may_linger(old, server));
        if is_shadowed { Verdict::Either } else { Verdict::Accept }
    }

    /// The key that has to go before `signer` gets another.
    pub fn victim(&self, signer: Signer) -> Option<KeyIndex> {
        let own = self.keys_of(self.client_of(signer));
        if own.len() < CAP {
            return None;
        }
        let Signer::Negotiated(signer) = signer else { return Some(own[0]) };
        let mut ancestors = Vec::new();
        let mut next = self.keys[signer].parent;
        while let Some(parent) = next.filter(|&parent| self.is_live(parent)) {
            ancestors.push(parent);
            next = self.keys[parent].parent;
        }
        let is_kin =
            |key: &KeyIndex| ancestors.contains(key) || self.keys[*key].parent == Some(signer);
        Some(own.into_iter().find(is_kin).unwrap_or(signer))
    }

    pub fn may_delete(&self, signer: Signer, index: KeyIndex) -> bool {
        let key = &self.keys[index];
        match signer {
            Signer::Configured(client) => key.client == client,
            Signer::Negotiated(signer) => index == signer || key.parent == Some(signer),
        }
    }

    pub fn end(&mut self, index: KeyIndex, known_to: Option<usize>) {
        self.keys[index].end = Some(End { time: self.now, known_to });
    }

    pub fn revoke(&mut self, client: usize, server: usize) {
        for index in self.keys_of(client) {
            self.end(index, Some(server));
        }
    }

    /// Goes on to a time that is at least `margin` seconds from every key's expiration.
    pub fn advance(&mut self, seconds: u64, margin: u64) {
        self.now += seconds;
        while self.keys.iter().any(|key| self.now.abs_diff(key.expiration) < margin) {
            self.now += 1;
        }
    }
}
