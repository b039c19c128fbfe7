//! Shares a budget of steps among a list's slices.
//!
//! A strategy that comes up again goes on where it paused, so its grants count from the start of its search.

use std::time::Duration;

use super::{Rounds, Slice, Turn};
use crate::budget::Limit;

/// What a second of a slice is worth.
const STEPS_PER_SECOND: f64 = 20e6;

/// The seconds of all jobs together that these limits allow. Under a step limit the clock must not matter.
pub(crate) fn allowance(steps: Option<u64>, time: Option<Duration>, jobs: usize) -> f64 {
    let by_clock = || time.map_or(f64::INFINITY, |time| time.as_secs_f64() * jobs as f64);
    steps.map_or_else(by_clock, |steps| steps as f64 / STEPS_PER_SECOND)
}

/// The steps that an engine may take after a pause at so many, to finish the work in hand. It seldom needs many.
pub(crate) fn room_after(pause: u64) -> u64 {
    pause / 2 + 100_000
}

/// One slice, as the two limits of its runner's budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grant {
    pub(crate) runner: usize,
    pub(crate) pause: u64,
    /// It is past the pause only by steps that are not yet granted. So the last grant has no room at all.
    pub(crate) end: u64,
}

impl Grant {
    pub(crate) fn limits(self) -> [Limit; 2] {
        [self.pause, self.end].map(Limit::steps)
    }
}

/// Yields grants on the assumption that each is used up, until [`Self::retire`] says otherwise.
#[derive(Clone, Debug)]
pub(crate) struct StepPlan {
    rounds: Rounds,
    left: u64,
    /// For each runner, the steps of all its slices so far, and those of the latest.
    totals: Vec<u64>,
    latest: Vec<u64>,
}

impl StepPlan {
    pub(crate) fn new(slices: &[Slice], budget: u64) -> Self {
        let none = vec![0; slices.len()];
        Self { rounds: Rounds::new(slices), left: budget, totals: none.clone(), latest: none }
    }

    /// Takes back a runner's latest slice for the others, and gives it no more.
    pub(crate) fn retire(&mut self, runner: usize) {
        self.left += self.latest[runner];
        self.rounds.retire(runner);
    }

    pub(crate) fn all_retired(&self) -> bool {
        self.rounds.round().is_empty()
    }

    fn share(&self, turn: Turn) -> u64 {
        if self.rounds.round().iter().all(|other| other.runner == turn.runner) {
            return self.left;
        }
        let [this_stage, next_stage] = self.rounds.ahead();
        // The last stage that fits is scaled to use all that is left.
        let rate = if (this_stage + next_stage) * STEPS_PER_SECOND <= self.left as f64 {
            STEPS_PER_SECOND
        } else {
            self.left as f64 / this_stage
        };
        self.left.min((turn.seconds * rate).round() as u64)
    }
}

impl Iterator for StepPlan {
    type Item = Grant;

    fn next(&mut self) -> Option<Grant> {
        for _ in 0..self.rounds.round().len() {
            let turn = self.rounds.next()?;
            let (runner, steps) = (turn.runner, self.share(turn));
            if steps > 0 {
                self.left -= steps;
                self.latest[runner] = steps;
                self.totals[runner] += steps;
                let pause = self.totals[runner];
                return Some(Grant { runner, pause, end: pause + room_after(pause).min(self.left) });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::super::rounds::tests::slices;
    use super::*;

    fn steps(plan: StepPlan) -> Vec<u64> {
        plan.map(|grant| grant.pause).collect()
    }

    #[test]
    fn a_small_budget_scales_the_list_down() {
        assert_eq!(steps(StepPlan::new(&slices(&[(1.0, "e"), (3.0, "u")]), 1000)), [250, 750]);
    }

    #[test]
    fn a_large_budget_goes_on_with_the_list() {
        let plan = StepPlan::new(&slices(&[(1.0, "e"), (1.0, "u")]), 140_000_000);
        assert_eq!(steps(plan), [20_000_000, 20_000_000, 70_000_000, 70_000_000]);
    }

    #[test]
    fn the_steps_of_a_retired_runner_go_to_the_rest() {
        let mut plan = StepPlan::new(&slices(&[(2.0, "e"), (1.0, "u"), (1.0, "e+u")]), 1000);
        assert_eq!(plan.next(), Some(Grant { runner: 0, pause: 500, end: 1000 }));
        plan.retire(0);
        assert_eq!(steps(plan), [500, 500]);
    }

    #[test]
    fn all_grants_but_the_last_leave_room_after_the_pause() {
        let room = |list| Vec::from_iter(StepPlan::new(&slices(list), 4_000_000).map(|it| it.end - it.pause));
        assert_eq!(room(&[(1.0, "e"), (2.0, "u"), (1.0, "e")]), [600_000, 1_000_000, 0]);
        assert_eq!(room(&[(1.0, "e")]), [0]);
    }

    #[test]
    fn grants_never_exceed_the_budget() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let list: Vec<_> = (0..random.usize(1..6))
                .map(|_| (0.001 + 9.0 * random.f64(), random.choice(["e", "u", "e+u"]).unwrap()))
                .collect();
            let budget = (random.u64(..) >> random.u32(0..64)).max(1);
            let mut totals = vec![0; list.len()];
            StepPlan::new(&slices(&list), budget).for_each(|grant| totals[grant.runner] = u128::from(grant.pause));
            let granted: u128 = totals.into_iter().sum();
            assert!((1..=u128::from(budget)).contains(&granted), "{list:?} {budget}");
        }
    }
}
