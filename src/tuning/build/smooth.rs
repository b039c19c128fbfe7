//! Schedules for new problems, which are only like those of the table.
//!
//! The exact optimum ends each slice just after some run, and relies on a single strategy for each problem. Here a
//! run stands for its unseen neighbours: a slice solves them with a chance that rises gently around the run's time,
//! and never reaches 1. The slices are chosen for the most problems that they are expected to solve.
//! Only operations that every machine rounds alike are used, so that each makes the same choice.

use std::collections::BTreeMap;

use super::search::{Choice, Level, Levels, Room};
use crate::tuning::table::Table;

/// The chance that a strategy solves the neighbour of a problem that it solves, given ample time. This and the
/// steepness of [`chance`] did best held out on the project's own tables.
const TRUST: f64 = 0.99;

/// Times that differ by less than this factor are not told apart.
const BIN_RATIO: f64 = 1.15;

/// A run that is so many times shorter than every slice, or longer than the budget, is as good as any other such.
const REACH: f64 = 8.0;

/// A change in a problem's chance is passed on to its strategies' gains once it has grown to this.
const NOTICEABLE: f64 = 1e-3;

/// The chance that so many seconds solve a problem like one that took `time`. It is logistic in their logarithms.
pub(crate) fn chance(seconds: f64, time: f64) -> f64 {
    let ratio = time / seconds;
    if seconds == 0.0 { 0.0 } else { TRUST / (1.0 + ratio * ratio * ratio) }
}

/// The problems of one family mostly tell the same, so together they count as the square root of their number.
/// The mean weight is 1.
fn weights(table: &Table, problems: &[usize]) -> Vec<f64> {
    let (families, mut sizes) = (|| problems.iter().map(|&it| table.problems[it].family.as_ref()), BTreeMap::new());
    families().flatten().for_each(|family| *sizes.entry(family).or_insert(0.0) += 1.0_f64);
    let weights = Vec::from_iter(families().map(|family| family.map_or(1.0, |it| 1.0 / sizes[it].sqrt())));
    let mean = weights.iter().sum::<f64>() / weights.len() as f64;
    weights.iter().map(|weight| weight / mean).collect()
}

pub(super) struct Smoothing {
    bins: usize,
    /// For each problem, the strategies that solve it, each with the bin of its time. And the same by strategy.
    solvers: Vec<Vec<(u32, u16)>>,
    solved: Vec<Vec<(u32, u16)>>,
    weights: Vec<f64>,
    /// By level and then by bin, the chance of failing. Strategies that have had the same time so far share these.
    failures: Vec<Vec<f64>>,
    kinds: Vec<usize>,
}

impl Smoothing {
    /// Each strategy has `reached` so many milliseconds before. Every time is multiplied by `factor` first.
    pub(super) fn new(table: &Table, problems: &[usize], room: &Room, reached: &[u64], factor: f64) -> Self {
        let shortest = reached.iter().chain(&room.lengths).copied().filter(|&it| it > 0).min().unwrap_or(1);
        let longest = room.budget + reached.iter().max().unwrap_or(&0);
        let times = std::iter::successors(Some(shortest as f64 / REACH), |time| Some(time * BIN_RATIO));
        let times = Vec::from_iter(times.take_while(|&time| time < longest as f64 * REACH));
        let binned = |(strategy, seconds): (usize, f64)| {
            let bin = times.partition_point(|&time| time < seconds * 1000.0 * factor);
            (bin < times.len()).then_some((strategy as u32, bin as u16))
        };
        let solvers = Vec::from_iter(problems.iter().map(|&it| Vec::from_iter(table.solutions(it).filter_map(binned))));
        let mut solved = vec![Vec::new(); room.strategies];
        for (problem, solvers) in (0..).zip(&solvers) {
            solvers.iter().for_each(|&(strategy, bin)| solved[strategy as usize].push((problem, bin)));
        }
        let (mut failures, mut places) = (Vec::new(), BTreeMap::new());
        let kind = |&past: &u64| {
            *places.entry(past).or_insert_with(|| {
                let row = |&length: &u64| times.iter().map(move |&time| 1.0 - chance((past + length) as f64, time));
                failures.push(room.lengths.iter().flat_map(row).collect());
                failures.len() - 1
            })
        };
        let kinds = reached.iter().map(kind).collect();
        Self { bins: times.len(), solvers, solved, weights: weights(table, problems), failures, kinds }
    }

