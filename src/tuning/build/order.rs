//! Orders slices for the least expected time on the problems that they solve.

use crate::schedule::Slice;
use crate::tuning::table::{Outcome, Table};

/// Up to so many slices, the order is exact. The work doubles with each.
const MOST_EXACT: usize = 16;

/// The slices of these lengths in milliseconds, on these jobs. Both are by strategy.
pub(super) fn arranged(table: &Table, problems: &[usize], lengths: &[u64], job_of: &[usize]) -> Vec<Slice<usize>> {
    let slices = lengths.iter().enumerate().filter(|(_, length)| **length > 0);
    let slices = slices.map(|(strategy, &length)| Slice::new(length as f64 / 1000.0, strategy)).collect();
    interleave(order(table, problems, slices), job_of)
}

/// The order for one job. A strategy is its place in the table.
fn order(table: &Table, problems: &[usize], mut slices: Vec<Slice<usize>>) -> Vec<Slice<usize>> {
    let solves = |slice: &Slice<usize>, problem| table.run(slice.strategy, problem).solves_within(slice.seconds);
    let takes = |slice: &Slice<usize>, problem| match table.run(slice.strategy, problem) {
        run if run.outcome == Outcome::Unsolved => slice.seconds,
        run => run.seconds.min(slice.seconds),
    };
    let mut open = Vec::from_iter(problems.iter().copied().filter(|&it| slices.iter().any(|slice| solves(slice, it))));
    let mut ordered = Vec::new();
    while slices.len() > MOST_EXACT {
        let rate = |slice: &Slice<usize>| {
            let time: f64 = open.iter().map(|&problem| takes(slice, problem)).sum();
            open.iter().filter(|&&problem| solves(slice, problem)).count() as f64 / time.max(f64::MIN_POSITIVE)
        };
        let rates = Vec::from_iter(slices.iter().map(rate));
        let best =
            slices.remove((0..rates.len()).max_by(|&a, &b| rates[a].total_cmp(&rates[b])).expect("many are left"));
        open.retain(|&problem| !solves(&best, problem));
        ordered.push(best);
    }

    // `costs[slice][rest]` is the time that a slice takes on the problems which only slices in `rest` solve.
    let sets = 1_usize << slices.len();
    let mut costs = vec![vec![0.0; sets]; slices.len()];
    for &problem in &open {
        let solvers: usize = (0..slices.len()).map(|at| usize::from(solves(&slices[at], problem)) << at).sum();
        costs.iter_mut().zip(&slices).for_each(|(costs, slice)| costs[solvers] += takes(slice, problem));
    }
    for costs in &mut costs {
        for bit in (0..slices.len()).map(|at| 1 << at) {
            (0..sets).filter(|set| set & bit != 0).for_each(|set| costs[set] += costs[set ^ bit]);
        }
    }
    // The least time for each set of slices that is left, and which to take first for that.
    let mut best = vec![(0.0, 0); sets];
    for rest in 1..sets {
        let firsts = (0..slices.len()).filter(|at| rest >> at & 1 == 1);
        let options = firsts.map(|at| (costs[at][rest] + best[rest ^ 1 << at].0, at));
        best[rest] = options.min_by(|one, other| one.0.total_cmp(&other.0)).expect("the set is not empty");
    }
    let rests = std::iter::successors(Some(sets - 1), |&rest| Some(rest ^ 1 << best[rest].1));
    ordered.extend(rests.take(slices.len()).map(|rest| slices[best[rest].1].clone()));
    ordered
}

/// Sorts by starting time, so that handing each slice to the next free job starts none later.
fn interleave(ordered: Vec<Slice<usize>>, job_of: &[usize]) -> Vec<Slice<usize>> {
    let mut free = vec![0.0; job_of.iter().max().map_or(0, |last| last + 1)];
    let start = |slice: Slice<usize>| {
        let free = &mut free[job_of[slice.strategy]];
        (std::mem::replace(free, *free + slice.seconds), slice)
    };
    let mut timed: Vec<(f64, Slice<usize>)> = ordered.into_iter().map(start).collect();
    timed.sort_by(|one, other| one.0.total_cmp(&other.0));
    timed.into_iter().map(|(_, slice)| slice).collect()
}
