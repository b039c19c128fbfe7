//! Schedules as data: which strategies to try on which problems, in what order, for how long.

mod features;
mod rounds;
mod steps;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::logic::Problem;
use crate::strategy::Strategy;
use features::Conditions;
pub(crate) use rounds::{Rounds, Turn};
pub(crate) use steps::StepPlan;

/// The name and text of each file in `schedules/`.
pub(crate) const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/schedules.rs"));

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a schedule file")]
pub(crate) struct Schedule {
    #[serde(default)]
    pub(crate) description: String,
    /// The last, and only the last, has no condition.
    #[serde(deserialize_with = "lists")]
    lists: Vec<List>,
    #[serde(rename = "version")]
    _version: u64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with slices")]
pub(crate) struct List {
    #[serde(default)]
    pub(crate) when: Conditions,
    #[serde(deserialize_with = "slices")]
    pub(crate) slices: Vec<Slice>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with seconds and a strategy")]
pub(crate) struct Slice {
    #[serde(deserialize_with = "seconds")]
    pub(crate) seconds: f64,
    pub(crate) strategy: Strategy,
}

impl Schedule {
    /// Runs one strategy to the limit.
    pub(crate) fn of_one(strategy: Strategy) -> Self {
        let list = List { when: Conditions::default(), slices: vec![Slice { seconds: 1.0, strategy }] };
        Self { description: String::new(), lists: vec![list], _version: 1 }
    }

    pub(crate) fn lists(&self) -> &[List] {
        &self.lists
    }

    /// The first list whose conditions the problem meets.
    pub(crate) fn slices_for(&self, problem: &Problem) -> &[Slice] {
        let list = self.lists.iter().find(|list| list.when.hold_for(problem));
        &list.expect("the last list has no condition").slices
    }
}

fn lists<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<List>, D::Error> {
    let lists = Vec::<List>::deserialize(deserializer)?;
    match lists.iter().position(|list| list.when == Conditions::default()) {
        Some(fallback) if fallback + 1 == lists.len() => Ok(lists),
        Some(_) => Err(D::Error::custom("a list without `when` takes every problem, so it must be the last")),
        None => Err(D::Error::custom("the lists must end with one that has no `when`")),
    }
}

fn slices<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Slice>, D::Error> {
    let slices = Vec::deserialize(deserializer)?;
    if slices.is_empty() { Err(D::Error::custom("a list needs at least one slice")) } else { Ok(slices) }
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    match f64::deserialize(deserializer)? {
        seconds @ 0.001..=1e6 => Ok(seconds),
        other => Err(D::Error::custom(format!("a slice lasts from 0.001 to 1000000 seconds, not {other}"))),
    }
}
