//! `s`: saturation as one technique among others. It adds no instances, but may refute the facts by itself.

use super::Context;
use crate::engines::axioms::Axioms;
use crate::engines::saturation::{LEAST_TURN, Prover, turn_alone};

pub(super) struct Saturate {
    axioms: Axioms,
    /// No other technique is interleaved with it.
    is_alone: bool,
    /// Made in the first round, which may never come.
    prover: Option<Box<Prover>>,
    /// The solver's steps after the last round.
    settled: u64,
}

impl Saturate {
    pub(super) fn new(axioms: Axioms, is_alone: bool) -> Self {
        Self { axioms, is_alone, prover: None, settled: 0 }
    }

    pub(super) fn prover(&self) -> Option<&Prover> {
        self.prover.as_deref()
    }

    /// Whether another round could still find something.
    pub(super) fn is_busy(&self) -> bool {
        self.prover.as_ref().is_some_and(|prover| !prover.is_over())
    }

    /// Interleaved, it takes as many steps as the rest of the engine has since the last time.
    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let Context { solver, terms, budget, options, quantifiers, .. } = context;
        if quantifiers.len() == 0 || self.prover.is_some() && !self.is_busy() {
            return;
        }
        solver.charge(budget);
        let (before, steps) = (budget.spent(), solver.steps());
        let prover = self.prover.get_or_insert_with(|| Prover::new(terms, &self.axioms, options).into());
        prover.begin_turn(if self.is_alone { turn_alone(steps) } else { steps - self.settled + LEAST_TURN });
        budget.without_pause(|budget| prover.run(terms, budget));
        self.settled = steps + budget.spent() - before;
        solver.inherit(budget.spent() - before);
    }
}
