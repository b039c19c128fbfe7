//! Finds the strategy, schedule or weights that the user names.

use std::path::Path;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::{Entrant, List, Schedule, Slice};
use crate::learned::{ExampleFolder, Learning, Weights};
use crate::strategy::file::{self, StrategyFile, parse_versioned};
use crate::strategy::{Command, Strategy};
use crate::syntax::text;

type BuiltIn = &'static [(&'static str, &'static str)];

/// A built-in name comes first, then a SPEC, so that no stray file changes what they mean.
pub(crate) fn strategy(argument: &str) -> Result<Strategy, String> {
    let spec = argument.parse::<Strategy>();
    if spec.is_ok() && file::BUILT_IN.iter().all(|(name, _)| *name != argument) {
        return spec;
    }
    match load::<StrategyFile>(file::BUILT_IN, argument) {
        Some(file) => Ok(file?.strategy),
        None => spec.map_err(|cause| {
            format!("`{argument}` is not a built-in strategy ({}), a file or a SPEC: {cause}", names(file::BUILT_IN))
        }),
    }
}

pub(crate) fn built_in(name: &str) -> Schedule {
    unread(name).expect("it is built in")
}

fn unread(name: &str) -> Option<Schedule> {
    let (_, text) = super::BUILT_IN.iter().find(|(own, _)| *own == name)?;
    let Schedule::<String> { description, lists, .. } = serde_json::from_str(text).expect("a test reads it");
    let slice =
        |Slice { seconds, strategy, stage, .. }| Slice { stage, ..Slice::new(seconds, Entrant::Unread(strategy)) };
    let list = |List { when, tail, slices }| List { when, tail, slices: slices.into_iter().map(slice).collect() };
    Some(Schedule { description, ..Schedule::new(lists.into_iter().map(list).collect()) })
}

/// A schedule that is to be run, with its weights. A file from anywhere must not start programs unasked.
pub(crate) fn runnable(argument: &str, allows_commands: bool) -> Result<Schedule, String> {
    let mut schedule = unread(argument).map_or_else(|| schedule(argument), Ok)?;
    if let Some(command) = schedule.first_command().filter(|_| !allows_commands) {
        let line = command.line().escape_debug().to_string();
        return Err(format!("{argument} runs other programs, such as `{line}`; if you trust it, add --allow-commands"));
    }
    if let Some(name) = schedule.lists().iter().find_map(|list| list.when.foreign_measure()) {
        return Err(format!("{argument}: the measure {name:?} is not one of {}", super::measures::NAMES.join(", ")));
    }
    let beside = |file: &String| weights(&Path::new(argument).with_file_name("").join(file)).map(Arc::new);
    schedule.own_weights = schedule.weights.as_ref().map(beside).transpose()?;
    Ok(schedule)
}

pub(crate) fn schedule<S: DeserializeOwned + From<Command>>(argument: &str) -> Result<Schedule<S>, String> {
    load(super::BUILT_IN, argument).unwrap_or_else(|| {
        Err(format!("`{argument}` is not a built-in schedule ({}) or a file", names(super::BUILT_IN)))
    })
}

pub(crate) fn weights(file: &Path) -> Result<Weights, String> {
    let bytes = text::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    Weights::parse(&String::from_utf8_lossy(&bytes)).map_err(|fault| format!("{}:{fault}", file.display()))
}

/// Reads the file of weights and makes the folder for examples, if there are any.
pub(crate) fn learning(file: Option<&Path>, folder: Option<&Path>) -> Result<Learning, String> {
    let weights = file.map(weights).transpose()?.map(Arc::new);
    Ok(Learning { weights, examples: folder.map(ExampleFolder::create).transpose()? })
}

/// `None` if the argument is no built-in name and does not look like a file.
fn load<T: DeserializeOwned>(built_in: BuiltIn, argument: &str) -> Option<Result<T, String>> {
    let path = Path::new(argument);
    if let Some((_, text)) = built_in.iter().find(|(name, _)| *name == argument) {
        return Some(parse_versioned(text.as_bytes(), path));
    }
    (path.exists() || argument.contains('/') || argument.ends_with(".json")).then(|| {
        let bytes = text::read(path).map_err(|error| format!("cannot read {argument}: {error}"))?;
        parse_versioned(&bytes, path)
    })
}

fn names(built_in: BuiltIn) -> String {
    built_in.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_built_in_schedule_is_what_its_file_says() {
        for (name, _) in crate::schedule::BUILT_IN {
            assert_eq!(built_in(name).to_string(), schedule::<Entrant>(name).unwrap().to_string());
        }
    }
}
