//! The ground solver: CDCL(T) over an e-graph. Formulas may be added at any point of the search.
//!
//! It owns neither the terms nor the budget. It counts its work, and pays for it whenever it is given a budget.

mod assume;
mod core;
mod decide;
mod deduce;
pub(crate) mod egraph;
mod model;
mod theories;

use std::ops::{Deref, DerefMut};

pub(crate) use self::core::{AssertionId, Generations, Lifetime, Validity};
use self::core::{Core, Equalities};
use crate::budget::{Budget, Limit};
use crate::logic::{Rational, TermId, Terms};
use crate::sat::{Conflict, Lit};
use crate::strategy::options::SmtOptions;
pub(crate) use assume::Assumed;
use assume::Assumptions;
pub(crate) use decide::evaluator;
pub(crate) use deduce::Deduced;
use egraph::NodeId;
use model::Completion;
pub(crate) use model::NoModel;
use theories::{Arithmetic, Both, Structures, Theories, Theory, Words};
pub(crate) use theories::{Row, farkas};

/// Why the search returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Unsat,
    /// The assignment is consistent, and makes every assertion true.
    Assigned,
    /// Propagation is done, and the e-graph has changes that eager matching has not seen.
    Changed,
    /// The budget says so. Unless it has no step left, the next call goes on as if there had been no stop.
    Paused,
}

/// What a solver is made for, and cannot be given later.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    pub(crate) quantifiers: bool,
    structures: bool,
    words: bool,
}

impl Needs {
    pub(crate) fn of(terms: &Terms, quantifiers: bool) -> Self {
        Self { quantifiers, structures: Structures::new(terms).is_needed, words: terms.has_words() }
    }
}

/// A core with theories. What needs no theory, such as asserting or looking at the e-graph, is the core's.
#[derive(educe::Educe)]
#[educe(Clone)]
pub(crate) struct Solver {
    core: Core,
    theories: Theories,
    words: Words,
    assumptions: Assumptions,
    pub(crate) completion: Completion,
    /// How much of the e-graph's log of changes eager matching has seen, if there is any.
    pub(crate) seen: Option<usize>,
    /// Whether [`Self::settle`] has met a conflict.
    is_refuted: bool,
    /// The steps that a budget has paid for.
    paid: u64,
    /// In debug builds, the count of steps at which the invariants are checked again.
    next_check: u64,
}

impl Deref for Solver {
    type Target = Core;

    #[inline]
    fn deref(&self) -> &Core {
        &self.core
    }
}

impl DerefMut for Solver {
    #[inline]
    fn deref_mut(&mut self) -> &mut Core {
        &mut self.core
    }
}

impl Solver {
    /// It is `quantified` if it is to be given instances.
    pub(crate) fn new(terms: &Terms, options: &SmtOptions, quantified: bool) -> Self {
        let structures = Structures::new(terms);
        Self {
            core: Core::new(options, quantified, structures.is_needed),
            theories: Both(structures, Arithmetic::new(quantified)),
            words: Words::new(terms, options.blasting),
            assumptions: Assumptions::default(),
            completion: Completion::default(),
            seen: None,
            is_refuted: false,
            paid: 0,
            next_check: 0,
        }
    }

    /// Leaves arrays, datatypes and words to the axioms that are asserted.
    pub(crate) fn forgo_structures(&mut self) {
        (self.theories.0.is_needed, self.words.is_needed) = (false, false);
    }

    /// The value of a numeric class, once the search has returned `Assigned`. Different classes that
    /// are arguments of other symbols have different values.
    pub(crate) fn number(&self, class: NodeId) -> Option<Rational> {
        self.theories.1.number(&self.egraph, class)
    }

    /// The work so far.
    #[inline]
    pub(crate) fn steps(&self) -> u64 {
        self.core.steps() + self.theories.steps()
    }

    /// Has the budget pay for the work since the last time.
    #[inline]
    pub(crate) fn charge(&mut self, budget: &mut Budget) {
        let steps = self.steps();
        budget.spend(steps - std::mem::replace(&mut self.paid, steps));
    }

    /// Counts steps that are paid for already, such as those of an earlier solver.
    pub(crate) fn inherit(&mut self, steps: u64) {
        self.core.spend(steps);
        self.paid += steps;
    }

    /// Lets the work since the last charge go unpaid.
    pub(crate) fn waive(&mut self) {
        self.paid = self.steps();
    }

    /// From now on assigns every active variable and shows every attached node, as a model needs.
    pub(crate) fn lift_relevancy(&mut self) {
        if !self.is_lifted() {
            self.restart();
        }
        self.core.lift();
    }