    fn failures(&self, strategy: usize, level: Level) -> &[f64] {
        &self.failures[self.kinds[strategy]][usize::from(level) * self.bins..][..self.bins]
    }

    /// The choice of no further slice.
    pub(super) fn nothing(&self) -> Expectation<'_> {
        let miss = |(solvers, weight): (&Vec<(u32, u16)>, &f64)| {
            weight * solvers.iter().map(|&(by, bin)| self.failures(by as usize, 0)[usize::from(bin)]).product::<f64>()
        };
        let misses = Vec::from_iter(self.solvers.iter().zip(&self.weights).map(miss));
        let (levels, open) = (vec![0; self.kinds.len()], vec![0.0; self.kinds.len() * self.bins]);
        let mut choice = Expectation { of: self, levels, counted: vec![0.0; misses.len()], misses, open };
        (0..self.solvers.len()).for_each(|problem| choice.pass_on(problem));
        choice
    }
}

#[derive(Clone)]
pub(super) struct Expectation<'a> {
    of: &'a Smoothing,
    levels: Levels,
    /// For each problem, the chance that no slice solves it, and that chance as `open` has it.
    misses: Vec<f64>,
    counted: Vec<f64>,
    /// For each strategy and bin, the sum of its problems' chances of being missed.
    open: Vec<f64>,
}

impl Expectation<'_> {
    fn pass_on(&mut self, problem: usize) {
        let change = self.misses[problem] - self.counted[problem];
        if change.abs() >= NOTICEABLE {
            self.counted[problem] = self.misses[problem];
            for &(strategy, bin) in &self.of.solvers[problem] {
                self.open[strategy as usize * self.of.bins + usize::from(bin)] += change;
            }
        }
    }
}

impl Choice for Expectation<'_> {
    fn levels(&self) -> &Levels {
        &self.levels
    }

    fn set(&mut self, strategy: usize, level: Level) {
        let of = self.of;
        let [old, new] =
            [std::mem::replace(&mut self.levels[strategy], level), level].map(|it| of.failures(strategy, it));
        let factors = Vec::from_iter(new.iter().zip(old).map(|(new, old)| new / old));
        for &(problem, bin) in &of.solved[strategy] {
            self.misses[problem as usize] *= factors[usize::from(bin)];
            self.pass_on(problem as usize);
        }
    }

    fn value(&self) -> f64 {
        self.misses.iter().map(|miss| 1.0 - miss).sum()
    }

    fn gains(&self, strategy: usize, mut offer: impl FnMut(Level, f64)) {
        let (of, own) = (self.of, self.levels[strategy]);
        let open = self.open[strategy * of.bins..][..of.bins].iter().zip(of.failures(strategy, own)).enumerate();
        // The chances of being missed by the other strategies.
        let others = Vec::from_iter(open.filter(|it| *it.1.0 > 1e-9).map(|(bin, (open, own))| (bin, open / own)));
        let missed = |level| {
            let failures = of.failures(strategy, level);
            others.iter().map(|&(bin, others)| others * failures[bin]).sum::<f64>()
        };
        let (levels, now) = (of.failures[0].len() / of.bins, missed(own));
        let gains = (own + 1..levels as Level).map(|level| (level, now - missed(level)));
        gains.filter(|&(_, gain)| gain > NOTICEABLE).for_each(|(level, gain)| offer(level, gain));
    }
}
