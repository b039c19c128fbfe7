//! The ground solver as the engines that work by instances use it: it alone refutes, and it proposes the models.

use rustc_hash::FxHashMap;

use super::axioms::Axioms;
use super::trace::{GroundTrace, Sources};
use super::{Answer, Stats, Unfinished, check_model};
use crate::budget::Budget;
use crate::logic::{Op, Rational, SortId, SymbolKind, TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::sat::Origin;
use crate::smt::egraph::NodeId;
use crate::smt::{Deduced, Generations, Lifetime, NoModel, Solver, Stop};
use crate::strategy::Options;

/// What it may cost to try an assignment, beside as much as the search so far.
const STEPS_PER_GUESS: u64 = 100_000;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Ground {
    pub(super) solver: Solver,
    seeks_model: bool,
    /// The steps before which no further assignment is tried on a chance.
    next_guess: u64,
}

impl Ground {
    pub(super) fn new(terms: &Terms, axioms: &Axioms, options: &Options, log_limit: Option<usize>) -> Self {
        let mut solver = Solver::new(terms, &options.smt, axioms.quantified.len() > 0);
        log_limit.into_iter().for_each(|limit| solver.keep_log(limit));
        Self::of(solver)
    }

    pub(super) fn of(solver: Solver) -> Self {
        Self { solver, seeks_model: false, next_guess: 0 }
    }

    pub(super) fn assert_facts(&mut self, terms: &mut Terms, axioms: &Axioms) {
        for axiom in &axioms.ground {
            self.solver.assert(terms, axiom.formula, Generations::of(axiom.generation), Lifetime::Lasting);
        }
    }

    /// The engines pause here. It is never [`Stop::Paused`].
    pub(super) fn search(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Stop, Unfinished> {
        self.solver.charge(budget);
        match if budget.should_pause() { Stop::Paused } else { self.solver.search(terms, budget) } {
            Stop::Paused => Err(Unfinished::at(budget)),
            stop => Ok(stop),
        }
    }

    /// For a full assignment with no instance to add. `None` if the search has more to do before there is a model.
    pub(super) fn conclude(
        &mut self,
        problem: &mut Problem,
        facts: &Facts,
        budget: &mut Budget,
    ) -> Result<Option<Answer>, Unfinished> {
        if !std::mem::replace(&mut self.seeks_model, true) {
            self.lift_filters(problem);
            return Ok(None);
        }
        let model = self.solver.model(&mut problem.terms);
        self.solver.charge(budget);
        match model {
            Ok(model) => check_model(model, problem, facts, &mut budget.part(budget.left())).map(Some),
            Err(NoModel::Refined) => Ok(None),
            Err(NoModel::Unknown(cause)) => Err(Unfinished::GaveUp(cause)),
        }
    }

    /// Recursive definitions have instances for ever, but need none in a model. So once a model is sought, each full
    /// assignment is tried before they are unfolded further.
    pub(super) fn guess(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Option<Answer> {
        if !self.seeks_model || problem.recursive.is_empty() || budget.spent() < self.next_guess {
            return None;
        }
        let (model, mut part) =
            (self.solver.model(&mut problem.terms).ok()?, budget.part(budget.spent() + STEPS_PER_GUESS));
        let answer = check_model(model, problem, facts, &mut part).ok();
        self.solver.spend(part.spent());
        self.next_guess = budget.spent() + 2 * part.spent();
        answer
    }

    /// Prepares the search for a model of the input: every atom gets a value, every sort an element,
    /// and every distinct object its own, even if simplification removed it.
    fn lift_filters(&mut self, Problem { terms, inputs, .. }: &mut Problem) {
        self.solver.lift_relevancy();
        let mut subterms = terms.subterms(inputs.iter().map(|input| input.formula), |_| true);
        subterms.retain(|&term| matches!(terms.op(term), Op::Var(_) | Op::App(_)));
        for &term in &subterms {
            if terms.is_value(term) {
                self.solver.add_term(terms, term, 0);
            }
        }
        witnesses(&mut self.solver, terms, &subterms);
    }

    pub(super) fn count(&self, stats: &mut Stats) {
        (stats.conflicts, stats.terms) = (self.solver.conflicts(), self.solver.egraph.len());
    }

    /// Reads out the log. Of the assertions that were used, `instances` gives the sources of those that are no facts.
    pub(super) fn trace(
        &mut self,
        terms: &mut Terms,
        facts: &Facts,
        instances: impl FnOnce(&Solver, &[TermId]) -> Sources,
    ) -> Option<GroundTrace> {
        let conclusion = self.solver.conclusion()?;
        let clauses = self.solver.deduce(terms, conclusion);
        let assertion = |clause: &Deduced| match (clause.origin, clause.validity) {
            (Origin::Assertion(formula), None) => Some(formula),
            _ => None,
        };
        let asserted = Vec::from_iter(clauses.iter().filter_map(assertion));
        let mut sources = instances(&self.solver, &asserted);
        let steps = FxHashMap::from_iter(facts.list.iter().rev().map(|&fact| (facts.formula(fact), fact.step)));
        sources.extend(asserted.iter().filter_map(|&formula| Some((formula, (*steps.get(&formula)?, Vec::new())))));
        Some(GroundTrace { clauses, sources })
    }
}

/// The parts of quantifier-free terms: the largest ground ones, and those above them that are no variables, lowest
/// first. A ground formula is taken apart too, so that its atoms can be matched.
pub(super) fn leaves_and_rest(terms: &Terms, roots: &[TermId]) -> (Vec<TermId>, Vec<TermId>) {
    let is_leaf =
        |term: TermId| terms.is_closed(term) && (terms.args(term).is_empty() || terms.sort(term) != SortId::BOOL);
    let inner = terms.subterms(roots.iter().copied(), |term| !is_leaf(term) && !matches!(terms.op(term), Op::Var(_)));
    let mut leaves: Vec<TermId> = inner.iter().flat_map(|&term| terms.args(term)).chain(roots).copied().collect();
    leaves.retain(|&term| is_leaf(term));
    leaves.sort_unstable();
    leaves.dedup();
    (leaves, inner)
}

/// A term for the sort of each sample: the oldest one, or else a new constant.
pub(super) fn witnesses(solver: &mut Solver, terms: &mut Terms, samples: &[TermId]) -> FxHashMap<SortId, NodeId> {
    let mut witnesses = FxHashMap::default();
    for &node in solver.egraph.attached() {
        witnesses.entry(solver.egraph.info(node).sort).or_insert(node);
    }
    for &term in samples {
        let sort = terms.sort(term);
        witnesses.entry(sort).or_insert_with(|| {
            let constant = if sort.is_numeric() {
                terms.number(Rational::ZERO, sort)
            } else {
                let symbol = terms.declare("sK", &[], sort, SymbolKind::Skolem);
                terms.app(symbol, &[])
            };
            solver.add_term(terms, constant, 0)
        });
    }
    witnesses
}
