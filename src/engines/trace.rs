//! How a refutation was found, as plain data: all that `certify` gets from an engine.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arithmetic;
use crate::logic::TermId;
use crate::preprocess::Facts;
use crate::proof::StepId;
use crate::smt::Deduced;

/// Its terms are in the problem's store.
pub(crate) struct Trace {
    /// With their derivation from the input.
    pub(crate) facts: Rc<Facts>,
    pub(crate) inferences: Inferences,
}

/// The way from the facts to a contradiction.
pub(crate) enum Inferences {
    Ground(GroundTrace),
    Arithmetic(arithmetic::Trace),
}

/// A refutation of ground facts and instances of the others.
pub(crate) struct GroundTrace {
    /// Parents first. The last is empty.
    pub(crate) clauses: Vec<Deduced>,
    /// Where each assertion that they use comes from.
    pub(crate) sources: Sources,
}

/// For a ground formula, the fact behind it, and the value of each variable if it is an instance.
pub(super) type Sources = FxHashMap<TermId, (StepId, Vec<(TermId, TermId)>)>;
