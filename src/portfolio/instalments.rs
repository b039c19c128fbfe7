//! A race that is paid for in instalments, and ends the same however they are cut.
//!
//! Its last instalment is not known in advance, so no stage is scaled to fit. The slices are those of an unlimited
//! number of steps, and an instalment may stop in the middle of one.

use std::time::{Duration, Instant};

use super::in_process::{Paused, clock_limits, is_past};
use super::interrupt::Interrupt;
use super::{Ending, Race};
use crate::budget::Limit;
use crate::schedule::{Grant, Slice, StepPlan, room_after};

/// The part of the time until the deadline that comes before the pause. The rest is for the work in hand.
const BEFORE_PAUSE: f64 = 0.75;

/// What one call adds. With neither part, it goes on to the end.
#[derive(Clone, Copy)]
pub(crate) struct Instalment {
    pub(crate) steps: Option<u64>,
    pub(crate) time: Option<Duration>,
}

pub(crate) struct Instalments {
    plan: StepPlan,
    /// The slice that the latest instalment did not finish.
    unfinished: Option<Grant>,
    paused: Paused,
    /// For each runner, the steps that were paid for. What it has run over counts once a pause has passed it.
    charged: Vec<u64>,
    /// The steps that all instalments so far allow.
    allowed: u64,
    /// The time that they have taken.
    time: Duration,
    /// How the first strategy gave up.
    first_failure: Option<Ending>,
    /// Whether a deadline has cut some work short. It would do so each time, so later ones only place the pause.
    has_lost_work: bool,
}

impl Instalments {
    pub(crate) fn new(slices: &[Slice]) -> Self {
        Self {
            plan: StepPlan::new(slices, u64::MAX),
            unfinished: None,
            paused: Paused::new(slices.len()),
            charged: vec![0; slices.len()],
            allowed: 0,
            time: Duration::ZERO,
            first_failure: None,
            has_lost_work: false,
        }
    }

    pub(super) fn pay(&mut self, race: &mut Race<'_>, Instalment { steps, time }: Instalment) -> Ending {
        self.allowed = self.allowed.saturating_add(steps.unwrap_or(u64::MAX));
        let left = race.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let time = time.into_iter().chain(left.map(|left| left.mul_f64(BEFORE_PAUSE))).min();
        race.deadline = race.deadline.filter(|_| !self.has_lost_work);
        let times = time.map_or([None; 2], |time| clock_limits(time, self.time.saturating_add(time)));
        let ending = loop {
            if let Some(ending) = self.next_slice(race, times) {
                break ending;
            }
        };
        self.time += race.log.iter().map(|slice| slice.time).sum();
        if ending != Ending::OutOfSteps {
            // Steps that the clock left unused are not carried over.
            self.allowed = self.used();
        }
        ending
    }

    fn used(&self) -> u64 {
        self.charged.iter().fold(0, |sum, &steps| sum.saturating_add(steps))
    }

    /// Runs one slice or a part of it, and tells if the instalment is over.
    fn next_slice(&mut self, race: &mut Race<'_>, [pause, end]: [Option<Instant>; 2]) -> Option<Ending> {
        self.unfinished = self.unfinished.or_else(|| self.plan.next());
        let Some(grant) = self.unfinished else {
            return self.first_failure.clone().filter(|_| self.plan.all_retired()).or(Some(Ending::OutOfSteps));
        };
        let (runner, credit) = (grant.runner, self.allowed.saturating_sub(self.used()));
        if credit == 0 {
            return Some(Ending::OutOfSteps);
        }
        if let Some(ending) = race.interruption().or(is_past(pause).then_some(Ending::Interrupted(Interrupt::Timeout)))
        {
            return Some(ending);
        }
        let steps = grant.pause.min(self.charged[runner].saturating_add(credit));
        let limits =
            [Limit { steps, time: pause }, Limit { steps: steps.saturating_add(room_after(steps)), time: end }];
        let ending = self.paused.run(race, runner, limits);
        self.has_lost_work |= ending == Ending::CutOff && is_past(race.deadline) && !self.paused.holds(runner);
        let spent = race.log.last().map_or(0, |slice| slice.steps());
        let reached = if ending == Ending::OutOfSteps { steps } else { spent.min(grant.pause) };
        self.charged[runner] = self.charged[runner].max(reached);
        match ending {
            Ending::Unsat | Ending::Sat | Ending::Saturated => return Some(ending),
            Ending::GaveUp(_) => {
                self.plan.retire(runner);
                self.first_failure.get_or_insert(ending);
                self.unfinished = None;
            }
            _ => self.unfinished = Some(grant).filter(|grant| self.charged[runner] < grant.pause),
        }
        None
    }
}
