//! Benchmarks: what is run on which problems, and under what conditions.

mod attempt;
mod execute;
pub(crate) mod index;
pub(crate) mod ledger;
pub(crate) mod problems;
pub(crate) mod record;
pub(crate) mod slurm;
pub(crate) mod summary;

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::{identity, scramble};
use super::versions::Versions;
use crate::schedule::{BUILT_IN, SCHEDULE_PREFIX, catalogue};
use crate::strategy::Command;
pub(crate) use execute::{Desk, crew, progress, take_signals};
use ledger::Ledger;
pub(crate) use problems::Problem;
use record::Record;

/// What is run on each problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contestant {
    /// What the table calls it.
    pub(crate) name: String,
    /// Arguments of this program, or else a whole command with placeholders.
    pub(crate) words: Vec<String>,
    pub(crate) is_ours: bool,
    /// The version of the weights that it brings along.
    #[serde(default)]
    weights: Option<String>,
}

impl Contestant {
    pub(crate) fn strategy(spec: String) -> Self {
        Self { words: vec![format!("--strategy={spec}")], name: spec, is_ours: true, weights: None }
    }

    /// A file's name includes a hash, so that no run counts for a schedule that has changed since.
    pub(crate) fn schedule(argument: &str, allows_commands: bool) -> Result<Self, String> {
        let schedule = catalogue::runnable(argument, allows_commands)?;
        let weights = schedule.own_weights.as_ref().map(|weights| weights.version());
        let text = fs::read(argument).ok().filter(|_| BUILT_IN.iter().all(|(name, _)| *name != argument));
        let content =
            text.map(|text| format!("{}{}", String::from_utf8_lossy(&text), weights.as_deref().unwrap_or("")));
        let hash = content.map(|content| format!(" #{:06x}", scramble(&content) >> 32)).unwrap_or_default();
        let flag = schedule.first_command().map(|_| "--allow-commands".into());
        let words = [format!("--schedule={argument}")].into_iter().chain(flag).collect();
        Ok(Self { name: format!("{SCHEDULE_PREFIX}{argument}{hash}"), words, is_ours: true, weights })
    }

    pub(crate) fn command(Command { name, words, .. }: Command) -> Self {
        Self { name, words, is_ours: false, weights: None }
    }

    pub(crate) fn as_command(&self) -> Option<Command> {
        (!self.is_ours).then(|| Command { name: self.name.clone(), words: self.words.clone(), limit: None })
    }

    /// Whether a table could not tell their runs apart.
    pub(crate) fn has_name_of(&self, other: &Self) -> bool {
        identity(&self.name) == identity(&other.name)
    }

    /// Those of a run that starts now, if it is this program's.
    pub(crate) fn versions(&self, setup: &Setup) -> Result<Option<Versions>, String> {
        let own = self.weights.clone().filter(|_| setup.weights.is_none());
        let with_own = |versions: Versions| Versions { weights: own.unwrap_or(versions.weights), ..versions };
        self.is_ours.then(|| setup.versions().map(with_own)).transpose()
    }
}

/// What all runs have in common.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub(crate) seconds: f64,
    pub(crate) megabytes: Option<u64>,
    /// The file for `--weights`.
    pub(crate) weights: Option<String>,
    /// More arguments of this program.
    pub(crate) options: Vec<String>,
    /// How many run at a time, and whether each is held to a core of its own.
    pub(crate) parallel: usize,
    pub(crate) pins: bool,
}

impl Setup {
    /// The memory limit and the options. Runs that differ in this do not belong in one table.
    pub(crate) fn conditions(&self) -> String {
        let memory = self.megabytes.map(|megabytes| format!("memory {megabytes} MB"));
        Vec::from_iter(memory.into_iter().chain(self.options.iter().cloned())).join(" ")
    }

    /// Refuses a run from this file that was made under other conditions.
    pub(crate) fn admit(&self, Record { conditions, .. }: &Record, file: &Path) -> Result<(), String> {
        let cause =
            || format!("{} has runs with another memory limit or other options (`{conditions}`)", file.display());
        (*conditions == self.conditions()).then_some(()).ok_or_else(cause)
    }

    /// Those of a run of this program that starts now.
    pub(crate) fn versions(&self) -> Result<Versions, String> {
        let weights = self.weights.as_ref().map(|file| catalogue::weights(Path::new(file))).transpose()?;
        Ok(Versions::of_this_program(weights.as_ref()))
    }

    pub(crate) fn within(&self, seconds: f64) -> Self {
        Self { seconds, ..self.clone() }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) problem: Problem,
    pub(crate) contestant: Contestant,
}

/// Every contestant on every problem, less what the ledger has already.
pub(crate) fn outstanding(
    ledger: &Ledger,
    problems: &[Problem],
    contestants: &[Contestant],
    setup: &Setup,
) -> Vec<Job> {
    let pairs = problems.iter().flat_map(|problem| contestants.iter().map(move |contestant| (problem, contestant)));
    let open = pairs.filter(|(problem, contestant)| !ledger.settles(&problem.path, &contestant.name, setup.seconds));
    open.map(|(problem, contestant)| Job { problem: problem.clone(), contestant: contestant.clone() }).collect()
}
