//! The race against the clock: strategies take turns, and the first answer wins.

use std::time::{Duration, Instant};

use super::worker::Worker;
use super::{Ending, Race, TICK};
use crate::schedule::{Rounds, Turn};

struct Turns {
    rounds: Rounds,
    /// At most one per runner, running or stopped.
    workers: Vec<Worker>,
    /// When each runner's turn is over.
    due: Vec<Instant>,
}

pub(super) fn run(race: &mut Race<'_>) -> Ending {
    let due = vec![Instant::now(); race.slices.len()];
    let mut turns = Turns { rounds: Rounds::new(race.slices), workers: Vec::new(), due };
    let ending = loop {
        if turns.rounds.round().is_empty() {
            break race.exhausted();
        }
        turns.hand_out(race);
        let time = turns.time_to_next_turn();
        if let Err(ending) = race.wait(&mut turns.workers, time) {
            break ending;
        }
        if let Some(ending) = turns.collect(race) {
            break ending;
        }
    };
    for worker in turns.workers.iter_mut().filter(|worker| worker.in_slice()) {
        race.record(worker, Ending::CutOff);
    }
    ending
}

impl Turns {
    fn running(&self) -> impl Iterator<Item = usize> {
        self.workers.iter().filter(|worker| worker.in_slice()).map(|worker| worker.runner)
    }

    /// While nobody waits for a turn, nobody is interrupted.
    fn somebody_waits(&self) -> bool {
        self.rounds.round().iter().any(|turn| self.running().all(|runner| runner != turn.runner))
    }

    fn time_to_next_turn(&self) -> Duration {
        let next = self.running().map(|runner| self.due[runner]).min().filter(|_| self.somebody_waits());
        next.map_or(TICK, |due| due.saturating_duration_since(Instant::now()))
    }

    /// The seconds until the deadline, of all jobs together, that no turn has yet.
    fn room(&self, now: Instant, deadline: Instant, jobs: usize) -> f64 {
        let until = |end: Instant| end.min(deadline).saturating_duration_since(now).as_secs_f64();
        jobs as f64 * until(deadline) - self.running().map(|runner| until(self.due[runner])).sum::<f64>()
    }

    /// Fills the free jobs, and those of workers whose turn is over.
    fn hand_out(&mut self, race: &mut Race<'_>) {
        let now = Instant::now();
        while self.somebody_waits() {
            let full = self.running().count() >= race.settings.jobs;
            let overdue = self.workers.iter().position(|worker| worker.in_slice() && self.due[worker.runner] <= now);
            if full && overdue.is_none() {
                return;
            }
            let room = race.deadline.map_or(f64::INFINITY, |deadline| self.room(now, deadline, race.settings.jobs));
            let Some(Turn { runner, seconds, .. }) = self.rounds.next_within(room) else { return };
            let length = Duration::from_secs_f64(seconds);
            if self.running().any(|running| running == runner) {
                self.due[runner] = self.due[runner].max(now) + length;
                continue;
            }
            if let Some(overdue) = overdue.filter(|_| full) {
                self.workers[overdue].stop();
                race.record(&mut self.workers[overdue], Ending::CutOff);
                // A tail has hundreds of fresh strategies, which would hold their memory for a turn that hardly ever comes.
                if race.slices[self.workers[overdue].runner].variation.is_some() {
                    self.workers.remove(overdue).end(Ending::CutOff);
                }
            }
            match self.workers.iter_mut().find(|worker| worker.runner == runner) {
                Some(worker) => worker.resume(),
                None => self.workers.push(race.spawn(runner, None)),
            }
            self.due[runner] = Instant::now() + length;
        }
    }

    /// Removes the workers that have ended, and tells if one of them ends the race.
    fn collect(&mut self, race: &mut Race<'_>) -> Option<Ending> {
        while let Some((index, ending)) =
            self.workers.iter().enumerate().find_map(|(index, worker)| Some((index, worker.ending()?.clone())))
        {
            let mut worker = self.workers.remove(index);
            if ending == Ending::CutOff {
                // Given up for its memory while stopped: its next turn starts afresh.
                continue;
            }
            race.record(&mut worker, ending.clone());
            if ending.is_answer() || matches!(ending, Ending::Interrupted(_)) {
                return Some(ending);
            }
            self.rounds.retire(worker.runner);
        }
        None
    }
}
