//! Builds the schedule that solves most problems of a table within a budget.

mod classes;
mod cover;
mod order;
mod pack;
mod program;
mod stages;
mod validate;

use std::time::Duration;

use super::table::Table;
use crate::schedule::{Conditions, List, Recipe, Schedule, Slice, milliseconds};
use cover::Cover;
use program::Plan;
pub(crate) use validate::{Counts, Validation, validate};

#[derive(Clone, Copy)]
enum Method {
    Greedy,
    /// Local search, and then the integer program for this long.
    Program(Duration),
}

/// The schedule for these problems, and for each budget whether its lists are proved optimal.
/// The solver gets `time` for each budget.
pub(crate) fn build(
    table: &Table,
    problems: &[usize],
    recipe: &Recipe,
    time: Duration,
) -> (Schedule<String>, Vec<bool>) {
    let (mut all, mut proved) = (Vec::new(), Vec::new());
    let first = if recipe.staged { recipe.budgets.len() - 1 } else { 0 };
    for (at, &budget) in recipe.budgets.iter().enumerate().skip(first) {
        let (mut lists, is_optimal) = Builder { table, recipe, budget }.lists(problems, Method::Program(time));
        // A limit between two budgets gets the lists of the nearer one.
        let between = |next: &f64| milliseconds((budget * next).sqrt() * recipe.jobs.get() as f64) as f64 / 1000.0;
        lists.iter_mut().for_each(|list| list.when.seconds_below = recipe.budgets.get(at + 1).map(between));
        all.extend(lists);
        proved.resize(at + 1, is_optimal);
    }
    let description = format!("Built from {} strategies on {} problems", table.strategies.len(), problems.len());
    let mut schedule = Schedule::new(all);
    (schedule.description, schedule.recipe) = (description, Some(recipe.clone()));
    (schedule, proved)
}

/// The problems outside one of so many folds, and those inside.
fn fold(problems: &[usize], number: usize, folds: usize) -> [Vec<usize>; 2] {
    let side =
        |inside| (0..problems.len()).filter(|at| (at % folds == number) == inside).map(|at| problems[at]).collect();
    [false, true].map(side)
}

/// Builds for one budget. The table has a strategy.
struct Builder<'a> {
    table: &'a Table,
    recipe: &'a Recipe,
    budget: f64,
}

impl Builder<'_> {
    fn cover(&self, problems: &[usize]) -> Cover {
        let Self { table, recipe, budget } = *self;
        Cover::new(table, problems, recipe.lengths(budget), milliseconds(budget), recipe.jobs.get(), recipe.factor())
    }

    /// Also tells whether each list is optimal for its class.
    fn lists(&self, problems: &[usize], method: Method) -> (Vec<List<String>>, bool) {
        let (when, problems) = (Conditions::default(), problems.to_vec());
        let (classes, method) = match method {
            Method::Program(time) if self.recipe.by_class => {
                // The lists differ most where time is shortest.
                let budget = if self.recipe.staged { self.recipe.budgets[0] } else { self.budget };
                let classes = Builder { budget, ..*self }.classes(when, problems);
                let share = Method::Program(time / classes.len() as u32);
                (classes, share)
            }
            _ => (vec![(when, problems)], method),
        };
        let list = |(when, problems): classes::Class| {
            let (mut slices, is_optimal) =
                if self.recipe.staged { self.stages(&problems, method) } else { self.slices(&problems, method) };
            if slices.is_empty() {
                // Nothing is solved in time, and a list needs a slice.
                let longest = self.recipe.lengths(self.budget).pop().unwrap_or_default() as f64 / 1000.0;
                slices.push(Slice::new(longest, self.table.best_strategy(&problems, f64::INFINITY)));
            }
            let named = |it: Slice<usize>| it.with(self.table.strategies[it.strategy].clone());
            (List { when, slices: slices.into_iter().map(named).collect() }, is_optimal)
        };
        let (lists, proved): (_, Vec<bool>) = classes.into_iter().map(list).unzip();
        (lists, !proved.contains(&false))
    }

    fn slices(&self, problems: &[usize], method: Method) -> (Vec<Slice<usize>>, bool) {
        let cover = self.cover(problems);
        let mut plan = match method {
            Method::Greedy => Plan::of_heuristic(&cover, cover.greedy()),
            Method::Program(time) => program::optimise(&cover, Plan::of_heuristic(&cover, cover.searched()), time),
        };
        cover.trim(&mut plan.levels);
        let slice = |(strategy, &level)| Slice::new(cover.length(level) as f64 / 1000.0, strategy);
        let slices = plan.levels.iter().enumerate().map(slice).filter(|slice| slice.seconds > 0.0).collect();
        (order::interleave(order::order(self.table, problems, slices), &plan.jobs), plan.is_optimal)
    }
}
