//! Compares ways of making a schedule, on its own problems and on held-out ones.

use std::time::Duration;

use rayon::prelude::*;
use serde::Serialize;

use super::folds::folds;
use super::{Builder, Gap, Method, Recipe};
use crate::schedule::{List, Schedule, Slice};
use crate::tuning::simulate::{Machine, Simulator};
use crate::tuning::table::Table;

/// Problems solved within the budget.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Counts {
    pub(crate) schedule: usize,
    /// That of the plain optimum, if the schedule was built in another way.
    #[serde(skip_serializing_if = "Option::is_none")]
    optimum: Option<usize>,
    greedy: usize,
    best_single: usize,
    virtual_best: usize,
}

impl Counts {
    pub(crate) fn labelled(self) -> Vec<(&'static str, usize)> {
        let optimum = self.optimum.map(|count| ("plain optimum", count));
        let others =
            [("greedy", self.greedy), ("best single strategy", self.best_single), ("virtual best", self.virtual_best)];
        [("schedule", self.schedule)].into_iter().chain(optimum).chain(others).collect()
    }

    fn plus(self, other: Self) -> Self {
        Self {
            schedule: self.schedule + other.schedule,
            optimum: self.optimum.into_iter().chain(other.optimum).reduce(|one, other| one + other),
            greedy: self.greedy + other.greedy,
            best_single: self.best_single + other.best_single,
            virtual_best: self.virtual_best + other.virtual_best,
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Validation {
    pub(crate) budget: f64,
    pub(crate) best_strategy: String,
    #[serde(rename = "all")]
    pub(crate) on_all: Counts,
    /// Each problem counted by a schedule that was built without its fold. `None` with fewer than two folds.
    pub(crate) cross_validated: Option<Counts>,
    pub(crate) folds: usize,
}

/// The solver's time for each fold, given how it did on all problems. If it proved nothing there, it would only use up
/// its time again and again.
pub(crate) fn time_for_folds(gap: Gap, time: Duration) -> Duration {
    if gap.is_some_and(|gap| gap > 0) { Duration::ZERO } else { time }
}

/// `time` is the solver's for each fold.
pub(crate) fn validate(
    table: &Table,
    schedule: &Schedule<String>,
    recipe: &Recipe,
    budget: f64,
    count: usize,
    time: Duration,
) -> Validation {
    let (builder, all) = (Builder::new(table, recipe, budget), table.all_problems());
    let folds = folds(table, &all, count);
    // Without folds, the optimum could only be shown to win on its own problems.
    let plain = Some(recipe.plain()).filter(|plain| plain != recipe && folds.len() > 1);
    let plain = plain.as_ref().map(|recipe| {
        let builder = Builder { recipe, ..builder };
        let (lists, gap) = builder.lists(&all, Method::Program(time));
        (builder, Schedule::new(lists), Method::Program(time_for_folds(gap, time)))
    });
    let counts = |schedule, optimum: Option<&Schedule<String>>, training: &[usize], test: &[usize]| {
        let count = |schedule: &Schedule<String>| builder.solved(schedule, test, false);
        Counts {
            schedule: count(&schedule),
            optimum: optimum.map(count),
            greedy: count(&builder.schedule(training, Method::Greedy)),
            best_single: count(&builder.best_single(training)),
            virtual_best: builder.virtual_best(test),
        }
    };
    let held_out = |[training, test]: &[Vec<usize>; 2]| {
        let optimum = plain.as_ref().map(|(builder, _, method)| builder.schedule(training, *method));
        counts(builder.schedule(training, Method::Program(time)), optimum.as_ref(), training, test)
    };
    Validation {
        budget,
        best_strategy: table.strategies[table.best_strategy(&all, budget)].clone(),
        on_all: counts(schedule.clone(), plain.as_ref().map(|plain| &plain.1), &all, &all),
        cross_validated: (folds.len() > 1)
            .then(|| folds.par_iter().map(held_out).reduce(Counts::default, Counts::plus)),
        folds: folds.len(),
    }
}

/// What each way of building solves of held-out problems: if each slice runs once, and if unused time is passed on.
/// `None` with fewer than two folds.
pub(crate) fn contest(
    table: &Table,
    plain: &Recipe,
    budget: f64,
    count: usize,
    time: Duration,
) -> Option<Vec<(&'static str, [usize; 2])>> {
    let (builder, all) = (Builder::new(table, plain, budget), table.all_problems());
    let folds = Some(folds(table, &all, count)).filter(|folds| folds.len() > 1)?;
    let time = time_for_folds(builder.lists(&all, Method::Program(time)).1, time);
    let held_out = |build: &(dyn Fn(&[usize]) -> Schedule<String> + Sync)| {
        let both = |schedule, test| [false, true].map(|reuses_time| builder.solved(&schedule, test, reuses_time));
        let counts = folds.par_iter().map(|[training, test]| both(build(training), test));
        counts.reduce(|| [0; 2], |one, other| [one[0] + other[0], one[1] + other[1]])
    };
    let with = |smooth, lengthen, by_class| {
        let recipe = &Recipe { smooth, lengthen, by_class, ..plain.clone() };
        held_out(&|training| Builder { recipe, ..builder }.schedule(training, Method::Program(time)))
    };
    Some(vec![
        ("--smooth", with(true, false, false)),
        ("--smooth --by-class", with(true, false, true)),
        ("--lengthen", with(false, true, false)),
        ("--by-class", with(false, false, true)),
        ("plain optimum", with(false, false, false)),
        ("greedy", held_out(&|training| builder.schedule(training, Method::Greedy))),
        ("best single strategy", held_out(&|training| builder.best_single(training))),
        ("virtual best", [builder.virtual_best(&all); 2]),
    ])
}

impl Builder<'_> {
    fn schedule(&self, training: &[usize], method: Method) -> Schedule<String> {
        Schedule::new(self.lists(training, method).0)
    }

    fn best_single(&self, training: &[usize]) -> Schedule<String> {
        let best = self.table.strategies[self.table.best_strategy(training, self.budget)].clone();
        Schedule::new(vec![List::new(vec![Slice::new(self.budget, best)])])
    }

    fn virtual_best(&self, test: &[usize]) -> usize {
        test.iter().filter(|&&it| self.table.best_seconds(it).is_some_and(|best| best <= self.budget)).count()
    }

    fn solved(&self, schedule: &Schedule<String>, test: &[usize], reuses_time: bool) -> usize {
        let machine = Machine { seconds: self.budget, jobs: self.recipe.jobs.get(), reuses_time };
        Simulator::new(schedule, self.table).count(test.iter().copied(), machine)
    }
}
