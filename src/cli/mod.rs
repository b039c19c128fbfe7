//! The command line: arguments in, one status per question out.

mod arguments;
mod bench;
mod check;
mod compare;
mod dialogue;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod input;
mod listing;
mod options;
mod preprocess;
mod report;
mod responder;
mod runs;
mod schedule;
mod setup;
mod stand_in;
mod tables;
mod tune;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use crate::portfolio::{self, interrupt, janitor};
use crate::proof::alethe;
use crate::schedule::{Schedule, catalogue};
use crate::session::{Check, LOG_LIMIT, Session, Settings, Wanted};
use crate::syntax::language::unpacked;
use crate::syntax::{ErrorKind, ProofFormat, tptp};
use crate::tuning::printable;
use arguments::{Arguments, Command};
use input::{Input, Language};
use report::Style;
use responder::Responder;
use stand_in::{Dialect, Disguise};

/// A status was reached, if only a timeout.
const SUCCESS: i32 = 0;
/// The input was bad, a check failed, or the prover failed.
const FAILURE: i32 = 1;
const BAD_USAGE: i32 = 2;

/// Runs the `herbrand` command on this process's arguments, and exits.
///
/// It takes over signals and forks, so no other thread may be alive.
pub fn run_command_line() -> ! {
    let start = Instant::now();
    if std::env::args_os().nth(1).is_some_and(|first| first == janitor::ARGUMENT) {
        janitor::work();
    }
    interrupt::survive_size_limit();
    let code = stand_in::translate(std::env::args_os().collect())
        .and_then(|(words, disguise)| run(&Arguments::parse_from(words), &disguise, start));
    portfolio::exit(code.unwrap_or_else(|cause| {
        // With standard error closed too, the exit code is all that can be said.
        let _ = writeln!(io::stderr(), "error: {cause}");
        BAD_USAGE
    }))
}

/// The exit code, or what is wrong with the arguments.
fn run(arguments: &Arguments, disguise: &Disguise, start: Instant) -> Result<i32, String> {
    let print = |text: Vec<u8>| Ok(exit_code(io::stdout().write_all(&text).map(|()| true)));
    if let Some(greeting) = &disguise.greeting {
        return print(greeting.clone().into());
    }
    match &arguments.command {
        Some(Command::Preprocess(arguments)) => preprocess::run(arguments),
        Some(Command::Check(arguments)) => check::run(arguments),
        Some(Command::Bench(arguments)) => bench::bench(arguments),
        Some(Command::Tune(arguments)) => tune::tune(arguments),
        Some(Command::Train(arguments)) => tune::train(arguments),
        Some(Command::Compare(arguments)) => compare::run(arguments),
        Some(Command::Schedule(command)) => schedule::run(command),
        Some(Command::Strategies) => print(listing::listing().map_err(|error| error.to_string())?.into()),
        Some(Command::Setup(arguments)) => Ok(conclude(setup::run(arguments).map(|text| (text, true)))),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "herbrand", &mut script);
            print(script)
        }
        Some(Command::Man) => print(listing::manual().map_err(|error| error.to_string())?),
        None => prove(arguments, disguise, start),
    }
}

fn prove(arguments: &Arguments, disguise: &Disguise, start: Instant) -> Result<i32, String> {
    let mut schedule = match (&arguments.strategy, &arguments.schedule) {
        (Some(strategy), _) => Schedule::of_one(catalogue::strategy(strategy)?.into()),
        (None, schedule) => {
            catalogue::runnable(schedule.as_deref().unwrap_or(&arguments.intent), arguments.allow_commands)?
        }
    };
    disguise.settings.iter().for_each(|settings| schedule.set(settings));
    schedule.learning = catalogue::learning(arguments.weights.as_deref(), arguments.training_examples.as_deref())?;
    let memory = arguments.memory_limit.map(portfolio::bytes_in);
    let portfolio = portfolio::Settings {
        forks: true,
        jobs: arguments.jobs.try_into().unwrap_or(usize::MAX),
        memory,
        seed: arguments.seed,
        progress: arguments.stats || arguments.explain,
        ticks: io::stderr().is_terminal(),
        cancel: None,
    };
    let path = arguments.file.as_deref().filter(|&path| path != Path::new("-"));
    let file = schedule.first_command().map(|_| input::for_commands(path, arguments.lang)).transpose()?.flatten();
    disguise.redirect(path)?;
    let proof_format = match (disguise.dialect, &*arguments.proof_format) {
        (Dialect::Verit, _) => ProofFormat::Alethe(alethe::Reader::Isabelle),
        (_, "alethe") => ProofFormat::Alethe(alethe::Reader::Standard),
        _ => ProofFormat::Tstp,
    };
    let style = Style {
        proof_format,
        language: arguments.lang.unwrap_or(Language::by_extension(path)),
        dialect: disguise.dialect,
        problem: path
            .map(unpacked)
            .map_or("stdin".into(), |path| path.file_stem().unwrap_or(path.as_os_str()).display().to_string()),
        wanted: Wanted {
            model: arguments.model,
            proof: arguments.proof,
            core: arguments.core,
            explanation: arguments.explain,
        },
        stats: arguments.stats,
        json: arguments.json,
        measures: arguments.measures,
    };
    let settings = Settings {
        schedule: schedule.into(),
        portfolio,
        time_limit: arguments.time_limit,
        steps: arguments.steps,
        log_limit: LOG_LIMIT,
        verifies: arguments.verify,
        minimizes: arguments.minimize_core,
        compares: arguments.compare_cores,
        proof_format,
        file,
    };
    let session = Session::new(settings, arguments.time_limit.and_then(|limit| start.checked_add(limit)));
    let mut responder = Responder::new(session, style, disguise.check_limit, start);
    interrupt::watch(arguments.time_limit.map(|limit| limit.saturating_sub(start.elapsed())), memory);

    let mut out = BufWriter::new(io::stdout().lock());
    let file = path.map_or("stdin".into(), Path::to_string_lossy);
    let result = match answer_input(path, &file, arguments, disguise, &mut responder, &mut out) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            responder.refuse(ErrorKind::Input, format!("cannot read {file}: {error}"), &mut out).map(|()| false)
        }
        result => result,
    };
    Ok(exit_code(result.map(|well_formed| well_formed && !responder.failed)))
}

