//! Builds the schedule that solves most problems of a table within a budget, or most of those like them.

mod bound;
mod classes;
mod cover;
mod folds;
mod order;
mod pack;
mod program;
mod search;
mod smooth;
mod stages;
mod validate;

use std::time::Duration;

use super::table::Table;
use crate::schedule::{Conditions, List, Recipe, Schedule, Slice, milliseconds};
use cover::Cover;
use program::Plan;
use search::{Choice, Room};
use smooth::Smoothing;
pub(crate) use smooth::chance;
pub(crate) use validate::{Validation, contest, time_for_folds, validate};

/// At most how many more problems another choice of slices solves. `None` if that was not worked out.
pub(crate) type Gap = Option<usize>;

#[derive(Clone, Copy)]
enum Method {
    Greedy,
    /// Local search, and unless a bound shows that to be optimal, the integer program for this long.
    Program(Duration),
}

/// The schedule for these problems, and the gap for each budget. The solver gets `time` for each.
pub(crate) fn build(
    table: &Table,
    problems: &[usize],
    recipe: &Recipe,
    time: Duration,
) -> (Schedule<String>, Vec<Gap>) {
    let (mut all, mut gaps) = (Vec::new(), Vec::new());
    let first = if recipe.staged { recipe.budgets.len() - 1 } else { 0 };
    for (at, &budget) in recipe.budgets.iter().enumerate().skip(first) {
        let (mut lists, gap) = Builder::new(table, recipe, budget).lists(problems, Method::Program(time));
        // A limit between two budgets gets the lists of the nearer one.
        let between = |next: &f64| milliseconds((budget * next).sqrt() * recipe.jobs.get() as f64) as f64 / 1000.0;
        lists.iter_mut().for_each(|list| list.when.seconds_below = recipe.budgets.get(at + 1).map(between));
        all.extend(lists);
        gaps.resize(at + 1, gap);
    }
    (described(all, table, problems, recipe), gaps)
}

/// The smoothed schedule for one budget and one job, which has this slice or a longer one of its strategy.
pub(crate) fn build_around(
    table: &Table,
    problems: &[usize],
    recipe: &Recipe,
    reserved: Option<&Slice<usize>>,
) -> Schedule<String> {
    debug_assert!(recipe.smooth && !recipe.staged && recipe.jobs.get() == 1);
    let builder = Builder { reserved, ..Builder::new(table, recipe, recipe.budgets[0]) };
    described(builder.lists(problems, Method::Program(Duration::ZERO)).0, table, problems, recipe)
}

fn described(lists: Vec<List<String>>, table: &Table, problems: &[usize], recipe: &Recipe) -> Schedule<String> {
    let mut schedule = Schedule::new(lists);
    schedule.description = format!("Built from {} strategies on {} problems", table.strategies.len(), problems.len());
    schedule.recipe = Some(recipe.clone());
    let commands = table.strategies.iter().zip(&table.origins).filter_map(|(name, origin)| origin.command(name));
    schedule.commands.extend(commands.map(|command| (command.name.clone(), command)));
    schedule
}

/// Builds for one budget. The table has a strategy.
#[derive(Clone, Copy)]
struct Builder<'a> {
    table: &'a Table,
    recipe: &'a Recipe,
    budget: f64,
    reserved: Option<&'a Slice<usize>>,
}

impl<'a> Builder<'a> {
    fn new(table: &'a Table, recipe: &'a Recipe, budget: f64) -> Self {
        Self { table, recipe, budget, reserved: None }
    }

    fn room(&self, lengths: Vec<u64>, budget: f64) -> Room {
        let strategies = self.table.strategies.len();
        Room { lengths, budget: milliseconds(budget), jobs: self.recipe.jobs.get().min(strategies).max(1), strategies }
    }

    fn cover(&self, problems: &[usize]) -> Cover {
        Cover::new(self.table, problems, self.room(self.recipe.lengths(self.budget), self.budget), self.recipe.factor())
    }

