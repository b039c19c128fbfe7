//! Schedules as data: which strategies to try on which problems, in what order, for how long.

pub(crate) mod catalogue;
mod features;
mod file;
mod recipe;
mod rounds;
mod shape;
mod steps;

use serde::{Deserialize, Serialize};

use crate::learned::Learning;
use crate::problem::Problem;
use crate::strategy::Strategy;
pub(crate) use features::{Class, Classified, Conditions, Feature};
pub(crate) use recipe::{Recipe, milliseconds};
pub(crate) use rounds::{ROUNDING, Rounds, Turn};
pub(crate) use steps::{Grant, StepPlan, allowance, room_after};

/// The name and text of each file in `schedules/`.
pub(crate) const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/schedules.rs"));

/// Beyond so many formulas, slices grow with the problem, or each would end before its preprocessing.
const MOST_UNSTRETCHED: f64 = 10_000.0;

/// `S` is `String` where a schedule is not run, since a table may name another prover's strategies.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a schedule file", bound = "S: Deserialize<'de>")]
pub(crate) struct Schedule<S = Strategy> {
    #[serde(default)]
    pub(crate) description: String,
    /// What it was built for, if it was.
    #[serde(default)]
    pub(crate) recipe: Option<Recipe>,
    /// The last, and only the last, has no condition.
    #[serde(deserialize_with = "file::lists")]
    lists: Vec<List<S>>,
    /// Given to every strategy that is run.
    #[serde(skip)]
    pub(crate) learning: Learning,
    #[serde(rename = "version")]
    _version: u64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with slices", bound = "S: Deserialize<'de>")]
pub(crate) struct List<S = Strategy> {
    #[serde(default)]
    pub(crate) when: Conditions,
    #[serde(deserialize_with = "file::slices")]
    pub(crate) slices: Vec<Slice<S>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with seconds and a strategy")]
pub(crate) struct Slice<S = Strategy> {
    #[serde(deserialize_with = "file::seconds")]
    pub(crate) seconds: f64,
    pub(crate) strategy: S,
    /// Neighbours with the same number are scaled to a time limit together.
    #[serde(default = "file::first_stage")]
    pub(crate) stage: u32,
}

impl<S> Slice<S> {
    pub(crate) fn new(seconds: f64, strategy: S) -> Self {
        Self { seconds, strategy, stage: file::first_stage() }
    }

    /// The same slice, with its strategy in another form.
    pub(crate) fn with<T>(&self, strategy: T) -> Slice<T> {
        Slice { seconds: self.seconds, strategy, stage: self.stage }
    }
}

impl Schedule {
    /// The slices to run, given so many seconds of all jobs together.
    pub(crate) fn slices_for(&self, problem: &Problem, seconds: f64) -> Vec<Slice> {
        let stretch = (problem.inputs.len() as f64 / MOST_UNSTRETCHED).max(1.0);
        let stretched = |slice: &Slice| {
            let mut slice = Slice { seconds: stretch * slice.seconds, ..slice.clone() };
            slice.strategy.options.learning = self.learning.clone();
            slice
        };
        self.list_for(problem, seconds).slices.iter().map(stretched).collect()
    }

    /// Gives every strategy these `key=value` words too.
    pub(crate) fn set(&mut self, settings: &str) {
        for slice in self.lists.iter_mut().flat_map(|list| &mut list.slices) {
            slice.strategy = format!("{} {settings}", slice.strategy).parse().expect("the settings are our own");
        }
    }
}

impl<S> Schedule<S> {
    pub(crate) fn new(lists: Vec<List<S>>) -> Self {
        Self { description: String::new(), recipe: None, lists, learning: Learning::default(), _version: 1 }
    }

    /// Runs one strategy to the limit.
    pub(crate) fn of_one(strategy: S) -> Self {
        Self::new(vec![List { when: Conditions::default(), slices: vec![Slice::new(1.0, strategy)] }])
    }

    pub(crate) fn lists(&self) -> &[List<S>] {
        &self.lists
    }

    /// The first list whose conditions the problem meets, given so many seconds of all jobs together.
    pub(crate) fn list_for(&self, problem: &impl Classified, seconds: f64) -> &List<S> {
        let list = self.lists.iter().find(|list| list.when.hold_for(problem, seconds));
        list.expect("the last list has no condition")
    }
}
