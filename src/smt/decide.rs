//! One ground formula in a solver of its own: how a model checks a quantifier over numbers.

use super::{Generations, Lifetime, NoModel, Solver, Stop};
use crate::logic::{TermId, Terms};
use crate::model::{Model, Unchecked};
use crate::strategy::Options;

/// What setting up a solver costs.
const START: u64 = 1000;

/// A model of a simplified ground formula, or `None` if it has none.
pub(super) fn decide(terms: &mut Terms, formula: TermId, steps: &mut u64) -> Result<Option<Model>, Unchecked> {
    if formula == TermId::FALSE {
        return Ok(None);
    }
    let mut solver = Solver::new(std::mem::take(terms), &Options::default(), false);
    solver.step_limit = *steps;
    solver.spend(START);
    solver.assert(formula, Generations::default(), Lifetime::Lasting);
    solver.lift_relevancy();
    let outcome = loop {
        match solver.search(u64::MAX) {
            Stop::Unsat => break Ok(None),
            Stop::Paused | Stop::Changed => break Err(Unchecked::OutOfSteps),
            Stop::Assigned => match solver.model() {
                Ok(model) => break Ok(Some(model)),
                Err(NoModel::Refined) => {}
                Err(NoModel::Unknown(cause)) => break Err(Unchecked::Unknown(cause)),
            },
        }
    };
    *steps = steps.saturating_sub(solver.steps());
    *terms = solver.terms;
    outcome
}
