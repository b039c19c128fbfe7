//! Builds the schedule that solves most problems of a table within a budget.

mod classes;
mod cover;
mod order;
mod pack;
mod program;
mod stages;
mod validate;

use std::num::NonZeroUsize;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::features::Conditions;
use super::table::Table;
use super::{List, Schedule, Slice};
use cover::Cover;
use program::Plan;
pub(crate) use validate::{Counts, Validation, validate};

/// A level is a byte.
const MOST_LENGTHS: usize = 250;

/// What a schedule is built for.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with budgets and jobs")]
pub(crate) struct Recipe {
    /// In seconds.
    pub(crate) budgets: Vec<f64>,
    pub(crate) jobs: NonZeroUsize,
    /// The lengths that a slice may have. If there are none, they follow from the budget.
    #[serde(default)]
    pub(crate) slices: Vec<f64>,
    /// The percentage that is added to every time.
    #[serde(default)]
    pub(crate) margin: f64,
    #[serde(default, rename = "by-class")]
    pub(crate) by_class: bool,
    /// Whether the budgets are the stages of one list, instead of having lists of their own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) staged: bool,
}

impl Recipe {
    pub(crate) fn new(budget: f64, jobs: NonZeroUsize) -> Self {
        Self { budgets: vec![budget], jobs, slices: Vec::new(), margin: 0.0, by_class: false, staged: false }
    }

    /// Sorts the budgets, or says why nothing can be built for them.
    pub(crate) fn checked(mut self) -> Result<Self, String> {
        if let Some(seconds) = self.budgets.iter().chain(&self.slices).find(|it| !(0.001..=1e6).contains(*it)) {
            return Err(format!("a budget or slice lasts from 0.001 to 1000000 seconds, not {seconds}"));
        }
        let is_finer = |&&seconds: &&f64| (milliseconds(seconds) as f64 - seconds * 1000.0).abs() > 1e-6;
        if let Some(seconds) = self.budgets.iter().chain(&self.slices).find(is_finer) {
            return Err(format!("a budget or slice is a whole number of milliseconds, and {seconds} s is not"));
        }
        self.budgets.sort_by(f64::total_cmp);
        self.budgets.dedup();
        let least = *self.budgets.first().ok_or("there is no budget")?;
        if self.lengths(least).len() < 2 {
            Err(format!("no slice fits into the budget of {least} s"))
        } else if self.slices.len() > MOST_LENGTHS {
            Err(format!("there may be at most {MOST_LENGTHS} slice lengths"))
        } else if !(0.0..=1e4).contains(&self.margin) {
            Err(format!("the margin is from 0 to 10000 percent, not {}", self.margin))
        } else {
            Ok(self)
        }
    }

    /// What every time is multiplied by.
    fn factor(&self) -> f64 {
        1.0 + self.margin / 100.0
    }

    /// In milliseconds, ascending from zero.
    fn lengths(&self, budget: f64) -> Vec<u64> {
        let budget = milliseconds(budget);
        let mut lengths = Vec::from_iter(self.slices.iter().map(|&seconds| milliseconds(seconds)));
        if lengths.is_empty() {
            let round = (0..9).flat_map(|power| [10, 15, 20, 30, 50, 70].map(|digits| digits * 10_u64.pow(power)));
            lengths.extend(round.filter(|&length| length >= budget / 200).chain([budget]));
        }
        lengths.retain(|&length| length <= budget);
        lengths.push(0);
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }
}

fn milliseconds(seconds: f64) -> u64 {
    (seconds * 1000.0).round() as u64
}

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
    (Schedule { description, recipe: Some(recipe.clone()), ..Schedule::new(all) }, proved)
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
