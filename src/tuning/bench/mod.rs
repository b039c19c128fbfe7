//! Benchmarks: what is run on which problems, and under what conditions.

mod attempt;
mod execute;
pub(crate) mod ledger;
pub(crate) mod problems;
pub(crate) mod slurm;
pub(crate) mod summary;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::{identity, scramble};
use super::versions::Versions;
use crate::schedule::catalogue;
pub(crate) use execute::{execute, progress, record, take_signals};
use ledger::Ledger;

/// What is run on each problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contestant {
    /// What the table calls it.
    pub(crate) name: String,
    /// Arguments of this program, or else a whole command with placeholders.
    pub(crate) words: Vec<String>,
    pub(crate) is_ours: bool,
}

impl Contestant {
    pub(crate) fn strategy(spec: String) -> Self {
        Self { words: vec![format!("--strategy={spec}")], name: spec, is_ours: true }
    }

    /// A file's name includes a hash, so that no run counts for a schedule that has changed since.
    pub(crate) fn schedule(argument: &str, text: Option<&[u8]>) -> Self {
        let hash = |text| format!(" #{:06x}", scramble(&String::from_utf8_lossy(text)) >> 32);
        let name = format!("schedule {argument}{}", text.map(hash).unwrap_or_default());
        Self { name, words: vec![format!("--schedule={argument}")], is_ours: true }
    }

    /// Whether a table could not tell their runs apart.
    pub(crate) fn has_name_of(&self, other: &Self) -> bool {
        identity(&self.name) == identity(&other.name)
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
}

impl Setup {
    /// The memory limit and the options. Runs that differ in this do not belong in one table.
    fn conditions(&self) -> String {
        let memory = self.megabytes.map(|megabytes| format!("memory {megabytes} MB"));
        Vec::from_iter(memory.into_iter().chain(self.options.iter().cloned())).join(" ")
    }

    /// Those of a run of this program that starts now.
    pub(crate) fn versions(&self) -> Result<Versions, String> {
        let weights = self.weights.as_ref().map(|file| catalogue::weights(Path::new(file))).transpose()?;
        Ok(Versions::of_this_program(weights.as_ref()))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) problem: String,
    pub(crate) contestant: Contestant,
}

/// Every contestant on every problem, less what the ledger has already.
pub(crate) fn outstanding(ledger: &Ledger, problems: &[String], contestants: &[Contestant], setup: &Setup) -> Vec<Job> {
    let pairs = problems.iter().flat_map(|problem| contestants.iter().map(move |contestant| (problem, contestant)));
    let open = pairs.filter(|(problem, contestant)| !ledger.settles(problem, &contestant.name, setup.seconds));
    open.map(|(problem, contestant)| Job { problem: problem.clone(), contestant: contestant.clone() }).collect()
}
