//! Lemmas for instantiation: short clauses from a brief saturation, as further facts.
//!
//! A lemma joins several axioms, so one instance of it does the work of several rounds.

use rustc_hash::FxHashMap;

use super::clause::{ClauseId, size};
use super::derivation::derive;
use super::{Confirmation, Prover};
use crate::budget::Budget;
use crate::engines::axioms::Axioms;
use crate::engines::{Derived, Parent, SaturationTrace};
use crate::learned::log;
use crate::logic::{Args, Memo, Terms};
use crate::preprocess::{Fact, Facts};
use crate::proof::{Calculus, Rule, StepId};
use crate::strategy::Strategy;
use crate::strategy::options::{LiteralSelection, SaturationOptions};

const STEPS_PER_LEMMA: u64 = 12_500;
const MOST_LITERALS: usize = 2;
/// A lemma counts as one of the best premises.
const RANK: u32 = 8;

/// Adds as many as the strategy asks for. If that saturation finds a refutation, the one lemma is `false`.
pub(in crate::engines) fn add_lemmas(terms: &mut Terms, facts: &mut Facts, strategy: &Strategy, budget: &mut Budget) {
    let (count, mut options) = (strategy.options.instantiation.lemmas as usize, strategy.options.clone());
    let axioms = Axioms::new(terms, facts, strategy, 0);
    if axioms.quantified.len() == 0 {
        return;
    }
    let literal_selection = LiteralSelection::Fewest;
    options.saturation = SaturationOptions { literal_selection, learned_clause_cost: 50, ..Default::default() };
    options.learning.examples = None;
    let (mut prover, steps) = (Prover::new(terms, &axioms, &options), count as u64 * STEPS_PER_LEMMA);
    let mut part = budget.part(2 * steps);
    prover.begin_turn(steps);
    prover.run(terms, &mut part);
    let chosen = prover.refutation.clone().unwrap_or_else(|| shortest(&prover, count));
    let (trace, places) = derive(&prover, terms, facts, &chosen);
    let mut confirmation = Confirmation::of(trace);
    let is_confirmed = confirmation.run(terms, facts, &mut part).is_ok();
    budget.spend(part.spent());
    if is_confirmed {
        assert_lemmas(terms, facts, &confirmation.trace, places.into_iter().flatten());
    }
}

/// Of the derived active clauses, where one that does not descend from the goal counts as twice as long.
fn shortest(Prover { bank, clauses, active, .. }: &Prover, count: usize) -> Vec<ClauseId> {
    let mut all = active.all(clauses);
    all.retain(|&id| clauses.all[id].rule != Calculus::Clausification && clauses.literals(id).len() <= MOST_LITERALS);
    all.sort_by_key(|&id| size(bank, clauses.literals(id)) << u8::from(!clauses.all[id].descent.is_from_goal()));
    all.truncate(count);
    all
}

/// Makes each clause a step of the facts' derivation, and those at `places` facts. A clause that rests on the
/// definition of a subformula is left out, since a step has to descend from some input.
fn assert_lemmas(terms: &mut Terms, facts: &mut Facts, trace: &SaturationTrace, places: impl Iterator<Item = usize>) {
    let (mut steps, mut memo) = (FxHashMap::<usize, StepId>::default(), Memo::default());
    for (place, Derived { formula, rule, premises }) in trace.clauses.iter().enumerate() {
        let step = |(parent, _): &(Parent, _)| match parent {
            Parent::Fact(step) => Some(*step),
            Parent::Derived(place) => steps.get(place).copied(),
            Parent::Choice(_) => None,
        };
        if let Some(parents) = premises.iter().map(step).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()) {
            let rule = Rule::Saturate(*rule, premises.iter().map(|premise| premise.1.clone()).collect());
            steps.insert(place, facts.derivation.add(rule, &parents, *formula));
        }
    }
    for &step in places.filter_map(|place| steps.get(&place)) {
        let body = terms.simplify(facts.derivation.formula(step), &mut memo);
        let (vars, simplified) =
            (Args::from(terms.free_vars(body)), facts.derivation.add(Rule::Simplify, &[step], body));
        let closed = terms.quantify(true, &vars, body, &[]);
        let step =
            if vars.is_empty() { simplified } else { facts.derivation.add(Rule::Clausify, &[simplified], closed) };
        facts.list.push(Fact { step, goal: false, rank: RANK, surprise: log(RANK), condition: None });
    }
}
