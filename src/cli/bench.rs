//! `herbrand bench` and `herbrand tune`.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::thread::available_parallelism;
use std::time::Duration;

use clap::{Args, Parser};

use super::arguments::{Arguments, positive, seconds};
use super::conclude;
use super::schedule::Caution;
use crate::portfolio::interrupt;
use crate::schedule::Recipe;
use crate::schedule::{self, Schedule, catalogue};
use crate::strategy::Strategy;
use crate::tuning::bench::ledger::Ledger;
use crate::tuning::bench::slurm::{self, Cluster};
use crate::tuning::bench::summary::summary;
use crate::tuning::bench::{self, Contestant, Setup, problems};
use crate::tuning::tune::{self, Tuning};

/// Longer limits would overflow a clock.
const LONGEST: Duration = Duration::from_secs(1_000_000_000);

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct BenchArguments {
    /// Problems, or folders of them
    #[arg(value_name = "PROBLEM", required_unless_present_any = ["list", "shard"])]
    problems: Vec<PathBuf>,

    /// A file that names a problem or folder on each line
    #[arg(long, value_name = "FILE")]
    list: Vec<PathBuf>,

    /// Run this strategy; may be repeated
    #[arg(long, value_name = "NAME|FILE|SPEC")]
    strategy: Vec<String>,

    /// Run this schedule; may be repeated [default: any, if nothing else is named]
    #[arg(long, value_name = "NAME|FILE")]
    schedule: Vec<String>,

    /// Run this program; {} stands for the problem and {seconds} for the limit; may be repeated
    #[arg(long, value_name = "[NAME=]COMMAND")]
    command: Vec<String>,

    /// The wall-clock limit of each run
    #[arg(short, long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,

    #[command(flatten)]
    machine: Machine,

    /// The CSV file; the runs that it has already are not repeated
    #[arg(short, long, value_name = "FILE", required_unless_present = "shard")]
    output: Option<PathBuf>,

    /// Submit the runs to Slurm, as a job array
    #[arg(long)]
    slurm: bool,

    /// The number of tasks in the array
    #[arg(long, value_name = "N", default_value = "32", requires = "slurm")]
    shards: NonZeroUsize,

    /// One more argument of sbatch, as in --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "ARGUMENT", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,

    /// What a task of the array runs
    #[arg(long, hide = true, exclusive = true)]
    shard: Option<PathBuf>,
}

#[derive(Args)]
struct Machine {
    /// The memory limit of each run
    #[arg(short, long, value_name = "MB", value_parser = positive)]
    memory_limit: Option<u64>,

    /// The number of runs at a time [default: one for each core; on Slurm, one for each task]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Run this program with these weights, not the built-in ones
    #[arg(long, value_name = "FILE")]
    weights: Option<String>,

