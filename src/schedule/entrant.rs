//! What a slice of a schedule file may name.

use std::fmt;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::BUILT_IN;
use crate::strategy::{Command, Strategy};

/// What a schedule's name follows, in a table and in a slice.
pub(crate) const SCHEDULE_PREFIX: &str = "schedule ";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Entrant {
    Strategy(Box<Strategy>),
    /// A SPEC of a built-in schedule. A problem needs few of those, and reading all takes longer than an easy proof.
    Unread(String),
    /// A built-in schedule, whose own slices share this one's time.
    Schedule(&'static str),
    Command(Command),
}

impl std::str::FromStr for Entrant {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some(wanted) = text.strip_prefix(SCHEDULE_PREFIX) else { return text.parse::<Strategy>().map(Self::from) };
        let built_in = BUILT_IN.iter().find(|(name, _)| *name == wanted);
        built_in.map(|&(name, _)| Self::Schedule(name)).ok_or_else(|| format!("`{wanted}` is not a built-in schedule"))
    }
}

impl<'de> Deserialize<'de> for Entrant {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let advice = "; to run another prover, a slice has a `command`";
        String::deserialize(from)?.parse().map_err(|cause: String| {
            D::Error::custom(if cause.starts_with("expected a technique") { cause + advice } else { cause })
        })
    }
}

impl From<Strategy> for Entrant {
    fn from(strategy: Strategy) -> Self {
        Self::Strategy(strategy.into())
    }
}

impl From<Command> for Entrant {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

/// Where a schedule is not run, a command is known by its name.
impl From<Command> for String {
    fn from(command: Command) -> Self {
        command.name
    }
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Strategy(strategy) => strategy.fmt(f),
            Self::Unread(spec) => f.write_str(spec),
            Self::Schedule(name) => write!(f, "{SCHEDULE_PREFIX}{name}"),
            Self::Command(command) => f.write_str(&command.name),
        }
    }
}