    fn lists(&self, problems: &[usize], method: Method) -> (Vec<List<String>>, Gap) {
        let (when, problems) = (Conditions::default(), problems.to_vec());
        let classes = if self.recipe.by_class && !matches!(method, Method::Greedy) {
            // The lists differ most where time is shortest.
            let budget = if self.recipe.staged { self.recipe.budgets[0] } else { self.budget };
            Builder { budget, ..*self }.classes(when, problems, 0)
        } else {
            vec![(when, problems)]
        };
        let method = match method {
            Method::Greedy => method,
            Method::Program(time) => Method::Program(time / classes.len() as u32),
        };
        let list = |(when, problems): classes::Class| {
            let (mut slices, gap) = match method {
                _ if self.recipe.staged => self.stages(&problems, method),
                Method::Program(_) if self.recipe.smooth => (self.smoothed(&problems, &[]), None),
                _ => self.slices(&problems, method),
            };
            if slices.is_empty() {
                // Nothing is solved in time, and a list needs a slice.
                let longest = self.recipe.lengths(self.budget).pop().unwrap_or_default() as f64 / 1000.0;
                slices.push(Slice::new(longest, self.table.best_strategy(&problems, f64::INFINITY)));
            }
            let named = |it: Slice<usize>| it.with(self.table.strategies[it.strategy].clone());
            (List { when, ..List::new(slices.into_iter().map(named).collect()) }, gap)
        };
        let (lists, gaps): (_, Vec<Gap>) = classes.into_iter().map(list).unzip();
        (lists, gaps.into_iter().sum())
    }

    fn slices(&self, problems: &[usize], method: Method) -> (Vec<Slice<usize>>, Gap) {
        let cover = self.cover(problems);
        let (mut plan, gap) = match method {
            Method::Greedy => (Plan::of_heuristic(&cover, cover.greedy()), None),
            Method::Program(time) => {
                let start = Plan::of_heuristic(&cover, cover.searched());
                let known = cover.solved(&start.levels);
                let bound = bound::bound(&cover, known);
                let plan = program::optimise(&cover, Plan { is_optimal: bound == known, ..start }, time);
                let gap = if plan.is_optimal { 0 } else { bound - cover.solved(&plan.levels) };
                (plan, Some(gap))
            }
        };
        cover.trim(&mut plan.levels);
        let mut lengths = Vec::from_iter(plan.levels.iter().map(|&level| cover.room.length(level)));
        if self.recipe.lengthen && !matches!(method, Method::Greedy) {
            pack::lengthen(&mut lengths, &plan.jobs, cover.room.budget);
        }
        (order::arranged(self.table, problems, &lengths, &plan.jobs), gap)
    }

    /// The slices that should follow the earlier ones.
    fn smoothed(&self, problems: &[usize], earlier: &[Slice<usize>]) -> Vec<Slice<usize>> {
        let Self { table, recipe, reserved, .. } = *self;
        let (budget, mut reached) =
            (self.budget - reserved.map_or(0.0, |it| it.seconds), vec![0; table.strategies.len()]);
        earlier.iter().for_each(|slice| reached[slice.strategy] += milliseconds(slice.seconds));
        let past = Vec::from_iter(reached.iter().map(|&length| length as f64 / 1000.0 / recipe.factor()));
        reserved.iter().for_each(|slice| reached[slice.strategy] += milliseconds(slice.seconds));

        let room = self.room(recipe.fine_lengths(budget), budget);
        let smoothing = Smoothing::new(table, problems, &room, &reached, recipe.factor());
        let choice = room.searched(smoothing.nothing());
        let jobs = room.pack(choice.levels(), 0).expect("the search takes only what fits");
        let mut lengths = Vec::from_iter(choice.levels().iter().map(|&level| room.length(level)));
        reserved.iter().for_each(|slice| lengths[slice.strategy] += milliseconds(slice.seconds));
        pack::lengthen(&mut lengths, &jobs, milliseconds(self.budget));

        let is_open = |&&it: &&usize| table.solutions(it).all(|(by, time)| past[by] == 0.0 || time > past[by]);
        order::arranged(&table.after(&past), &Vec::from_iter(problems.iter().filter(is_open).copied()), &lengths, &jobs)
    }
}
