//! Invents strategies for a set of problems, and builds a schedule of them.
//!
//! The tables of runs are the whole state, so tuning can be resumed, and machines can pool their work.

mod ladder;
mod merge;
mod outlook;
mod refine;
mod search;
mod solver;
mod space;
mod verdict;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use rustc_hash::FxHashSet;

use super::bench::ledger::Ledger;
use super::bench::{Contestant, Desk, Problem, Setup, progress, record};
use super::build::build_around;
use super::simulate::{Machine, Simulator};
use super::table::{Hints, Table};
use super::train::{Training, USUAL_STRATEGIES};
use super::{held_out, warn};
use crate::schedule::{Recipe, Schedule, Slice, milliseconds};
use ladder::Ladder;
use refine::Refiner;
use search::Search;
pub(crate) use solver::Solver;
pub(crate) use space::{Space, Specs};
use verdict::Judge;

/// The part of the budget that the baseline keeps. What a schedule solves grows with about the logarithm of its
/// time, so half loses little. And it was made from many more problems than the new strategies are.
const BASELINE_SHARE: f64 = 0.5;

/// At most these parts of the time go to the baseline on the held-out problems, to training weights, and, of what is
/// then left, to the baseline on the other problems.
const JUDGING_SHARE: f64 = 0.2;
const LEARNING_SHARE: f64 = 0.2;
const SURVEY_SHARE: f64 = 0.4;

#[derive(Clone)]
pub(crate) struct Tuning<'a> {
    pub(crate) space: &'a dyn Space,
    pub(crate) training: Vec<Problem>,
    pub(crate) held_out: Vec<Problem>,
    /// With one budget, and smoothed.
    pub(crate) recipe: Recipe,
    /// With the highest limit of a single strategy.
    pub(crate) setup: Setup,
    pub(crate) first_limit: f64,
    /// Strategies that meet every problem.
    pub(crate) given: Vec<String>,
    /// Whether the new strategies only add to the baseline.
    pub(crate) keeps_baseline: bool,
    pub(crate) learns: bool,
    /// Other machines' tables.
    pub(crate) merged: &'a [PathBuf],
    pub(crate) duration: Duration,
    pub(crate) seed: u64,
    pub(crate) output: &'a str,
}

/// Writes the schedule. Returns the report, and whether all answers agreed.
pub(crate) fn tune(tuning: &Tuning<'_>) -> Result<(String, bool), String> {
    if Path::new(tuning.output).is_dir() {
        return Err(format!("{} is a folder, and -o names the schedule's file", tuning.output));
    }
    let (start, bar, mut report) = (Instant::now(), progress(0), String::new());
    let open = |ending| Ledger::open(tuning.beside(ending).as_ref(), &tuning.setup).map(|it| Desk::new(it, &bar));
    let desks @ [judging, runs, trials] = &[open("held-out.csv")?, open("runs.csv")?, open("trials.csv")?];
    let judge = Judge::new(tuning, judging, start + tuning.duration.mul_f64(JUDGING_SHARE))?;
    let mut contradictions = Vec::new();
    let weights = tuning.learns.then(|| tuning.learn(&bar, &mut report, &mut contradictions)).transpose()?;
    let setup = Setup { weights: weights.clone().or(tuning.setup.weights.clone()), ..tuning.setup.clone() };
    let tuning = &Tuning { setup, ..tuning.clone() };
    runs.ledger().check_versions(tuning.space.baseline().0.versions(&tuning.setup)?);

    let reserve = judge.reserve + Duration::from_secs_f64(tuning.setup.seconds);
    let deadline = start + tuning.duration.saturating_sub(reserve).max(tuning.duration / 2);
    let mut problems = tuning.survey(runs, deadline)?;
    for file in tuning.merged {
        report += &merge::merge(file, runs, &tuning.training, &tuning.setup)?;
        problems = tuning.surveyed(runs);
    }
    for name in &tuning.given {
        runs.complete(&Contestant::strategy(name.clone()), &problems, &tuning.setup, Some(deadline))?;
    }
    let (proven, models) = tuning.experience(runs)?;
    bar.set_style(indicatif::ProgressStyle::with_template("{elapsed} {pos} runs; {wide_msg}").expect("it is right"));
    let refiner = Refiner { tuning, trials, deadline };
    Search { tuning, runs, refiner, problems: &problems, models, deadline }.run(proven)?;
    bar.set_style(progress(0).style());

    let (table, places) = tuning.table(runs, &problems)?;
    table.warnings.iter().for_each(|warning| bar.suspend(|| warn(warning)));
    let none = "no strategy has a run that counts yet; give it more time";
    let mut schedule = tuning.schedule(&table, &places, &tuning.recipe).ok_or(none)?;
    schedule.weights = weights.and_then(|file| Some(Path::new(&file).file_name()?.to_str()?.into()));
    let machine = Machine { seconds: tuning.budget(), jobs: 1, reuses_time: false };
    let solved = Simulator::new(&schedule, &table).count(places.iter().copied(), machine);
    _ = writeln!(report, "{schedule}This is built from {} strategies.", table.strategies.len());
    _ = writeln!(report, "It solves {solved} of the {} problems that it was built on.", places.len());
    report += &judge.judge(&schedule)?;
    bar.finish_and_clear();

    desks.iter().for_each(|desk| contradictions.append(&mut desk.ledger().contradictions));
    contradictions.iter().for_each(|line| _ = writeln!(report, "{line}"));
    Ok((super::printable(&report), contradictions.is_empty()))
}

