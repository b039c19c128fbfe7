//! The greedy choice of slices, and a local search from it, for any measure of what a choice is worth.
//!
//! Each strategy gets a level: none, or one of the slice lengths.

use std::cmp::Reverse;

use super::pack::pack;

/// A place in [`Room::lengths`].
pub(super) type Level = u8;
/// The level of each strategy.
pub(super) type Levels = Vec<Level>;

/// How many levels below its own the local search tries for a strategy, besides none.
const STEPS_DOWN: Level = 2;

/// The local search takes no notice of a gain below one problem in so many.
const GRAIN: f64 = 50.0;

/// A choice of levels, and the problems that it is expected to solve.
pub(super) trait Choice: Clone {
    fn levels(&self) -> &Levels;
    fn set(&mut self, strategy: usize, level: Level);
    fn value(&self) -> f64;
    /// Offers, in ascending order, each higher level that gains on the one before, with its gain over the present one.
    fn gains(&self, strategy: usize, offer: impl FnMut(Level, f64));
}

/// What the slices must fit into.
pub(super) struct Room {
    /// In milliseconds, ascending from zero.
    pub(super) lengths: Vec<u64>,
    pub(super) budget: u64,
    pub(super) jobs: usize,
    pub(super) strategies: usize,
}

impl Room {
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

    /// Always takes the slice, or the lengthening of one, that gains most per second. The first step may not be
    /// for the `barred` strategy.
    pub(super) fn filled<C: Choice>(&self, mut choice: C, mut barred: Option<usize>) -> C {
        loop {
            let (levels, mut steps) = (choice.levels(), Vec::new());
            let room = self.budget * self.jobs as u64 - self.total(levels);
            for strategy in (0..self.strategies).filter(|&strategy| Some(strategy) != barred) {
                choice.gains(strategy, |level, gain| {
                    let cost = self.length(level) - self.length(levels[strategy]);
                    steps.extend((cost <= room).then_some((gain / cost as f64, strategy, level)));
                });
            }
            let fits = |&(_, strategy, level): &(f64, usize, Level)| {
                let mut raised = levels.clone();
                raised[strategy] = level;
                self.pack(&raised, 0).is_some()
            };
            let descending = |one: &(f64, usize, Level), other: &(f64, usize, Level)| other.0.total_cmp(&one.0);
            // The best nearly always fits, and then the others need no sorting.
            let step = steps.iter().copied().min_by(descending).filter(fits).or_else(|| {
                steps.sort_by(descending);
                steps.into_iter().find(fits)
            });
            let Some((_, strategy, level)) = step else { return choice };
            choice.set(strategy, level);
            barred = None;
        }
    }

    /// The best of greedy starts from nothing and from the best single slice, each improved by local search.
    pub(super) fn searched<C: Choice>(&self, nothing: C) -> C {
        let alone = |strategy: usize| {
            let mut most = 0.0;
            nothing.gains(strategy, |_, gain| most = gain);
            (most, strategy)
        };
        let single = (0..self.strategies).map(alone).max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, best)| {
            let mut choice = nothing.clone();
            choice.set(best, (self.lengths.len() - 1) as Level);
            choice
        });
        let ends = single.into_iter().chain([nothing]).map(|start| self.improved(self.filled(start, None)));
        ends.max_by(|one, other| one.value().total_cmp(&other.value())).expect("there is a start")
    }

    /// Shortens one slice and spends the time greedily, for as long as that gains or saves time.
    fn improved<C: Choice>(&self, mut best: C) -> C {
        let score = |choice: &C| ((choice.value() * GRAIN).round() as i64, Reverse(self.total(choice.levels())));
        let (mut record, mut failures) = (score(&best), 0);
        for strategy in (0..self.strategies).cycle() {
            failures += 1;
            if failures > self.strategies {
                break;
            }
            let own = best.levels()[strategy];
            for level in (0..own).filter(|&level| level == 0 || own - level <= STEPS_DOWN) {
                let mut lowered = best.clone();
                lowered.set(strategy, level);
                let other = self.filled(lowered, Some(strategy));
                if score(&other) > record && self.pack(other.levels(), 0).is_some() {
                    (record, best, failures) = (score(&other), other, 0);
                    break;
                }
            }
        }
        best
    }
}
