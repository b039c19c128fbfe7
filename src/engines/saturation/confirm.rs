//! The ground solver confirms each step of a refutation before it is reported.
//!
//! That costs little beside the search, and means that no fault in the calculus, the order or an index can
//! give a wrong `unsat`. The solver takes a clause's variables for constants, so a step that it confirms
//! holds for all their values.

use super::Prover;
use super::derivation::derive;
use crate::budget::Budget;
use crate::engines::{Derived, SaturationTrace, Unfinished};
use crate::logic::{Memo, Terms};
use crate::preprocess::Facts;
use crate::smt::{Generations, Lifetime, Solver, Stop};
use crate::strategy::options::SmtOptions;

/// What setting up a solver costs.
const STEPS_PER_CLAUSE: u64 = 50;

pub(in crate::engines) struct Confirmation {
    pub(in crate::engines) trace: SaturationTrace,
    /// How many of its clauses are confirmed, and the search for the next.
    confirmed: usize,
    solver: Option<Solver>,
    simplified: Memo,
}

impl Confirmation {
    /// `None` unless the prover has a refutation.
    pub(in crate::engines) fn new(prover: &Prover, terms: &mut Terms, facts: &Facts) -> Option<Self> {
        Some(Self::of(derive(prover, terms, facts, prover.refutation.as_ref()?).0))
    }

    pub(super) fn of(trace: SaturationTrace) -> Self {
        Self { trace, confirmed: 0, solver: None, simplified: Memo::default() }
    }

    /// Goes on until every step is confirmed.
    pub(in crate::engines) fn run(
        &mut self,
        terms: &mut Terms,
        facts: &Facts,
        budget: &mut Budget,
    ) -> Result<(), Unfinished> {
        while let Some(clause) = self.trace.clauses.get(self.confirmed) {
            let solver =
                self.solver.get_or_insert_with(|| denial(terms, facts, &self.trace, clause, &mut self.simplified));
            match solver.search(terms, budget) {
                Stop::Unsat => (self.confirmed, self.solver) = (self.confirmed + 1, None),
                Stop::Paused => return Err(Unfinished::at(budget)),
                Stop::Assigned | Stop::Changed => {
                    return Err(Unfinished::GaveUp("the ground solver does not confirm a step of saturation".into()));
                }
            }
        }
        Ok(())
    }
}

/// A solver that has the instances behind a clause, and its negation.
fn denial(
    terms: &mut Terms,
    facts: &Facts,
    trace: &SaturationTrace,
    clause: &Derived,
    simplified: &mut Memo,
) -> Solver {
    let mut formulas = vec![terms.not(clause.formula)];
    for (parent, bindings) in &clause.premises {
        formulas.push(terms.bind(parent.body(terms, facts, trace), bindings));
    }
    let mut solver = Solver::new(terms, &SmtOptions::default(), false);
    solver.spend(STEPS_PER_CLAUSE);
    for formula in formulas {
        let formula = terms.simplify(formula, simplified);
        solver.assert(terms, formula, Generations::default(), Lifetime::Lasting);
    }
    solver
}
