//! `herbrand compare`.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::conclude;
use super::tables::{Tables, budget};
use crate::tuning::report::Comparison;
use crate::tuning::table::notes::quoted;
use crate::tuning::table::{Outcome, Purpose, Table, matcher};
use crate::tuning::{save, tell};

/// A plot needs a limit above zero.
const LEAST_SECONDS: f64 = 0.001;

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct CompareArguments {
    #[command(flatten)]
    tables: Tables,

    /// Count only what is solved within this time [default: the tables' limit, or else their longest run]
    #[arg(short, long, value_name = "SECONDS", value_parser = budget)]
    time_limit: Option<Duration>,

    /// List the others' gains and losses against this strategy [default: the best of the first table]
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,

    /// Take only the problems that every strategy was run on
    #[arg(long)]
    common: bool,

    /// Write the whole comparison as an HTML page
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write its tables as CSV and LaTeX, and its plots as SVG, into this folder
    #[arg(long, value_name = "FOLDER")]
    export: Option<PathBuf>,
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn run(arguments: &CompareArguments) -> Result<i32, String> {
    arguments.output.iter().try_for_each(|output| arguments.tables.spare(output, &[]))?;
    Ok(conclude(arguments.compare().map(|text| (text, true))))
}

impl CompareArguments {
    fn compare(&self) -> Result<String, String> {
        let (table, mut text) = (self.tables.read(Purpose::Comparison, None)?, String::new());
        let mut problems = table.all_problems();
        problems.retain(|&problem| !self.common || table.runs(problem).count() == table.strategies.len());
        if problems.is_empty() {
            return Err("there is no problem that every strategy was run on".into());
        }
        let baseline = self.baseline.as_ref().map(|name| {
            let matches = matcher(name);
            match Vec::from_iter((0..table.strategies.len()).filter(|&it| matches(&table.strategies[it])))[..] {
                [only] => Ok(only),
                _ => Err(format!("--baseline `{name}` must match just one of {}", quoted(&table.strategies))),
            }
        });
        let comparison = Comparison::new(&table, problems, self.limit(&table), baseline.transpose()?);
        if let Some(folder) = &self.export {
            let files = Vec::from_iter(comparison.files().into_iter().map(|(name, text)| (folder.join(name), text)));
            files.iter().try_for_each(|(file, _)| self.tables.spare(file, &[]))?;
            fs::create_dir_all(folder)
                .map_err(|error| format!("cannot make the folder {}: {error}", folder.display()))?;
            files.iter().try_for_each(|(file, text)| save(file, text))?;
            text += &format!("Wrote {} files into {}.\n", files.len(), folder.display());
        }
        if let Some(output) = &self.output {
            let names =
                self.tables.paths.iter().map(|path| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy());
            save(output, &comparison.html(&Vec::from_iter(names).join(", ")))?;
            text += &format!("Wrote {}.\n", output.display());
        }
        Ok(comparison.text() + &text)
    }

    fn limit(&self, table: &Table) -> f64 {
        if let Some(given) = self.time_limit.or(self.tables.cutoff) {
            return given.as_secs_f64().max(LEAST_SECONDS);
        }
        // A strategy that had more time than another must not gain by it.
        let stated = table.origins.iter().filter_map(|origin| origin.limit()).reduce(f64::min);
        let longest = || {
            let runs = || table.all_problems().into_iter().flat_map(|problem| table.runs(problem)).map(|(_, run)| run);
            let longest = runs().fold(0.0, |most, run| run.seconds.max(most));
            // A run that is cut off ends a moment after its limit.
            let is_limit = runs().all(|run| run.outcome != Outcome::Solved || run.seconds <= longest.floor());
            if is_limit && longest >= 1.0 { longest.floor() } else { longest }
        };
        let (seconds, source) =
            stated.map_or_else(|| (longest(), "the longest run"), |it| (it, "the least that a strategy had"));
        tell(&format!("The limit is {seconds} s, {source} (-t)."));
        seconds.max(LEAST_SECONDS)
    }
}
