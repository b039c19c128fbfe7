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

use rustc_hash::FxHashSet;

use super::axioms::{Axioms, QuantifierId};
use super::ground::{Ground, leaves_and_rest, restart_before, witnesses};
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
    /// How many different terms an instance of each quantifier is built from.
    sizes: IdVec<QuantifierId, u64>,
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
        let (solver, mut vars, mut sizes) = (&mut ground.solver, Vec::new(), IdVec::default());
        for axiom in axioms.quantified.iter() {
            let binder = terms.binder(axiom.formula).expect("a quantified fact has its quantifier at the top");
            vars.extend(binder.vars);
            let (leaves, rest) = leaves_and_rest(terms, &[binder.body]);
            sizes.push((binder.vars.len() + leaves.len() + rest.len()) as u64);
            // If no refutation is found, the model that is tried needs values for these.
            for leaf in leaves {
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
            sizes,
            prover: None,
            stage: Stage::Ground,
            instances: Sources::default(),
            counts: IdVec::default(),
            rounds: 0,
            account: Account::new(Technique::Saturate),
        }
    }

    fn begin_turn(&mut self, terms: &mut Terms, budget: &Budget) {
        self.rounds += 1;
        if self.axioms.quantified.len() > 0 && !self.prover.as_ref().is_some_and(Prover::is_over) {
            let prover = self.prover.get_or_insert_with(|| Prover::new(terms, &self.axioms, &self.options));
            prover.begin_turn(turn_alone(budget.spent()));
            self.stage = Stage::Saturating;
        }
    }

    /// Goes on with a turn, and says whether it has given the ground solver or saturation more to do.
    fn finish_turn(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<bool, Unfinished> {
        let Some(prover) = &mut self.prover else { return Ok(false) };
        if matches!(self.stage, Stage::Saturating) {
            if !prover.run(budget) || budget.left() == 0 {
                return Err(Unfinished::at(budget));
            }
            self.stage = Unrolling::new(prover, self.witnesses.iter().copied()).map_or(Stage::Ground, Stage::Unrolling);
        }
        let Stage::Unrolling(unrolling) = &mut self.stage else { return Ok(!prover.is_over()) };
        if !unrolling.run(prover, terms, budget) {
            return Err(Unfinished::Paused);
        }
        let instances = std::mem::take(&mut unrolling.instances);
        self.stage = Stage::Ground;
        let has_instances = !instances.is_empty();
        self.assert_instances(terms, instances);
        Ok(has_instances)
    }

    fn assert_instances(&mut self, terms: &mut Terms, mut instances: Vec<(QuantifierId, Vec<(TermId, TermId)>)>) {
        let (solver, mut seen) = (&mut self.ground.solver, FxHashSet::default());
        instances.retain(|instance| seen.insert(instance.clone()));
        let mut latest = |bindings: &[(TermId, TermId)]| {
            let nodes = Vec::from_iter(bindings.iter().map(|&(_, value)| solver.node_of(terms, value, 0)));
            nodes.into_iter().map(|node| solver.egraph.info(node).generation).max().unwrap_or(0)
        };
        let generations = Vec::from_iter(instances.iter().map(|(_, bindings)| latest(bindings) + 1));
        restart_before(solver, instances.len());
        self.account.instances += instances.len() as u64;
        for ((id, bindings), generation) in instances.into_iter().zip(generations) {
            let axiom = self.axioms.quantified[id];
            let body = terms.binder(axiom.formula).expect("only a quantifier has instances").body;
            let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
            let formula = terms.instantiate(body, &vars, &values);
            solver.spend(2 * self.sizes[id]);
            solver.assert(terms, formula, Generations::of(generation), Lifetime::Lasting);
            *self.counts.entry(id) += 1;
            self.instances.entry(formula).or_insert((axiom.fact.step, bindings));
        }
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
            if matches!(self.stage, Stage::Ground) {
                self.begin_turn(terms, budget);
            }
            let goes_on = self.finish_turn(terms, budget);
            self.account.time += start.elapsed();
            if !goes_on? && let Some(answer) = self.ground.conclude(problem, facts, budget)? {
                return Ok(answer);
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
