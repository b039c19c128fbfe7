//! Compares a schedule with simpler choices, on its own problems and on held-out ones.

use std::time::Duration;

use rayon::prelude::*;
use serde::Serialize;

use super::{Builder, Method, Recipe, fold};
use crate::schedule::Schedule;
use crate::tuning::simulate::{Machine, Simulator};
use crate::tuning::table::Table;

/// Problems solved within the budget.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Counts {
    pub(crate) schedule: usize,
    pub(crate) greedy: usize,
    pub(crate) best_single: usize,
    pub(crate) virtual_best: usize,
}

impl Counts {
    pub(crate) const LABELS: [&str; 4] = ["schedule", "greedy", "best single strategy", "virtual best"];

    pub(crate) fn each(self) -> [usize; 4] {
        [self.schedule, self.greedy, self.best_single, self.virtual_best]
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

/// `time` is the solver's for each fold.
pub(crate) fn validate(
    table: &Table,
    schedule: &Schedule<String>,
    recipe: &Recipe,
    budget: f64,
    folds: usize,
    time: Duration,
) -> Validation {
    let (builder, all) = (Builder { table, recipe, budget }, table.all_problems());
    let folds = folds.min(all.len());
    let held_out = |number| {
        let [training, test] = fold(&all, number, folds);
        let lists = builder.lists(&training, Method::Program(time)).0;
        builder.counts(&Schedule::new(lists), &training, &test)
    };
    let sum = |one: Counts, other: Counts| Counts {
        schedule: one.schedule + other.schedule,
        greedy: one.greedy + other.greedy,
        best_single: one.best_single + other.best_single,
        virtual_best: one.virtual_best + other.virtual_best,
    };
    Validation {
        budget,
        best_strategy: table.strategies[table.best_strategy(&all, budget)].clone(),
        on_all: builder.counts(schedule, &all, &all),
        cross_validated: (folds > 1).then(|| (0..folds).into_par_iter().map(held_out).reduce(Counts::default, sum)),
        folds,
    }
}

impl Builder<'_> {
    fn counts(&self, schedule: &Schedule<String>, training: &[usize], test: &[usize]) -> Counts {
        let Self { table, budget, .. } = *self;
        let machine = Machine { seconds: budget, jobs: self.recipe.jobs.get(), reuses_time: false };
        let count = |schedule: &Schedule<String>| Simulator::new(schedule, table).count(test.iter().copied(), machine);
        Counts {
            schedule: count(schedule),
            greedy: count(&Schedule::new(self.lists(training, Method::Greedy).0)),
            best_single: table.count(table.best_strategy(training, budget), test, budget),
            virtual_best: test.iter().filter(|&&it| table.best_seconds(it).is_some_and(|best| best <= budget)).count(),
        }
    }
}
