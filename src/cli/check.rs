//! `herbrand check`: pairs the answers in a prover's output with the questions of its problem.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use super::arguments::CheckArguments;
use super::exit_code;
use super::input::{Input, Language};
use crate::portfolio::{Isolation, bytes_in};
use crate::session::{Claim, Flaw, check_claim, check_only_claim, claims};
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::tptp;

/// The exit code, or what is wrong with the arguments.
pub(super) fn run(arguments: &CheckArguments) -> Result<i32, String> {
    let [problem, certificate] =
        [&arguments.problem, &arguments.certificate].map(|path| Some(&**path).filter(|&path| path != Path::new("-")));
    if problem.is_none() && certificate.is_none() {
        return Err("the problem and the certificate cannot both come from standard input".into());
    }
    let result = check_files(problem, certificate, arguments);
    let line = result.as_ref().unwrap_or_else(|failure| failure).replace(char::is_control, " ");
    // A caller that reads nothing must still learn of a failure.
    let printed = writeln!(io::stdout(), "{line}").map(|()| true);
    Ok(exit_code(if result.is_ok() { printed } else { Ok(false) }))
}

fn name(path: Option<&Path>) -> String {
    path.map_or("stdin".into(), |path| path.display().to_string())
}

/// The line to print, as a success or a failure.
fn check_files(problem: Option<&Path>, output: Option<&Path>, arguments: &CheckArguments) -> Result<String, String> {
    let read = |path| {
        let text = Input::open(path).and_then(|input| Ok((input.language, input.into_text()?)));
        text.map_err(|error| format!("error: cannot read {}: {error}", name(path)))
    };
    let ((detected, text), (_, transcript)) = (read(problem)?, read(output)?);
    let language = arguments.lang.or(detected).unwrap_or(Language::by_extension(problem));
    let (file, transcript) = (name(output), String::from_utf8_lossy(&transcript));
    let claims = claims(&transcript, language).map_err(|error| format!("rejected: {file}:{error}"))?;
    let memory = arguments.memory_limit.map(bytes_in);
    let limits = (Isolation::Process { deadline: None, memory, cancel: None }, arguments.time_limit);
    if language == Language::Smtlib {
        return check_script(&text, &name(problem), &claims, &file, limits);
    }
    let mut document =
        tptp::read(&text, problem).map_err(|error| format!("error: {error}"))?.proving(arguments.conjectures);
    let answer = check_only_claim(&mut document, &claims, &file, limits).map_err(|flaw| failure(flaw, ""))?;
    Ok(format!("verified: {}", answer.words(document.problem.has_conjecture())[0]))
}

/// Pairs the claims with the script's checks. `unknown` claims nothing, but something must be claimed.
fn check_script(
    script: &[u8],
    script_file: &str,
    claims: &[Claim],
    file: &str,
    limits: (Isolation<'_>, Option<Duration>),
) -> Result<String, String> {
    let mut reader = Reader::new(script, script_file);
    let (mut checks, mut verified) = (0, Vec::new());
    while let Some(command) = reader.next_command().map_err(|error| format!("error: {error}"))? {
        match command {
            Command::Rejected(error) => return Err(format!("error: {error}")),
            Command::Exit => break,
            Command::CheckSat => {
                checks += 1;
                let Some(claim) = claims.get(checks - 1) else { continue };
                if claim.is_unknown() {
                    verified.push("unknown");
                    continue;
                }
                reader.problem();
                let place = if claims.len() > 1 { format!("check-sat {checks}: ") } else { String::new() };
                let answer = check_claim(&mut reader, claim, file, limits).map_err(|flaw| failure(flaw, &place))?;
                verified.push(answer.words(false)[1]);
            }
            _ => {}
        }
    }
    if checks != claims.len() {
        let count = claims.len();
        return Err(format!("rejected: the number of checks is {checks}, but that of answers is {count}"));
    }
    if verified.iter().all(|&answer| answer == "unknown") {
        return Err("no certificate: every answer is unknown".into());
    }
    Ok(format!("verified: {}", verified.join(" ")))
}

fn failure(flaw: Flaw, place: &str) -> String {
    match flaw {
        Flaw::Wrong(cause) => format!("rejected: {place}{cause}"),
        Flaw::Unchecked(cause) => format!("no certificate: {place}{cause}"),
    }
}
