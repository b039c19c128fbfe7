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
    /// Each with the bindings of its instance.
    pub(in crate::syntax::tptp) parents: Vec<(&'a str, &'t [T])>,
}

impl<'t, T> Step<'t, '_, T> {
    /// Takes the arguments of a detail `instance(N,[..])`, which is about the parent with that number.
    pub(in crate::syntax::tptp) fn with_instance(mut self, args: Option<(&str, &'t [T])>) -> Result<Self> {
        let place = args.and_then(|(number, _)| number.parse::<usize>().ok()?.checked_sub(1));
        match (place.and_then(|at| self.parents.get_mut(at)), args) {
            (Some(parent), Some((_, bindings))) if parent.1.is_empty() => parent.1 = bindings,
            _ => return Err(bad(self.rule, "expected `instance(number,[bindings])`, at most once for each parent")),
        }
        Ok(self)
    }
}

pub(in crate::syntax::tptp) fn bad(at: &(impl AsRef<[u8]> + ?Sized), cause: impl Into<String>) -> Box<Fault> {
    fault(ErrorKind::Input, at, cause)
}

pub(in crate::syntax::tptp) fn expect_role(role: &str, expected: &str) -> Result<()> {
    if role == expected { Ok(()) } else { Err(bad(role, format!("expected the role `{expected}`, found `{role}`"))) }
}
