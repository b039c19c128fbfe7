//! Runs a schedule's slices in turn, on the calling thread.
//!
//! Only a process can be stopped and continued. So here a strategy that comes up again starts afresh,
//! and only if it gets more than it had before.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Answer, Error, Outcome, Problem, Reason};
use crate::budget::{Budget, Limit};
use crate::certify::Refutation;
use crate::engines::{Engine, Setup, Verdict};
use crate::logic::Terms;
use crate::schedule::{Rounds, Schedule, Slice, StepPlan, allowance, catalogue};
use crate::session::conjecture;
use crate::strategy::Strategy;
use crate::syntax::{Document, Question};

/// Ends searches from another thread. Its clones are one flag, which cannot be taken back.
///
/// ```
/// # use herbrand::{Answer, Cancel, Problem, Prover, Reason};
/// // Its models are all infinite, so the search would not end.
/// let mut problem = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).")?;
/// let cancel = Cancel::new();
/// let prover = Prover::new().cancel(&cancel);
/// let search = std::thread::spawn(move || prover.prove(&mut problem));
/// cancel.cancel();
/// assert_eq!(search.join().unwrap().answer(), &Answer::Unknown(Reason::Cancelled));
/// # Ok::<(), herbrand::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has every search with this flag end soon, and later ones at once.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// How to search, for how long, and what evidence to keep.
///
/// Limits and cancellation are noticed during the search, but not while preprocessing or making the evidence.
/// Memory is not limited.
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    schedule: Arc<Schedule>,
    time_limit: Option<Duration>,
    steps: Option<u64>,
    seed: u64,
    cancel: Cancel,
    core: bool,
    proof: bool,
    model: bool,
}

impl Default for Prover {
    fn default() -> Self {
        Self::new()
    }
}

impl Prover {
    /// The default schedule, with no limit and no evidence.
    pub fn new() -> Self {
        let schedule = Arc::new(catalogue::schedule("any").expect("it is built in"));
        Self {
            schedule,
            time_limit: None,
            steps: None,
            seed: 0,
            cancel: Cancel::new(),
            core: false,
            proof: false,
            model: false,
        }
    }

    /// Runs one strategy: a built-in name, a SPEC or a file, as for `--strategy`.
    ///
    /// ```
    /// # use herbrand::{Answer, Problem, Prover, Reason};
    /// let mut problem = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).")?;
    /// let outcome = Prover::new().strategy("c;e+u sub=eager")?.steps(10_000).prove(&mut problem);
    /// assert_eq!(outcome.answer(), &Answer::Unknown(Reason::OutOfSteps));
    /// assert!(Prover::new().strategy("e colour=red").is_err());
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn strategy(self, strategy: &str) -> Result<Self, Error> {
        Ok(self.with_schedule(Schedule::of_one(catalogue::strategy(strategy).map_err(Error)?)))
    }

    /// Runs a schedule: `any`, `unsat`, `sat` or a file, as for `--schedule`.
    pub fn schedule(self, schedule: &str) -> Result<Self, Error> {
        Ok(self.with_schedule(catalogue::schedule(schedule).map_err(Error)?))
    }

    fn with_schedule(self, mut schedule: Schedule) -> Self {
        schedule.learning = self.schedule.learning.clone();
        Self { schedule: schedule.into(), ..self }
    }

    /// Ranks premises, instances and clauses by the weights in this file, as for `--weights`.
    pub fn weights(mut self, file: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        Arc::make_mut(&mut self.schedule).learning = catalogue::learning(Some(file.as_ref()), None).map_err(Error)?;
        Ok(self)
    }

    /// Limits the wall-clock time of each call of [`Self::prove`].
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Limits the work instead, so that the same problem always has the same outcome. A second is some 30 million.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Seeds the random choices.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Ends the search when this flag is set.
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Whether to keep the [core](Outcome::core) of a refutation.
    pub fn core(self, core: bool) -> Self {
        Self { core, ..self }
    }

    /// Whether to keep the [proof](Outcome::proof).
    pub fn proof(self, proof: bool) -> Self {
        Self { proof, ..self }
    }

    /// Whether to keep the [model](Outcome::model).
    pub fn model(self, model: bool) -> Self {
        Self { model, ..self }
    }

    /// Searches until there is an answer or a limit strikes. The problem is as it was afterwards.
    pub fn prove(&self, problem: &mut Problem) -> Outcome {
        let document = &mut *problem.0;
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let slices = &self.schedule.slices_for(document.problem(), allowance(self.steps, self.time_limit, 1));
        let pristine = std::mem::take(&mut document.problem().terms);
        let mut search = Search { prover: self, document, pristine, deadline, cause: None };
        let ended = match self.steps {
            Some(steps) => search.counted(slices, steps),
            None => search.timed(slices),
        };
        ended.unwrap_or_else(|reason| Outcome::bare(Answer::Unknown(reason)))
    }
}

