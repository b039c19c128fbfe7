//! `herbrand schedule`: build, simulate and report.

use std::fmt::Write;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand};
use serde_json::json;

use super::arguments::seconds;
use super::conclude;
use crate::schedule::Recipe;
use crate::schedule::{Schedule, catalogue};
use crate::tuning::build::{self, Counts, Validation, validate};
use crate::tuning::report::Report;
use crate::tuning::simulate::{Machine, Simulator};
use crate::tuning::table::{Columns, Hints, Table};
use crate::tuning::{printable, save, warn};

#[derive(Subcommand)]
pub(super) enum ScheduleCommand {
    /// Build the schedule that solves most problems of the tables within a budget
    #[command(args_override_self = true)]
    Build(Build),
    /// Count the problems of the tables that a schedule solves
    #[command(args_override_self = true)]
    Simulate {
        #[command(flatten)]
        trial: Trial,

        /// Print the result as JSON
        #[arg(long)]
        json: bool,
    },
    /// Write an HTML page on what a schedule does with the tables
    #[command(args_override_self = true)]
    Report {
        #[command(flatten)]
        trial: Trial,

        #[command(flatten)]
        effort: Effort,

        /// The page [default: standard output]
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct Build {
    #[command(flatten)]
    tables: Tables,

    /// The time limit to build for; several, with commas, give one schedule that chooses by the limit
    #[arg(long, value_name = "SECONDS", required = true, value_delimiter = ',', action = clap::ArgAction::Set)]
    budget: Vec<f64>,

    /// Make the budgets the stages of one list, so that a long run starts as a short one does
    #[arg(long)]
    staged: bool,

    /// The lengths that a slice may have [default: round numbers from 1/200 of the budget]
    #[arg(long, value_name = "SECONDS,...", value_delimiter = ',', action = clap::ArgAction::Set)]
    slices: Vec<f64>,

    /// Pack the slices onto this many cores
    #[arg(short, long, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,

    #[command(flatten)]
    caution: Caution,

    #[command(flatten)]
    effort: Effort,

    /// The schedule file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(super) struct Caution {
    /// Plan as if every run took this much longer
    #[arg(long, value_name = "PERCENT", default_value = "0")]
    pub(super) margin: f64,

    /// Give logics and classes of problems their own lists, where that solves more of held-out problems
    #[arg(long)]
    pub(super) by_class: bool,
}

#[derive(Args)]
pub(super) struct Effort {
    /// The integer program's time for each schedule and fold; with 0, only the local search runs
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds_or_none)]
    solver_time: Duration,

    /// Cross-validate with this many folds; 0 or 1 skips that
    #[arg(long, value_name = "N", default_value = "5")]
    folds: usize,
}

#[derive(Args)]
struct Tables {
    /// Result tables, or folders of them
    #[arg(value_name = "TABLE", required = true)]
    paths: Vec<PathBuf>,

    /// Name the columns of a plain table; the roles are problem, strategy, time, result, expected and logic
    #[arg(long, value_name = "ROLE=HEADER,...")]
    columns: Option<Columns>,

    /// Count a run of this many seconds or more as a timeout
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    cutoff: Option<Duration>,
}

#[derive(Args)]
pub(super) struct Trial {
    /// A schedule file, or a built-in name
    schedule: String,

    #[command(flatten)]
    tables: Tables,

    /// The time limit [default: the schedule's budget, or else its length]
    #[arg(short, long, alias = "budget", value_name = "SECONDS", value_parser = budget)]
    time_limit: Option<Duration>,

    /// The number of cores [default: what the schedule was built for]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn budget(text: &str) -> Result<Duration, &'static str> {
    seconds(text).ok().filter(|limit| limit.as_secs_f64() <= 1e6).ok_or("expected seconds above 0, up to 1000000")
}

