//! A ground solver of its own for formulas with free variables, which it takes for constants.
//!
//! Counterexamples are sought here, so that no refutation of the problem can rest on one.

use rustc_hash::FxHashSet;

use super::valuation::{has_numbers, is_leaf};
use crate::budget::Budget;
use crate::logic::{Rational, TermId, Terms};
use crate::smt::{Assumed, Generations, Lifetime, Solver};
use crate::strategy::options::SmtOptions;

pub(crate) struct Subsolver {
    pub(super) solver: Solver,
    seen: FxHashSet<TermId>,
    /// The leaves of all formulas so far.
    pub(crate) leaves: Vec<TermId>,
    assumed: usize,
}

impl Subsolver {
    pub(crate) fn new(terms: &Terms, options: &SmtOptions) -> Self {
        Self { solver: Solver::new(terms, options, false), seen: FxHashSet::default(), leaves: Vec::new(), assumed: 0 }
    }

    pub(crate) fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        self.note_leaves(terms, &[formula]);
        self.solver.restart();
        self.solver.assert(terms, formula, Generations::default(), Lifetime::Lasting);
    }

    /// Starts a search. Its caller has counted the making of the assertions, which stands for their encoding too.
    pub(crate) fn assume(&mut self, terms: &mut Terms, assumptions: &[TermId]) {
        self.note_leaves(terms, assumptions);
        self.assumed = assumptions.len();
        self.solver.waive();
        self.solver.assume(terms, assumptions);
    }

    /// Goes on with the search.
    pub(crate) fn solve(&mut self, terms: &mut Terms, budget: &mut Budget) -> Assumed {
        let result = self.solver.solve(terms, budget);
        if !matches!(result, Assumed::Paused) {
            budget.spend(100 + 4 * self.assumed as u64);
        }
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
