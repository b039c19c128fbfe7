//! `herbrand schedule`: build, methods, simulate and report.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand};
use serde_json::json;

use super::arguments::seconds;
use super::conclude;
use super::tables::{Material, budget};
use crate::schedule::{Entrant, Recipe, Schedule, catalogue};
use crate::strategy::Command;
use crate::tuning::build::{self, Gap, Validation, contest, time_for_folds, validate};
use crate::tuning::report::Report;
use crate::tuning::simulate::{Machine, Simulator};
use crate::tuning::table::Table;
use crate::tuning::table::notes::quoted;
use crate::tuning::{printable, save, warn};

#[derive(Subcommand)]
pub(super) enum ScheduleCommand {
    /// Build the schedule that solves most problems of the tables within a budget
    #[command(args_override_self = true)]
    Build(Build),
    /// Show what each way of building solves of held-out problems
    #[command(args_override_self = true)]
    Methods(Task),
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
pub(super) struct Task {
    #[command(flatten)]
    material: Material,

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
    effort: Effort,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(super) struct Build {
    #[command(flatten)]
    task: Task,

    /// Choose the slices for new problems like the tables', and not for just those; recommended
    #[arg(long)]
    smooth: bool,

    /// Stretch the optimal slices to fill the budget
    #[arg(long, conflicts_with = "smooth")]
    lengthen: bool,

    #[command(flatten)]
    caution: Caution,

    /// How to run a prover that the tables only name; {} stands for the problem; may be repeated
    #[arg(long, value_name = "NAME=COMMAND")]
    command: Vec<String>,

    /// The schedule file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

#[derive(Args)]
pub(super) struct Caution {
    /// Plan as if every run took this much longer
    #[arg(long, value_name = "PERCENT", default_value = "0")]
    pub(super) margin: f64,

    /// Give classes of problems, by logic, features and measures, their own lists, where that solves more of held-out problems
    #[arg(long)]
    pub(super) by_class: bool,
}

#[derive(Args, Clone, Copy)]
pub(super) struct Effort {
    /// The integer program's time for each schedule and fold; with 0, only the local search runs
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds_or_none)]
    solver_time: Duration,

    /// Cross-validate with this many folds; 0 or 1 skips that
    #[arg(long, value_name = "N", default_value = "5")]
    folds: usize,
}

#[derive(Args)]
pub(super) struct Trial {
    /// A schedule file, or a built-in name
    schedule: String,

    #[command(flatten)]
    material: Material,

    /// The time limit [default: the schedule's budget, or else its length]
    #[arg(short, long, alias = "budget", value_name = "SECONDS", value_parser = budget)]
    time_limit: Option<Duration>,

    /// The number of cores [default: what the schedule was built for]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

fn seconds_or_none(text: &str) -> Result<Duration, &'static str> {
    if text.parse() == Ok(0.0) { Ok(Duration::ZERO) } else { seconds(text) }
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn run(command: &ScheduleCommand) -> Result<i32, String> {
    let result = match command {
        ScheduleCommand::Build(arguments) => {
            let Build { task, smooth, lengthen, caution: Caution { margin, by_class }, .. } = arguments;
            let recipe =
                Recipe { margin: *margin, by_class: *by_class, smooth: *smooth, lengthen: *lengthen, ..task.recipe() };
            task.material.spare(&arguments.output, None)?;
            build(arguments, &recipe.checked()?)
        }
        ScheduleCommand::Methods(task) => methods(task, &task.recipe().checked()?),
        ScheduleCommand::Simulate { trial, json } => simulate(trial, *json),
        ScheduleCommand::Report { trial, effort, output } => {
            output.iter().try_for_each(|output| trial.material.spare(output, Some(trial.schedule.as_ref())))?;
            report(trial, effort, output.as_deref())
        }
    };
    Ok(conclude(result.map(|text| (text, true))))
}

impl Task {
    fn recipe(&self) -> Recipe {
        Recipe {
            budgets: self.budget.clone(),
            slices: self.slices.clone(),
            staged: self.staged,
            ..Recipe::new(0.0, self.jobs)
        }
    }

