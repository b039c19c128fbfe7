//! The choice of slices as a covering problem, with its greedy solution and a local search.
//!
//! Each strategy gets a level: none, or one of the slice lengths. Problems that need the same level of
//! every strategy are one group.

use std::collections::BTreeMap;

use super::pack::pack;
use crate::tuning::table::Table;

/// A place in [`Cover::lengths`].
pub(super) type Level = u8;
/// The level of each strategy.
pub(super) type Levels = Vec<Level>;
/// The level that a strategy needs for a problem which it does not solve.
pub(super) const NEVER: Level = Level::MAX;

/// How many levels below its own the local search tries for a strategy, besides none.
const STEPS_DOWN: Level = 2;

pub(super) struct Cover {
    /// In milliseconds, ascending from zero.
    pub(super) lengths: Vec<u64>,
    pub(super) budget: u64,
    pub(super) jobs: usize,
    pub(super) strategies: usize,
    /// Only those that some strategy solves.
    pub(super) groups: Vec<Group>,
}

pub(super) struct Group {
    pub(super) needs: Levels,
    pub(super) size: usize,
}

impl Group {
    pub(super) fn is_solved_by(&self, levels: &[Level]) -> bool {
        self.needs.iter().zip(levels).fold(false, |solved, (need, level)| solved | (need <= level))
    }
}

impl Cover {
    /// Every time is multiplied by `factor` first.
    pub(super) fn new(
        table: &Table,
        problems: &[usize],
        lengths: Vec<u64>,
        budget: u64,
        jobs: usize,
        factor: f64,
    ) -> Self {
        let bounds = Vec::from_iter(lengths.iter().map(|&length| length as f64 / 1000.0 / factor));
        let strategies = table.strategies.len();
        let mut sizes = BTreeMap::<Levels, usize>::new();
        for &problem in problems {
            let need = |strategy| {
                let run = table.run(strategy, problem);
                let level = 1 + bounds[1..].partition_point(|&bound| !run.solves_within(bound));
                if level < bounds.len() { level as Level } else { NEVER }
            };
            *sizes.entry((0..strategies).map(need).collect()).or_default() += 1;
        }
        sizes.remove(&vec![NEVER; strategies]);
        let groups = sizes.into_iter().map(|(needs, size)| Group { needs, size }).collect();
        Self { lengths, budget, jobs: jobs.min(strategies).max(1), strategies, groups }
    }

    pub(super) fn solved(&self, levels: &[Level]) -> usize {
        self.groups.iter().filter(|group| group.is_solved_by(levels)).map(|group| group.size).sum()
    }

    pub(super) fn length(&self, level: Level) -> u64 {
        self.lengths[usize::from(level)]
    }

    pub(super) fn total(&self, levels: &[Level]) -> u64 {
        levels.iter().map(|&level| self.length(level)).sum()
    }

    /// The job of each strategy, if so many tries find a way to fit them.
    pub(super) fn pack(&self, levels: &[Level], tries: usize) -> Option<Vec<usize>> {
        pack(&Vec::from_iter(levels.iter().map(|&level| self.length(level))), self.jobs, self.budget, tries)
    }

    /// Always takes the slice, or the lengthening of one, that solves most new problems per second.
    pub(super) fn greedy(&self) -> Levels {
        self.filled(vec![0; self.strategies], None)
    }

    /// Goes on greedily from these levels. The first step may not be for the `barred` strategy.
    fn filled(&self, mut levels: Levels, mut barred: Option<usize>) -> Levels {
        let width = self.lengths.len() + 1;
        let mut open = Vec::from_iter(self.groups.iter().filter(|group| !group.is_solved_by(&levels)));
        loop {
            let mut gains = vec![0; self.strategies * width];
            for group in &open {
                for (row, &need) in gains.chunks_exact_mut(width).zip(&group.needs) {
                    row[usize::from(need).min(width - 1)] += group.size;
                }
            }
            let room = self.budget * self.jobs as u64 - self.total(&levels);
            let mut steps = Vec::new();
            for (strategy, row) in gains.chunks_exact(width).enumerate().filter(|&(it, _)| Some(it) != barred) {
                let mut gain = 0;
                for level in (1..self.lengths.len()).filter(|&level| row[level] > 0) {
                    gain += row[level];
                    let cost = self.lengths[level] - self.length(levels[strategy]);
                    steps.extend((cost <= room).then_some((gain as f64 / cost as f64, strategy, level as Level)));
                }
            }
            steps.sort_by(|one, other| other.0.total_cmp(&one.0));
            let fits = |&(_, strategy, level): &(f64, usize, Level)| {
                let mut raised = levels.clone();
                raised[strategy] = level;
                self.pack(&raised, 0).is_some()
            };
            let Some((_, strategy, level)) = steps.into_iter().find(fits) else { return levels };
            (levels[strategy], barred) = (level, None);
            open.retain(|group| group.needs[strategy] > level);
        }
    }

    /// The best of greedy starts from nothing and from the best single slice, each improved by local search.
    pub(super) fn searched(&self) -> Levels {
        let alone = |strategy: usize| {
            let mut levels = vec![0; self.strategies];
            levels[strategy] = (self.lengths.len() - 1) as Level;
            levels
        };
        let single = (0..self.strategies).map(alone).max_by_key(|levels| self.solved(levels));
        let starts = single.map(|levels| self.filled(levels, None)).into_iter().chain([self.greedy()]);
        starts.map(|levels| self.improved(levels)).max_by_key(|levels| self.solved(levels)).expect("there is a start")
    }

    /// Shortens one slice and spends the time greedily, for as long as that solves more or saves time.
    fn improved(&self, mut best: Levels) -> Levels {
        let score = |levels: &[Level]| (self.solved(levels), std::cmp::Reverse(self.total(levels)));
        let (mut record, mut failures) = (score(&best), 0);
        for strategy in (0..self.strategies).cycle() {
            failures += 1;
            if failures > self.strategies {
                break;
            }
            let own = best[strategy];
            for level in (0..own).filter(|&level| level == 0 || own - level <= STEPS_DOWN) {
                let mut lowered = best.clone();
                lowered[strategy] = level;
                let other = self.filled(lowered, Some(strategy));
                if score(&other) > record && self.pack(&other, 0).is_some() {
                    (record, best, failures) = (score(&other), other, 0);
                    break;
                }
            }
        }
        best
    }

    /// Shortens each slice, the longest first, as far as that loses no problem.
    pub(super) fn trim(&self, levels: &mut Levels) {
        let mut order = Vec::from_iter((0..self.strategies).filter(|&strategy| levels[strategy] > 0));
        order.sort_by_key(|&strategy| std::cmp::Reverse(levels[strategy]));
        for strategy in order {
            let own = std::mem::take(&mut levels[strategy]);
            let only_its =
                self.groups.iter().filter(|group| group.needs[strategy] <= own && !group.is_solved_by(levels));
            levels[strategy] = only_its.map(|group| group.needs[strategy]).max().unwrap_or(0);
        }
    }
}
