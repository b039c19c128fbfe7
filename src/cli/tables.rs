//! The options of the commands that read result tables.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::arguments::seconds;
use crate::tuning::table::{Columns, FamilyRule, Hints, Purpose, Repeats, Table};
use crate::tuning::{tell, warn};

#[derive(Args)]
pub(super) struct Tables {
    /// Result tables, or folders of them
    #[arg(value_name = "TABLE", required = true)]
    pub(super) paths: Vec<PathBuf>,

    /// Name the columns; the roles are problem, strategy, time, result, expected, logic and family
    #[arg(long, value_name = "ROLE=HEADER,...")]
    columns: Option<Columns>,

    /// Count a run of this many seconds or more as a timeout
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) cutoff: Option<Duration>,

    /// Count only these results as solved
    #[arg(long, value_name = "WORD,...", value_delimiter = ',')]
    solved: Vec<String>,

    /// Which of a strategy's runs on one problem counts [default: worst]
    #[arg(long, value_enum)]
    repeats: Option<Repeats>,

    /// Tell a problem's family by folder, logic, tptp-domain, tptp-number, none, or what a regular expression finds in
    /// its name [default: the column `family` or `suite`, or else folder]
    #[arg(long, value_name = "RULE")]
    family: Option<FamilyRule>,

    /// Take only this strategy, where * stands for any text; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,

    /// Leave this strategy out, where * stands for any text; may be repeated
    #[arg(long, value_name = "NAME")]
    exclude: Vec<String>,
}

/// The same, to make schedules from.
#[derive(Args)]
pub(super) struct Material {
    #[command(flatten)]
    pub(super) tables: Tables,

    /// Also use the runs of whole schedules, and those of other provers beside our strategies
    #[arg(long)]
    baselines: bool,

    /// A table with a problem and then numbers in each row, by which classes may be told apart
    #[arg(long, value_name = "FILE")]
    measures: Option<PathBuf>,
}

impl Material {
    /// The named strategies are no baselines.
    pub(super) fn read(&self, named: Vec<String>) -> Result<Table, String> {
        self.tables
            .read(if self.baselines { Purpose::Everything } else { Purpose::Contenders(named) }, self.measures.clone())
    }

    pub(super) fn spare(&self, output: &Path, other: Option<&Path>) -> Result<(), String> {
        self.tables.spare(output, &Vec::from_iter(other.into_iter().chain(self.measures.as_deref())))
    }
}

impl Tables {
    /// Says how they were understood.
    pub(super) fn read(&self, purpose: Purpose, measures: Option<PathBuf>) -> Result<Table, String> {
        let hints = Hints {
            columns: self.columns.clone().unwrap_or_default(),
            cutoff: self.cutoff.map(|cutoff| cutoff.as_secs_f64()),
            repeats: self.repeats,
            solved: self.solved.iter().map(|word| word.trim().into()).collect(),
            family: self.family.clone(),
            measures,
            only: self.only.clone(),
            exclude: self.exclude.clone(),
            purpose,
        };
        let table = Table::read(&self.paths, &hints)?;
        table.notes.iter().filter(|_| !table.problems.is_empty()).for_each(|note| tell(note));
        table.warnings.iter().for_each(|warning| warn(warning));
        match (table.problems.len(), table.strategies.len()) {
            (0, _) if !self.exclude.is_empty() => Err("the tables have no runs that are not excluded".into()),
            (0, _) => Err("the tables have no runs".into()),
            (_, 0) => Err("every strategy is disqualified or excluded".into()),
            _ => Ok(table),
        }
    }

    /// Refuses an output that would replace an input.
    pub(super) fn spare(&self, output: &Path, others: &[&Path]) -> Result<(), String> {
        let (Ok(output), Ok(files)) = (fs::canonicalize(output), Table::files(&self.paths)) else { return Ok(()) };
        let mut inputs = files.iter().map(PathBuf::as_path).chain(others.iter().copied());
        match inputs.find(|input| fs::canonicalize(input).is_ok_and(|input| input == output)) {
            Some(input) => Err(format!("the output would replace the input {}", input.display())),
            None => Ok(()),
        }
    }
}

/// A time limit for a table.
pub(super) fn budget(text: &str) -> Result<Duration, &'static str> {
    seconds(text).ok().filter(|limit| limit.as_secs_f64() <= 1e6).ok_or("expected seconds above 0, up to 1000000")
}
