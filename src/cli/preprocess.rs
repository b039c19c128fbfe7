//! `herbrand preprocess`: prints what a strategy's passes make of a problem, for other provers.

use std::io::{self, Write};
use std::path::Path;

use super::arguments::Preprocess;
use super::input::{Input, Language};
use super::{FAILURE, exit_code};
use crate::problem::Problem;
use crate::schedule::catalogue;
use crate::session::preprocessed;
use crate::strategy::Options;
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::tptp;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The exit code, or what is wrong with the arguments. Standard output gets a whole problem or nothing.
pub(super) fn run(arguments: &Preprocess) -> Result<i32, String> {
    let mut strategy = catalogue::strategy(&arguments.strategy)?;
    strategy.options.learning = catalogue::learning(arguments.weights.as_deref(), None)?;
    Ok(match translate(arguments, &strategy.options) {
        Ok(text) => exit_code(io::stdout().write_all(text.as_bytes()).map(|()| true)),
        Err(cause) => {
            // With standard error closed too, the exit code is all that can be said.
            let _ = writeln!(io::stderr(), "error: {cause}");
            FAILURE
        }
    })
}

fn translate(arguments: &Preprocess, options: &Options) -> Outcome<String> {
    let path = arguments.file.as_deref().filter(|&path| path != Path::new("-"));
    let file = path.map_or("stdin".into(), Path::to_string_lossy);
    let unreadable = |error: io::Error| format!("cannot read {file}: {error}");
    let input = Input::open(path).map_err(unreadable)?;
    let language = arguments.lang.or(input.language).unwrap_or(Language::by_extension(path));
    let text = input.into_text().map_err(unreadable)?;
    let mut problem = match language {
        Language::Tptp => tptp::read(&text, path)?.problem,
        Language::Smtlib => only_problem(&text, &file)?,
    };
    Ok(preprocessed(&mut problem, language, options, arguments.keep_structure)?)
}

/// The problem at a script's one check, or at its end if it has none.
fn only_problem(script: &[u8], file: &str) -> Outcome<Problem> {
    let mut reader = Reader::new(script, file);
    let mut checked = None;
    while let Some(command) = reader.next_command()? {
        match command {
            Command::CheckSat if checked.is_some() => {
                return Err(format!("cannot print {file} as one problem: it has more than one check-sat").into());
            }
            Command::CheckSat => checked = Some(reader.problem().clone()),
            Command::Rejected(error) => return Err(error.into()),
            Command::Exit => break,
            _ => {}
        }
    }
    Ok(checked.unwrap_or_else(|| std::mem::take(reader.problem())))
}
