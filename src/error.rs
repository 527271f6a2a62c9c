//! The one error type: a kind that programs branch on, and words that name the cause.

use std::fmt;

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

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
