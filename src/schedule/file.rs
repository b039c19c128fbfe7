//! What a schedule file must satisfy, and how a schedule is written and shown.

use std::fmt;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::{List, Schedule, Slice};
use crate::strategy::Command;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with seconds and a strategy")]
pub(super) struct WrittenSlice<S> {
    #[serde(deserialize_with = "seconds")]
    seconds: f64,
    strategy: Option<S>,
    command: Option<Command>,
    #[serde(default = "first_stage")]
    stage: u32,
}

impl<S: From<Command>> TryFrom<WrittenSlice<S>> for Slice<S> {
    type Error = &'static str;

    fn try_from(WrittenSlice { seconds, strategy, command, stage }: WrittenSlice<S>) -> Result<Self, Self::Error> {
        match (strategy, command.map(S::from)) {
            (Some(strategy), None) | (None, Some(strategy)) => Ok(Self { stage, ..Self::new(seconds, strategy) }),
            (None, None) => Err("missing field `strategy`"),
            (Some(_), Some(_)) => Err("a slice has a `strategy` or a `command`, not both"),
        }
    }
}

pub(super) fn lists<'de, D, S>(from: D) -> Result<Vec<List<S>>, D::Error>
where
    D: Deserializer<'de>,
    S: Deserialize<'de> + From<Command>,
{
    let lists = Vec::<List<S>>::deserialize(from)?;
    match lists.iter().position(|list| list.when.is_empty()) {
        Some(fallback) if fallback + 1 == lists.len() => Ok(lists),
        Some(_) => Err(D::Error::custom("a list without `when` takes every problem, so it must be the last")),
        None => Err(D::Error::custom("the lists must end with one that has no `when`")),
    }
}

pub(super) fn slices<'de, D, S>(from: D) -> Result<Vec<Slice<S>>, D::Error>
where
    D: Deserializer<'de>,
    S: Deserialize<'de> + From<Command>,
{
    let slices = Vec::deserialize(from)?;
    if slices.is_empty() { Err(D::Error::custom("a list needs at least one slice")) } else { Ok(slices) }
}

fn seconds<'de, D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
    match f64::deserialize(from)? {
        seconds @ 0.001..=1e6 => Ok(seconds),
        other => Err(D::Error::custom(format!("a slice lasts from 0.001 to 1000000 seconds, not {other}"))),
    }
}

pub(super) fn first_stage() -> u32 {
    1
}

impl Schedule<String> {
    /// The file's text, with a slice to a line so that it can be edited and compared.
    pub(crate) fn to_json(&self) -> String {
        let slice = |slice: &Slice<String>| {
            let stage =
                if slice.stage == first_stage() { String::new() } else { format!("\"stage\": {}, ", slice.stage) };
            let entrant = match self.commands.get(&slice.strategy) {
                Some(command) => format!("\"command\": {}", json(command)),
                None => format!("\"strategy\": {}", json(&slice.strategy)),
            };
            format!("        {{ {stage}\"seconds\": {}, {entrant} }}", slice.seconds)
        };
        let list = |list: &List<String>| {
            let when =
                if list.when.is_empty() { String::new() } else { format!("      \"when\": {},\n", json(&list.when)) };
            let slices = Vec::from_iter(list.slices.iter().map(slice)).join(",\n");
            let tail = if list.tail { "      \"tail\": true,\n" } else { "" };
            format!("    {{\n{when}{tail}      \"slices\": [\n{slices}\n      ]\n    }}")
        };
        let fields = [("recipe", self.recipe.as_ref().map(json)), ("weights", self.weights.as_ref().map(json))];
        let field = |(key, value): (&str, Option<String>)| Some(format!("  \"{key}\": {},\n", value?));
        let fields = String::from_iter(fields.into_iter().filter_map(field));
        let (description, lists) = (json(&self.description), Vec::from_iter(self.lists.iter().map(list)).join(",\n"));
        format!("{{\n  \"version\": 1,\n  \"description\": {description},\n{fields}  \"lists\": [\n{lists}\n  ]\n}}\n")
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// Whole lines, indented.
impl<S: fmt::Display> fmt::Display for Schedule<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for list in &self.lists {
            if self.lists.len() > 1 {
                writeln!(f, "    {}:", list.when)?;
            }
            for (at, slice) in list.slices.iter().enumerate() {
                if at > 0 && list.slices[at - 1].stage != slice.stage {
                    writeln!(f, "      stage {}:", slice.stage)?;
                }
                writeln!(f, "    {:>7} s  {}", slice.seconds, slice.strategy)?;
            }
            if list.tail {
                writeln!(f, "      then random changes of these")?;
            }
        }
        Ok(())
    }
}
