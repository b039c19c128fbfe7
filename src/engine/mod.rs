//! Runs one strategy on one problem, in this process.

mod stats;

use serde::{Deserialize, Serialize};

use crate::evidence::{Model, Unchecked};
use crate::ground::{NoModel, Solver, Stop};
use crate::instantiate::{Instantiator, witnesses};
use crate::logic::{Op, Problem, Role, TermId};
use crate::preprocess::preprocess;
use crate::strategy::Strategy;
pub(crate) use stats::Stats;

/// What a run found out about the axioms together with the negated conjectures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Unsat,
    Sat,
    /// The strategy has nothing more to try, for this cause.
    GaveUp(String),
    OutOfSteps,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) stats: Stats,
}

/// What a run may spend, and who watches it.
pub(crate) struct Run<'a> {
    pub(crate) steps: Option<u64>,
    pub(crate) seed: u64,
    /// Told the statistics now and then, since a run that is killed returns none.
    pub(crate) progress: Option<&'a mut dyn FnMut(&Stats)>,
}

/// Runs until there is a verdict. The problem's term store grows; its inputs stay. Also returns the
/// model behind `Sat`, and the search's memory, which is slow to free, so that a caller can report first.
pub(crate) fn run(
    problem: &mut Problem,
    strategy: &Strategy,
    mut run: Run<'_>,
) -> (Report, Option<Model>, impl Sized + use<>) {
    let mut terms = std::mem::take(&mut problem.terms);
    let facts = preprocess(&mut terms, &problem.inputs, &strategy.options);
    let quantified = facts.list.iter().any(|&fact| terms.is_quantified(facts.formula(fact)));
    let mut solver = Solver::new(terms, &strategy.options, quantified);
    let mut instantiator = Instantiator::new(&mut solver, &facts, strategy, run.seed);
    let limit = run.steps.unwrap_or(u64::MAX);
    solver.step_limit = limit;
    let (mut next_report, mut lifted) = (0, false);
    let mut found = None;
    let verdict = loop {
        if let Some(progress) = run.progress.as_mut().filter(|_| solver.steps() >= next_report) {
            progress(&Stats::gather(&solver, &instantiator, &facts.derivation, &problem.inputs));
            next_report = solver.steps() + solver.steps() / 8 + 100_000;
        }
        // Only the ground search pauses for a report, so that watching a run does not change it.
        match solver.search(if run.progress.is_some() { next_report } else { limit }) {
            Stop::Unsat => break Verdict::Unsat,
            _ if solver.is_out_of_steps() => break Verdict::OutOfSteps,
            Stop::Paused => {}
            Stop::Changed => instantiator.eagerly(&mut solver),
            Stop::Assigned if instantiator.round(&mut solver) || solver.is_out_of_steps() => {}
            Stop::Assigned if !lifted => {
                lifted = true;
                lift_filters(&mut solver, problem);
            }
            Stop::Assigned => match solver.model() {
                Ok(mut model) => {
                    model.restore(&mut solver.terms, &facts.definitions, &facts.splitting);
                    break check_model(found.insert(model), &mut solver, problem);
                }
                Err(NoModel::Refined) => {}
                Err(NoModel::Unknown(cause)) => break Verdict::GaveUp(cause),
            },
        }
    };
    let stats = Stats::gather(&solver, &instantiator, &facts.derivation, &problem.inputs);
    problem.terms = std::mem::take(&mut solver.terms);
    let model = found.filter(|_| verdict == Verdict::Sat);
    (Report { verdict, stats }, model, (solver, instantiator))
}

/// Prepares the search for a model of the input: every atom gets a value, every sort an element,
/// and every distinct object its own, even if simplification removed it.
fn lift_filters(solver: &mut Solver, problem: &Problem) {
    solver.lift_relevancy();
    let mut subterms = solver.terms.subterms(problem.inputs.iter().map(|input| input.formula), |_| true);
    subterms.retain(|&term| matches!(solver.terms.op(term), Op::Var(_) | Op::App(_)));
    for &term in &subterms {
        if solver.terms.is_value(term) {
            solver.add_term(term, 0);
        }
    }
    witnesses(solver, &subterms);
}

/// `Sat` only if the input, as it was read, is true in the e-graph's model.
fn check_model(model: &mut Model, solver: &mut Solver, problem: &Problem) -> Verdict {
    if let Some(cause) = &problem.incomplete {
        return Verdict::GaveUp(cause.clone());
    }
    let with_role = |conjecture: bool| -> Vec<TermId> {
        problem
            .inputs
            .iter()
            .filter(|input| (input.role == Role::Conjecture) == conjecture)
            .map(|input| input.formula)
            .collect()
    };
    let mut formulas = with_role(false);
    if problem.has_conjecture() {
        let conjectures = solver.terms.make(Op::And, &with_role(true));
        formulas.push(solver.terms.make(Op::Not, &[conjectures]));
    }
    let input = solver.terms.make(Op::And, &formulas);
    let mut steps = solver.step_limit.saturating_sub(solver.steps());
    match model.satisfies(&mut solver.terms, input, &mut steps) {
        Ok(true) => Verdict::Sat,
        Ok(false) => Verdict::GaveUp("no instance is left, and the assignment is not a model".into()),
        Err(Unchecked::Unknown(cause)) => Verdict::GaveUp(cause),
        Err(Unchecked::OutOfSteps) => Verdict::OutOfSteps,
    }
}
