//! What follows a list's last slice, if it has a *tail*: its strategies go on, and fresh random ones get as much time.
//!
//! A search that has failed for long mostly goes on failing, where one with another start may succeed at once
//! (Suda, 2022). But some only need more time, and nothing tells the two kinds apart.

use std::borrow::Cow;
use std::sync::Arc;

use fastrand::Rng;

use super::{Slice, totals};
use crate::strategy::Strategy;

/// Each pass is a stage, and four times as long as all before it. After the last, the whole list comes round again.
const MOST_PASSES: u32 = 4;

/// The fresh strategies of a pass get these lengths in turn, in units, as in the sequence of Luby et al. (1993).
const LENGTHS: [f64; 15] = [1.0, 1.0, 2.0, 1.0, 1.0, 2.0, 4.0, 1.0, 1.0, 2.0, 1.0, 1.0, 2.0, 4.0, 8.0];
const MOST_FRESH: usize = 8 * LENGTHS.len();

/// Most of a shorter slice would go to starting.
const LEAST_UNIT: f64 = 0.2;

/// How a fresh strategy comes from a measured one. That takes a while, so it waits until the strategy has its turn.
#[derive(Clone, Debug)]
pub(crate) struct Variation {
    seed: u64,
    pool: Arc<Pool>,
}

#[derive(Debug)]
pub(super) struct Pool {
    pub(super) strategies: Vec<Strategy>,
    pub(super) is_higher_order: bool,
    /// The caller's `key=value` words, which no change may undo.
    pub(super) settings: Vec<String>,
}

impl Slice {
    /// The strategy to run, in a run with this seed.
    pub(crate) fn drawn(&self, seed: u64) -> Cow<'_, Strategy> {
        let Some(Variation { seed: own, pool }) = &self.variation else { return Cow::Borrowed(&self.strategy) };
        let mut random = Rng::with_seed(own ^ seed.rotate_left(32));
        let partner = &pool.strategies[random.usize(..pool.strategies.len())];
        let changed = match random.u32(..3) {
            0 => self.strategy.clone(),
            _ => self.strategy.mutated(partner, pool.is_higher_order, &mut random),
        };
        let mut fresh = changed.shuffled(&mut random);
        fresh.set(&pool.settings);
        Cow::Owned(fresh)
    }
}

/// Appends passes until they fill so many seconds. `pool` gets the strategies of the slices.
pub(super) fn append(slices: &mut Vec<Slice>, seconds: f64, pool: impl FnOnce(Vec<Strategy>) -> Pool) {
    let measured: f64 = slices.iter().map(|slice| slice.seconds).sum();
    if measured >= seconds {
        return;
    }
    let totals = totals(slices.iter().filter(|slice| slice.strategy.command.is_none()));
    let (strategies, totals): (Vec<_>, Vec<_>) = totals.into_iter().map(|(it, seconds)| (it.clone(), seconds)).unzip();
    let pool = Arc::new(pool(strategies));
    let (mut random, mut so_far) = (Rng::with_seed(0), measured);
    let last_stage = slices.last().map_or(0, |last| last.stage);
    for stage in (1..=MOST_PASSES).map(|pass| last_stage.wrapping_add(pass)) {
        if so_far >= seconds || totals.is_empty() {
            break;
        }
        let half = (seconds - so_far).min(4.0 * so_far) / 2.0;
        let mean = LENGTHS.iter().sum::<f64>() / LENGTHS.len() as f64;
        let count = ((half / mean / LEAST_UNIT) as usize).clamp(1, MOST_FRESH);
        let lengths = || LENGTHS.iter().cycle().take(count);
        let unit = half / lengths().sum::<f64>();
        for length in lengths() {
            let variation = Some(Variation { seed: random.u64(..), pool: pool.clone() });
            let strategy = pool.strategies[random.usize(..totals.len())].clone();
            slices.push(Slice { seconds: unit * length, strategy, stage, variation });
        }
        for (strategy, total) in pool.strategies.iter().cloned().zip(&totals) {
            slices.push(Slice { seconds: half * total / measured, strategy, stage, variation: None });
        }
        so_far += 2.0 * half;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::rounds::tests::slices;
    use super::*;

    fn with_tail(seconds: f64) -> Vec<Slice> {
        let mut list = slices(&[(1.0, "e"), (2.0, "saturation"), (1.0, "e")]);
        append(&mut list, seconds, |strategies| Pool {
            strategies,
            is_higher_order: false,
            settings: vec!["prune=on".into()],
        });
        list
    }

    #[test]
    fn a_tail_fills_the_limit_and_half_of_it_is_fresh() {
        assert_eq!(with_tail(4.0).len(), 3);
        for seconds in [4.5, 30.0, 1440.0] {
            let list = with_tail(seconds);
            let total = |is_fresh| {
                list.iter().filter(|it| it.variation.is_some() == is_fresh).map(|it| it.seconds).sum::<f64>()
            };
            assert!((total(true) + total(false) - seconds).abs() < 1e-6);
            assert!((total(false) - total(true) - 4.0).abs() < 1e-6);
        }
    }

    #[test]
    fn fresh_strategies_differ_by_slice_and_seed_and_keep_the_settings() {
        let fresh = Vec::from_iter(with_tail(f64::INFINITY).into_iter().filter(|slice| slice.variation.is_some()));
        let specs = BTreeSet::from_iter(fresh.iter().flat_map(|it| [0, 0, 1].map(|seed| it.drawn(seed).to_string())));
        assert_eq!(specs.len(), 2 * fresh.len());
        assert!(specs.iter().all(|spec| spec.contains("prune=on") && spec.parse::<Strategy>().is_ok()));
    }
}