fn seconds_or_none(text: &str) -> Result<Duration, &'static str> {
    if text.parse() == Ok(0.0) { Ok(Duration::ZERO) } else { seconds(text) }
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn run(command: &ScheduleCommand) -> Result<i32, String> {
    let result = match command {
        ScheduleCommand::Build(arguments) => {
            let Build { budget, staged, slices, jobs, caution: Caution { margin, by_class }, .. } = arguments;
            let (budgets, slices) = (budget.clone(), slices.clone());
            let recipe = Recipe { budgets, jobs: *jobs, slices, margin: *margin, by_class: *by_class, staged: *staged }
                .checked()?;
            arguments.tables.spare(&arguments.output, None)?;
            build(arguments, &recipe)
        }
        ScheduleCommand::Simulate { trial, json } => simulate(trial, *json),
        ScheduleCommand::Report { trial, effort, output } => {
            output.iter().try_for_each(|output| trial.tables.spare(output, Some(trial.schedule.as_ref())))?;
            report(trial, effort, output.as_deref())
        }
    };
    Ok(conclude(result.map(|text| (text, true))))
}

impl Tables {
    fn read(&self) -> Result<Table, String> {
        let columns = self.columns.clone().unwrap_or_default();
        let table = Table::read(&self.paths, &Hints { columns, cutoff: self.cutoff.map(|it| it.as_secs_f64()) })?;
        table.warnings.iter().for_each(|warning| warn(warning));
        match (table.problems.len(), table.strategies.len()) {
            (0, _) => Err("the tables have no runs".into()),
            (_, 0) => Err("every strategy is disqualified".into()),
            _ => Ok(table),
        }
    }

    /// Refuses an output that would replace an input.
    fn spare(&self, output: &Path, other: Option<&Path>) -> Result<(), String> {
        let (Ok(output), Ok(files)) = (fs::canonicalize(output), Table::files(&self.paths)) else { return Ok(()) };
        let mut inputs = files.iter().map(PathBuf::as_path).chain(other);
        match inputs.find(|input| fs::canonicalize(input).is_ok_and(|input| input == output)) {
            Some(input) => Err(format!("the output would replace the input {}", input.display())),
            None => Ok(()),
        }
    }
}

fn build(Build { tables, effort, output, json, .. }: &Build, recipe: &Recipe) -> Result<String, String> {
    let table = tables.read()?;
    let (all, longest) = (table.all_problems(), recipe.budgets[recipe.budgets.len() - 1]);
    if all.iter().all(|&problem| table.best_seconds(problem).is_none_or(|best| best > longest)) {
        return Err(format!("no run in the tables is solved within {longest} s"));
    }
    let (schedule, proved) = build::build(&table, &all, recipe, effort.solver_time);
    save(output, &schedule.to_json())?;
    let validation = |&budget: &f64| validate(&table, &schedule, recipe, budget, effort.folds, effort.solver_time);
    let results: Vec<(Validation, bool)> = recipe.budgets.iter().map(validation).zip(proved).collect();
    let (problems, strategies) = (all.len(), table.strategies.len());
    if *json {
        let line = |(validation, optimal): &(Validation, bool)| {
            let mut line = json!(validation);
            let facts = json!({"problems": problems, "strategies": strategies, "solved": validation.on_all.schedule, "optimal": optimal});
            line.as_object_mut()
                .into_iter()
                .zip(facts.as_object())
                .for_each(|(line, facts)| line.extend(facts.clone()));
            format!("{line}\n")
        };
        return Ok(results.iter().map(line).collect());
    }
    let mut text = format!("{schedule}Wrote {}, from {strategies} strategies.\n", output.display());
    for (Validation { budget, best_strategy, on_all, cross_validated, folds }, is_optimal) in &results {
        let mut proof = String::from(if *is_optimal { "proved optimal" } else { "optimality was not proved" });
        proof.extend((recipe.margin > 0.0).then(|| format!(" for times plus {}%", recipe.margin)));
        proof.extend(recipe.staged.then_some(" stage by stage"));
        proof.extend(recipe.by_class.then_some(" within each class"));
        _ = writeln!(text, "\nIn {budget} s it solves {} of {problems} problems: {proof}.", on_all.schedule);
        let held_out = cross_validated.map_or(String::new(), |_| format!("  cross-validated ({folds} folds)"));
        _ = writeln!(text, "{:22} {:>7}{held_out}", "", "all");
        for (at, label) in Counts::LABELS.iter().enumerate() {
            let held_out = cross_validated.map_or(String::new(), |counts| format!(" {:16}", counts.each()[at]));
            _ = writeln!(text, "  {label:20} {:7}{held_out}", on_all.each()[at]);
        }
        _ = writeln!(text, "The best single strategy is `{best_strategy}`.");
    }
    Ok(printable(&text))
}

