//! How many problems no schedule can exceed, where the integer program is too large to say.
//!
//! A Lagrangian relaxation. Each problem gets a price from 0 to 1, and every slice that solves it earns that price,
//! whether or not another does too. The best slices are then a knapsack. Their earnings, plus what each price falls
//! short of 1, bound the optimum, whatever the prices are. Subgradient steps look for prices that make the bound low.

use super::cover::Cover;
use super::search::Level;

/// More steps lower the bound by less than a thousandth.
const STEPS: usize = 400;

/// After so many steps without a lower bound, they are made shorter.
const PATIENCE: usize = 10;

/// How much of the latest direction the next keeps, against zigzagging.
const INERTIA: f64 = 0.8;

/// `known` is what some schedule solves.
pub(super) fn bound(cover: &Cover, known: usize) -> usize {
    let sizes = Vec::from_iter(cover.groups.iter().map(|group| group.size as f64));
    let mut prices = Vec::from_iter(cover.groups.iter().map(|group| 1.0 / group.needs.len() as f64));
    let (mut best, mut pace, mut failures) = (sizes.iter().sum::<f64>(), 1.0, 0);
    let mut slopes = vec![0.0; sizes.len()];
    for _ in 0..STEPS {
        let worths = Vec::from_iter(prices.iter().zip(&sizes).map(|(price, size)| price * size));
        let (earned, solvers) = knapsack(cover, &worths);
        let value = earned + sizes.iter().zip(&worths).map(|(size, worth)| size - worth).sum::<f64>();
        failures = if value < best { 0 } else { failures + 1 };
        best = best.min(value);
        if failures == PATIENCE {
            (pace, failures) = (0.7 * pace, 0);
        }
        for ((slope, solvers), &price) in slopes.iter_mut().zip(solvers).zip(&prices) {
            *slope = INERTIA * *slope + (1.0 - INERTIA) * (solvers - 1.0);
            if price == 0.0 && *slope > 0.0 || price == 1.0 && *slope < 0.0 {
                *slope = 0.0;
            }
        }
        let norm: f64 = slopes.iter().zip(&sizes).map(|(slope, size)| slope * slope * size).sum();
        if best < known as f64 + 0.99 || norm == 0.0 {
            break;
        }
        let step = (1.0 - INERTIA) * pace * (value - known as f64) / norm;
        prices.iter_mut().zip(&slopes).for_each(|(price, slope)| *price = (*price - step * slope).clamp(0.0, 1.0));
    }
    // Sums of floats may fall just short of a whole number.
    (best + 1e-6) as usize
}

/// The most that slices earn if one may be taken in part, and how often they then solve each group.
fn knapsack(cover: &Cover, worths: &[f64]) -> (f64, Vec<f64>) {
    let room = &cover.room;
    // The earnings per millisecond, and the strategy and levels, of each edge of a strategy's concave hull.
    let mut edges = Vec::new();
    for (strategy, groups) in cover.solved_by.iter().enumerate() {
        let rate =
            |from: (Level, f64), to: (Level, f64)| (to.1 - from.1) / (room.length(to.0) - room.length(from.0)) as f64;
        let (mut hull, mut sum) = (vec![(0, 0.0)], 0.0);
        for same in groups.chunk_by(|one, other| one.0 == other.0) {
            sum += same.iter().map(|&(_, group)| worths[group as usize]).sum::<f64>();
            while let [.., before, last] = hull[..]
                && rate(before, last) <= rate(last, (same[0].0, sum))
            {
                hull.pop();
            }
            hull.push((same[0].0, sum));
        }
        edges.extend(hull.windows(2).map(|ends| (rate(ends[0], ends[1]), strategy, ends[0].0, ends[1].0)));
    }
    edges.sort_by(|one, other| other.0.total_cmp(&one.0));
    let (mut left, mut earned, mut solvers) = (room.budget * room.jobs as u64, 0.0, vec![0.0; worths.len()]);
    for (rate, strategy, low, high) in edges {
        let whole = room.length(high) - room.length(low);
        let taken = whole.min(left);
        if taken == 0 {
            break;
        }
        (left, earned) = (left - taken, earned + rate * taken as f64);
        cover.between(strategy, low, high).iter().for_each(|it| solvers[it.1 as usize] += taken as f64 / whole as f64);
    }
    (earned, solvers)
}
