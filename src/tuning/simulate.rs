//! What a schedule would do on the problems of a table.

use super::table::{Outcome, Run, Table, identity};
use crate::schedule::{List, ROUNDING, Rounds, Schedule, Slice};

#[derive(Clone, Copy)]
pub(crate) struct Machine {
    pub(crate) seconds: f64,
    pub(crate) jobs: usize,
    /// Whether time that a slice or the whole list leaves is used, as it is in a real run. Otherwise
    /// each slice runs once and takes all its time, which is what the integer program counts.
    pub(crate) reuses_time: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Solution {
    pub(crate) seconds: f64,
    /// Its place in the table.
    pub(crate) strategy: usize,
}

/// A schedule whose strategies are places in a table, or else names that the table lacks.
pub(crate) struct Simulator<'a> {
    table: &'a Table,
    schedule: Schedule<Result<usize, &'a str>>,
    /// Those of each list, before the first turn.
    rounds: Vec<Rounds>,
}

impl<'a> Simulator<'a> {
    pub(crate) fn new(schedule: &'a Schedule<String>, table: &'a Table) -> Self {
        let names = || schedule.lists().iter().flat_map(|list| &list.slices).map(|slice| slice.strategy.as_str());
        let first_spelling = |name: &'a str| {
            let wanted = identity(name);
            names().find(|other| identity(other) == wanted).unwrap_or(name)
        };
        let slice = |slice: &'a Slice<String>| {
            slice.with(table.place(&slice.strategy).ok_or_else(|| first_spelling(&slice.strategy)))
        };
        let list = |list: &'a List<String>| List {
            when: list.when.clone(),
            ..List::new(list.slices.iter().map(slice).collect())
        };
        let schedule = Schedule::new(schedule.lists().iter().map(list).collect());
        Self { table, rounds: schedule.lists().iter().map(|list| Rounds::new(&list.slices)).collect(), schedule }
    }

    /// The strategies that the table lacks, each once.
    pub(crate) fn missing(&self) -> Vec<&'a str> {
        let slices = self.schedule.lists().iter().flat_map(|list| &list.slices);
        let names = std::collections::BTreeSet::from_iter(slices.filter_map(|slice| slice.strategy.err()));
        names.into_iter().collect()
    }

    /// The place of the list that a problem gets.
    pub(crate) fn list_of(&self, problem: usize, machine: Machine) -> usize {
        let list = self.schedule.list_for(&self.table.problems[problem].class, machine.seconds * machine.jobs as f64);
        self.schedule.lists().iter().position(|other| std::ptr::eq(list, other)).expect("it is one of them")
    }

    pub(crate) fn count(&self, problems: impl IntoIterator<Item = usize>, machine: Machine) -> usize {
        problems.into_iter().filter_map(|problem| self.solve(problem, machine)).count()
    }

    pub(crate) fn solve(&self, problem: usize, machine: Machine) -> Option<Solution> {
        self.table.best_seconds(problem)?;
        let list = self.list_of(problem, machine);
        let (slices, mut rounds) = (&self.schedule.lists()[list].slices, self.rounds[list].clone());
        // When each job is free; for each runner, its time so far, and the job and end of its latest turn.
        let mut free = vec![0.0_f64; machine.jobs.min(slices.len())];
        let (mut spent, mut latest) = (vec![0.0; slices.len()], vec![(0, 0.0); slices.len()]);
        let mut best: Option<Solution> = None;
        for _ in 0..if machine.reuses_time { usize::MAX } else { slices.len() } {
            let room =
                machine.seconds * machine.jobs as f64 - free.iter().map(|&end| end.min(machine.seconds)).sum::<f64>();
            // No later turn can end sooner.
            let is_settled = best.is_some_and(|best| free.iter().all(|&end| end >= best.seconds));
            let Some(turn) = rounds.next_within(room).filter(|_| !is_settled) else { break };
            let idle = (0..free.len()).min_by(|&a, &b| free[a].total_cmp(&free[b])).expect("there is a job");
            // A strategy that is still running has its turn lengthened.
            let job = if latest[turn.runner].1 > free[idle] { latest[turn.runner].0 } else { idle };
            let (start, strategy) = (free[job], slices[turn.runner].strategy);
            let run = strategy.map_or(Run::MISSING, |strategy| self.table.run(strategy, problem));
            let (length, needed) = (turn.seconds.min(machine.seconds - start), run.seconds - spent[turn.runner]);
            let ends = run.outcome != Outcome::Unsolved && needed <= length + ROUNDING;
            if let (true, Outcome::Solved, Ok(strategy)) = (ends, run.outcome, strategy)
                && best.is_none_or(|best| start + needed < best.seconds)
                && needed >= 0.0
            {
                best = Some(Solution { seconds: start + needed, strategy });
            }
            free[job] += if ends && machine.reuses_time { needed } else { length };
            spent[turn.runner] += length;
            latest[turn.runner] = (job, free[job]);
            if machine.reuses_time && (ends || free[job] + ROUNDING >= machine.seconds) {
                rounds.retire(turn.runner);
            }
        }
        best
    }
}

impl<S> List<S> {
    /// When the last slice ends.
    pub(crate) fn length(&self, jobs: usize) -> f64 {
        let ends = self.timeline(jobs).into_iter().zip(&self.slices).map(|((_, start), slice)| start + slice.seconds);
        ends.fold(0.0, f64::max)
    }

    /// The job and the start of each slice, if each takes all its time.
    pub(crate) fn timeline(&self, jobs: usize) -> Vec<(usize, f64)> {
        let mut free = vec![0.0_f64; jobs.min(self.slices.len())];
        let place = |slice: &Slice<S>| {
            let job = (0..free.len()).min_by(|&a, &b| free[a].total_cmp(&free[b])).expect("there is a job");
            let start = free[job];
            free[job] += slice.seconds;
            (job, start)
        };
        self.slices.iter().map(place).collect()
    }
}
