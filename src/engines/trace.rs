//! How a refutation was found, as plain data: all that `certify` gets from an engine.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arithmetic;
use crate::logic::{Args, TermId, Terms};
use crate::preprocess::Facts;
use crate::proof::{Bindings, Calculus, StepId};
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
    Saturation(SaturationTrace),
    Arithmetic(arithmetic::Trace),
    Induction(super::InductionTrace),
}

/// A refutation of ground facts and instances of the others.
pub(crate) struct GroundTrace {
    /// Parents first. The last is empty.
    pub(crate) clauses: Vec<Deduced>,
    /// Where each assertion that they use comes from.
    pub(crate) sources: Sources,
}

/// For a ground formula, the fact behind it, and the value of each variable if it is an instance.
pub(super) type Sources = FxHashMap<TermId, (StepId, Bindings)>;

/// A derivation of the empty clause, in which each clause holds for all values of its variables.
#[derive(Clone, Default)]
pub(crate) struct SaturationTrace {
    /// Parents first. The last is empty.
    pub(crate) clauses: Vec<Derived>,
    pub(crate) choices: Vec<Choice>,
}

/// Fresh constants at which a clause is false, if it is anywhere. So the clause at these stands for its closure.
#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) closure: TermId,
    pub(crate) witnesses: Args,
    /// The clause holds for all values of its variables, or not at the witnesses.
    pub(crate) formula: TermId,
}

/// A clause that follows from instances of others. Its terms are as saturation built them, and not simplified.
#[derive(Clone)]
pub(crate) struct Derived {
    pub(crate) formula: TermId,
    pub(crate) rule: Calculus,
    pub(crate) premises: Vec<(Parent, Bindings)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Parent {
    Fact(StepId),
    /// This and the next by their places in the trace.
    Derived(usize),
    Choice(usize),
}

impl SaturationTrace {
    /// Each as often as it is a premise.
    pub(crate) fn facts(&self) -> impl Iterator<Item = StepId> {
        let premises = self.clauses.iter().flat_map(|clause| &clause.premises);
        premises.filter_map(|premise| if let Parent::Fact(step) = premise.0 { Some(step) } else { None })
    }
}

impl Parent {
    /// Its formula, without the quantifier of a fact.
    pub(crate) fn body(self, terms: &Terms, facts: &Facts, trace: &SaturationTrace) -> TermId {
        match self {
            Self::Fact(step) => terms.body(facts.derivation.formula(step)),
            Self::Derived(place) => trace.clauses[place].formula,
            Self::Choice(place) => trace.choices[place].formula,
        }
    }
}
