//! One ground formula in a solver of its own: how a model checks a quantifier over numbers.

use super::{Generations, Lifetime, NoModel, Solver, Stop};
use crate::budget::Budget;
use crate::logic::{TermId, Terms};
use crate::model::{Evaluator, GroundSolver, Model, Unchecked};
use crate::strategy::options::SmtOptions;

/// What setting up a solver costs.
const START: u64 = 1000;

/// Evaluates in a model with the help of this solver.
pub(crate) fn evaluator(model: &mut Model) -> Evaluator<'_> {
    Evaluator::new(model, &FreshSolver)
}

struct FreshSolver;

impl GroundSolver for FreshSolver {
    fn solve(&self, terms: &mut Terms, formula: TermId, budget: &mut Budget) -> Result<Option<Model>, Unchecked> {
        if formula == TermId::FALSE {
            return Ok(None);
        }
        let mut solver = Solver::new(terms, &SmtOptions::default(), false);
        solver.spend(START);
        solver.assert(terms, formula, Generations::default(), Lifetime::Lasting);
        solver.lift_relevancy();
        let outcome = loop {
            match solver.search(terms, budget) {
                Stop::Unsat => break Ok(None),
                Stop::Paused | Stop::Changed => break Err(Unchecked::OutOfSteps),
                Stop::Assigned => match solver.model(terms) {
                    Ok(model) => break Ok(Some(model)),
                    Err(NoModel::Refined) => {}
                    Err(NoModel::Unknown(cause)) => break Err(Unchecked::Unknown(cause)),
                },
            }
        };
        solver.charge(budget);
        outcome
    }
}
