//! Errors before they have a line and a column.
//!
//! Syntax trees borrow their words from the text, so the address of a word is its position, and
//! nothing is counted until something is wrong.

use std::path::Path;

use crate::syntax::{ErrorKind, ReadError};

pub(super) type Result<T> = std::result::Result<T, Box<Fault>>;

pub(super) struct Fault {
    kind: ErrorKind,
    address: usize,
    cause: String,
}

/// A fault at the start of `at`, which is a slice of the file being read.
#[cold]
pub(super) fn fault(kind: ErrorKind, at: &(impl AsRef<[u8]> + ?Sized), cause: impl Into<String>) -> Box<Fault> {
    Box::new(Fault { kind, address: at.as_ref().as_ptr().addr(), cause: cause.into() })
}

/// Refuses well-formed input. `what` is in the plural.
pub(super) fn unsupported(at: &(impl AsRef<[u8]> + ?Sized), what: &str) -> Box<Fault> {
    fault(ErrorKind::Inappropriate, at, format!("{what} are not supported"))
}

impl Fault {
    /// Moves a fault that lies in `copy` to the same place in `original`.
    pub(super) fn moved(mut self: Box<Self>, copy: &[u8], original: &[u8]) -> Box<Self> {
        if let Some(offset) = self.address.checked_sub(copy.as_ptr().addr()).filter(|&offset| offset <= copy.len()) {
            self.address = original.as_ptr().addr() + offset;
        }
        self
    }

    /// Says in which step of a proof the fault lies.
    pub(super) fn in_step(mut self: Box<Self>, name: &str) -> Box<Self> {
        self.cause = format!("step `{name}`: {}", self.cause);
        self
    }

    pub(super) fn locate(self, text: &[u8], path: Option<&Path>) -> ReadError {
        let offset = self.address.saturating_sub(text.as_ptr().addr()).min(text.len());
        let (mut line, mut start) = (1, 0);
        for (index, &byte) in text[..offset].iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && text.get(index + 1) != Some(&b'\n')) {
                (line, start) = (line + 1, index + 1);
            }
        }
        let column = String::from_utf8_lossy(&text[start..offset]).chars().count() + 1;
        let file = path.map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string());
        ReadError { kind: self.kind, file, line, column, cause: self.cause }
    }
}
