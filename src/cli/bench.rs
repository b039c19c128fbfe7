//! `herbrand bench`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::arguments::seconds;
use super::conclude;
use super::runs::{Lists, Machine};
use crate::portfolio::interrupt;
use crate::schedule::catalogue;
use crate::strategy::Command;
use crate::tuning::bench::ledger::Ledger;
use crate::tuning::bench::slurm::{self, Cluster};
use crate::tuning::bench::summary::summary;
use crate::tuning::bench::{self, Contestant, Desk, Setup};

#[derive(Args)]
#[command(args_override_self = true)]
pub(super) struct BenchArguments {
    /// Problems, or folders of them
    #[arg(value_name = "PROBLEM", required_unless_present_any = ["list", "index", "shard"])]
    problems: Vec<PathBuf>,

    #[command(flatten)]
    lists: Lists,

    /// Run this strategy; may be repeated
    #[arg(long, value_name = "NAME|FILE|SPEC")]
    strategy: Vec<String>,

    /// Run this schedule; may be repeated [default: any, if nothing else is named]
    #[arg(long, value_name = "NAME|FILE")]
    schedule: Vec<String>,

    /// Let the schedules run the other programs that they name
    #[arg(long, requires = "schedule")]
    allow_commands: bool,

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

    /// The number of tasks in the array that run at a time
    #[arg(long, value_name = "N", default_value = "32", requires = "slurm")]
    shards: NonZeroUsize,

    /// One more argument of sbatch, as in --sbatch=--partition=short; may be repeated
    #[arg(long, value_name = "ARGUMENT", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,

    /// What a task of the array runs
    #[arg(long, hide = true, exclusive = true)]
    shard: Option<PathBuf>,
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn bench(arguments: &BenchArguments) -> Result<i32, String> {
    if let Some(shard) = &arguments.shard {
        bench::take_signals();
        return Ok(conclude(slurm::run_shard(shard).map(|()| (String::new(), true))));
    }
    let (contestants, mut setup) = (arguments.contestants()?, arguments.machine.setup(arguments.time_limit)?);
    if arguments.slurm && arguments.machine.jobs.is_none() {
        setup.parallel = 1;
    }
    Ok(conclude(arguments.run(&contestants, &setup)))
}

impl BenchArguments {
    fn contestants(&self) -> Result<Vec<Contestant>, String> {
        let strategies = self.strategy.iter().map(|it| Ok(Contestant::strategy(catalogue::strategy(it)?.to_string())));
        let schedules = self.schedule.iter().map(|it| Contestant::schedule(it, self.allow_commands));
        let commands = self.command.iter().map(|it| Command::parse(it).map(Contestant::command));
        let mut all: Vec<Contestant> = Vec::new();
        for contestant in strategies.chain(schedules).chain(commands).collect::<Result<Vec<_>, String>>()? {
            match all.iter().find(|earlier| earlier.has_name_of(&contestant)) {
                Some(earlier) if earlier.words == contestant.words || earlier.is_ours && contestant.is_ours => {}
                Some(_) => return Err(format!("two things to run have the name `{}`", contestant.name)),
                None => all.push(contestant),
            }
        }
        if all.is_empty() {
            all.push(Contestant::schedule("any", false)?);
            // An `--intent` after `--` chooses another.
            all[0].words.clear();
        }
        Ok(all)
    }

    /// The summary, and whether all runs are done and agree.
    fn run(&self, contestants: &[Contestant], setup: &Setup) -> Result<(String, bool), String> {
        let problems = self.lists.problems(&self.problems)?;
        let mut ledger = Ledger::open(self.output.as_ref().expect("it is required"), setup)?;
        ledger.check_versions(contestants.iter().find_map(|it| it.versions(setup).transpose()).transpose()?);
        let jobs = bench::outstanding(&ledger, &problems, contestants, setup);
        let desk = Desk::new(ledger, &bench::progress(jobs.len()));
        bench::take_signals();
        let result = match self.slurm {
            true => {
                slurm::run(&Cluster { shards: self.shards.get(), arguments: self.sbatch.clone() }, jobs, setup, &desk)
            }
            false => desk.execute(&jobs, setup, None),
        };
        desk.bar.finish_and_clear();
        result?;
        let ledger = desk.ledger();
        let mut text = summary(&ledger, &problems, contestants, setup.seconds);
        let (left, is_interrupted) =
            (bench::outstanding(&ledger, &problems, contestants, setup).len(), interrupt::pending().is_some());
        if is_interrupted || left > 0 {
            let how = if is_interrupted { "Interrupted" } else { "Ended" };
            text += &format!("{how} with {left} runs left. The same command does those.\n");
        }
        Ok((text, ledger.contradictions.is_empty() && !is_interrupted && left == 0))
    }
}