    /// Draws the plain consequences of the assertions, so that copies of the solver need not.
    pub(crate) fn settle(&mut self, terms: &Terms) {
        if self.propagate(terms, &Budget::new(Limit::NONE)).is_ok() {
            self.core.follow_relevancy();
            self.theories.1.undo_pivots();
        } else {
            self.is_refuted = true;
        }
    }

    /// Whether the assertions need an atom to have this value, under a full assignment.
    pub(crate) fn needs(&self, atom: TermId, value: bool) -> bool {
        self.attached_node(atom)
            .is_some_and(|it| self.egraph.is_visible(it) && self.egraph.root(it) == NodeId::of_bool(value))
    }

    /// Searches until something is to be done.
    pub(crate) fn search(&mut self, terms: &mut Terms, budget: &mut Budget) -> Stop {
        let stop = loop {
            if self.is_refuted {
                break Stop::Unsat;
            }
            if self.propagate(terms, budget).is_err() {
                if self.learn() {
                    continue;
                }
                self.core.conclude(&[]);
                break Stop::Unsat;
            }
            if cfg!(debug_assertions) {
                self.check_invariants();
            }
            self.charge(budget);
            if budget.should_pause() {
                break Stop::Paused;
            }
            if self.core.sat.should_restart() {
                self.restart();
                continue;
            }
            self.core.follow_relevancy();
            if self.theories.eager_check(&mut self.core, terms) {
                continue;
            }
            if self.seen.is_some_and(|seen| seen < self.egraph.changes().len()) {
                break Stop::Changed;
            }
            if self.assumption_fails() {
                break Stop::Unsat;
            }
            if let Some(lit) = self.open_assumption().or_else(|| self.decision()) {
                self.theories.push();
                self.core.decide(lit);
            } else if !self.theories.final_check(&mut self.core, terms) && !self.check_words(terms) {
                self.theories.accept();
                break Stop::Assigned;
            }
        };
        self.charge(budget);
        stop
    }

    /// Returns whether there is more to do. What is asserted above a decision is activated again after each backtrack
    /// below it, which for a circuit costs more than a restart.
    fn check_words(&mut self, terms: &mut Terms) -> bool {
        let Self { core, words, theories: Both(_, arithmetic), .. } = self;
        let is_refined =
            words.is_needed && words.final_check(core, terms, &|core, it| arithmetic.number(&core.egraph, it));
        if is_refined {
            self.restart();
        }
        is_refined
    }

    fn propagate(&mut self, terms: &Terms, budget: &Budget) -> Result<(), Conflict> {
        self.theories.register(&self.core, terms);
        loop {
            self.core.propagate(|node, lit| self.theories.assert(node, lit))?;
            let left = budget.left().saturating_sub(self.steps() - self.paid);
            self.theories.propagate(&mut self.core, terms, left)?;
            if self.core.is_propagated() {
                return Ok(());
            }
        }
    }

    /// Learns from a conflict and jumps back. Returns `false` if it rests on no decision.
    fn learn(&mut self) -> bool {
        let (sat, mut equalities) = self.core.split();
        let Some(level) = sat.analyze(&mut |lit, lits| explain(&self.theories, &mut equalities, lit, lits)) else {
            return false;
        };
        self.backtrack(level);
        self.core.keep_learned_atoms();
        self.core.sat.learn();
        self.core.limit_log();
        true
    }

    fn decision(&mut self) -> Option<Lit> {
        let wanted = self.theories.decision(&self.core);
        wanted.or_else(|| self.core.decision(|lit| self.theories.phase(lit.var()).unwrap_or(lit)))
    }

    /// Takes back every decision.
    pub(crate) fn restart(&mut self) {
        self.backtrack(0);
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.core.sat.level() {
            self.core.backtrack(level);
            self.theories.pop(&self.core, level);
            self.assumptions.held = 0;
            self.seen = self.seen.map(|seen| seen.min(self.egraph.changes().len()));
            self.core.reactivate(level);
        }
    }

    /// A check costs as much as all that was built, so checks become rarer as the work grows.
    fn check_invariants(&mut self) {
        if self.steps() >= self.next_check {
            self.core.sat.check_invariants();
            self.core.egraph.check_invariants();
            self.theories.check_invariants();
            self.next_check = self.steps() + self.steps() / 4;
        }
    }
}

/// Appends the true literals from which a theory or the e-graph implied `lit`.
fn explain(theories: &Theories, equalities: &mut Equalities<'_>, lit: Lit, lits: &mut Vec<Lit>) {
    if !theories.explain(lit, equalities.egraph, lits) {
        equalities.explain(lit, lits);
    }
}
