//! Where each formula came from.

use smallvec::SmallVec;

use crate::logic::{IdVec, TermId, define_id};

define_id!(
    /// A formula in a [`Derivation`].
    StepId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// The input at this place in the problem.
    Input(u32),
    /// The negated conjunction of the conjectures.
    Negate,
    Simplify,
    /// Defines a fresh symbol. The parent is the formula that the definition was cut from.
    Define,
    /// Uses defined symbols in place of what they stand for.
    Fold,
    Skolemize,
    /// Simplification by unification: of the first parent, by the second.
    Sub,
    /// The first parent, with the definitions that the others state put in.
    Unfold,
    /// Gives symbols that the parent alone constrains, or constrains one way, their best meaning.
    Prune,
    /// The parent in the inferred sorts.
    InferSorts,
    /// Valid by itself. The parent is the formula that it was made for.
    Tautology,
    /// A clause of the parent, with its quantifiers moved to the front.
    Clausify,
}

#[derive(Debug)]
struct Step {
    rule: Rule,
    parents: SmallVec<[StepId; 2]>,
    formula: TermId,
}

#[derive(Debug, Default)]
pub(crate) struct Derivation {
    steps: IdVec<StepId, Step>,
}

impl Derivation {
    pub(crate) fn add(&mut self, rule: Rule, parents: &[StepId], formula: TermId) -> StepId {
        self.steps.push(Step { rule, parents: parents.into(), formula })
    }

    pub(crate) fn formula(&self, step: StepId) -> TermId {
        self.steps[step].formula
    }

    /// The place in the problem of the input that a step chiefly descends from.
    pub(crate) fn origin(&self, mut step: StepId) -> usize {
        loop {
            match self.steps[step].rule {
                Rule::Input(place) => return place as usize,
                _ => step = self.steps[step].parents[0],
            }
        }
    }
}
