//! The engines: each takes one problem to an answer under one strategy, in this process.
//!
//! An engine is a value. It borrows the problem and the budget for each call, so that a caller can put
//! it aside and come back to it.

pub(crate) mod arithmetic;
mod axioms;
mod finite_models;
mod ground;
mod induction;
mod instantiation;
mod saturation;
mod stats;
mod trace;

use std::rc::Rc;
use std::time::Instant;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::logic::{Op, Role, TermId, Terms, solvable};
use crate::model::{Model, Unchecked};
use crate::preprocess::{Facts, PremiseCosts, assert_inputs, lower, preprocess};
use crate::problem::Problem;
use crate::smt::evaluator;
use crate::strategy::{EngineKind, Strategy};
use crate::typed::StandardModel;
pub(crate) use induction::{Lemma, Source, Trace as InductionTrace};
pub(crate) use instantiation::Live;
pub(crate) use stats::Stats;
pub(crate) use trace::{Choice, Derived, GroundTrace, Inferences, Parent, SaturationTrace, Trace};

/// A report comes when the work has grown by an eighth, and by so many steps.
const STEPS_PER_REPORT: u64 = 100_000;

/// What a run found out about the axioms together with the negated conjectures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Unsat,
    Sat,
    /// There is a model, though none is at hand.
    Saturated,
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
    /// Whether a saturation will do for an answer.
    pub(crate) saturates: bool,
    /// The bytes that it may count on, if the run has a limit.
    pub(crate) memory: Option<u64>,
}

/// Told the statistics now and then, since a run that is killed returns none.
pub(crate) type Progress<'a> = Option<&'a mut dyn FnMut(&Stats)>;

/// One strategy at work on one problem. Every call takes the same problem, whose term store grows.
pub(crate) struct Engine {
    strategy: Strategy,
    setup: Setup,
    /// What preprocessing left, and the search on it, from the first call on.
    started: Option<(Rc<Facts>, Box<dyn Procedure>)>,
    /// How the latest call ended.
    ending: Result<Answer, Unfinished>,
    steps: u64,
    next_report: u64,
}

/// What each engine implements.
trait Procedure {
    /// Called again only after [`Unfinished::Paused`]. Where it pauses must not change what it does afterwards,
    /// so its choices may depend on the steps spent, but not on those left.
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished>;

    /// Adds its own counts.
    fn count(&self, problem: &Problem, facts: &Facts, stats: &mut Stats);

    /// After `Unsat`, whether the whole log was kept.
    fn has_log(&self) -> bool;

    /// Reads that log out, once.
    fn inferences(&mut self, terms: &mut Terms, facts: &Facts) -> Option<Inferences>;
}

enum Answer {
    Unsat,
    /// The input is true in it.
    Sat(Box<Model>),
    /// The same, for a higher-order problem.
    Standard(Box<StandardModel>),
    /// These clauses are saturated, and have a model only if the input has.
    Saturated(Vec<TermId>),
}

/// Why a call ended without an answer.
#[derive(Debug)]
enum Unfinished {
    Paused,
    /// The budget ended in the middle of some work.
    Cut,
    GaveUp(String),
}

impl Unfinished {
    /// After a search that the budget stopped. Its last steps are the only ones that a solver may leave half done.
    fn at(budget: &Budget) -> Self {
        if budget.left() == 0 { Self::Cut } else { Self::Paused }
    }
}

impl Engine {
    pub(crate) fn new(strategy: &Strategy, setup: Setup) -> Self {
        let (ending, mut strategy) = (Err(Unfinished::Paused), strategy.clone());
        // Indexes, spare capacity and the copies of a collection take about as much again.
        let own = &mut strategy.options.saturation.clause_memory;
        *own = setup.memory.map_or(*own, |bytes| (bytes >> 21).clamp(1, (*own).into()) as u32);
        Self { strategy, setup, started: None, ending, steps: 0, next_report: 0 }
    }