struct Search<'a> {
    prover: &'a Prover,
    document: &'a mut dyn Document,
    /// The terms as they were read.
    pristine: Terms,
    deadline: Option<Instant>,
    /// Why the first strategy gave up.
    cause: Option<String>,
}

/// Also after a panic, which the caller may catch.
impl Drop for Search<'_> {
    fn drop(&mut self) {
        std::mem::swap(&mut self.document.problem().terms, &mut self.pristine);
    }
}

enum Slot {
    Answered(Outcome),
    CutOff,
    GaveUp,
}

impl Search<'_> {
    fn counted(&mut self, slices: &[Slice], steps: u64) -> Result<Outcome, Reason> {
        let mut plan = StepPlan::new(slices, steps);
        while let Some(grant) = plan.next() {
            match self.run(&slices[grant.runner].strategy, Some(grant.steps), None)? {
                Slot::Answered(outcome) => return Ok(outcome),
                Slot::CutOff => {}
                Slot::GaveUp => plan.retire(grant.runner),
            }
        }
        Err(self.cause.take().filter(|_| plan.all_retired()).map_or(Reason::OutOfSteps, Reason::GaveUp))
    }

    fn timed(&mut self, slices: &[Slice]) -> Result<Outcome, Reason> {
        let (mut rounds, mut longest) = (Rounds::restarting(slices), vec![0.0; slices.len()]);
        let first_round = rounds.round().len();
        for number in 0.. {
            let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64());
            // Scaled down, a later round would only repeat an earlier one.
            let Some(turn) = rounds.next_within(left.filter(|_| number < first_round).unwrap_or(f64::INFINITY)) else {
                break;
            };
            if turn.seconds <= longest[turn.runner] {
                continue;
            }
            longest[turn.runner] = turn.seconds;
            let is_alone = rounds.round().iter().all(|other| other.runner == turn.runner);
            let end = (!is_alone).then(|| Instant::now() + Duration::from_secs_f64(turn.seconds));
            match self.run(&slices[turn.runner].strategy, None, end)? {
                Slot::Answered(outcome) => return Ok(outcome),
                Slot::CutOff if !is_alone => {}
                Slot::CutOff | Slot::GaveUp => rounds.retire(turn.runner),
            }
        }
        Err(Reason::GaveUp(self.cause.take().unwrap_or_default()))
    }

    fn interruption(&self) -> Result<(), Reason> {
        match self.deadline {
            _ if self.prover.cancel.0.load(Ordering::Relaxed) => Err(Reason::Cancelled),
            Some(deadline) if deadline <= Instant::now() => Err(Reason::Timeout),
            _ => Ok(()),
        }
    }

    fn run(&mut self, strategy: &Strategy, steps: Option<u64>, end: Option<Instant>) -> Result<Slot, Reason> {
        self.interruption()?;
        let (&Prover { seed, core, proof, .. }, problem) = (self.prover, self.document.problem());
        problem.terms.clone_from(&self.pristine);
        let end = Limit { steps: steps.unwrap_or(u64::MAX), time: end.into_iter().chain(self.deadline).min() };
        let mut budget = Budget::new(end).with_cancel(self.prover.cancel.0.clone());
        let for_conjecture = conjecture::is_stated(problem).then_some(conjecture::LOG_LIMIT);
        let log_limit = (core || proof).then_some(usize::MAX).or(for_conjecture);
        let mut engine = Engine::new(strategy, Setup { seed, log_limit });
        match engine.run(problem, &mut budget, None) {
            Verdict::Unsat => Ok(Slot::Answered(self.outcome(Answer::Unsat, engine))),
            Verdict::Sat => Ok(Slot::Answered(self.outcome(Answer::Sat, engine))),
            Verdict::GaveUp(cause) => {
                self.cause.get_or_insert(cause);
                Ok(Slot::GaveUp)
            }
            _ => self.interruption().map(|()| Slot::CutOff),
        }
    }

    fn outcome(&mut self, answer: Answer, mut engine: Engine) -> Outcome {
        let (mut outcome, Self { prover, document, .. }) = (Outcome::bare(answer), self);
        match (engine.trace(document.problem()).map(Refutation::new), engine.model()) {
            (_, Some(model)) if prover.model => {
                outcome.model = document.describe(model, &Question::Model).map_err(Error);
            }
            (Some(mut refutation), _) => {
                let (places, mut seen) = (refutation.core(document.problem()), FxHashSet::default());
                if conjecture::is_stated(document.problem()) {
                    outcome.uses_conjecture = Some(conjecture::is_among(document.problem(), places.iter().copied()));
                }
                if prover.core {
                    let inputs = &document.problem().inputs;
                    let names = places.into_iter().filter_map(|place| inputs[place].name.as_deref());
                    outcome.core = Ok(names.filter(|&name| seen.insert(name)).map(String::from).collect());
                }
                if prover.proof {
                    let proof = refutation.proof(document.problem());
                    outcome.proof = proof.and_then(|proof| document.print_proof(&proof)).map_err(Error);
                }
            }
            _ => {}
        }
        outcome
    }
}
