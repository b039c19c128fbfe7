//! What the runs so far say of where the next ones should go.
//!
//! A run is worth most on a problem that the schedule *needs* a solution for, and on which there is *hope* of one.

use fastrand::Rng;

use super::Tuning;
use super::ladder::Ladder;
use crate::schedule::{Class, Schedule};
use crate::tuning::bench::Problem;
use crate::tuning::build::chance;
use crate::tuning::table::{Outcome, Run, Table};

/// A problem that is needed less is left alone.
const LEAST_NEED: f64 = 0.03;

/// Before any run, a problem is taken to have had this many successes in so many tries.
const PRIOR: [f64; 2] = [0.5, 3.0];

/// So many runs that the schedule lacks are planned at a time.
const MOST_PLANNED: usize = 5000;

pub(super) struct Target {
    pub(super) class: Class,
    /// The chance that the schedule fails on a problem like it.
    pub(super) need: f64,
    /// How many strategies have solved it, and the seconds of those that have not.
    pub(super) solvers: f64,
    pub(super) wasted: f64,
}

impl Target {
    /// The chance that another strategy solves it within this limit. A failure under a lower limit says less.
    fn hope(&self, limit: f64) -> f64 {
        (self.solvers + PRIOR[0]) / (self.solvers + self.wasted / limit + PRIOR[1])
    }

    /// Sorting by this, from the highest, draws them by their need times their hope.
    fn lot(&self, limit: f64, random: &mut Rng) -> f64 {
        random.f64().ln() / (self.need.max(LEAST_NEED) * self.hope(limit))
    }
}

/// A run that a strategy of the schedule lacks.
pub(super) struct Gap {
    pub(super) member: usize,
    pub(super) target: usize,
    pub(super) limit: f64,
}

#[derive(Default)]
pub(super) struct Outlook {
    /// One for each problem, and always in the same order.
    pub(super) targets: Vec<Target>,
    /// The schedule's strategies, without the baseline.
    pub(super) members: Vec<String>,
    /// The most urgent last.
    pub(super) gaps: Vec<Gap>,
}

impl Outlook {
    /// The schedule has one list.
    pub(super) fn new(
        tuning: &Tuning<'_>,
        problems: &[Problem],
        table: &Table,
        schedule: Option<&Schedule<String>>,
        ladder: &Ladder,
        random: &mut Rng,
    ) -> Self {
        let places = table.problem_places();
        let places = Vec::from_iter(problems.iter().map(|problem| places.get(&*problem.path).copied()));
        let target = |place: &Option<usize>| {
            let class = place.map(|place| table.problems[place].class.clone()).unwrap_or_default();
            let mut target = Target { class, need: 1.0, solvers: 0.0, wasted: 0.0 };
            for (_, run) in place.iter().flat_map(|&place| table.runs(place)) {
                match run.outcome {
                    Outcome::Solved => target.solvers += 1.0,
                    Outcome::GaveUp => target.wasted += ladder.lowest(),
                    Outcome::Unsolved => target.wasted += run.seconds,
                }
            }
            target
        };
        let mut outlook = Self { targets: places.iter().map(target).collect(), ..Self::default() };
        let (baseline, mut gaps) = (tuning.space.baseline().0.name, Vec::new());
        let mut slices = schedule.map_or(Vec::new(), |schedule| schedule.lists()[0].slices.clone());
        slices.sort_by_key(|slice| slice.strategy != baseline);
        for slice in slices {
            let (strategy, limit) =
                (table.place(&slice.strategy).expect("it is from the table"), ladder.above(slice.seconds));
            let is_baseline = slice.strategy == baseline && tuning.keeps_baseline;
            for (at, (target, place)) in outlook.targets.iter_mut().zip(&places).enumerate() {
                let run = place.map_or(Run::MISSING, |place| table.run(strategy, place));
                if run.outcome == Outcome::Solved {
                    // The baseline was not chosen for these problems, so it does as well on their neighbours.
                    let trusted = if is_baseline { chance(slice.seconds, 0.0) } else { 1.0 };
                    target.need *= 1.0 - chance(slice.seconds, run.seconds * tuning.recipe.factor()) / trusted;
                } else if run.outcome == Outcome::Unsolved
                    && run.seconds < limit
                    && target.need > LEAST_NEED
                    && !is_baseline
                {
                    gaps.push((target.lot(limit, random), Gap { member: outlook.members.len(), target: at, limit }));
                }
            }
            outlook.members.extend((!is_baseline).then_some(slice.strategy));
        }
        gaps.sort_by(|one, other| one.0.total_cmp(&other.0));
        outlook.gaps = gaps.drain(gaps.len().saturating_sub(MOST_PLANNED)..).map(|(_, gap)| gap).collect();
        outlook
    }

    /// The places of the problems that are worth a run under this limit, in a random order that favours the best.
    pub(super) fn draw(&self, limit: f64, random: &mut Rng) -> Vec<usize> {
        let needed = self.targets.iter().enumerate().filter(|(_, target)| target.need > LEAST_NEED);
        let mut lots = Vec::from_iter(needed.map(|(at, target)| (target.lot(limit, random), at)));
        lots.sort_by(|one, other| other.0.total_cmp(&one.0));
        lots.into_iter().map(|(_, at)| at).collect()
    }
}
