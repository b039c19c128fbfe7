//! A problem as it was read.

use crate::logic::{Input, Role, Terms};
use crate::typed::{HigherOrder, Lowering};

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
    /// What the inputs stand for, in a higher-order problem.
    pub(crate) higher: Option<Box<HigherOrder>>,
}

impl Problem {
    pub(crate) fn has_conjecture(&self) -> bool {
        self.inputs.iter().any(|input| input.role == Role::Conjecture)
    }

    /// How the inputs were made, if a strategy has lowered them.
    pub(crate) fn lowering(&self) -> Option<&Lowering> {
        self.higher.as_ref()?.lowering.as_ref()
    }
}
