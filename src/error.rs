//! The one error type: a kind that programs branch on, and words that name the cause.

use std::fmt;

/// The result of every fallible call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. Each kind is one `KEYRR_ERR_` status of the C API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is missing or out of range.
    Argument,
    /// The output does not fit.
    Space,
    /// The input does not parse.
    Malformed,
    /// A key or curve parses but is unsound.
    BadKey,
    /// The algorithm or operation is not implemented.
    Unsupported,
    /// No curve has this name or index.
    UnknownCurve,
    /// A bound on size, count or work was reached.
    Limit,
    /// The policy forbids it.
    Policy,
    /// The key has no private half.
    NoSecret,
    /// A signature or MAC does not verify.
    BadSignature,
    /// The validity period is over.
    Expired,
    /// The validity period has not begun.
    NotYetValid,
    /// The key is not the one that is needed.
    KeyMismatch,
    /// The operating system reported a failure.
    Io,
    /// A bug in keyrr.
    Internal,
    /// The RRSIG covers another type than the RRset has.
    WrongType,
    /// The RRset's owner is outside the signer's zone.
    WrongSigner,
    /// The RRSIG's labels count does not fit the RRset's owner.
    WrongLabels,
    /// The key lacks the zone flag, or its protocol is not 3.
    NotZoneKey,
    /// The name or file is taken.
    Exists,
    /// No key has this name.
    NotFound,
    /// The handle is not in a state for this call.
    State,
    /// The message has no TSIG or SIG(0) of its own.
    Unsigned,
    /// The message is authentic, but the two clocks are too far apart.
    Clock,
    /// The MAC is right, but cut shorter than the key allows.
    ShortMac,
    /// No verdict yet: the exchange needs another message.
    Pending,
    /// The message is not part of this exchange.
    Unrelated,
    /// The reply was truncated: ask again over TCP.
    Truncated,
    /// The peer answered with an error.
    Refused,
    /// The GSS-API library reported a failure.
    Gss,
}

/// A failure. Its text names the field, line or limit at fault, and never holds a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
}

impl Error {
    /// Makes an error, for a callback to return.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into().into();
        Self { kind, message }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Says where the failure happened, as in "line 3: ...".
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Makes an [`Error`]: `error!(Limit, "P has {bits} bits")`.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)+))
    };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)+) => {
        if !$condition {
            return Err($crate::error::error!($($error)+));
        }
    };
}

pub(crate) use {ensure, error};