    /// Preprocesses, as the first [`Self::run`] otherwise does. Returns the premises' costs if they had to be worked out.
    pub(crate) fn prepare(
        &mut self,
        problem: &mut Problem,
        budget: &mut Budget,
        known: Option<&PremiseCosts>,
    ) -> Option<PremiseCosts> {
        debug_assert!(self.started.is_none());
        let (facts, _) = self.started.insert(start(problem, &self.strategy, self.setup, budget, known));
        facts.new_costs.clone()
    }

    /// Searches until there is a verdict, or the budget says to stop.
    // The instruction benchmark finds the search by this function's name.
    #[inline(never)]
    pub(crate) fn run(&mut self, problem: &mut Problem, budget: &mut Budget, mut progress: Progress<'_>) -> Verdict {
        while self.can_resume() {
            let (facts, procedure) =
                self.started.get_or_insert_with(|| start(problem, &self.strategy, self.setup, budget, None));
            let report = if progress.is_some() { self.next_report } else { u64::MAX };
            self.ending = budget.with_pause(report, |budget| procedure.run(problem, facts, budget));
            self.steps = budget.spent();
            if let Some(progress) = progress.as_mut().filter(|_| self.can_resume() && self.steps >= report) {
                progress(&self.stats(problem));
                self.next_report = self.steps + self.steps / 8 + STEPS_PER_REPORT;
            }
            if budget.should_pause() {
                break;
            }
        }
        match &self.ending {
            Ok(Answer::Unsat) => Verdict::Unsat,
            Ok(Answer::Sat(_) | Answer::Standard(_)) => Verdict::Sat,
            Ok(Answer::Saturated(_)) => Verdict::Saturated,
            Err(Unfinished::GaveUp(cause)) => Verdict::GaveUp(cause.clone()),
            Err(Unfinished::Paused | Unfinished::Cut) => Verdict::OutOfSteps,
        }
    }

    /// After `OutOfSteps`, whether another call goes on as if there had been no stop. If not, the budget's end
    /// cut some work short, and only a new engine on the terms as they were read gives that result.
    pub(crate) fn can_resume(&self) -> bool {
        matches!(self.ending, Err(Unfinished::Paused))
    }

    pub(crate) fn stats(&self, problem: &Problem) -> Stats {
        let Some((facts, procedure)) = &self.started else { return Stats::default() };
        let mut stats = Stats::new(self.steps, facts);
        procedure.count(problem, facts, &mut stats);
        stats
    }

    /// Whether [`Self::model`], [`Self::saturation`] or [`Self::trace`] has anything.
    pub(crate) fn has_evidence(&self) -> bool {
        match (&self.ending, &self.started) {
            (Ok(Answer::Sat(_) | Answer::Standard(_) | Answer::Saturated(_)), _) => true,
            (Ok(Answer::Unsat), Some((_, procedure))) => self.setup.log_limit.is_some() && procedure.has_log(),
            _ => false,
        }
    }

    /// The checked model behind `Sat`.
    pub(crate) fn model(&mut self) -> Option<&mut Model> {
        if let Ok(Answer::Sat(model)) = &mut self.ending { Some(model) } else { None }
    }

    /// The same, for a higher-order problem.
    pub(crate) fn standard_model(&self) -> Option<&StandardModel> {
        if let Ok(Answer::Standard(model)) = &self.ending { Some(model) } else { None }
    }

    /// The clauses behind `Saturated`.
    pub(crate) fn saturation(&self) -> Option<&[TermId]> {
        if let Ok(Answer::Saturated(clauses)) = &self.ending { Some(clauses) } else { None }
    }

    /// Reads out the log behind `Unsat`, once. That takes time, so it waits until somebody asks.
    pub(crate) fn trace(&mut self, problem: &mut Problem) -> Option<Trace> {
        let is_logged = matches!(self.ending, Ok(Answer::Unsat)) && self.has_evidence();
        let (facts, procedure) = self.started.as_mut().filter(|_| is_logged)?;
        self.setup.log_limit = None;
        Some(Trace { inferences: procedure.inferences(&mut problem.terms, facts)?, facts: Rc::clone(facts) })
    }
}

