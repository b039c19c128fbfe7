//! The race for steps, whose result depends neither on the clock nor on the number of jobs.
//!
//! Slices are judged strictly in order. Spare jobs run ahead, on the guess that every earlier
//! slice will run out of steps; when one does not, the plan changes and their work is dropped.

use std::collections::VecDeque;

use super::worker::Worker;
use super::{Ending, Race, TICK};
use crate::schedule::StepPlan;

pub(super) fn run(race: &mut Race<'_>, budget: u64) -> Ending {
    let mut plan = StepPlan::new(race.slices, budget);
    let mut workers: Vec<Worker> = Vec::new();
    // For each worker, the plan just after its grant.
    let mut plans = VecDeque::new();
    loop {
        while workers.iter().filter(|worker| worker.ending().is_none()).count() < race.settings.jobs
            && workers.iter().all(|worker| worker.ending().is_none_or(|ending| *ending == Ending::OutOfSteps))
            && let Some(grant) = plan.next()
        {
            workers.push(race.spawn(grant.runner, Some(grant.steps)));
            plans.push_back(plan.clone());
        }
        let Some(first) = workers.first() else {
            return if plan.all_retired() { race.exhausted() } else { Ending::OutOfSteps };
        };
        let Some(ending) = first.ending().cloned() else {
            if let Err(interrupt) = race.wait(&mut workers, TICK) {
                workers.iter_mut().for_each(|worker| race.record(worker, Ending::CutOff));
                return Ending::Interrupted(interrupt);
            }
            continue;
        };
        let (mut worker, plan_then) = (workers.remove(0), plans.pop_front().expect("each worker has a plan"));
        race.record(&mut worker, ending.clone());
        match ending {
            Ending::Unsat | Ending::Sat | Ending::Interrupted(_) => return ending,
            Ending::OutOfSteps => {}
            _ => {
                workers.clear();
                plans.clear();
                plan = plan_then;
                plan.retire(worker.runner);
            }
        }
    }
}
