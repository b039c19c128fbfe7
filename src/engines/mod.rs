//! Runs one strategy on one problem, in this process.

pub(crate) mod arithmetic;
mod finite_models;
pub(crate) mod instantiation;
mod saturation;
mod stats;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::certify::Refutation;
use crate::engines::instantiation::{Instantiator, witnesses};
use crate::logic::{Op, Problem, Role, TermId, Terms};
use crate::model::{Model, Unchecked};
use crate::preprocess::{Facts, preprocess};
use crate::smt::{NoModel, Solver, Stop};
use crate::strategy::Strategy;
use crate::strategy::options::Finite;
use instantiation::bounds::{Bounds, Shapes};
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

/// What a run needs beside its strategy.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Setup {
    pub(crate) seed: u64,
    /// If a core or a proof may be asked for, the bytes that their log may take. A log does not change the search.
    pub(crate) log_limit: Option<usize>,
}

/// Told the statistics now and then, since a run that is killed returns none.
pub(crate) type Progress<'a> = Option<&'a mut dyn FnMut(&Stats)>;

/// How a refutation was found, for `certify`.
pub(crate) struct Trace(pub(crate) Box<Refutation>);

/// One strategy at work on one problem. Every call takes the same problem, whose term store grows.
pub(crate) struct Engine {
    strategy: Strategy,
    setup: Setup,
    stats: Stats,
    evidence: Option<Evidence>,
}

impl Engine {
    pub(crate) fn new(strategy: &Strategy, setup: Setup) -> Self {
        Self { strategy: strategy.clone(), setup, stats: Stats::default(), evidence: None }
    }

    /// Searches until there is a verdict, or the budget says to stop.
    pub(crate) fn run(&mut self, problem: &mut Problem, budget: &mut Budget, progress: Progress<'_>) -> Verdict {
        let (Setup { seed, log_limit }, steps) = (self.setup, Some(budget.left_to_pause()));
        problem.terms.halt.0 = Some(budget.clone());
        let progress = progress.map(|it| it as &mut dyn FnMut(&Stats));
        let own = Run { steps, seed, logs: log_limit.is_some(), log_limit: log_limit.unwrap_or(0), progress };
        let (report, evidence, _memory) = run(problem, &self.strategy, own);
        let was_halted = std::mem::take(&mut problem.terms.halt).is_due();
        budget.spend(report.stats.steps);
        (self.stats, self.evidence) = (report.stats, evidence);
        if was_halted && matches!(report.verdict, Verdict::GaveUp(_)) { Verdict::OutOfSteps } else { report.verdict }
    }

    /// After `OutOfSteps`, whether another call goes on as if there had been no stop. If not, the budget's end
    /// cut some work short, and only a new engine on the terms as they were read gives that result.
    pub(crate) fn can_resume(&self) -> bool {
        false
    }

    pub(crate) fn stats(&self, _problem: &Problem) -> Stats {
        self.stats.clone()
    }

    /// Whether [`Self::model`] or [`Self::trace`] has anything.
    pub(crate) fn has_evidence(&self) -> bool {
        self.evidence.is_some()
    }

    /// The checked model behind `Sat`.
    pub(crate) fn model(&mut self) -> Option<&mut Model> {
        match &mut self.evidence {
            Some(Evidence::Model(model)) => Some(model),
            _ => None,
        }
    }

    /// Reads out the log behind `Unsat`, once. That takes time, so it waits until somebody asks.
    pub(crate) fn trace(&mut self, _problem: &mut Problem) -> Option<Trace> {
        match self.evidence.take_if(|evidence| matches!(evidence, Evidence::Refutation(_))) {
            Some(Evidence::Refutation(refutation)) => Some(Trace(refutation)),
            _ => None,
        }
    }
}

/// What a run may spend, and who watches it.
struct Run<'a> {
    pub(crate) steps: Option<u64>,
    pub(crate) seed: u64,
    /// Whether to keep the log that a core or a proof comes from. It does not change the search.
    pub(crate) logs: bool,
    /// A log that grows beyond this many bytes is dropped.
    pub(crate) log_limit: usize,
    /// Told the statistics now and then, since a run that is killed returns none.
    pub(crate) progress: Option<&'a mut dyn FnMut(&Stats)>,
}

/// What stands behind an answer.
enum Evidence {
    Model(Box<Model>),
    Refutation(Box<Refutation>),
}

