//! A problem as it was read.

use super::{TermId, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Asserted.
    Axiom,
    /// Asserted, and marked by the input as the negation of its goal.
    NegatedConjecture,
    /// To be proved, together with all other conjectures.
    Conjecture,
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// The name in the input, without quotes.
    pub(crate) name: Option<Box<str>>,
    pub(crate) role: Role,
    /// Closed. A conjecture is not negated.
    pub(crate) formula: TermId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) terms: Terms,
    pub(crate) inputs: Vec<Input>,
    /// Why a model of the inputs need not be a model of the file, such as an ignored formula.
    /// Abstracted sorts and symbols need no mention: they are found when a model is checked.
    pub(crate) incomplete: Option<String>,
    /// Whether a conjecture is a question, which asks for the values of its outermost existential variables.
    pub(crate) has_question: bool,
    /// The name in `set-logic`. It may choose a schedule's list, and never an answer.
    pub(crate) logic: Option<String>,
}

impl Problem {
    pub(crate) fn has_conjecture(&self) -> bool {
        self.inputs.iter().any(|input| input.role == Role::Conjecture)
    }
}
