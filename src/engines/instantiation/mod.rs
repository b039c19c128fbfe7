//! The instantiation engine: a ground solver, and the techniques that give it instances of the quantifiers.

mod ackermann;
mod bottom_up;
mod bounds;
mod ccfv;
mod cegqi;
mod conflicts;
mod cost;
mod encoding;
mod enumerate;
mod instances;
mod live;
mod models;
mod quantifier;
mod queue;
mod rounds;
mod saturate;
#[cfg(test)]
mod tests;
mod triggers;

use rustc_hash::FxHashMap;

use super::axioms::{AXIOM_GENERATION, Axioms};
use super::ground::Ground;
use super::saturation::Confirmation;
use super::{Answer, Inferences, Procedure, Setup, Stats, Unfinished};
use crate::budget::Budget;
use crate::logic::{IdVec, SortId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::smt::egraph::NodeId;
use crate::smt::{Solver, Stop};
use crate::strategy::options::Finite;
use crate::strategy::{Options, Strategy};
use bounds::{Bounds, Shapes};
use ccfv::{Evaluator, Matcher};
use instances::Instances;
pub(crate) use live::Live;
use quantifier::{Quantifier, QuantifierId};
use rounds::Instantiator;

/// What a new solver for the next bound costs.
const STEPS_PER_BOUND: u64 = 1000;

/// What a technique works with during one call.
struct Context<'a> {
    solver: &'a mut Solver,
    terms: &'a mut Terms,
    /// A round cannot pause, so only its end matters.
    budget: &'a mut Budget,
    options: &'a Options,
    quantifiers: &'a IdVec<QuantifierId, Quantifier>,
    /// The quantifiers that a technique of higher priority has served in this round.
    served: &'a IdVec<QuantifierId, bool>,
    /// A term for each sort of a variable.
    witnesses: &'a FxHashMap<SortId, NodeId>,
    matcher: &'a mut Matcher,
    evaluator: &'a mut Evaluator,
    instances: &'a mut Instances,
}

impl Context<'_> {
    /// Whether to drop the work in hand.
    fn has_ended(&mut self) -> bool {
        self.solver.charge(self.budget);
        self.budget.has_ended()
    }
}

pub(super) struct Instantiation {
    strategy: Strategy,
    setup: Setup,
    /// The sorts that are bounded in a search for finite models, and the present bound.
    finite: Option<(Shapes, usize)>,
    ground: Ground,
    bounds: Bounds,
    instantiator: Instantiator,
    /// Of a refutation by `s`.
    confirmation: Option<Box<Confirmation>>,
}

impl Instantiation {
    pub(super) fn new(problem: &mut Problem, facts: &Facts, strategy: &Strategy, setup: Setup) -> Self {
        let is_finite = strategy.options.engine.finite == Finite::On;
        let shapes = is_finite.then(|| Shapes::of(&problem.terms, facts, &problem.inputs));
        let finite = shapes.filter(Shapes::bounds_anything).map(|shapes| (shapes, 1));
        Self::under(finite, &mut problem.terms, facts, strategy, setup)
    }

    fn under(
        finite: Option<(Shapes, usize)>,
        terms: &mut Terms,
        facts: &Facts,
        strategy: &Strategy,
        setup: Setup,
    ) -> Self {
        let axioms = Axioms::new(terms, facts, strategy, setup.seed);
        // A refutation under a bound proves nothing, so it needs no log.
        let mut ground = Ground::new(terms, &axioms, &strategy.options, setup.log_limit.filter(|_| finite.is_none()));
        let bounds = finite.as_ref().map(|(shapes, bound)| shapes.bound(&mut ground.solver, terms, *bound));
        ground.assert_facts(terms, &axioms);
        let instantiator = Instantiator::new(&mut ground.solver, terms, (facts, &axioms), strategy, setup.seed);
        Self {
            strategy: strategy.clone(),
            setup,
            finite,
            ground,
            bounds: bounds.unwrap_or_default(),
            instantiator,
            confirmation: None,
        }
    }

    /// After a refutation under a bound, starts afresh under the next.
    fn raise_bound(&mut self, terms: &mut Terms, facts: &Facts, budget: &mut Budget) -> Result<(), Unfinished> {
        let raised = self.finite.take_if(|(shapes, bound)| !shapes.is_last(*bound));
        let (shapes, bound) = raised.ok_or_else(|| Unfinished::GaveUp("no bound on the sorts gives a model".into()))?;
        budget.spend(STEPS_PER_BOUND);
        *self = Self::under(Some((shapes, bound + 1)), terms, facts, &self.strategy, self.setup);
        self.ground.solver.inherit(budget.spent());
        Ok(())
    }
}

impl Procedure for Instantiation {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        loop {
            let terms = &mut problem.terms;
            if let Some(confirmation) = &mut self.confirmation {
                return confirmation.run(terms, facts, budget).map(|()| Answer::Unsat);
            }
            let stop = self.ground.search(terms, budget)?;
            if stop == Stop::Assigned
                && let Some(answer) = self.ground.guess(problem, facts, budget)
            {
                return Ok(answer);
            }
            let (terms, solver) = (&mut problem.terms, &mut self.ground.solver);
            let goes_on = match stop {
                Stop::Unsat if self.finite.is_none() => return Ok(Answer::Unsat),
                Stop::Unsat => {
                    self.raise_bound(terms, facts, budget)?;
                    continue;
                }
                Stop::Changed | Stop::Paused => {
                    self.instantiator.eagerly(solver, terms, budget);
                    true
                }
                Stop::Assigned => self.bounds.enforce(solver, terms) || self.instantiator.round(solver, terms, budget),
            };
            solver.charge(budget);
            if budget.has_ended() {
                return Err(Unfinished::Cut);
            }
            if let Some(prover) = self.instantiator.prover() {
                self.confirmation = Confirmation::new(prover, terms, facts).map(Box::new);
            }
            if !goes_on && let Some(answer) = self.ground.conclude(problem, facts, budget)? {
                return Ok(answer);
            }
        }
    }

    fn count(&self, problem: &Problem, facts: &Facts, stats: &mut Stats) {
        self.ground.count(stats);
        self.instantiator.count(&self.ground.solver, (&problem.inputs, facts), stats);
    }

    fn has_log(&self) -> bool {
        self.confirmation.is_some() || self.ground.solver.conclusion().is_some()
    }

    fn inferences(&mut self, terms: &mut Terms, facts: &Facts) -> Option<Inferences> {
        if let Some(confirmation) = &self.confirmation {
            return Some(Inferences::Saturation(confirmation.trace.clone()));
        }
        let instances = |solver: &Solver, used: &[_]| self.instantiator.sources(solver, used);
        self.ground.trace(terms, facts, instances).map(Inferences::Ground)
    }
}
