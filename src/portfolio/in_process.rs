//! The races without forking: strategies take turns on the caller's thread.
//!
//! Each works on its own copy of the document, as a fork would. Nothing can stop it from outside, so its budget
//! tells it when to pause, and the next slice resumes it. One that could not pause in time starts afresh.

use std::time::{Duration, Instant};

use nix::unistd::Pid;

use super::run::Run;
use super::{Ending, Race, SliceRecord, Winner, resources};
use crate::budget::{Budget, Limit};
use crate::schedule::{Rounds, StepPlan};
use crate::syntax::Document;

/// Without a memory limit, the bytes by which paused strategies may make the caller's process grow.
const PAUSED_BYTES: u64 = 1 << 30;

/// How long the work in hand may take after a pause, beside half of the time before it.
const LEAST_ROOM: Duration = Duration::from_millis(20);

pub(super) struct Local {
    pub(super) run: Run,
    pub(super) document: Box<dyn Document + Send>,
}

/// The workers that wait for their next slice.
pub(super) struct Paused {
    /// By runner.
    workers: Vec<Option<Local>>,
    /// The size of the process before the first was paused.
    baseline: Option<u64>,
}

impl Paused {
    pub(super) fn new(runners: usize) -> Self {
        Self { workers: Vec::from_iter((0..runners).map(|_| None)), baseline: None }
    }

    /// Gives a runner one slice, whose limits are its pause and its end.
    pub(super) fn run(&mut self, race: &mut Race<'_>, runner: usize, limits: [Limit; 2]) -> Ending {
        let (start, slices) = (Instant::now(), race.slices);
        let limits = limits.map(|limit| Limit { time: limit.time.into_iter().chain(race.deadline).min(), ..limit });
        // One that has run past this end would not stop where a new one does.
        let kept = self.workers[runner].take().filter(|worker| worker.run.spent() < limits[1].steps);
        self.make_room(race.settings.memory);
        let (strategy, continued) = (&*slices[runner].drawn(race.setup.seed), kept.is_some());
        let mut worker = kept.unwrap_or_else(|| {
            let budget = race.settings.cancel.iter().cloned().fold(Budget::new(Limit::NONE), Budget::with_cancel);
            let (mut run, mut document) = (Run::new(strategy, race.setup, budget), race.document.duplicate());
            if let Some(costs) = run.prepare(document.problem(), limits, race.rankings.known_to(strategy)) {
                race.rankings.keep(strategy, costs);
            }
            Local { run, document }
        });
        let report = worker.run.advance(worker.document.problem(), limits, None);
        let time = start.elapsed();
        if worker.run.is_paused(&report.verdict) {
            self.workers[runner] = Some(worker);
        } else if worker.run.can_reply(&report.verdict) {
            race.winner = Some(Winner::local(worker));
        }
        let ending = match Ending::from(report.verdict) {
            Ending::OutOfSteps if report.stats.steps < limits[0].steps && is_past(limits[0].time) => Ending::CutOff,
            Ending::OutOfSteps if race.interruption().is_some() => Ending::CutOff,
            ending => ending,
        };
        let (strategy, stats) = (strategy.clone(), Some(report.stats));
        race.log.push(SliceRecord { strategy, continued, time, ending: ending.clone(), stats });
        ending
    }

    pub(super) fn holds(&self, runner: usize) -> bool {
        self.workers[runner].is_some()
    }

    /// Drops the worker that has searched longest, if they hold more than they may or than the machine has left.
    fn make_room(&mut self, limit: Option<u64>) {
        let waiting = self.workers.iter_mut().filter(|worker| worker.is_some());
        let Some(largest) = waiting.max_by_key(|worker| worker.as_ref().map(|it| it.run.spent())) else {
            self.baseline.get_or_insert_with(|| resources::resident(Pid::this()));
            return;
        };
        let held = resources::resident(Pid::this()).saturating_sub(self.baseline.unwrap_or(0));
        if held > limit.unwrap_or(PAUSED_BYTES) || resources::available().is_some_and(|left| held > left) {
            *largest = None;
        }
    }
}

pub(super) fn is_past(time: Option<Instant>) -> bool {
    time.is_some_and(|time| time <= Instant::now())
}

/// The pause after a slice that starts now, and the end. With this slice, its search will have taken `total`.
pub(super) fn clock_limits(slice: Duration, total: Duration) -> [Option<Instant>; 2] {
    let pause = Instant::now().checked_add(slice);
    [pause, pause.and_then(|pause| pause.checked_add(total / 2 + LEAST_ROOM))]
}

pub(super) fn counted(race: &mut Race<'_>, budget: u64) -> Ending {
    let (mut plan, mut paused) = (StepPlan::new(race.slices, budget), Paused::new(race.slices.len()));
    while race.interruption().is_none()
        && let Some(grant) = plan.next()
    {
        match paused.run(race, grant.runner, grant.limits()) {
            ending if ending.is_answer() => return ending,
            Ending::GaveUp(_) => plan.retire(grant.runner),
            _ => {}
        }
    }
    if plan.all_retired() { race.exhausted() } else { race.interruption().unwrap_or(Ending::OutOfSteps) }
}

pub(super) fn timed(race: &mut Race<'_>) -> Ending {
    let (mut rounds, mut paused) = (Rounds::new(race.slices), Paused::new(race.slices.len()));
    let mut totals = vec![Duration::ZERO; race.slices.len()];
    loop {
        let left = race.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64());
        let Some(turn) = rounds.next_within(left.unwrap_or(f64::INFINITY)) else { return race.exhausted() };
        if let Some(ending) = race.interruption() {
            return ending;
        }
        let (runner, slice) = (turn.runner, Duration::from_secs_f64(turn.seconds));
        totals[runner] += slice;
        // One that starts afresh has to catch up first.
        let slice = if paused.holds(runner) { slice } else { totals[runner] };
        let is_alone = rounds.round().iter().all(|other| other.runner == runner);
        let times = if is_alone { [None; 2] } else { clock_limits(slice, totals[runner]) };
        match paused.run(race, runner, times.map(|time| Limit { time, ..Limit::NONE })) {
            ending if ending.is_answer() => return ending,
            Ending::CutOff => {}
            Ending::OutOfSteps if !is_alone => {}
            _ => rounds.retire(runner),
        }
    }
}