/// Preprocesses, and sets up the engine that the strategy names.
fn start(
    problem: &mut Problem,
    strategy: &Strategy,
    setup: Setup,
    budget: &mut Budget,
    known: Option<&PremiseCosts>,
) -> (Rc<Facts>, Box<dyn Procedure>) {
    if problem.higher.is_some() && strategy.engine() == EngineKind::FiniteModels {
        return (Rc::default(), Box::new(finite_models::StandardModels::new(&strategy.options.finite_models)));
    }
    if strategy.options.induction.induction {
        let facts = assert_inputs(&mut problem.terms, &problem.inputs);
        let induction = induction::Induction::new(problem, &facts, strategy, setup);
        return (facts.into(), Box::new(induction));
    }
    let began = Instant::now();
    lower(problem, &strategy.options.lowering);
    let lowering = problem.higher.is_some().then(|| ("lower", began.elapsed()));
    if let Some(facts) = arithmetic::accepted(problem, strategy) {
        return (facts.into(), Box::new(arithmetic::Arithmetic::new(strategy, setup)));
    }
    let terms = &mut problem.terms;
    let mut facts = preprocess(terms, &problem.inputs, &strategy.options, known);
    facts.times.splice(..0, lowering);
    let procedure: Box<dyn Procedure> = match strategy.engine() {
        EngineKind::Saturation => Box::new(saturation::Saturation::new(terms, &facts, strategy, setup)),
        EngineKind::FiniteModels => Box::new(finite_models::FiniteModels::new(&strategy.options.finite_models)),
        EngineKind::Instantiation | EngineKind::Arithmetic => {
            if strategy.options.instantiation.lemmas > 0 {
                saturation::add_lemmas(terms, &mut facts, strategy, budget);
            }
            Box::new(instantiation::Instantiation::new(problem, &facts, strategy, setup))
        }
    };
    (facts.into(), procedure)
}

/// From a model of the facts to `Sat`, but only if the input, as it was read, is true in it.
fn check_model(
    mut model: Model,
    problem: &mut Problem,
    facts: &Facts,
    budget: &mut Budget,
) -> Result<Answer, Unfinished> {
    model.restore(&mut problem.terms, &facts.definitions, &facts.splitting);
    if let Some(cause) = &problem.incomplete {
        return Err(Unfinished::GaveUp(cause.clone()));
    }
    for (&formula, (witnesses, _)) in &facts.derivation.links.witnesses {
        let pairs = problem.terms.args(formula).iter().copied().zip(witnesses.iter().copied());
        model.candidates.extend(pairs.filter(|&(_, witness)| problem.terms.is_closed(witness)));
    }
    let mut solved = FxHashSet::default();
    for (axiom, definition) in solvable(&mut problem.terms, &problem.inputs, &problem.recursive).into_iter().flatten() {
        model.define_recursively(definition);
        solved.insert(*axiom);
    }
    let with_role = |conjecture: bool| -> Vec<TermId> {
        let inputs = problem.inputs.iter().filter(|input| (input.role == Role::Conjecture) == conjecture);
        inputs.map(|input| input.formula).filter(|formula| !solved.contains(formula)).collect()
    };
    let (mut formulas, conjectures, terms) = (with_role(false), with_role(true), &mut problem.terms);
    if !conjectures.is_empty() {
        let conjectures = terms.make(Op::And, &conjectures);
        formulas.push(terms.make(Op::Not, &[conjectures]));
    }
    let input = terms.make(Op::And, &formulas);
    match evaluator(&mut model).satisfies(terms, input, budget) {
        Ok(true) => Ok(Answer::Sat(model.into())),
        Ok(false) => Err(Unfinished::GaveUp("no instance is left, and the assignment is not a model".into())),
        Err(Unchecked::Unknown(cause)) => Err(Unfinished::GaveUp(cause)),
        Err(Unchecked::OutOfSteps) => Err(Unfinished::Cut),
    }
}
