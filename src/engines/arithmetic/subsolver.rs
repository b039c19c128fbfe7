//! A ground solver of its own for formulas with free variables, which it takes for constants.
//!
//! Counterexamples are sought here, so that no refutation of the problem can rest on one.

use rustc_hash::FxHashSet;

use super::valuation::{has_numbers, is_leaf};
use crate::logic::{Rational, TermId, Terms};
use crate::smt::{Assumed, Generations, Lifetime, Solver};
use crate::strategy::Options;

pub(crate) struct Subsolver {
    /// Borrows the term store for each call.
    pub(crate) solver: Solver,
    seen: FxHashSet<TermId>,
    /// The leaves of all formulas so far.
    pub(crate) leaves: Vec<TermId>,
}

impl Subsolver {
    pub(crate) fn new(terms: &mut Terms, options: &Options) -> Self {
        let mut solver = Solver::new(std::mem::take(terms), options, false);
        std::mem::swap(terms, &mut solver.terms);
        Self { solver, seen: FxHashSet::default(), leaves: Vec::new() }
    }

    pub(crate) fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        self.note_leaves(terms, &[formula]);
        self.solver.with_terms(terms, |solver| {
            solver.restart();
            solver.assert(formula, Generations::default(), Lifetime::Lasting);
        });
    }

    /// Searches for at most `steps`, and takes its work from them.
    pub(crate) fn solve(&mut self, terms: &mut Terms, assumptions: &[TermId], steps: &mut u64) -> Assumed {
        self.note_leaves(terms, assumptions);
        let before = self.solver.steps();
        self.solver.step_limit = before.saturating_add(*steps);
        let result = self.solver.with_terms(terms, |solver| solver.solve_assuming(assumptions));
        *steps = steps.saturating_sub(self.solver.steps() - before + 100 + 4 * assumptions.len() as u64);
        result
    }

    /// The values of the leaves, after a search that found some.
    pub(crate) fn values(&self) -> impl Iterator<Item = (TermId, Rational)> {
        self.leaves.iter().filter_map(|&leaf| Some((leaf, self.solver.numeric_value(leaf)?)))
    }

    fn note_leaves(&mut self, terms: &Terms, formulas: &[TermId]) {
        let new = terms.subterms(formulas.iter().copied(), |term| !self.seen.contains(&term));
        self.leaves.extend(new.iter().filter(|&&term| has_numbers(terms, term) && is_leaf(terms, term)));
        self.seen.extend(new);
    }
}