    /// More options for each run of this program, such as --verify
    #[arg(last = true, value_name = "OPTION")]
    options: Vec<String>,
}

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct TuneArguments {
    /// The folder of problems
    #[arg(required_unless_present = "list")]
    folder: Option<PathBuf>,

    /// A file that names a problem or folder on each line
    #[arg(long, value_name = "FILE")]
    list: Vec<PathBuf>,

    /// Tune on all problems, and hold none out for a comparison with the built-in schedule
    #[arg(long)]
    all: bool,

    /// The time limit that the schedule is for
    #[arg(long, value_name = "SECONDS")]
    budget: f64,

    /// How long to tune this time, such as 90s, 20m or 4h
    #[arg(long = "for", value_name = "DURATION", value_parser = duration)]
    duration: Duration,

    /// The limit of each run of one strategy [default: a quarter of the budget]
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,

    /// Start from this strategy too; may be repeated
    #[arg(long, value_name = "NAME|FILE|SPEC")]
    strategy: Vec<String>,

    #[command(flatten)]
    caution: Caution,

    #[command(flatten)]
    machine: Machine,

    /// Seed the mutations
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,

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

impl Machine {
    fn setup(&self, limit: Duration) -> Result<Setup, String> {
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
        if parsed.weights.is_some() {
            return Err("--weights belongs before --".into());
        }
        let setup = Setup {
            seconds: limit.min(LONGEST).as_secs_f64(),
            megabytes: self.memory_limit,
            weights: self.weights.clone(),
            options: self.options.clone(),
        };
        // Bad weights are refused before any file is made.
        setup.versions().map(|_| setup)
    }

    fn parallel(&self) -> usize {
        self.jobs.or(available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn bench(arguments: &BenchArguments) -> Result<i32, String> {
    if let Some(shard) = &arguments.shard {
        bench::take_signals();
        return Ok(conclude(slurm::run_shard(shard).map(|()| (String::new(), true))));
    }
    let (contestants, setup) = (arguments.contestants()?, arguments.machine.setup(arguments.time_limit)?);
    Ok(conclude(arguments.run(&contestants, &setup)))
}

impl BenchArguments {
    fn contestants(&self) -> Result<Vec<Contestant>, String> {
        let strategy = |argument: &String| Ok(Contestant::strategy(catalogue::strategy(argument)?.to_string()));
        let schedule = |argument: &String| {
            catalogue::schedule::<Strategy>(argument)?;
            let is_built_in = schedule::BUILT_IN.iter().any(|(name, _)| name == argument);
            Ok(Contestant::schedule(argument, fs::read(argument).ok().filter(|_| !is_built_in).as_deref()))
        };
        let command = |argument: &String| {
            let named =
                argument.split_once('=').filter(|(name, _)| !name.is_empty() && !name.contains(char::is_whitespace));
            let (name, line) = named.unwrap_or((argument, argument));
            let words = shlex::split(line).filter(|words| !words.is_empty());
            let words = words.ok_or(format!("the command `{argument}` is empty, or has an open quote"))?;
            Ok(Contestant { name: name.trim().replace(['\n', '\r'], " "), words, is_ours: false })
        };
        let ours = self.strategy.iter().map(strategy).chain(self.schedule.iter().map(schedule));
        let mut all: Vec<Contestant> = Vec::new();
        for contestant in ours.chain(self.command.iter().map(command)).collect::<Result<Vec<_>, String>>()? {
            match all.iter().find(|earlier| earlier.has_name_of(&contestant)) {
                Some(earlier) if earlier.words == contestant.words || earlier.is_ours && contestant.is_ours => {}
                Some(_) => return Err(format!("two things to run have the name `{}`", contestant.name)),
                None => all.push(contestant),
            }
        }
        Ok(if all.is_empty() {
            vec![Contestant { words: Vec::new(), ..Contestant::schedule("any", None) }]
        } else {
            all
        })
    }

    /// The summary, and whether all runs are done and agree.
    fn run(&self, contestants: &[Contestant], setup: &Setup) -> Result<(String, bool), String> {
        let problems = problems::collect(&self.problems, &self.list)?;
        let mut ledger = Ledger::open(self.output.as_ref().expect("it is required"), setup)?;
        ledger.check_versions(contestants.iter().any(|it| it.is_ours).then(|| setup.versions()).transpose()?);
        let jobs = bench::outstanding(&ledger, &problems, contestants, setup);
        let bar = bench::progress(jobs.len());
        bench::take_signals();
        let result = if self.slurm {
            let parallel = self.machine.jobs.map_or(1, NonZeroUsize::get);
            let cluster = Cluster { shards: self.shards.get(), parallel, arguments: self.sbatch.clone() };
            slurm::run(&cluster, jobs, setup, &mut ledger, &bar)
        } else {
            bench::execute(&jobs, setup, self.machine.parallel(), None, |found| bench::record(&mut ledger, &bar, found))
        };
        bar.finish_and_clear();
        result?;
        let mut text = summary(&ledger, &problems, contestants, setup.seconds);
        if interrupt::pending().is_some() {
            let left = bench::outstanding(&ledger, &problems, contestants, setup).len();
            text += &format!("Interrupted with {left} runs left. The same command does those.\n");
        }
        Ok((text, ledger.contradictions.is_empty() && interrupt::pending().is_none()))
    }
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn tune(arguments: &TuneArguments) -> Result<i32, String> {
    let TuneArguments { folder, budget, caution: Caution { margin, by_class }, machine, output, .. } = arguments;
    let recipe =
        Recipe { margin: *margin, by_class: *by_class, ..Recipe::new(*budget, NonZeroUsize::MIN) }.checked()?;
    let setup = machine.setup(arguments.time_limit.unwrap_or(Duration::from_secs_f64(budget / 4.0)))?;
    let mut seeds = arguments.strategy.iter().map(|it| catalogue::strategy(it)).collect::<Result<Vec<_>, _>>()?;
    let (given, holds_out) = (seeds.len(), !arguments.all);
    for name in ["any", "sat"] {
        // The last list is for problems in general.
        let schedule: Schedule = catalogue::schedule(name)?;
        seeds.extend(schedule.lists().iter().rev().flat_map(|list| &list.slices).map(|slice| slice.strategy.clone()));
    }
    let (duration, seed, parallel) = (arguments.duration, arguments.seed, machine.parallel());
    Ok(conclude(problems::collect(folder.as_slice(), &arguments.list).and_then(|problems| {
        bench::take_signals();
        let folder = folder.as_deref().unwrap_or(Path::new(""));
        tune::tune(&Tuning {
            folder,
            problems,
            recipe,
            setup,
            seeds,
            given,
            holds_out,
            duration,
            parallel,
            seed,
            output,
        })
    })))
}
