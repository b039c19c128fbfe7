//! The saturation engine: superposition (Bachmair and Ganzinger, 1994).
//!
//! Unifying the literals of different quantifiers, and rewriting with unit equations, builds terms that
//! no trigger or enumeration reaches soon. The ground solver confirms each step of a refutation, so the
//! calculus is not trusted with `unsat`. It is with `sat`, which is therefore labelled as resting on a saturation.

mod ac;
mod active;
mod audit;
mod bank;
mod clause;
mod collect;
mod confirm;
mod cost;
mod decode;
mod derivation;
mod eliminate;
mod extensionality;
mod given_clause;
mod global;
mod guidance;
mod index;
mod infer;
mod input;
mod joinability;
mod lemmas;
mod likeness;
mod order;
mod passive;
mod rewrite;
mod rules;
mod select;
mod simplify;
mod splitting;
mod subsume;
#[cfg(test)]
mod tests;
mod theories;
mod translate;
mod unify;
mod variables;

use std::time::Instant;

use super::axioms::Axioms;
use super::ground::{Ground, leaves_and_rest, witnesses};
use super::stats::Account;
use super::{Answer, Inferences, Procedure, Setup, Stats, Unfinished};
use crate::budget::Budget;
use crate::logic::{Args, TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::smt::Stop;
use crate::strategy::{Options, Strategy, Technique};
pub(super) use confirm::Confirmation;
use given_clause::Halt;
pub(super) use given_clause::Prover;
pub(super) use lemmas::add_lemmas;
use translate::{Names, Translator};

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
    /// Has the ground facts.
    ground: Ground,
    /// Made when the ground facts have turned out consistent.
    prover: Option<Prover>,
    stage: Stage,
    /// Whether a saturation may be the answer.
    saturates: bool,
    /// Why it would not be one for these facts, once a saturation has been reached.
    obstacle: Option<String>,
    rounds: u64,
    account: Account,
}

enum Stage {
    Ground,
    Saturating,
    Confirming(Box<Confirmation>),
}

impl Saturation {
    pub(super) fn new(terms: &mut Terms, facts: &Facts, strategy: &Strategy, setup: Setup) -> Self {
        let axioms = Axioms::new(terms, facts, strategy, setup.seed);
        let mut ground = Ground::new(terms, &axioms, &strategy.options, setup.log_limit);
        ground.assert_facts(terms, &axioms);
        // If no refutation is found, the model that is tried needs values for the quantifiers' ground terms and sorts.
        let (solver, mut vars) = (&mut ground.solver, Vec::new());
        for axiom in axioms.quantified.iter() {
            let binder = terms.binder(axiom.formula).expect("a quantified fact has its quantifier at the top");
            vars.extend(binder.vars);
            for leaf in leaves_and_rest(terms, &[binder.body]).0 {
                let node = solver.add_term(terms, leaf, axiom.generation);
                solver.egraph.pin(node);
            }
        }
        witnesses(solver, terms, &vars);
        let (options, account) = (strategy.options.clone(), Account::new(Technique::Saturate));
        let saturates = setup.saturates;
        Self {
            options,
            axioms,
            ground,
            prover: None,
            stage: Stage::Ground,
            saturates,
            obstacle: None,
            rounds: 0,
            account,
        }
    }

    /// Lets a prover that has run out of clauses go on with an audit, if that could lead to an answer.
    fn allow_audit(&mut self, problem: &Problem, facts: &Facts) -> bool {
        let is_due = |prover: &&mut Prover| prover.halt == Some(Halt::Exhausted) && self.obstacle.is_none();
        let Some(prover) = self.prover.as_mut().filter(is_due) else { return false };
        self.obstacle = (prover.gap().map(String::from))
            .or_else(|| prover.audits.then(|| "what the audits find is deleted again".into()))
            .or_else(|| audit::obstacle(problem, facts))
            .or_else(|| (!self.saturates).then(|| "it is no certificate".into()));
        if self.obstacle.is_none() {
            (prover.audits, prover.halt) = (true, None);
        }
        self.obstacle.is_none()
    }

