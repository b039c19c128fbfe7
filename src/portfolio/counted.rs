//! The race for steps, whose result depends neither on the clock nor on the number of jobs.
//!
//! Slices are judged strictly in order. Spare jobs run ahead, on the guess that every earlier
//! slice will run out of steps; when one does not, the plan changes and their work is dropped.
//!
//! A worker that has paused waits for its next slice. If it is gone by then, a new one gets the same limits and
//! ends the same way, so keeping or dropping workers changes only how long the race takes.

use std::collections::VecDeque;

use super::worker::Worker;
use super::{Ending, Race, TICK};
use crate::schedule::StepPlan;

struct Slices {
    plan: StepPlan,
    /// At most one per runner, running, paused or waiting to be judged.
    workers: Vec<Worker>,
    /// The runners whose slices are not yet judged, in order, each with the plan just after its grant.
    pending: VecDeque<(usize, StepPlan)>,
}

pub(super) fn run(race: &mut Race<'_>, budget: u64) -> Ending {
    let mut slices = Slices { plan: StepPlan::new(race.slices, budget), workers: Vec::new(), pending: VecDeque::new() };
    loop {
        slices.hand_out(race);
        let Slices { plan, workers, pending } = &mut slices;
        let Some(&(runner, _)) = pending.front() else {
            return if plan.all_retired() { race.exhausted() } else { Ending::OutOfSteps };
        };
        let worker = workers.iter_mut().find(|worker| worker.runner == runner).expect("each slice has a worker");
        let Some(ending) = worker.ending().cloned() else {
            if let Err(ending) = race.wait(workers, TICK) {
                let running = workers.iter_mut().filter(|worker| worker.in_slice());
                running.for_each(|worker| race.record(worker, Ending::CutOff));
                return ending;
            }
            continue;
        };
        race.record(worker, ending.clone());
        let (_, plan_then) = pending.pop_front().expect("it was just looked at");
        match ending {
            Ending::Unsat | Ending::Sat | Ending::Saturated | Ending::Interrupted(_) => return ending,
            Ending::OutOfSteps => {}
            _ => {
                workers.retain(|worker| !worker.in_slice());
                pending.clear();
                *plan = plan_then;
                plan.retire(runner);
            }
        }
    }
}

impl Slices {
    /// Fills the free jobs, as far as the plan is likely to hold.
    fn hand_out(&mut self, race: &mut Race<'_>) {
        loop {
            let endings = || self.workers.iter().filter(|worker| worker.in_slice()).map(Worker::ending);
            if endings().filter(Option::is_none).count() >= race.settings.jobs
                || endings().flatten().any(|ending| *ending != Ending::OutOfSteps)
            {
                return;
            }
            let mut plan = self.plan.clone();
            let is_free = |runner| self.pending.iter().all(|slice| slice.0 != runner);
            let Some(grant) = plan.next().filter(|grant| is_free(grant.runner)) else { return };
            self.workers.retain(|worker| worker.runner != grant.runner || worker.can_take(grant));
            match self.workers.iter_mut().find(|worker| worker.runner == grant.runner) {
                Some(worker) => worker.take(grant),
                None => self.workers.push(race.spawn(grant.runner, Some(grant))),
            }
            self.pending.push_back((grant.runner, plan.clone()));
            self.plan = plan;
        }
    }
}
