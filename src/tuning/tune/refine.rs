//! Improves a winner by small changes, and then simplifies it, on a few of the problems that it has won.
//!
//! Most settings of a random strategy are accidents, which can only harm on other problems. These trials say little
//! of any other problem, so they have a table of their own.

use std::time::Instant;

use fastrand::Rng;

use super::Tuning;
use crate::portfolio::interrupt;
use crate::schedule::Class;
use crate::tuning::bench::{Desk, Job, Problem};

const MOST_PROBLEMS: usize = 4;

/// How many changes are tried for speed, and how many for simplicity.
const IMPROVEMENTS: usize = 6;
const SIMPLIFICATIONS: usize = 10;

/// Times that differ by less than this factor, or than so many seconds for each problem, may do so by chance.
const NOISE_FACTOR: f64 = 1.25;
const NOISE_SECONDS: f64 = 0.01;

pub(super) struct Refiner<'a> {
    pub(super) tuning: &'a Tuning<'a>,
    pub(super) trials: &'a Desk,
    pub(super) deadline: Instant,
}

impl Refiner<'_> {
    /// `wins` has the strategy's time on each problem, the most needed first.
    pub(super) fn refine(
        &self,
        mut name: String,
        partner: &str,
        class: &Class,
        mut wins: Vec<(&Problem, f64)>,
        random: &mut Rng,
    ) -> Result<String, String> {
        wins.truncate(MOST_PROBLEMS);
        let (space, noise) = (self.tuning.space, NOISE_SECONDS * wins.len() as f64);
        let mut best: f64 = wins.iter().map(|win| win.1).sum();
        for _ in 0..IMPROVEMENTS {
            let other = space.mutated(&name, partner, class, random);
            if let Some(seconds) = self.time(&other, &wins, (best - noise) / NOISE_FACTOR)?.filter(|_| other != name) {
                (name, best) = (other, seconds);
            }
        }
        // Many settings are dropped at once for as long as that works, and then fewer.
        let mut count = space.settings(&name).div_ceil(3);
        for _ in 0..SIMPLIFICATIONS {
            let places = random.choose_multiple(0..space.settings(&name), count);
            let Some(other) = space.without(&name, &places).filter(|other| *other != name) else { continue };
            match self.time(&other, &wins, (best + noise) * NOISE_FACTOR)? {
                Some(seconds) => (name, best) = (other, best.min(seconds)),
                None => count = count.div_ceil(2),
            }
        }
        Ok(name)
    }

    /// The seconds in which a strategy solves all the problems, if those are no more than allowed.
    fn time(&self, name: &str, wins: &[(&Problem, f64)], allowed: f64) -> Result<Option<f64>, String> {
        let Some(contestant) = self.tuning.space.contestant(name) else { return Ok(None) };
        let mut total = 0.0;
        for &(problem, _) in wins {
            let limit = ((allowed - total).min(self.tuning.setup.seconds) * 1e3).floor() / 1e3;
            if limit < NOISE_SECONDS || interrupt::pending_or_past(Some(self.deadline)).is_some() {
                return Ok(None);
            }
            if !self.trials.ledger().settles(&problem.path, name, limit) {
                let job = Job { problem: problem.clone(), contestant: contestant.clone() };
                self.trials.perform(&job, &self.tuning.setup.within(limit))?;
            }
            match self.trials.ledger().get(&problem.path, name).filter(|seen| seen.is_solved_within(limit)) {
                Some(seen) => total += seen.seconds,
                None => return Ok(None),
            }
        }
        Ok(Some(total))
    }
}
