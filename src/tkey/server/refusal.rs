//! The ways in which the server says no.

use crate::error::{Error, ErrorKind};
use crate::wire::rcode;

pub(super) enum Refusal {
    /// The TSIG or SIG(0) is wrong. The transaction knows the code, and puts it into the reply.
    NotAuthentic(Error),
    /// An RCODE, and no TKEY.
    Header(u16, Error),
    /// An error in the TKEY, under NOERROR.
    Tkey(u16, Error),
    /// The reply does not fit, so nothing is done.
    Truncated,
}

impl Refusal {
    /// Whether the reason lies in who holds which key, or in the host's filter. That can change, and
    /// a copy of the query must not then do what its sender has been told was not done.
    pub(super) fn is_final(&self) -> bool {
        matches!(self, Self::Tkey(rcode::BADNAME, _) | Self::Header(rcode::REFUSED, _))
    }
}

/// A failure of the keyring, or of the server itself.
impl From<Error> for Refusal {
    fn from(cause: Error) -> Self {
        match cause.kind() {
            ErrorKind::Exists | ErrorKind::NotFound => Self::Tkey(rcode::BADNAME, cause),
            ErrorKind::Limit | ErrorKind::Policy => Self::Header(rcode::REFUSED, cause),
            ErrorKind::Malformed => Self::Header(rcode::FORMERR, cause),
            _ => Self::Header(rcode::SERVFAIL, cause),
        }
    }
}
