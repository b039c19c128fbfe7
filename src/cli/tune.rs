//! `herbrand tune` and `herbrand train`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::arguments::seconds;
use super::conclude;
use super::runs::{LONGEST, Lists, Machine};
use super::schedule::Caution;
use crate::learned::Weights;
use crate::schedule::{Recipe, catalogue};
use crate::tuning::bench::{self, Contestant, Problem};
use crate::tuning::table::{FamilyRule, Hints, Table};
use crate::tuning::train::{Training, USUAL_STRATEGIES};
use crate::tuning::tune::{self, Solver, Space, Specs, Tuning};
use crate::tuning::{held_out, printable};

/// The first limit is by default this part of the highest. In fewer seconds than these, a run only starts.
const FIRST_SHARE: f64 = 1.0 / 16.0;
const SHORTEST_SECONDS: f64 = 0.06;

#[derive(Args)]
struct Problems {
    /// The folder of problems
    #[arg(required_unless_present_any = ["list", "index"])]
    folder: Option<PathBuf>,

    #[command(flatten)]
    lists: Lists,

    /// Hold out whole families: by folder, tptp-domain, tptp-number, or what a regular expression finds in the path
    #[arg(long, value_name = "RULE")]
    family: Option<FamilyRule>,
}

impl Problems {
    /// Those to learn from, and the held-out ones.
    fn split(&self, holds_out: bool) -> Result<[Vec<Problem>; 2], String> {
        let (problems, folder) = (self.lists.problems(self.folder.as_slice())?, self.folder.as_deref());
        held_out::split(problems, folder.unwrap_or(Path::new("")), self.family.as_ref(), holds_out)
    }
}

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct TuneArguments {
    #[command(flatten)]
    problems: Problems,

    /// Tune on all problems, and hold none out for a comparison with the built-in schedule
    #[arg(long)]
    all: bool,

    /// The time limit that the schedule is for
    #[arg(long, value_name = "SECONDS")]
    budget: f64,

    /// How long to tune this time, such as 90s, 20m or 4h
    #[arg(long = "for", value_name = "DURATION", value_parser = duration)]
    duration: Duration,

    /// The highest limit of a run of one strategy [default: a quarter of the budget]
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// The lowest limit, from which they double [default: a sixteenth of the highest, and at least 0.06]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    first_limit: Option<Duration>,

    /// Start from this strategy too; may be repeated
    #[arg(long, value_name = "NAME|FILE|SPEC")]
    strategy: Vec<String>,

    /// The built-in schedule to add to and to beat
    #[arg(long, value_parser = ["any", "unsat", "sat"], default_value = "any")]
    intent: String,

    /// Give the whole budget to new strategies, and none to the built-in schedule or the solver's default
    #[arg(long)]
    from_scratch: bool,

    /// First train the weights on these problems, for the schedule to use
    #[arg(long)]
    learn: bool,

    /// Tune another solver, whose command and options this file lists
    #[arg(long, value_name = "FILE", conflicts_with_all = ["strategy", "intent", "learn", "weights", "options", "by_class"])]
    solver: Option<PathBuf>,

    /// Take over the runs in another machine's NAME.runs.csv; may be repeated
    #[arg(long, value_name = "FILE")]
    merge: Vec<PathBuf>,

    #[command(flatten)]
    caution: Caution,

    #[command(flatten)]
    machine: Machine,

    /// Seed the random strategies [default: another each time]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The schedule file; the runs are kept beside it, and a later call goes on from them
    #[arg(short, long, value_name = "FILE")]
    output: String,
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let length = seconds(text).ok().or(humantime::parse_duration(text).ok());
    length
        .filter(|length| !length.is_zero() && *length < LONGEST)
        .ok_or("expected a duration such as 90s, 20m or 1h30m")
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn tune(arguments: &TuneArguments) -> Result<i32, String> {
    let TuneArguments { budget, caution: Caution { margin, by_class }, output, .. } = arguments;
    let recipe =
        Recipe { margin: *margin, by_class: *by_class, smooth: true, ..Recipe::new(*budget, NonZeroUsize::MIN) };
    let recipe = recipe.checked()?;
    let setup = arguments.machine.setup(arguments.time_limit.unwrap_or(Duration::from_secs_f64(budget / 4.0)))?;
    let first_limit = match arguments.first_limit.map(|limit| limit.as_secs_f64()) {
        Some(first) if first > setup.seconds => {
            return Err(format!("--first-limit is above the highest limit, {} s", setup.seconds));
        }
        first => first.unwrap_or((setup.seconds * FIRST_SHARE).max(SHORTEST_SECONDS)),
    };
    let given =
        arguments.strategy.iter().map(|it| Ok(catalogue::strategy(it)?.to_string())).collect::<Result<_, String>>()?;
    let space: Box<dyn Space> = match &arguments.solver {
        Some(file) => Box::new(Solver::read(file)?),
        None => Box::new(Specs::new(&arguments.intent)),
    };
    Ok(conclude(arguments.problems.split(!arguments.all).and_then(|[training, held_out]| {
        bench::take_signals();
        tune::tune(&Tuning {
            space: &*space,
            training,
            held_out,
            recipe,
            setup,
            first_limit,
            given,
            keeps_baseline: !arguments.from_scratch,
            learns: arguments.learn,
            merged: &arguments.merge,
            duration: arguments.duration,
            seed: arguments.seed.unwrap_or_else(|| fastrand::u64(..)),
            output,
        })
    })))
}

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct TrainArguments {
    #[command(flatten)]
    problems: Problems,

    /// Prove with this strategy; may be repeated [default: two that use all networks, unless there is --replay]
    #[arg(long, value_name = "NAME|FILE|SPEC")]
    strategy: Vec<String>,

    /// Prove with this schedule too; may be repeated
    #[arg(long, value_name = "NAME|FILE")]
    schedule: Vec<String>,

    /// Prove each problem with strategies that solved it in this table of runs, two in each round; may be repeated
    #[arg(long, value_name = "TABLE")]
    replay: Vec<PathBuf>,

    /// The limit of each search
    #[arg(short, long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    time_limit: Duration,

    /// How often to prove and then fit; new weights lead to new proofs
    #[arg(long, value_name = "N", default_value = "2")]
    rounds: NonZeroUsize,

    /// Train on all problems, and take the new weights without judging them on held-out ones
    #[arg(long)]
    all: bool,

    /// Fit from random weights, not from the present ones; this takes thousands of proofs
    #[arg(long)]
    from_scratch: bool,

    /// What result tables call the weights
    #[arg(long, value_name = "NAME", default_value = "trained", value_parser = Weights::check_version)]
    name: String,

    #[command(flatten)]
    machine: Machine,

    /// The file of weights; the examples are kept beside it, and a later call goes on from them
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn train(arguments: &TrainArguments) -> Result<i32, String> {
    let TrainArguments { strategy, schedule, replay, output, .. } = arguments;
    let specs = if strategy.is_empty() && replay.is_empty() {
        USUAL_STRATEGIES.map(String::from).into()
    } else {
        strategy.clone()
    };
    let strategies = specs.iter().map(|it| Ok(Contestant::strategy(catalogue::strategy(it)?.to_string())));
    let contestants = strategies
        .chain(schedule.iter().map(|it| Contestant::schedule(it, false)))
        .collect::<Result<Vec<_>, String>>()?;
    let setup = arguments.machine.setup(arguments.time_limit)?;
    if output.is_dir() || output.extension().is_some_and(|it| it == "examples") {
        return Err(format!("-o names the file of weights, and {} would be a folder", output.display()));
    }
    Ok(conclude(arguments.problems.split(!arguments.all).and_then(|[training, held_out]| {
        let table = (!replay.is_empty()).then(|| Table::read(replay, &Hints::default())).transpose()?;
        bench::take_signals();
        let (problems, bar, rounds) = ([&training[..], &held_out], bench::progress(0), arguments.rounds.get());
        let training = Training {
            problems,
            contestants: &contestants,
            replayed: table.as_ref(),
            setup: &setup,
            rounds,
            is_afresh: arguments.from_scratch,
            is_judged: !arguments.all,
            version: &arguments.name,
            output,
            deadline: None,
        };
        let result = training.run(&bar);
        bar.finish_and_clear();
        let (report, contradictions) = result?;
        Ok((printable(&contradictions.iter().fold(report, |text, line| text + line + "\n")), contradictions.is_empty()))
    })))
}
