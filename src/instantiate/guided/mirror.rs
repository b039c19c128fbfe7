//! A ground solver of its own for formulas with free variables, which it sees as fresh constants.
//!
//! Counterexamples are sought here, so that no refutation of the problem can rest on one.

use rustc_hash::FxHashMap;

use super::valuation::{has_numbers, is_leaf};
use crate::ground::{Assumed, Generations, Lifetime, Solver};
use crate::logic::{Args, Op, Rational, SymbolKind, TermId, Terms, deep};
use crate::strategy::Options;

pub(super) struct Mirror {
    /// Borrows the term store for each call.
    solver: Solver,
    images: FxHashMap<TermId, TermId>,
    /// The leaves of all formulas so far.
    pub(super) leaves: Vec<TermId>,
}

impl Mirror {
    pub(super) fn new(terms: &mut Terms, options: &Options) -> Self {
        let mut solver = Solver::new(std::mem::take(terms), options, false);
        std::mem::swap(terms, &mut solver.terms);
        Self { solver, images: FxHashMap::default(), leaves: Vec::new() }
    }

    pub(super) fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        let image = self.image(terms, formula);
        std::mem::swap(terms, &mut self.solver.terms);
        self.solver.restart();
        self.solver.assert(image, Generations::default(), Lifetime::Lasting);
        std::mem::swap(terms, &mut self.solver.terms);
    }

    /// Searches for at most `steps`, and takes its work from them.
    pub(super) fn solve(&mut self, terms: &mut Terms, assumptions: &[TermId], steps: &mut u64) -> Assumed {
        let images: Vec<TermId> = assumptions.iter().map(|&formula| self.image(terms, formula)).collect();
        let before = self.solver.steps();
        self.solver.step_limit = before.saturating_add(*steps);
        std::mem::swap(terms, &mut self.solver.terms);
        let result = self.solver.solve_assuming(&images);
        std::mem::swap(terms, &mut self.solver.terms);
        *steps = steps.saturating_sub(self.solver.steps() - before + 100 + 4 * images.len() as u64);
        result
    }

    /// The values of the leaves, after a search that found some.
    pub(super) fn values(&self) -> impl Iterator<Item = (TermId, Rational)> {
        self.leaves.iter().filter_map(|&leaf| Some((leaf, self.solver.numeric_value(self.images[&leaf])?)))
    }

    fn image(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let mut args = Args::from(terms.args(term));
        deep(|| args.iter_mut().for_each(|arg| *arg = self.image(terms, *arg)));
        let image = match terms.op(term) {
            Op::Var(_) => {
                let symbol = terms.declare("sK", &[], terms.sort(term), SymbolKind::Skolem);
                terms.app(symbol, &[])
            }
            _ if args[..] == *terms.args(term) => term,
            op => terms.simplified(op, &args),
        };
        if has_numbers(terms, term) && is_leaf(terms, term) {
            self.leaves.push(term);
        }
        self.images.insert(term, image);
        image
    }
}