/// Runs until there is a verdict. The problem's term store grows; its inputs stay. Also returns the
/// evidence, and the search's memory, which is slow to free, so that a caller can report first.
fn run(problem: &mut Problem, strategy: &Strategy, mut run: Run<'_>) -> (Report, Option<Evidence>, impl Sized + use<>) {
    if let Some((report, evidence)) = arithmetic::decide(problem, strategy, &run) {
        return (report, evidence, None);
    }
    let mut terms = std::mem::take(&mut problem.terms);
    let facts = preprocess(&mut terms, &problem.inputs, &strategy.options);
    if strategy.options.engine.finite == Finite::Flat {
        let (report, model) = finite_models::run(problem, &mut terms, &facts, run);
        problem.terms = terms;
        return (report, model.map(|model| Evidence::Model(model.into())), None);
    }
    let shapes = (strategy.options.engine.finite == Finite::On).then(|| Shapes::of(&terms, &facts, &problem.inputs));
    let (mut bound, mut spent) = (1, 0);
    loop {
        let quantified = facts.list.iter().any(|&fact| terms.is_quantified(facts.formula(fact)));
        let mut solver = Solver::new(terms, &strategy.options, quantified);
        if run.logs && !shapes.as_ref().is_some_and(Shapes::bounds_anything) {
            solver.keep_log(run.log_limit);
        }
        solver.spend(spent);
        solver.step_limit = run.steps.unwrap_or(u64::MAX);
        let bounds = shapes.as_ref().map_or_else(Bounds::default, |shapes| shapes.bound(&mut solver, bound));
        let instantiator = Instantiator::new(&mut solver, &facts, strategy, run.seed);
        let mut search = Search { problem, facts: &facts, solver, instantiator, bounds, model: None };
        let mut verdict = search.verdict(&mut run);
        if let (Verdict::Unsat, Some(shapes)) = (&verdict, shapes.as_ref().filter(|shapes| shapes.bounds_anything())) {
            if !shapes.is_last(bound) {
                (terms, bound, spent) =
                    (std::mem::take(&mut search.solver.terms), bound + 1, search.solver.steps() + 1000);
                continue;
            }
            verdict = Verdict::GaveUp("no bound on the sorts gives a model".into());
        }
        let stats = search.stats();
        let Search { mut solver, instantiator, model, .. } = search;
        problem.terms = std::mem::take(&mut solver.terms);
        if verdict == Verdict::Unsat && solver.conclusion().is_some() {
            let refutation = Refutation::of_search(facts, solver, instantiator);
            return (Report { verdict, stats }, Some(Evidence::Refutation(refutation.into())), None);
        }
        let model = model.filter(|_| verdict == Verdict::Sat).map(|model| Evidence::Model(model.into()));
        return (Report { verdict, stats }, model, Some((solver, instantiator)));
    }
}

/// The instantiation loop.
struct Search<'a> {
    problem: &'a Problem,
    facts: &'a Facts,
    solver: Solver,
    instantiator: Instantiator,
    bounds: Bounds,
    /// The last one checked.
    model: Option<Model>,
}

impl Search<'_> {
    fn verdict(&mut self, run: &mut Run<'_>) -> Verdict {
        let (mut next_report, mut lifted) = (0, false);
        loop {
            if self.solver.is_out_of_steps() {
                return Verdict::OutOfSteps;
            }
            if let Some(progress) = run.progress.as_mut().filter(|_| self.solver.steps() >= next_report) {
                progress(&self.stats());
                next_report = self.solver.steps() + self.solver.steps() / 8 + 100_000;
            }
            let solver = &mut self.solver;
            // Only the ground search pauses for a report, so that watching a run does not change it.
            match solver.search(if run.progress.is_some() { next_report } else { u64::MAX }) {
                Stop::Unsat => return Verdict::Unsat,
                Stop::Paused => {}
                Stop::Changed => self.instantiator.eagerly(solver),
                Stop::Assigned if self.bounds.enforce(solver) => {}
                Stop::Assigned if self.instantiator.round(solver) || solver.is_out_of_steps() => {}
                Stop::Assigned if !lifted => {
                    lifted = true;
                    lift_filters(solver, self.problem);
                }
                Stop::Assigned => match solver.model() {
                    Ok(mut model) => {
                        model.restore(&mut solver.terms, &self.facts.definitions, &self.facts.splitting);
                        let steps = solver.step_limit.saturating_sub(solver.steps());
                        return check_model(self.model.insert(model), &mut solver.terms, steps, self.problem);
                    }
                    Err(NoModel::Refined) => {}
                    Err(NoModel::Unknown(cause)) => return Verdict::GaveUp(cause),
                },
            }
        }
    }

    fn stats(&self) -> Stats {
        Stats::gather(&self.solver, &self.instantiator, self.facts, &self.problem.inputs)
    }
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

/// `Sat` only if the input, as it was read, is true in the model.
fn check_model(model: &mut Model, terms: &mut Terms, mut steps: u64, problem: &Problem) -> Verdict {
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
        let conjectures = terms.make(Op::And, &with_role(true));
        formulas.push(terms.make(Op::Not, &[conjectures]));
    }
    let input = terms.make(Op::And, &formulas);
    match model.satisfies(terms, input, &mut steps) {
        Ok(true) => Verdict::Sat,
        Ok(false) => Verdict::GaveUp("no instance is left, and the assignment is not a model".into()),
        Err(Unchecked::Unknown(cause)) => Verdict::GaveUp(cause),
        Err(Unchecked::OutOfSteps) => Verdict::OutOfSteps,
    }
}
