//! What can go wrong in a call of the library.

use std::fmt;

use crate::session::Flaw;
use crate::syntax::{self, ReadError};

/// Bad input, with its file, line and column if it has those; or the reason why there is no core, proof or model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about. The first four are SZS's `SyntaxError`, `TypeError`, `InputError` and `Inappropriate`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text cannot be parsed.
    Syntax,
    /// A term has the wrong sort, or a function the wrong number of arguments.
    Type,
    /// Other bad input, such as a file that cannot be read or a name that is taken.
    Input,
    /// The input is well formed, but in a logic that Herbrand does not handle.
    Inappropriate,
    /// The call is at fault, as with an unknown strategy or a handle from another [`Context`](crate::Context).
    Usage,
    /// The checker found a fault in a certificate.
    Rejected,
    /// There is no such evidence, or no certificate that could be checked.
    Unavailable,
}

impl ErrorKind {
    pub(super) fn error(self, message: impl fmt::Display) -> Error {
        Error { kind: self, message: message.to_string() }
    }

    pub(super) fn of_input(kind: syntax::ErrorKind) -> Self {
        match kind {
            syntax::ErrorKind::Syntax => Self::Syntax,
            syntax::ErrorKind::Type => Self::Type,
            syntax::ErrorKind::Input => Self::Input,
            syntax::ErrorKind::Inappropriate => Self::Inappropriate,
        }
    }
}

impl Error {
    /// What it is about. The text is for people, and may change.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(super) fn usage(message: impl fmt::Display) -> Self {
        ErrorKind::Usage.error(message)
    }

    pub(super) fn unavailable(message: impl fmt::Display) -> Self {
        ErrorKind::Unavailable.error(message)
    }

    pub(super) fn of_input(error: ReadError) -> Self {
        ErrorKind::of_input(error.kind).error(error)
    }

    pub(super) fn of_flaw(flaw: Flaw) -> Self {
        match flaw {
            Flaw::Wrong(cause) => ErrorKind::Rejected.error(cause),
            Flaw::Unchecked(cause) => Self::unavailable(cause),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