    fn read(&self, recipe: &Recipe, named: Vec<String>) -> Result<Table, String> {
        let (table, longest) = (self.material.read(named)?, recipe.budgets[recipe.budgets.len() - 1]);
        if table.all_problems().into_iter().all(|problem| table.best_seconds(problem).is_none_or(|best| best > longest))
        {
            return Err(format!("no run in the tables is solved within {longest} s"));
        }
        Ok(table)
    }
}

fn build(Build { task, output, command, .. }: &Build, recipe: &Recipe) -> Result<String, String> {
    // A table's names may have spaces, and its other tools may be named as our strategies are.
    let named = |it: &String| {
        it.split_once('=')
            .ok_or(format!("expected NAME=COMMAND, found `{it}`"))
            .and_then(|it| Command::named(it.0, it.1))
    };
    let commands = command.iter().map(named).collect::<Result<Vec<_>, _>>()?;
    let table = task.read(recipe, commands.iter().map(|command| command.name.clone()).collect())?;
    let (all, Effort { solver_time, folds }) = (table.all_problems(), task.effort);
    let (mut schedule, gaps) = build::build(&table, &all, recipe, solver_time);
    for command in commands {
        let absent =
            || format!("--command names `{}`, and the tables have {}", command.name, quoted(&table.strategies));
        schedule.commands.insert(table.strategies[table.place(&command.name).ok_or_else(absent)?].clone(), command);
    }
    save(output, &schedule.to_json())?;
    let advice = advice(&schedule, &table);
    let validation =
        |(&budget, gap)| (validate(&table, &schedule, recipe, budget, folds, time_for_folds(gap, solver_time)), gap);
    let results: Vec<(Validation, Gap)> = recipe.budgets.iter().zip(gaps).map(validation).collect();
    let (problems, strategies) = (all.len(), table.strategies.len());
    if task.json {
        let line = |(validation, gap): &(Validation, Gap)| {
            let (mut line, solved) = (json!(validation), validation.on_all.schedule);
            let facts = json!({
                "problems": problems, "strategies": strategies, "solved": solved, "optimal": *gap == Some(0), "gap": gap,
            });
            line.as_object_mut()
                .into_iter()
                .zip(facts.as_object())
                .for_each(|(line, facts)| line.extend(facts.clone()));
            format!("{line}\n")
        };
        return Ok(results.iter().map(line).collect());
    }
    let mut text = format!("{schedule}Wrote {}, from {strategies} strategies.\n{advice}", output.display());
    for (Validation { budget, best_strategy, on_all, cross_validated, folds }, gap) in &results {
        _ = writeln!(
            text,
            "\nIn {budget} s it solves {} of {problems} problems{}.",
            on_all.schedule,
            distance(recipe, *gap, on_all.schedule)
        );
        let held_out = cross_validated.map_or(String::new(), |_| format!("  cross-validated ({folds} folds)"));
        _ = writeln!(text, "{:22} {:>7}{held_out}", "", "all");
        for (at, (label, count)) in on_all.labelled().into_iter().enumerate() {
            let held_out = cross_validated.map_or(String::new(), |counts| format!(" {:16}", counts.labelled()[at].1));
            _ = writeln!(text, "  {label:20} {count:7}{held_out}");
        }
        _ = writeln!(text, "The best single strategy is `{best_strategy}`.");
    }
    Ok(printable(&text))
}

/// Says what it takes to run the schedule. What stands in the way of that is a warning.
fn advice(schedule: &Schedule<String>, table: &Table) -> String {
    let names = BTreeSet::from_iter(schedule.lists().iter().flat_map(|list| &list.slices).map(|it| &it.strategy));
    let is_ours = |name: &str| {
        name.parse::<Entrant>().is_ok() && table.place(name).is_some_and(|it| !table.origins[it].is_outside())
    };
    let unknown = Vec::from_iter(names.iter().filter(|name| !schedule.commands.contains_key(**name) && !is_ours(name)));
    if !unknown.is_empty() {
        let remedy = "it can be simulated, and runs once each has a --command NAME=COMMAND";
        warn(&format!("the tables do not say how to run {}; {remedy}", quoted(unknown)));
    }
    if let Some(name) = schedule.lists().iter().find_map(|list| list.when.foreign_measure()) {
        warn(&format!("this program does not take the measure `{name}`, so the schedule can be simulated but not run"));
    }
    let commands = Vec::from_iter(names.iter().filter_map(|&name| schedule.commands.get(name)));
    let lines = String::from_iter(commands.iter().map(|command| format!("    {}\n", command.line())));
    if lines.is_empty() { lines } else { format!("With --allow-commands it runs:\n{lines}") }
}

/// How far a count is from the optimum, as the end of a sentence.
fn distance(recipe: &Recipe, gap: Gap, solved: usize) -> String {
    let mut text: String = match gap {
        None => return String::new(),
        Some(0) => ": proved optimal".into(),
        Some(gap) => format!(
            ": optimality was not proved, but the bound is {gap} more ({:.2}%)",
            100.0 * gap as f64 / (solved + gap) as f64
        ),
    };
    text += " with the allowed lengths";
    text.extend((recipe.margin > 0.0).then(|| format!(" for times plus {}%", recipe.margin)));
    text.extend(recipe.staged.then_some(" stage by stage"));
    text.extend(recipe.by_class.then_some(" within each class"));
    text.extend(recipe.lengthen.then_some(" before it was lengthened"));
    text
}

fn methods(task: &Task, recipe: &Recipe) -> Result<String, String> {
    let (table, Effort { solver_time, folds }, mut text) = (task.read(recipe, Vec::new())?, task.effort, String::new());
    for &budget in &recipe.budgets {
        let few = "that takes at least two folds, and so two families or problems";
        let rows = contest(&table, recipe, budget, folds, solver_time).ok_or(few)?;
        if task.json {
            let [once, reusing] =
                [0, 1].map(|at| BTreeMap::from_iter(rows.iter().map(|(label, counts)| (label, counts[at]))));
            let line = json!({"budget": budget, "problems": table.problems.len(), "solved": once, "solved_reusing_time": reusing});
            _ = writeln!(text, "{line}");
            continue;
        }
        _ = writeln!(
            text,
            "Of {} problems, each held out, in {budget} s:\n{:24} each slice once  unused time passed on",
            table.problems.len(),
            ""
        );
        rows.iter().for_each(|(label, [once, reusing])| _ = writeln!(text, "  {label:22} {once:15} {reusing:22}"));
    }
    Ok(text)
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

        let names = schedule.lists().iter().flat_map(|list| &list.slices).map(|slice| slice.strategy.clone());
        let mut table = self.material.read(names.collect())?;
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
