//! The saturation engine: superposition (Bachmair and Ganzinger, 1994).
//!
//! Unifying the literals of different quantifiers, and rewriting with unit equations, builds terms that
//! no trigger or enumeration reaches soon. A refutation is unrolled into ground instances, which the ground
//! solver must refute again. So the calculus is not trusted, needs no proof rules, and may drop any clause.

mod bank;
mod clause;
mod cost;
mod extensionality;
mod given_clause;
mod index;
mod infer;
mod input;
mod order;
mod passive;
mod rewrite;
mod select;
mod splitting;
mod subsume;
mod unify;
mod unroll;

use std::time::Instant;

use super::axioms::{Axioms, QuantifierId};
use super::ground::{Ground, leaves_and_rest, witnesses};
use super::stats::Account;
use super::trace::Sources;
use super::{Answer, Inferences, Procedure, Setup, Stats, Unfinished};
use crate::budget::Budget;
use crate::logic::{Args, IdVec, Problem, SortId, TermId, Terms};
use crate::preprocess::Facts;
use crate::smt::{Generations, Lifetime, Stop};
use crate::strategy::{Options, Strategy, Technique};
pub(super) use given_clause::Prover;
pub(super) use unroll::Unrolling;

/// The fewest steps of a turn of the given-clause loop.
pub(super) const LEAST_TURN: u64 = 5000;

/// The length of a turn after so many steps, where only the ground solver is waiting. That puts off hard
/// arithmetic at each full assignment, so it has a use for more turns, though ever rarer ones.
pub(super) fn turn_alone(steps: u64) -> u64 {
    steps / 8 + LEAST_TURN
}

pub(super) struct Saturation {
    options: Options,
    axioms: Axioms,
    /// Has the ground facts, and at last the instances.
    ground: Ground,
    /// A term for each sort of a variable.
    witnesses: Vec<(SortId, TermId)>,
    /// Made when the ground facts have turned out consistent.
    prover: Option<Prover>,
    stage: Stage,
    /// The instances that were asserted, and how many each quantifier has.
    instances: Sources,
    counts: IdVec<QuantifierId, u64>,
    rounds: u64,
    account: Account,
}

enum Stage {
    Ground,
    Saturating,
    Unrolling(Unrolling),
}

impl Saturation {
    pub(super) fn new(terms: &mut Terms, facts: &Facts, strategy: &Strategy, setup: Setup) -> Self {
        let axioms = Axioms::new(terms, facts, strategy, setup.seed);
        let mut ground = Ground::new(terms, &axioms, &strategy.options, setup.log_limit);
        ground.assert_facts(terms, &axioms);
        let (solver, mut vars) = (&mut ground.solver, Vec::new());
        for axiom in axioms.quantified.iter() {
            let binder = terms.binder(axiom.formula).expect("a quantified fact has its quantifier at the top");
            vars.extend(binder.vars);
            // If no refutation is found, the model that is tried needs values for these.
            for leaf in leaves_and_rest(terms, &[binder.body]).0 {
                let node = solver.add_term(terms, leaf, axiom.generation);
                solver.egraph.pin(node);
            }
        }
        let witnesses = witnesses(solver, terms, &vars);
        Self {
            options: strategy.options.clone(),
            witnesses: witnesses.into_iter().map(|(sort, node)| (sort, solver.egraph.info(node).term)).collect(),
            axioms,
            ground,
            prover: None,
            stage: Stage::Ground,
            instances: Sources::default(),
            counts: IdVec::default(),
            rounds: 0,
            account: Account::new(Technique::Saturate),
        }
    }

    /// Returns whether saturation has anything left to do.
    fn begin_turn(&mut self, terms: &mut Terms, budget: &Budget) -> bool {
        self.rounds += 1;
        if self.axioms.quantified.len() == 0 || self.prover.as_ref().is_some_and(Prover::is_over) {
            return false;
        }
        let prover = self.prover.get_or_insert_with(|| Prover::new(terms, &self.axioms, &self.options));
        prover.begin_turn(turn_alone(budget.spent()));
        self.stage = Stage::Saturating;
        true
    }

    /// Goes on with a turn until it is the ground solver's again. Returns `false` if the budget stops it before.
    fn finish_turn(&mut self, terms: &mut Terms, budget: &mut Budget) -> bool {
        let Some(prover) = &mut self.prover else { return true };
        if matches!(self.stage, Stage::Saturating) {
            if !prover.run(budget) {
                return false;
            }
            self.stage = Unrolling::new(prover, self.witnesses.iter().copied()).map_or(Stage::Ground, Stage::Unrolling);
        }
        if let Stage::Unrolling(unrolling) = &mut self.stage {
            if !unrolling.run(prover, terms, budget) {
                return false;
            }
            let instances = std::mem::take(&mut unrolling.instances);
            self.stage = Stage::Ground;
            self.ground.solver.restart();
            instances.into_iter().for_each(|(id, bindings)| self.assert_instance(terms, id, bindings));
        }
        true
    }

    fn assert_instance(&mut self, terms: &mut Terms, id: QuantifierId, bindings: Vec<(TermId, TermId)>) {
        let axiom = self.axioms.quantified[id];
        let body = terms.binder(axiom.formula).expect("only a quantifier has instances").body;
        let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
        let formula = terms.instantiate(body, &vars, &values);
        self.ground.solver.spend(terms.size(body).into());
        self.ground.solver.assert(terms, formula, Generations::of(axiom.generation + 1), Lifetime::Lasting);
        self.instances.entry(formula).or_insert_with(|| {
            *self.counts.entry(id) += 1;
            self.account.instances += 1;
            (axiom.fact.step, bindings)
        });
    }
}

impl Procedure for Saturation {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        loop {
            let terms = &mut problem.terms;
            if matches!(self.stage, Stage::Ground) && self.ground.search(terms, budget)? == Stop::Unsat {
                return Ok(Answer::Unsat);
            }
            let start = Instant::now();
            if matches!(self.stage, Stage::Ground) && !self.begin_turn(terms, budget) {
                match self.ground.conclude(problem, facts, budget)? {
                    Some(answer) => return Ok(answer),
                    None => continue,
                }
            }
            let is_finished = self.finish_turn(terms, budget);
            self.account.time += start.elapsed();
            if !is_finished || budget.left() == 0 {
                return Err(Unfinished::at(budget));
            }
        }
    }

    fn count(&self, problem: &Problem, facts: &Facts, stats: &mut Stats) {
        self.ground.count(stats);
        stats.rounds = self.rounds;
        stats.add_account(self.account);
        let counts = self.counts.ids().map(|id| (self.axioms.quantified[id].fact.step, self.counts[id]));
        stats.add_instances((&problem.inputs, facts), counts, &[]);
    }

    fn has_log(&self) -> bool {
        self.ground.solver.conclusion().is_some()
    }

    fn inferences(&mut self, terms: &mut Terms, facts: &Facts) -> Option<Inferences> {
        let instances = |_: &_, used: &[TermId]| used.iter().filter_map(|it| self.instances.remove_entry(it)).collect();
        self.ground.trace(terms, facts, instances).map(Inferences::Ground)
    }
}
