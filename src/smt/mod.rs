//! The ground solver: CDCL over an e-graph. Formulas may be added at any point of the search.

mod activate;
mod arith;
mod arrays;
mod assume;
mod datatypes;
mod decide;
mod deduce;
pub(crate) mod egraph;
mod encode;
mod lemmas;
mod model;
mod relevancy;

use crate::logic::{SymbolId, Terms};
use crate::model::Projections;
use crate::sat::{Conflict, Lit, Sat};
use crate::strategy::Options;
use crate::strategy::options::Decide;
use activate::Activation;
pub(crate) use activate::{AssertionId, Lifetime};
use arith::Arithmetic;
pub(crate) use arith::{Row, farkas};
pub(crate) use assume::Assumed;
use assume::Assumptions;
use deduce::Ledger;
pub(crate) use deduce::{Deduced, Validity};
use egraph::{EGraph, NodeId};
pub(crate) use encode::Generations;
use encode::{Circuit, ClauseId};
use lemmas::Lemmas;
pub(crate) use model::NoModel;
use relevancy::Relevancy;

/// Why the search returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Unsat,
    /// The assignment is consistent, and makes every assertion true.
    Assigned,
    /// Propagation is done, and the e-graph has changes that eager matching has not seen.
    Changed,
    /// The steps given are used up.
    Paused,
}

pub(crate) struct Solver {
    pub(crate) terms: Terms,
    pub(crate) egraph: EGraph,
    /// How much of the e-graph's log of changes eager matching has seen, if there is any.
    pub(crate) seen: Option<usize>,
    /// What symbols give in the next model, on arguments that they are not applied to.
    pub(crate) defaults: Vec<(SymbolId, NodeId)>,
    /// How the next model reads its tables.
    pub(crate) projections: Projections,
    /// Its models may call on a second solver to check quantifiers over numbers.
    pub(crate) delegates: bool,
    sat: Sat,
    arith: Arithmetic,
    circuit: Circuit,
    /// The clauses of all assertions.
    roots: Vec<ClauseId>,
    generations: Generations,
    activation: Activation,
    assumptions: Assumptions,
    lemmas: Lemmas,
    ledger: Ledger,
    /// `None` where every active variable is decided and nothing is hidden.
    relevancy: Option<Relevancy>,
    shows_all: bool,
    by_activity: bool,
    /// How much of the assignment the theories have heard.
    told: usize,
    steps: u64,
    /// In debug builds, the count of steps at which the invariants are checked again.
    next_check: u64,
    pub(crate) step_limit: u64,
}

impl Solver {
    /// Without quantifiers nothing is matched, so relevancy would only cost.
    pub(crate) fn new(terms: Terms, options: &Options, quantified: bool) -> Self {
        let decide = if quantified { options.smt.decide } else { Decide::Activity };
        let lemmas = Lemmas::new(&terms);
        Self {
            terms,
            egraph: EGraph::default(),
            seen: None,
            delegates: false,
            defaults: Vec::new(),
            projections: Projections::default(),
            sat: Sat::new(decide == Decide::Activity),
            arith: Arithmetic::new(quantified),
            circuit: Circuit::default(),
            roots: Vec::new(),
            generations: Generations::default(),
            activation: Activation::default(),
            assumptions: Assumptions::default(),
            relevancy: quantified.then(Relevancy::default),
            shows_all: if quantified { !options.smt.relevancy } else { lemmas.needed },
            lemmas,
            ledger: Ledger::default(),
            by_activity: decide != Decide::Justify,
            told: 0,
            steps: 0,
            next_check: 0,
            step_limit: u64::MAX,
        }
    }

    /// Lends the solver a term store for one call.
    pub(crate) fn with_terms<T>(&mut self, terms: &mut Terms, call: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(terms, &mut self.terms);
        let result = call(self);
        std::mem::swap(terms, &mut self.terms);
        result
    }

    /// Leaves arrays and datatypes to the axioms that are asserted.
    pub(crate) fn forgo_lemmas(&mut self) {
        self.lemmas.needed = false;
    }

    /// The work done so far, in a unit that is the same on every machine.
    pub(crate) fn steps(&self) -> u64 {
        self.steps
            + self.sat.steps
            + self.egraph.steps
            + self.arith.steps()
            + self.relevancy.as_ref().map_or(0, |relevancy| relevancy.steps)
    }

    pub(crate) fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    pub(crate) fn is_out_of_steps(&self) -> bool {
        self.steps() >= self.step_limit || self.terms.halt.is_due()
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.sat.conflicts
    }

    /// How many literals are assigned.
    pub(crate) fn assigned(&self) -> usize {
        self.sat.trail().len()
    }

    /// Whether a full assignment leaves nothing out, so that a model can be read from it.
    pub(crate) fn is_lifted(&self) -> bool {
        self.relevancy.is_none()
    }

    /// From now on assigns every active variable and shows every attached node, as a model needs.
    pub(crate) fn lift_relevancy(&mut self) {
        self.restart();
        self.steps += self.relevancy.take().map_or(0, |relevancy| relevancy.steps);
        (self.shows_all, self.by_activity) = (true, true);
        self.sat.offer_all();
        (0..self.egraph.attached().len()).for_each(|at| self.egraph.show(self.egraph.attached()[at]));
    }

