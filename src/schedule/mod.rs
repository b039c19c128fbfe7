//! Schedules as data: which strategies to try on which problems, in what order, for how long.

pub(crate) mod catalogue;
mod entrant;
mod features;
mod file;
pub(crate) mod measures;
mod plan;
mod recipe;
mod rounds;
mod shape;
mod steps;
mod tail;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;

use crate::learned::{Learning, Weights};
use crate::strategy::{Command, Strategy};
pub(crate) use entrant::{Entrant, SCHEDULE_PREFIX};
use features::Examined;
pub(crate) use features::{Class, Classified, Conditions, Feature};
pub(crate) use plan::Handout;
pub(crate) use recipe::{Recipe, milliseconds};
pub(crate) use rounds::{ROUNDING, Rounds, Turn};
pub(crate) use steps::{Grant, StepPlan, allowance, room_after};

/// The name and text of each file in `schedules/`.
pub(crate) const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/schedules.rs"));

/// `S` is `String` where a schedule is not run, since a table may name another prover's strategies.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a schedule file", bound = "S: Deserialize<'de> + From<Command>")]
pub(crate) struct Schedule<S = Entrant> {
    #[serde(default)]
    pub(crate) description: String,
    /// What it was built for, if it was.
    #[serde(default)]
    pub(crate) recipe: Option<Recipe>,
    /// The file of the weights that it was built with, from the schedule's own folder.
    #[serde(default)]
    pub(crate) weights: Option<String>,
    /// The last, and only the last, has no condition.
    #[serde(deserialize_with = "file::lists")]
    lists: Vec<List<S>>,
    /// Given to every strategy that is run.
    #[serde(skip)]
    pub(crate) learning: Learning,
    /// Those of `weights`. They give way to those of `learning`.
    #[serde(skip)]
    pub(crate) own_weights: Option<Arc<Weights>>,
    #[serde(skip)]
    settings: Vec<String>,
    /// For a schedule that is to be written, the names that stand for outside commands.
    #[serde(skip)]
    pub(crate) commands: BTreeMap<String, Command>,
    #[serde(rename = "version")]
    _version: u64,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with slices", bound = "S: Deserialize<'de> + From<Command>")]
pub(crate) struct List<S> {
    #[serde(default)]
    pub(crate) when: Conditions,
    /// Whether fresh random strategies follow the slices.
    #[serde(default)]
    pub(crate) tail: bool,
    #[serde(deserialize_with = "file::slices")]
    pub(crate) slices: Vec<Slice<S>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "file::WrittenSlice<S>", bound = "S: Deserialize<'de> + From<Command>")]
pub(crate) struct Slice<S = Strategy> {
    pub(crate) seconds: f64,
    pub(crate) strategy: S,
    /// Neighbours with the same number are scaled to a time limit together.
    pub(crate) stage: u32,
    /// In a tail, what makes a fresh strategy of this one.
    pub(crate) variation: Option<tail::Variation>,
}

impl<S> List<S> {
    /// For every problem.
    pub(crate) fn new(slices: Vec<Slice<S>>) -> Self {
        Self { when: Conditions::default(), tail: false, slices }
    }
}

impl<S> Slice<S> {
    pub(crate) fn new(seconds: f64, strategy: S) -> Self {
        Self { seconds, strategy, stage: file::first_stage(), variation: None }
    }

    /// The same slice, with its strategy in another form.
    pub(crate) fn with<T>(&self, strategy: T) -> Slice<T> {
        Slice { seconds: self.seconds, strategy, stage: self.stage, variation: None }
    }
}

impl Schedule {
    /// Gives every strategy these `key=value` words too.
    pub(crate) fn set(&mut self, settings: &str) {
        self.settings.push(settings.into());
    }

    pub(crate) fn has_only_commands(&self) -> bool {
        self.lists.iter().flat_map(|list| &list.slices).all(|slice| matches!(slice.strategy, Entrant::Command(_)))
    }

    /// An outside command of some list, if there is one.
    pub(crate) fn first_command(&self) -> Option<&Command> {
        self.lists.iter().flat_map(|list| &list.slices).find_map(|slice| match &slice.strategy {
            Entrant::Command(command) => Some(command),
            _ => None,
        })
    }
}

impl<S> Schedule<S> {
    pub(crate) fn new(lists: Vec<List<S>>) -> Self {
        let (description, recipe, weights, learning, own_weights, settings, commands) = Default::default();
        Self { description, recipe, weights, lists, learning, own_weights, settings, commands, _version: 1 }
    }

    /// Runs one strategy to the limit.
    pub(crate) fn of_one(strategy: S) -> Self {
        Self::new(vec![List::new(vec![Slice::new(1.0, strategy)])])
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

/// Each strategy of these slices with all its seconds, in the order of their first slices.
pub(crate) fn totals<'a>(slices: impl Iterator<Item = &'a Slice>) -> Vec<(&'a Strategy, f64)> {
    let mut totals: Vec<(&Strategy, f64)> = Vec::new();
    for slice in slices {
        match totals.iter_mut().find(|(strategy, _)| **strategy == slice.strategy) {
            Some((_, seconds)) => *seconds += slice.seconds,
            None => totals.push((&slice.strategy, slice.seconds)),
        }
    }
    totals
}