impl Trial {
    fn load(&self) -> Result<(Schedule<String>, Table, Machine), String> {
        let schedule: Schedule<String> = catalogue::schedule(&self.schedule)?;
        let recipe = schedule.recipe.clone().map(Recipe::checked).transpose();
        let recipe = recipe.map_err(|cause| format!("{}: {cause}", self.schedule))?;
        let jobs = self.jobs.or(recipe.as_ref().map(|recipe| recipe.jobs)).map_or(1, NonZeroUsize::get);
        let ends = schedule.lists().iter().map(|list| list.length(jobs));
        let own = recipe.and_then(|mut it| it.budgets.pop()).unwrap_or((ends.fold(0.0, f64::max) * 1e6).round() / 1e6);
        let machine = Machine { seconds: self.time_limit.map_or(own, |it| it.as_secs_f64()), jobs, reuses_time: false };

        let mut table = self.tables.read()?;
        let missing = Simulator::new(&schedule, &table).missing();
        let absent = |name: &&str| format!("the tables have no valid runs of `{name}`, so it solves nothing");
        let warnings = Vec::from_iter(missing.iter().map(absent));
        warnings.iter().for_each(|warning| warn(warning));
        table.warnings.extend(warnings);
        Ok((schedule, table, machine))
    }
}

fn simulate(trial: &Trial, json: bool) -> Result<String, String> {
    let (schedule, table, machine) = trial.load()?;
    let (simulator, problems, Machine { seconds, jobs, .. }) =
        (Simulator::new(&schedule, &table), table.problems.len(), machine);
    let times = Vec::from_iter((0..problems).filter_map(|problem| Some(simulator.solve(problem, machine)?.seconds)));
    let (solved, mean) = (times.len(), times.iter().fold(0.0, |sum, time| sum + time) / times.len().max(1) as f64);
    let reusing = simulator.count(0..problems, Machine { reuses_time: true, ..machine });
    Ok(if json {
        let mean = (mean * 1e6).round() / 1e6;
        let result = json!({
            "problems": problems, "solved": solved, "solved_reusing_time": reusing, "mean_seconds": mean,
            "time_limit": seconds, "jobs": jobs,
        });
        format!("{result}\n")
    } else {
        format!(
            "In {seconds} s it solves {solved} of {problems} problems, in {mean:.3} s on average.\n\
            With unused time passed on, as in a real run, it solves {reusing}.\n"
        )
    })
}

fn report(trial: &Trial, effort: &Effort, output: Option<&Path>) -> Result<String, String> {
    let (schedule, table, machine) = trial.load()?;
    let plain = Recipe::new(machine.seconds, NonZeroUsize::new(machine.jobs).expect("there is a job"));
    let own = |own: &Recipe| {
        let earlier = own.budgets.iter().copied().filter(|&budget| own.staged && budget < machine.seconds);
        Recipe { budgets: earlier.chain([machine.seconds]).collect(), jobs: plain.jobs, ..own.clone() }
    };
    let recipe = schedule.recipe.as_ref().map_or(plain.clone(), own).checked()?;
    let validation = &validate(&table, &schedule, &recipe, machine.seconds, effort.folds, effort.solver_time);
    let page = Report { title: &trial.schedule, table: &table, schedule: &schedule, machine, validation }.html();
    match output {
        Some(output) => save(output, &page).map(|()| format!("Wrote {}.\n", output.display())),
        None => Ok(page),
    }
}
