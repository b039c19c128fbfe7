//! The options of the commands that run many problems.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::thread::available_parallelism;
use std::time::Duration;

use clap::{Args, Parser};

use super::arguments::{Arguments, positive};
use crate::tuning::bench::{Problem, Setup, index, problems};

/// Longer limits would overflow a clock.
pub(super) const LONGEST: Duration = Duration::from_secs(1_000_000_000);

/// More threads than this would be refused by the system.
const MOST_JOBS: usize = 4096;

#[derive(Args)]
pub(super) struct Lists {
    /// A file that names a problem or folder on each line
    #[arg(long, value_name = "FILE")]
    list: Vec<PathBuf>,

    /// A table of problems with their suites, answers, sources and hashes; each file is checked against it
    #[arg(long, value_name = "FILE")]
    index: Option<PathBuf>,

    /// Take only these suites of the index
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "index")]
    suite: Vec<String>,

    /// Take only the first so many problems of each suite
    #[arg(long, value_name = "N", requires = "index")]
    first: Option<NonZeroUsize>,
}

impl Lists {
    /// With the problems of these files and folders. Each comes once.
    pub(super) fn problems(&self, paths: &[PathBuf]) -> Result<Vec<Problem>, String> {
        let Some(file) = &self.index else { return problems::collect(paths, &self.list) };
        let mut all = index::read(file, &self.suite, self.first.map(NonZeroUsize::get))?;
        if !paths.is_empty() || !self.list.is_empty() {
            all.extend(problems::collect(paths, &self.list)?);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|problem| seen.insert(problem.path.clone()));
        Ok(all)
    }
}

#[derive(Args)]
pub(super) struct Machine {
    /// The memory limit of each run
    #[arg(short, long, value_name = "MB", value_parser = positive)]
    memory_limit: Option<u64>,

    /// The number of runs at a time [default: one for each core; on Slurm, one for each task]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,

    /// Hold each run to one core, with all its threads and processes
    #[arg(long)]
    pin: bool,

    /// Run this program with these weights, not the built-in ones
    #[arg(long, value_name = "FILE")]
    weights: Option<String>,

    /// More options for each run of this program, such as --verify
    #[arg(last = true, value_name = "OPTION")]
    options: Vec<String>,
}

impl Machine {
    pub(super) fn setup(&self, limit: Duration) -> Result<Setup, String> {
        let words = ["herbrand"].into_iter().chain(self.options.iter().map(String::as_str));
        let first_line =
            |error: clap::Error| error.to_string().lines().next().unwrap_or_default().replacen("error", "after --", 1);
        let parsed = Arguments::try_parse_from(words).map_err(first_line)?;
        let takes_over = parsed.file.is_some()
            || parsed.command.is_some()
            || parsed.time_limit.is_some()
            || parsed.stand_in.is_some();
        if takes_over || parsed.strategy.or(parsed.schedule).is_some() {
            return Err("a problem, strategy, schedule or time limit belongs before --".into());
        }
        if parsed.weights.is_some() || parsed.allow_commands {
            return Err(format!(
                "{} belongs before --",
                if parsed.allow_commands { "--allow-commands" } else { "--weights" }
            ));
        }
        let setup = Setup {
            seconds: limit.min(LONGEST).as_secs_f64(),
            megabytes: self.memory_limit,
            weights: self.weights.clone(),
            options: self.options.clone(),
            parallel: self.jobs.or(available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(MOST_JOBS),
            pins: self.pin,
        };
        // Bad weights are refused before any file is made.
        setup.versions().map(|_| setup)
    }
}
