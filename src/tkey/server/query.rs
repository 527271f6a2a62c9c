//! A TKEY query that is well formed.

use super::reply::Frame;
use crate::error::{Result, ensure, error};
use crate::tkey::record::{Found, KeyRecord};
use crate::wire::message::{self, Message, Section};
use crate::wire::rtype;

pub(super) struct Query<'a> {
    pub(super) message: Message<'a>,
    pub(super) tkey: Found<'a>,
    /// What goes around its reply.
    pub(super) frame: &'a Frame,
    /// When it arrived.
    pub(super) now: u64,
}

impl<'a> Query<'a> {
    pub(super) fn read(request: &'a [u8], frame: &'a Frame, now: u64) -> Result<Self> {
        let message = Message::parse(request)?;
        let is_single = message::count(request, Section::Question) == 1;
        let Some(question) = message::question(request).filter(|_| is_single) else {
            return Err(error!(Malformed, "there is more than one question"));
        };
        let name = question.owner()?;
        ensure!(message.records(rtype::OPT).count() <= 1, Malformed, "there is more than one OPT");
        let tkey = Found::in_message(&message)?;
        ensure!(tkey.name == name, Malformed, "the TKEY's name is not the question's");
        // It belongs in the additional section, and Windows puts it in the answer section.
        let is_misplaced = tkey.section == Section::Authority;
        ensure!(!is_misplaced, Malformed, "the TKEY is in the authority section");
        Ok(Self { message, tkey, frame, now })
    }

    pub(super) fn key_data(&self) -> &[u8] {
        self.tkey.fields().key_data
    }

    /// The KEYs that the client offers.
    pub(super) fn keys(&self) -> Vec<KeyRecord<'a>> {
        KeyRecord::all(&self.message, Section::Additional)
    }
}