    /// Starts a turn of the given-clause loop, or goes on with one. Returns whether there is more to do.
    fn turn(&mut self, terms: &mut Terms, facts: &Facts, budget: &mut Budget) -> Result<bool, Unfinished> {
        let is_new = matches!(self.stage, Stage::Ground);
        self.rounds += u64::from(is_new);
        if is_new && (self.axioms.quantified.len() == 0 || self.prover.as_ref().is_some_and(Prover::is_over)) {
            return Ok(false);
        }
        let prover = self.prover.get_or_insert_with(|| Prover::new(terms, &self.axioms, &self.options));
        if is_new {
            prover.begin_turn(turn_alone(budget.spent()));
            self.stage = Stage::Saturating;
        }
        if !prover.run(terms, budget) || budget.left() == 0 {
            return Err(Unfinished::at(budget));
        }
        self.stage = Confirmation::new(prover, terms, facts).map_or(Stage::Ground, |it| Stage::Confirming(it.into()));
        Ok(!prover.is_over() || matches!(self.stage, Stage::Confirming(_)))
    }
}

/// Each as a closed formula.
fn active_clauses(prover: &Prover, terms: &mut Terms) -> Vec<TermId> {
    let mut translator = Translator::new(&prover.bank, terms, Names::Declared);
    let closed = |id| {
        let literals: Args = prover.clauses.literals(id).iter().map(|&literal| translator.literal(literal)).collect();
        let (clause, terms) = (translator.disjunction(&literals), &mut *translator.terms);
        terms.quantify(true, &Args::from(terms.free_vars(clause)), clause, &[])
    };
    prover.active.all(&prover.clauses).into_iter().map(closed).collect()
}

impl Procedure for Saturation {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        loop {
            let terms = &mut problem.terms;
            match &mut self.stage {
                Stage::Confirming(confirmation) => {
                    return confirmation.run(terms, facts, budget).map(|()| Answer::Unsat);
                }
                Stage::Ground if self.ground.search(terms, budget)? == Stop::Unsat => return Ok(Answer::Unsat),
                Stage::Ground | Stage::Saturating => {}
            }
            let start = Instant::now();
            let goes_on = self.turn(terms, facts, budget);
            self.account.time += start.elapsed();
            if goes_on? || self.allow_audit(problem, facts) {
                continue;
            }
            if let Some(prover) = self.prover.as_ref().filter(|prover| prover.halt == Some(Halt::Saturated)) {
                return Ok(Answer::Saturated(active_clauses(prover, &mut problem.terms)));
            }
            match (self.ground.conclude(problem, facts, budget), &self.obstacle) {
                (Err(Unfinished::GaveUp(_)), Some(obstacle)) => {
                    return Err(Unfinished::GaveUp(format!("saturation has ended, but {obstacle}")));
                }
                (Err(unfinished), _) => return Err(unfinished),
                (Ok(Some(answer)), _) => return Ok(answer),
                (Ok(None), _) => {}
            }
        }
    }

    fn count(&self, problem: &Problem, facts: &Facts, stats: &mut Stats) {
        self.ground.count(stats);
        stats.rounds = self.rounds;
        stats.clauses = self.prover.as_ref().map(Prover::stats);
        let used = if let Stage::Confirming(it) = &self.stage { Vec::from_iter(it.trace.facts()) } else { Vec::new() };
        stats.add_account(Account { instances: used.len() as u64, ..self.account });
        stats.add_instances((&problem.inputs, facts), used.into_iter().map(|step| (step, 1)), &[]);
        if let Some(prover) = &self.prover {
            stats.add_ancestors((&problem.inputs, facts), &derivation::ancestors(prover));
        }
    }

    fn has_log(&self) -> bool {
        matches!(self.stage, Stage::Confirming(_)) || self.ground.solver.conclusion().is_some()
    }

    fn inferences(&mut self, terms: &mut Terms, facts: &Facts) -> Option<Inferences> {
        match &self.stage {
            Stage::Confirming(confirmation) => Some(Inferences::Saturation(confirmation.trace.clone())),
            _ => self.ground.trace(terms, facts, |_, _| Default::default()).map(Inferences::Ground),
        }
    }
}
