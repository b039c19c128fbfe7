//! Shares a budget of steps among a list's slices.
//!
//! A run that is out of steps cannot be continued, so a strategy that comes up again starts
//! afresh, and only if it is granted more than it had before.

use std::time::Duration;

use super::{Rounds, Slice, Turn};

const STEPS_PER_SECOND: f64 = 20e6;

/// The seconds of all jobs together that these limits allow. Under a step limit the clock must not matter.
pub(crate) fn allowance(steps: Option<u64>, time: Option<Duration>, jobs: usize) -> f64 {
    let by_clock = || time.map_or(f64::INFINITY, |time| time.as_secs_f64() * jobs as f64);
    steps.map_or_else(by_clock, |steps| steps as f64 / STEPS_PER_SECOND)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grant {
    pub(crate) runner: usize,
    pub(crate) steps: u64,
}

/// Yields grants on the assumption that each is used up, until [`Self::retire`] says otherwise.
#[derive(Clone, Debug)]
pub(crate) struct StepPlan {
    rounds: Rounds,
    left: u64,
    /// Each runner's largest grant so far.
    largest: Vec<u64>,
}

impl StepPlan {
    pub(crate) fn new(slices: &[Slice], budget: u64) -> Self {
        Self { rounds: Rounds::restarting(slices), left: budget, largest: vec![0; slices.len()] }
    }

    /// Takes back a runner's latest grant for the others, and gives it no more.
    pub(crate) fn retire(&mut self, runner: usize) {
        self.left += self.largest[runner];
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
            let steps = self.share(turn);
            if steps > self.largest[turn.runner] {
                self.largest[turn.runner] = steps;
                self.left -= steps;
                return Some(Grant { runner: turn.runner, steps });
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
        plan.map(|grant| grant.steps).collect()
    }

    #[test]
    fn a_small_budget_scales_the_list_down() {
        assert_eq!(steps(StepPlan::new(&slices(&[(1.0, "e"), (3.0, "u")]), 1000)), [250, 750]);
    }

    #[test]
    fn a_large_budget_repeats_the_list() {
        let plan = StepPlan::new(&slices(&[(1.0, "e"), (1.0, "u")]), 140_000_000);
        assert_eq!(steps(plan), [20_000_000, 20_000_000, 50_000_000, 50_000_000]);
    }

    #[test]
    fn the_steps_of_a_retired_runner_go_to_the_rest() {
        let mut plan = StepPlan::new(&slices(&[(2.0, "e"), (1.0, "u"), (1.0, "e+u")]), 1000);
        assert_eq!(plan.next(), Some(Grant { runner: 0, steps: 500 }));
        plan.retire(0);
        assert_eq!(steps(plan), [500, 500]);
    }

    #[test]
    fn grants_never_exceed_the_budget() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let list: Vec<_> = (0..random.usize(1..6))
                .map(|_| (0.001 + 9.0 * random.f64(), random.choice(["e", "u", "e+u"]).unwrap()))
                .collect();
            let budget = (random.u64(..) >> random.u32(0..64)).max(1);
            let granted: u128 = steps(StepPlan::new(&slices(&list), budget)).into_iter().map(u128::from).sum();
            assert!((1..=u128::from(budget)).contains(&granted), "{list:?} {budget}");
        }
    }
}