    /// Searches until something is to be done, or the count of steps reaches `until`.
    pub(crate) fn search(&mut self, until: u64) -> Stop {
        loop {
            if self.propagate().is_err() {
                let (circuit, arith, egraph) = (&self.circuit, &self.arith, &mut self.egraph);
                let Some(level) = self.sat.analyze(&mut |lit, lits| explain(circuit, arith, egraph, lit, lits)) else {
                    self.ledger.conclusion = self.sat.conclude(&[]);
                    return Stop::Unsat;
                };
                self.backtrack(level);
                self.keep_learned_atoms();
                self.sat.learn();
                self.limit_log();
                continue;
            }
            if cfg!(debug_assertions) {
                self.check_invariants();
            }
            if self.steps() >= until.min(self.step_limit) || self.terms.halt.is_due() {
                return Stop::Paused;
            }
            if self.sat.should_restart() {
                self.restart();
                continue;
            }
            if let Some(relevancy) = &mut self.relevancy {
                relevancy.propagate(&self.sat, &self.circuit, &mut self.egraph);
            }
            if self.propagate_lemmas() {
                continue;
            }
            if self.seen.is_some_and(|seen| seen < self.egraph.changes().len()) {
                return Stop::Changed;
            }
            if self.assumption_fails() {
                return Stop::Unsat;
            }
            let Some(lit) = self.open_assumption().or_else(|| self.decision()) else {
                if self.complete_lemmas() || self.check_arithmetic() {
                    continue;
                }
                self.lemmas.renew_allowance();
                return Stop::Assigned;
            };
            self.sat.reduce();
            self.egraph.push();
            self.arith.push();
            self.activation.push();
            self.relevancy.iter_mut().for_each(Relevancy::push);
            self.sat.decide(lit);
        }
    }

    /// A check costs as much as all that was built, so checks become rarer as the work grows.
    fn check_invariants(&mut self) {
        if self.steps() >= self.next_check {
            self.sat.check_invariants();
            self.egraph.check_invariants();
            self.arith.check_invariants();
            self.next_check = self.steps() + self.steps() / 4;
        }
    }

    fn decision(&mut self) -> Option<Lit> {
        while let Some(lit) = self.arith.branches.pop() {
            if self.sat.value(lit).is_none() {
                return Some(lit);
            }
        }
        let active = self.by_activity.then(|| self.sat.most_active(|var| self.activation.is_active(var)));
        active
            .flatten()
            .map(|lit| self.arith.phase(lit.var()).unwrap_or(lit))
            .or_else(|| self.relevancy.as_mut()?.decision(&self.sat, &self.circuit))
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            self.sat.propagate()?;
            while let Some(&lit) = self.sat.trail().get(self.told) {
                self.told += 1;
                if self.activation.is_active(lit.var())
                    && let Some(node) = self.circuit.node(lit.var())
                {
                    self.egraph.assert(node, lit);
                }
            }
            self.propagate_equalities()?;
            if !self.arith.is_absent() {
                self.propagate_arithmetic()?;
            }
            if self.told == self.sat.trail().len() {
                return Ok(());
            }
        }
    }

    fn propagate_equalities(&mut self) -> Result<(), Conflict> {
        if let Err(clash) = self.egraph.propagate() {
            self.sat.conflict.clear();
            self.egraph.explain_clash(clash, &mut self.sat.conflict);
            self.sat.conflict.iter_mut().for_each(|lit| *lit = !*lit);
            return Err(Conflict);
        }
        // The e-graph has heard the whole assignment without a clash, so none of these is false.
        for lit in self.egraph.implied.drain(..) {
            if self.sat.value(lit).is_none() {
                self.sat.imply(lit);
            }
            if !self.arith.is_absent()
                && let Some(node) = self.circuit.node(lit.var())
            {
                self.arith.hear(node, lit);
            }
        }
        Ok(())
    }

    /// Takes back every decision.
    pub(crate) fn restart(&mut self) {
        self.backtrack(0);
    }

    fn backtrack(&mut self, level: u32) {
        if level >= self.sat.level() {
            return;
        }
        self.sat.backtrack(level);
        self.assumptions.held = 0;
        self.told = self.sat.trail().len();
        self.egraph.backtrack(level);
        self.arith.backtrack(level);
        let changes = self.egraph.changes().len();
        self.lemmas.backtrack(changes);
        self.seen = self.seen.map(|seen| seen.min(changes));
        self.relevancy.iter_mut().for_each(|relevancy| relevancy.backtrack(level));
        self.backtrack_activation(level);
    }
}

/// Appends the true literals from which a theory implied `lit`.
fn explain(circuit: &Circuit, arith: &Arithmetic, egraph: &mut EGraph, lit: Lit, lits: &mut Vec<Lit>) {
    if arith.explain(lit, egraph, lits) {
        return;
    }
    let node = circuit.node(lit.var()).expect("theories imply only atoms");
    egraph.explain(node, NodeId::of_bool(lit.is_positive()), lits);
}