impl Tuning<'_> {
    fn budget(&self) -> f64 {
        self.recipe.budgets[0]
    }

    fn baseline_seconds(&self) -> f64 {
        milliseconds(self.budget() * BASELINE_SHARE) as f64 / 1000.0
    }

    fn ladder(&self) -> Ladder {
        Ladder::new(self.first_limit, self.setup.seconds)
    }

    /// A file beside the output.
    fn beside(&self, ending: &str) -> String {
        format!("{}.{ending}", self.output.trim_end_matches(".json"))
    }

    /// So that it cannot be taken for a built-in name.
    fn as_file(&self, path: &str) -> String {
        if path.contains(['/', '.']) { path.into() } else { format!("./{path}") }
    }

    /// Trains weights, unless an earlier call has: its runs were made with those. Returns their file.
    fn learn(
        &self,
        bar: &ProgressBar,
        report: &mut String,
        contradictions: &mut Vec<String>,
    ) -> Result<String, String> {
        let file = self.beside("weights.txt");
        if !Path::new(&file).exists() {
            // The held-out problems judge the schedule, so others must judge the weights.
            let [training, judges] = held_out::split_again(&self.training);
            let text;
            (text, *contradictions) = Training {
                problems: [&training, &judges],
                contestants: &USUAL_STRATEGIES.map(|spec| Contestant::strategy(spec.into())),
                replayed: None,
                setup: &self.setup,
                rounds: 1,
                is_afresh: false,
                is_judged: true,
                version: "tuned",
                output: file.as_ref(),
                deadline: Some(Instant::now() + self.duration.mul_f64(LEARNING_SHARE)),
            }
            .run(bar)?;
            *report += &text;
        }
        Ok(file)
    }

    /// Runs the baseline, if it is kept. Returns the problems to tune on.
    fn survey(&self, runs: &Desk, deadline: Instant) -> Result<Vec<Problem>, String> {
        if self.keeps_baseline {
            let end = Instant::now() + deadline.saturating_duration_since(Instant::now()).mul_f64(SURVEY_SHARE);
            runs.complete(
                &self.space.baseline().0,
                &self.training,
                &self.setup.within(self.baseline_seconds()),
                Some(end),
            )?;
        }
        Ok(self.surveyed(runs))
    }

    /// A problem that the baseline has not met would pass for one that it fails on.
    fn surveyed(&self, runs: &Desk) -> Vec<Problem> {
        let (baseline, ledger) = (self.space.baseline().0.name, runs.ledger());
        self.training
            .iter()
            .filter(|it| !self.keeps_baseline || ledger.get(&it.path, &baseline).is_some())
            .cloned()
            .collect()
    }

    /// The given strategies and those that won the baseline's slowest runs, and the share of `sat` in all answers.
    fn experience(&self, runs: &Desk) -> Result<(Vec<String>, f64), String> {
        let path = runs.ledger().path.clone();
        let bytes = fs::read(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        let (mut winners, mut answers) = (Vec::new(), [0.0; 2]);
        for record in record::parse(&bytes, &path)?.flatten() {
            let Some(seconds) = record.solved_in() else { continue };
            answers[usize::from(record.answer == "sat")] += 1.0;
            winners.extend(self.space.contestant(&record.detail).map(|_| (seconds, record.detail)));
        }
        winners.sort_by(|one, other| other.0.total_cmp(&one.0));
        winners.truncate(winners.len().div_ceil(2));
        let proven = self.given.iter().cloned().chain(winners.into_iter().map(|(_, name)| name)).collect();
        Ok((proven, answers[1] / (answers[0] + answers[1] + 1.0)))
    }

    /// The runs so far of the space's strategies, and the places of these problems in them.
    fn table(&self, runs: &Desk, problems: &[Problem]) -> Result<(Table, Vec<usize>), String> {
        // Nobody may be in the middle of a row.
        let ledger = runs.ledger();
        let table = Table::read(std::slice::from_ref(&ledger.path), &Hints::default())?;
        drop(ledger);
        let baseline = self.space.baseline().0.name;
        let table = table.only(|name| self.space.contestant(name).is_some() || self.keeps_baseline && name == baseline);
        let (wanted, mut places) = (FxHashSet::from_iter(problems.iter().map(|it| &it.path)), table.all_problems());
        places.retain(|&place| wanted.contains(&table.problems[place].name));
        Ok((table, places))
    }

    /// `None` without runs.
    fn schedule(&self, table: &Table, places: &[usize], recipe: &Recipe) -> Option<Schedule<String>> {
        if table.strategies.is_empty() || places.is_empty() {
            return None;
        }
        let baseline = table.place(&self.space.baseline().0.name).filter(|_| self.keeps_baseline);
        let mut schedule =
            build_around(table, places, recipe, baseline.map(|it| Slice::new(self.baseline_seconds(), it)).as_ref());
        // What is run is what the user's file says, and not what a table from elsewhere does.
        let commands = table.strategies.iter().filter_map(|name| self.space.contestant(name)?.as_command());
        schedule.commands = commands.map(|command| (command.name.clone(), command)).collect();
        Some(schedule)
    }
}
