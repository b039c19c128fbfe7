//! The options and commands, and their help.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::bench::BenchArguments;
use super::compare::CompareArguments;
use super::input::Language;
use super::schedule::ScheduleCommand;
use super::setup::SetupArguments;
use super::tune::{TrainArguments, TuneArguments};
use crate::syntax::tptp::Conjectures;

pub(super) const EXAMPLES: &str = "Examples:
  herbrand -t 10 problem.p                           prove or disprove within 10 seconds
  herbrand -t 10 -j 4 --core problem.smt2.gz         on four cores, naming the facts used
  herbrand --intent sat --model problem.p            look for a counterexample
  herbrand --proof a.p | herbrand check a.p -        print a proof, and verify it
  herbrand setup coq                                 put it behind Coq's hammer
  herbrand tune DIR --budget 5 --for 1h -o my.json   build a schedule for your problems";

/// A theorem prover and model finder for TPTP and SMT-LIB.
#[derive(Parser)]
#[command(name = "herbrand", version, args_override_self = true, args_conflicts_with_subcommands = true)]
#[command(disable_help_subcommand = true, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,

    /// The problem; standard input if absent or "-"
    pub(super) file: Option<PathBuf>,

    /// Stop after this much wall-clock time, reading included
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) time_limit: Option<Duration>,

    /// Keep all workers together within this much memory
    #[arg(short, long, value_name = "MB", value_parser = positive)]
    pub(super) memory_limit: Option<u64>,

    /// Run this many strategies at a time
    #[arg(short, long, value_name = "N", default_value = "1", value_parser = positive)]
    pub(super) jobs: u64,

    /// Choose the built-in schedule by the answer you hope for, if no strategy or schedule is named
    #[arg(long, value_parser = ["any", "unsat", "sat"], default_value = "any")]
    pub(super) intent: String,

    /// Run one strategy and no schedule
    #[arg(long, value_name = "NAME|FILE|SPEC", group = "plan")]
    pub(super) strategy: Option<String>,

    /// Run this schedule
    #[arg(long, value_name = "NAME|FILE", group = "plan")]
    pub(super) schedule: Option<String>,

    /// Let the schedule run the other programs that it names, and take their answers on trust
    #[arg(long, conflicts_with_all = ["steps", "verify", "conjectures"])]
    pub(super) allow_commands: bool,

    /// Limit the work instead of the time: the same input then gets the same answer
    #[arg(long, value_name = "N", value_parser = positive)]
    pub(super) steps: Option<u64>,

    /// Seed the random choices
    #[arg(long, value_name = "N", default_value = "0")]
    pub(super) seed: u64,

    /// Rank premises, instances and clauses by these weights, not the built-in ones
    #[arg(long, value_name = "FILE")]
    pub(super) weights: Option<PathBuf>,

    /// Add to this folder what a refutation teaches, to train weights on; implies --core
    #[arg(long, value_name = "FOLDER")]
    pub(super) training_examples: Option<PathBuf>,

    /// Print the model, if the problem has one
    #[arg(long)]
    pub(super) model: bool,

    /// Print the names of the inputs that a refutation uses
    #[arg(long, default_value_if("training_examples", clap::builder::ArgPredicate::IsPresent, "true"))]
    pub(super) core: bool,

    /// Make each core smaller by proving again, as far as time allows; for TPTP, implies --core
    #[arg(long)]
    pub(super) minimize_core: bool,

    /// Have other strategies refute the problem too, and take the smallest core; for TPTP, implies --core
    #[arg(long)]
    pub(super) compare_cores: bool,

    /// Print the refutation
    #[arg(long)]
    pub(super) proof: bool,

    /// The format of every proof; alethe is for SMT-LIB input
    #[arg(long, value_parser = ["tstp", "alethe"], default_value = "tstp")]
    pub(super) proof_format: String,

    /// Check the proof or model before the answer is printed
    #[arg(long)]
    pub(super) verify: bool,

    /// Print a short account for people: of the proof, of the model, or of where the time went
    #[arg(long)]
    pub(super) explain: bool,

    /// Print what each slice did
    #[arg(long)]
    pub(super) stats: bool,

    /// Print each answer as one line of JSON
    #[arg(long)]
    pub(super) json: bool,

    /// Add to the JSON the numbers by which a schedule may choose
    #[arg(long, requires = "json")]
    pub(super) measures: bool,

    /// The input's language [default: told by its content]
    #[arg(long, value_enum)]
    pub(super) lang: Option<Language>,

    /// What to prove of a TPTP problem's conjectures, if it has several
    #[arg(long, value_enum, default_value = "all")]
    pub(super) conjectures: Conjectures,

    /// Take that prover's options instead of these, and print as it does
    #[arg(long = "as", value_name = "PROVER", value_parser = super::stand_in::NAMES)]
    pub(super) stand_in: Option<String>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// List the built-in strategies and schedules, the techniques and every strategy option
    Strategies,
    /// Print the problem after a strategy's preprocessing, in the input's language
    Preprocess(Preprocess),
    /// Verify a proof or a model, as it was printed, against the problem
    Check(CheckArguments),
    /// Run strategies, schedules or other provers on many problems, and append the results to a CSV file
    Bench(BenchArguments),
    /// Compare the strategies or provers of result tables, on the terminal and in a page
    Compare(CompareArguments),
    /// Build a schedule from result tables, or see how one does on them
    #[command(subcommand)]
    Schedule(ScheduleCommand),
    /// Invent strategies for a folder of problems, and build a schedule of them
    Tune(TuneArguments),
    /// Train the weights of the learned costs on a folder of problems
    Train(TrainArguments),
    /// Write the links or the configuration with which another program calls Herbrand
    Setup(SetupArguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    /// The problem; standard input if "-"
    pub(super) problem: PathBuf,

    /// The prover's output, or only the proof or model in it; standard input if "-"
    pub(super) certificate: PathBuf,

    /// Give up on a certificate after this much wall-clock time
    #[arg(short, long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) time_limit: Option<Duration>,

    /// Give up on a certificate that needs more memory
    #[arg(short, long, value_name = "MB", value_parser = positive)]
    pub(super) memory_limit: Option<u64>,

    /// The problem's language [default: told by its content]
    #[arg(long, value_enum)]
    pub(super) lang: Option<Language>,

    /// What the certificate is to show of a TPTP problem's conjectures, if it has several
    #[arg(long, value_enum, default_value = "all")]
    pub(super) conjectures: Conjectures,
}

#[derive(Args)]
pub(super) struct Preprocess {
    /// The problem; standard input if absent or "-"
    pub(super) file: Option<PathBuf>,

    /// Run the passes of this strategy
    #[arg(long, value_name = "NAME|FILE|SPEC", default_value = "default")]
    pub(super) strategy: String,

    /// Rank premises by these weights, not the built-in ones
    #[arg(long, value_name = "FILE")]
    pub(super) weights: Option<PathBuf>,

    /// Stop before Skolemization, clausification and sort inference
    #[arg(long)]
    pub(super) keep_structure: bool,

    /// The input's language [default: told by its content]
    #[arg(long, value_enum)]
    pub(super) lang: Option<Language>,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds above 0, such as 10 or 0.5")
}

pub(super) fn positive(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number above 0")
}
