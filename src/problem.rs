//! A problem as it was read.

use rustc_hash::FxHashMap;

use crate::logic::{Group, Input, Role, TermId, Terms};
use crate::typed::{HigherOrder, Lowering};

/// How the first inputs of a problem have come about, if it is one of a series. Those after them are assumptions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stack {
    /// For each input, a number that no other of the series has. Two problems with the same number at one place have
    /// the same inputs up to there.
    pub(crate) serials: Vec<u64>,
    /// How many inputs lie below each push.
    pub(crate) pushes: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) terms: Terms,
    pub(crate) inputs: Vec<Input>,
    /// Why a model of the inputs need not be a model of the file, such as an ignored formula.
    /// Abstracted sorts and symbols need no mention: they are found when a model is checked.
    pub(crate) incomplete: Option<String>,
    /// The axioms that were given as recursive definitions, whether or not they are among the inputs.
    pub(crate) recursive: Vec<Group>,
    pub(crate) stack: Stack,
    /// For a formula with labels, one that has an atom for each and is as satisfiable.
    pub(crate) labelled: FxHashMap<TermId, TermId>,
    /// Those atoms, each with the truth value at which it is reported.
    pub(crate) labels: Vec<(TermId, bool)>,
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
