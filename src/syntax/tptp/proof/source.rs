//! What the readers of first-order and of higher-order proofs share. `T` is the syntax tree of an annotation.

use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Fault, Result, fault};

pub(in crate::syntax::tptp) const EXPECTED_SOURCE: &str =
    "expected the source `file(path,name)`, `inference(rule,[..],[names])` or `introduced(kind,[..],[..])`";

pub(in crate::syntax::tptp) enum Source<'t, 'a, T> {
    /// A leaf, with the name of its statement.
    File(&'a str),
    Step(Step<'t, 'a, T>),
}

pub(in crate::syntax::tptp) struct Step<'t, 'a, T> {
    /// Written as `introduced`, and not as `inference`.
    pub(in crate::syntax::tptp) is_introduced: bool,
    pub(in crate::syntax::tptp) rule: &'a str,
    pub(in crate::syntax::tptp) details: &'t [T],
    /// Each with the details that follow its name after a colon.
    pub(in crate::syntax::tptp) parents: Vec<(&'a str, &'t [T])>,
}

pub(in crate::syntax::tptp) fn bad(at: &(impl AsRef<[u8]> + ?Sized), cause: impl Into<String>) -> Box<Fault> {
    fault(ErrorKind::Input, at, cause)
}

pub(in crate::syntax::tptp) fn expect_role(role: &str, expected: &str) -> Result<()> {
    if role == expected { Ok(()) } else { Err(bad(role, format!("expected the role `{expected}`, found `{role}`"))) }
}
