//! Invents strategies for a set of problems, and builds a schedule of them.
//!
//! The table of runs is the whole state, so tuning can be resumed.

mod evolution;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;
use indicatif::ProgressBar;

use super::bench::ledger::Ledger;
use super::bench::{Contestant, Setup, execute, outstanding, progress, record};
use super::{save, warn};
use crate::schedule::Recipe;
use crate::strategy::Strategy;
use crate::tuning::build::build;
use crate::tuning::simulate::{Machine, Simulator};
use crate::tuning::table::scramble;
use evolution::Evolution;

/// One problem in so many is held out.
const HELD_OUT: u64 = 5;

pub(crate) struct Tuning<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) problems: Vec<String>,
    /// With one budget.
    pub(crate) recipe: Recipe,
    /// For single strategies.
    pub(crate) setup: Setup,
    /// The strategies to start from, most promising first.
    pub(crate) seeds: Vec<Strategy>,
    /// How many of those the user gave.
    pub(crate) given: usize,
    pub(crate) holds_out: bool,
    pub(crate) duration: Duration,
    pub(crate) parallel: usize,
    pub(crate) seed: u64,
    pub(crate) output: &'a str,
}

/// Writes the schedule. Returns the report, and whether all answers agreed.
pub(crate) fn tune(tuning: &Tuning<'_>) -> Result<(String, bool), String> {
    let (start, budget) = (Instant::now(), tuning.recipe.budgets[0]);
    let (held_out, training) = tuning.split()?;
    if Path::new(tuning.output).is_dir() {
        return Err(format!("{} is a folder, and -o names the schedule's file", tuning.output));
    }
    let beside = |ending: &str| PathBuf::from(format!("{}.{ending}", tuning.output.trim_end_matches(".json")));
    let whole = Setup { seconds: budget, ..tuning.setup.clone() };
    let (mut trials, mut runs) =
        (Ledger::open(&beside("held-out.csv"), &whole)?, Ledger::open(&beside("runs.csv"), &tuning.setup)?);
    let versions = tuning.setup.versions()?;
    [&mut trials, &mut runs].into_iter().for_each(|ledger| ledger.check_versions(Some(versions.clone())));
    let bar = progress(0);

    // The built-in schedule goes first, since its time tells how much to keep for the new one's turn.
    let built_in = Contestant::schedule("any", None);
    tuning.run(&mut trials, &bar, &held_out, &built_in, &whole, Some(start + tuning.duration / 5))?;
    let compared = Vec::from_iter(held_out.into_iter().filter(|it| trials.settles(it, &built_in.name, budget)));
    let spent: f64 =
        compared.iter().filter_map(|it| trials.get(it, &built_in.name)).map(|it| it.seconds.min(budget)).sum();
    let solver_time = (tuning.duration / 50).min(Duration::from_secs(10));
    let reserve = Duration::from_secs_f64(1.2 * spent / tuning.parallel as f64 + tuning.setup.seconds) + solver_time;
    let deadline = start + tuning.duration.saturating_sub(reserve).max(tuning.duration / 2);

    let random = Rng::with_seed(tuning.seed.wrapping_add(runs.strategies().count() as u64));
    let mut evolution = Evolution { tuning, runs, bar: &bar, training: &training, deadline, random };
    evolution.run()?;
    let (table, problems) = evolution.table()?;
    table.warnings.iter().for_each(|warning| bar.suspend(|| warn(warning)));
    if table.strategies.is_empty() || problems.is_empty() {
        return Err("no strategy has been run yet; give it more time".into());
    }
    let (schedule, _) = build(&table, &problems, &tuning.recipe, solver_time);
    let text = schedule.to_json();
    save(Path::new(tuning.output), &text)?;

    let path = if tuning.output.contains('/') { tuning.output.into() } else { format!("./{}", tuning.output) };
    let tuned = Contestant::schedule(&path, Some(text.as_bytes()));
    tuning.run(&mut trials, &bar, &compared, &tuned, &whole, None)?;
    bar.finish_and_clear();

    let solved = Simulator::new(&schedule, &table).count(problems.iter().copied(), tuning.machine());
    let mut report = format!("{schedule}Wrote {}, from {} strategies.\n", tuning.output, table.strategies.len());
    _ = writeln!(report, "It solves {solved} of the {} problems that it was built on.", problems.len());
    report.extend(tuning.setup.weights.as_ref().map(|file| format!("Run it with --weights {file}.\n")));
    let pairs = compared.iter().filter_map(|it| Some([trials.get(it, &built_in.name)?, trials.get(it, &tuned.name)?]));
    let outcomes = Vec::from_iter(pairs.map(|pair| pair.map(|record| record.is_solved_within(budget))));
    report.extend(tuning.holds_out.then(|| comparison(&outcomes)));
    let contradictions = [&trials.contradictions[..], &evolution.runs.contradictions].concat();
    contradictions.iter().for_each(|line| _ = writeln!(report, "{line}"));
    Ok((report, contradictions.is_empty()))
}

/// For each held-out problem, whether the built-in schedule solved it, and the new one.
fn comparison(outcomes: &[[bool; 2]]) -> String {
    if outcomes.is_empty() {
        return "No held-out problem was run under both schedules.\n".into();
    }
    let count = |wanted: [bool; 2]| outcomes.iter().filter(|&&outcome| outcome == wanted).count();
    let (both, gained, lost) = (count([true, true]), count([false, true]), count([true, false]));
    format!(
        "Of {} held-out problems it solves {}, and the built-in schedule {}: {gained} gained, {lost} lost.\n",
        outcomes.len(),
        both + gained,
        both + lost
    )
}

impl Tuning<'_> {
    /// The held-out problems and the others, shuffled. A problem's side depends only on its name in the folder.
    fn split(&self) -> Result<(Vec<String>, Vec<String>), String> {
        let folder = self.folder.strip_prefix(".").unwrap_or(self.folder);
        let hash =
            |name: &String| scramble(&Path::new(name).strip_prefix(folder).unwrap_or(name.as_ref()).to_string_lossy());
        let mut problems = self.problems.clone();
        problems.sort_by_cached_key(hash);
        if !self.holds_out {
            return Ok((Vec::new(), problems));
        }
        let (mut held_out, mut training): (Vec<_>, Vec<_>) =
            problems.into_iter().partition(|it| hash(it) % HELD_OUT == 0);
        match (held_out.len(), training.len()) {
            (0, 1) | (1, 0) => return Err("tuning needs at least two problems, since some are held out".into()),
            (0, _) => held_out.extend(training.pop()),
            (_, 0) => training = held_out.split_off(1),
            _ => {}
        }
        Ok((held_out, training))
    }

    fn machine(&self) -> Machine {
        Machine { seconds: self.recipe.budgets[0], jobs: 1, reuses_time: false }
    }

    fn run(
        &self,
        ledger: &mut Ledger,
        bar: &ProgressBar,
        problems: &[String],
        contestant: &Contestant,
        setup: &Setup,
        deadline: Option<Instant>,
    ) -> Result<(), String> {
        let jobs = outstanding(ledger, problems, std::slice::from_ref(contestant), setup);
        bar.reset();
        bar.set_length(jobs.len() as u64);
        bar.set_message(contestant.name.clone());
        execute(&jobs, setup, self.parallel, deadline, |found| record(ledger, bar, found))
    }
}