/// Returns whether the input was well formed.
fn answer_input(
    path: Option<&Path>,
    file: &str,
    arguments: &Arguments,
    disguise: &Disguise,
    responder: &mut Responder,
    out: &mut impl Write,
) -> io::Result<bool> {
    let input = Input::open(path)?;
    let language = arguments.lang.or(input.language).unwrap_or(Language::by_extension(path));
    responder.speak(language);
    // A caller may open a dialogue and have nothing to say.
    if let Some(fault) = input.fault().filter(|_| path.is_some() || language == Language::Tptp) {
        return responder.pass_on_or_refuse(ErrorKind::Input, format!("{file} {fault}"), out);
    }
    let mut texts = Vec::new();
    for earlier in &disguise.earlier_files {
        let path = Some(earlier.as_path()).filter(|&path| path != Path::new("-"));
        match Input::open(path).and_then(Input::into_text) {
            Ok(text) => texts.push((text, path)),
            Err(error) => {
                let cause = format!("cannot read {}: {error}", earlier.display());
                return responder.refuse(ErrorKind::Input, cause, out).map(|()| false);
            }
        }
    }
    match language {
        Language::Smtlib if !texts.is_empty() => {
            let cause = format!("{file} is SMT-LIB, and only TPTP files are read together");
            responder.refuse(ErrorKind::Input, cause, out).map(|()| false)
        }
        Language::Smtlib => dialogue::run(
            input.into_stream()?,
            file,
            out,
            responder,
            (disguise, arguments.strategy.is_some() || arguments.schedule.is_some()),
        ),
        Language::Tptp => {
            match input.into_text().map(|text| (tptp::read_after(&texts, &text, path, disguise.free), text))? {
                (Ok(problem), text) => {
                    drop(text);
                    // The process is about to exit, which frees it faster.
                    let problem = Box::leak(Box::new(problem.proving(arguments.conjectures)));
                    responder.answer(problem, Check::default(), out).map(|_| true)
                }
                // Unread, it would get the status of a problem without a conjecture.
                (Err(error), text)
                    if ["conjecture", "question", "include"]
                        .iter()
                        .any(|it| String::from_utf8_lossy(&text).contains(it)) =>
                {
                    responder.refuse(error.kind, error.to_string(), out).map(|()| false)
                }
                (Err(error), _) => responder.pass_on_or_refuse(error.kind, error.to_string(), out),
            }
        }
    }
}

/// The exit code of a command that prints its result at the end, or else its error.
fn conclude(result: Result<(String, bool), String>) -> i32 {
    // A failure stays one, whether or not it can be told.
    _ = match result {
        Ok((text, true)) => return exit_code(io::stdout().write_all(text.as_bytes()).map(|()| true)),
        Ok((text, false)) => io::stdout().write_all(text.as_bytes()),
        Err(cause) => writeln!(io::stderr(), "error: {}", printable(&cause)),
    };
    FAILURE
}

fn exit_code(succeeded: io::Result<bool>) -> i32 {
    match succeeded {
        Ok(true) => SUCCESS,
        // Whoever closed our output has read all they wanted.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => SUCCESS,
        Ok(false) => FAILURE,
        Err(error) => {
            _ = writeln!(io::stderr(), "error: cannot write the output: {}", error.kind());
            FAILURE
        }
    }
}
