//! One attempt to prove a conjecture, by another engine.
//!
//! It works on a clone of the store. So the thousands that fail leave no terms behind.

use super::conjecture::Conjecture;
use super::theory::{Theory, free_symbols};
use crate::budget::Budget;
use crate::engines::{Engine, Setup, Trace, Unfinished, Verdict};
use crate::logic::{Id, Input, Mark, Op, Role, SymbolId, TermId, Terms};
use crate::problem::Problem;
use crate::proof::StepId;
use crate::strategy::Strategy;

/// What it costs to set an attempt up, for each input symbol and for each 16 terms of the store.
const STEPS_PER_SYMBOL: u64 = 12;

/// Where an input of an attempt comes from.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Fact(StepId),
    /// By its place among the lemmas.
    Lemma(usize),
    /// The negation of the step, or else of the conjecture.
    Assumption,
}

/// A conjecture with the attempt that proved it.
pub(crate) struct Lemma {
    pub(crate) formula: TermId,
    pub(crate) body: TermId,
    hinted: TermId,
    /// For each of its triggers, the functions in that.
    pub(super) needs: Vec<Vec<SymbolId>>,
    /// That of the induction, if there was one.
    pub(crate) step: Option<TermId>,
    pub(crate) problem: Problem,
    /// What that problem's store shares with the main one.
    pub(crate) shared: Mark,
    pub(crate) sources: Vec<Source>,
    pub(crate) trace: Trace,
}

pub(super) fn prove(
    terms: &mut Terms,
    (theory, lemmas): (&Theory, &[Lemma]),
    (conjecture, step): (&Conjecture, Option<TermId>),
    (strategy, setup): (&Strategy, Setup),
    steps: u64,
    budget: &mut Budget,
) -> Result<Option<Lemma>, Unfinished> {
    let assumption = terms.make(Op::Not, &[step.unwrap_or(conjecture.formula)]);
    let helpers = theory.lemmas_for(terms, conjecture.formula, lemmas);
    let all = Vec::from_iter(helpers.iter().map(|&at| lemmas[at].formula).chain([conjecture.formula]));
    let mut scratch = terms.clone();
    let (shared, all) = (scratch.mark(), scratch.make(Op::And, &all));
    let axioms = theory.axioms_for(&scratch, all).into_iter().map(|at| &theory.axioms[at]);
    let axioms = axioms.map(|axiom| (Source::Fact(axiom.step), axiom.formula));
    let helpers = helpers.into_iter().map(|at| (Source::Lemma(at), lemmas[at].hinted));
    let input = |(source, formula)| {
        let role = if let Source::Assumption = source { Role::NegatedConjecture } else { Role::Axiom };
        (source, Input { name: None, role, formula })
    };
    let (sources, inputs): (Vec<_>, Vec<_>) =
        axioms.chain(helpers).chain([(Source::Assumption, assumption)]).map(input).unzip();
    let size: u64 = inputs.iter().map(|input| u64::from(terms.size(input.formula))).sum();
    budget.spend(STEPS_PER_SYMBOL * (size + all.index() as u64 / 16));

    let incomplete = Some("an attempt seeks no model".into());
    let mut problem = Problem { terms: scratch, inputs, incomplete, ..Problem::default() };
    let mut engine = Engine::new(strategy, Setup { log_limit: Some(usize::MAX), saturates: false, ..setup });
    let (is_short, mut part) = (budget.left() < steps, budget.part(steps.min(budget.left())));
    let verdict = engine.run(&mut problem, &mut part, None);
    budget.spend(part.spent());
    if verdict == Verdict::OutOfSteps && (is_short || budget.is_interrupted()) {
        return Err(Unfinished::Cut);
    }
    let hints = terms.binder(conjecture.hinted).map_or(&[][..], |binder| binder.hints);
    let triggers = hints.iter().copied().chain(hints.is_empty().then_some(conjecture.formula));
    let (needs, &Conjecture { formula, body, hinted, .. }) =
        (triggers.map(|it| free_symbols(terms, it)).collect(), conjecture);
    Ok(engine.trace(&mut problem).map(|trace| Lemma {
        formula,
        body,
        hinted,
        needs,
        step,
        problem,
        shared,
        sources,
        trace,
    }))
}
