//! Reading and type checking the input languages.

pub(crate) mod smtlib;
pub(crate) mod text;
pub(crate) mod tptp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    Syntax,
    Type,
    /// Other bad input, such as a missing include.
    Input,
    /// Well formed, but in a logic that we do not handle.
    Inappropriate,
}

/// Bad input. Lines and columns count from 1.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}:{column}: {cause}")]
pub(crate) struct ReadError {
    pub(crate) kind: ErrorKind,
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) cause: String,
}
