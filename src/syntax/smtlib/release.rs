//! Gives back the terms and names of a popped level, and the terms of a check that is over.

use super::Script;
use super::scope::Level;
use crate::logic::Mark;

/// The state to return to.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    /// It is returned to once the script is at this level again, with at most so many assertions.
    level: Level,
    assertions: usize,
    terms: Mark,
    names: usize,
    /// What outlasts a level. If there is more of that by then, it holds later terms, and nothing can be given back.
    lasting: usize,
}

impl Script {
    fn lasting(&self) -> usize {
        self.abstractions.len()
            + self.orders.len()
            + self.functions.globals
            + self.sorts.globals
            + self.assertions.globals()
    }

    pub(super) fn checkpoint(&self, names: usize) -> Checkpoint {
        let (level, assertions) = (self.assertions.level(), self.assertions.len());
        Checkpoint { level, assertions, terms: self.problem.terms.mark(), names, lasting: self.lasting() }
    }

    /// Has the terms so far last as long as the first so many assertions do.
    pub(super) fn keep_terms(&mut self, assertions: usize) {
        let terms = self.problem.terms.mark();
        let later = self.pushes.iter_mut().filter(|push| push.assertions >= assertions);
        later.chain(self.check.as_mut().map(|check| &mut check.0)).for_each(|checkpoint| checkpoint.terms = terms);
    }

    /// The number of assertions below each push.
    pub(super) fn push_places(&self) -> impl Iterator<Item = usize> {
        self.pushes.iter().map(|push| push.assertions)
    }

    /// After a pop.
    pub(super) fn release_levels(&mut self) {
        let level = self.assertions.level();
        let popped = self.pushes.partition_point(|push| push.level < level);
        let Some(first) = self.pushes.drain(popped..).next() else { return };
        if self.return_to(first) {
            self.spare_names = Some(first.names);
        }
    }

    /// Before a command that changes the script. A question about the check may have named a term, and an assumption
    /// may have brought an axiom.
    pub(super) fn release_check(&mut self) {
        if let Some((checkpoint, declarations)) = self.check.take() {
            (self.assumptions, self.written_assumptions) = Default::default();
            if declarations == self.functions.len() && checkpoint.assertions == self.assertions.len() {
                self.return_to(checkpoint);
            }
        }
    }

    fn return_to(&mut self, Checkpoint { terms: mark, lasting, .. }: Checkpoint) -> bool {
        let is_free = lasting == self.lasting() && !self.types.has_maps && !self.types.has_parameters;
        let problem = &mut self.problem;
        if !is_free || !problem.terms.truncate(mark) {
            return false;
        }
        problem.inputs.clear();
        while problem.recursive.pop_if(|group| group.first().is_none_or(|it| !mark.holds(it.0))).is_some() {}
        while problem.labels.pop_if(|label| !mark.holds(label.0)).is_some() {}
        problem.labelled.retain(|&plain, labelled| mark.holds(plain) && mark.holds(*labelled));
        self.macros.forget(mark);
        true
    }
}
